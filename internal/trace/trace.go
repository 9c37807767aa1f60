// Package trace lets the program watch what passes between us and a reader.
// Of an answer that may hold a card's content, it passes on only the length and the status word.
package trace

import "sync/atomic"

// The calls that are not named after a PC/SC function.
const (
	// Command is an APDU to the card or the reader, or any command to a serial terminal.
	Command = "command"
	// Message is a CCID message. Public has the answer's type and its three status bytes, and then the ATR if it is one.
	Message = "CCID"
	// Descriptor tells of a claimed USB reader. Public has vendor, product, firmware, interrupt endpoint and class descriptor.
	Descriptor = "descriptor"
	// Rates is the request for a USB reader's data rates.
	Rates = "rates"
)

// Event is one finished call. Its slices are valid only while the watcher runs.
type Event struct {
	Call     string
	To, From byte   // the addresses in a serial terminal
	Sent     []byte // as we made it
	Public   []byte // an ATR, or what the reader says of itself; never a card's content
	Code     uint32 // PC/SC's return value
	Length   int    // of the answer
	Status   uint16
}

var watcher atomic.Pointer[func(Event)]

// Watch registers watch, which is then called from any goroutine with each
// event of this process. The library never calls Watch.
func Watch(watch func(Event)) (stop func()) {
	watcher.Store(&watch)
	return func() { watcher.Store(nil) }
}

// Watched reports whether there is a watcher, so that callers can skip building
// an event.
func Watched() bool { return watcher.Load() != nil }

// Note tells the watcher of an event.
func Note(event Event) {
	if watch := watcher.Load(); watch != nil {
		(*watch)(event)
	}
}

// Answered notes a Command with the length and the status word of its answer.
func Answered(event Event, answer []byte) {
	event.Call, event.Length = Command, len(answer)
	if n := len(answer); n >= 2 {
		event.Status = uint16(answer[n-2])<<8 | uint16(answer[n-1])
	}
	Note(event)
}
