package report

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"ctapi/icc"
	"ctapi/internal/trace"
)

// Hex is bytes, which JSON has as hex digits.
type Hex []byte

func (h Hex) String() string { return fmt.Sprintf("% X", []byte(h)) }

// MarshalText gives the digits.
func (h Hex) MarshalText() ([]byte, error) { return []byte(h.String()), nil }

// UnmarshalText takes the digits, with any blanks between them.
func (h *Hex) UnmarshalText(text []byte) (err error) {
	*h, err = hex.DecodeString(strings.ReplaceAll(string(text), " ", ""))
	return err
}

// Part is a run of calls that belong together, such as one of the ten reads.
type Part struct {
	Step string `json:"step"`
	// Asked says that the user was asked to move a card just before.
	Asked bool    `json:"asked,omitempty"`
	Calls []*Call `json:"calls"`
}

// The functions of CT-API.
const (
	Init  = "CT_init"
	Data  = "CT_data"
	Close = "CT_close"
)

// Call is a call of CT-API, as practice software would make it.
type Call struct {
	Function string `json:"function"`
	// Library marks a call of the loaded copy, whose exchange with the reader cannot be watched.
	Library bool `json:"library,omitempty"`
	Answered
	// Code is the function's return value, which only the library gives.
	Code   int  `json:"code,omitempty"`
	Failed bool `json:"failed,omitempty"`
	ATR    Hex  `json:"atr,omitempty"`
	// Present is what GET STATUS has said of the slot.
	Present      *bool   `json:"present,omitempty"`
	Milliseconds int64   `json:"ms"`
	Reader       []Event `json:"reader,omitempty"`
}

// Answered is a command, and all that is kept of its answer.
type Answered struct {
	To     byte `json:"to,omitempty"`
	From   byte `json:"from,omitempty"`
	Sent   Hex  `json:"sent,omitempty"`
	Length int  `json:"length,omitempty"`
	Status Hex  `json:"status,omitempty"`
}

// SetAnswer keeps the length of an answer, and its last two bytes if they are a status word.
func (a *Answered) SetAnswer(length int, last icc.StatusWord) {
	a.Length = length
	if status := statusWord(length, last); status != 0 {
		a.Status = icc.Response{Status: status}.Append(nil)
	}
}

// Event is a trace.Event: something that passed between us and the reader during a Call.
type Event struct {
	Call string `json:"call"`
	Answered
	Public Hex    `json:"public,omitempty"`
	Code   uint32 `json:"code,omitempty"`
	// Milliseconds count from the start of the Call to the end of the event.
	Milliseconds int64 `json:"ms"`
}

// Recorder collects the exchange.
type Recorder struct {
	mutex   sync.Mutex
	parts   []*Part
	running *Call
	started time.Time
}

// Begin starts a part.
func (r *Recorder) Begin(step string, asked bool) {
	r.parts = append(r.parts, &Part{Step: step, Asked: asked, Calls: []*Call{}})
}

// Record adds a call to the last part, with its time and with the events that come while run runs.
func (r *Recorder) Record(call *Call, run func()) {
	part := r.parts[len(r.parts)-1]
	part.Calls = append(part.Calls, call)
	r.setRunning(call)
	defer trace.Watch(r.note)()
	run()
	call.Milliseconds = time.Since(r.started).Milliseconds()
	r.setRunning(nil)
}

func (r *Recorder) setRunning(call *Call) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.running, r.started = call, time.Now()
}

// Parts returns the parts that have calls.
func (r *Recorder) Parts() []*Part {
	return slices.DeleteFunc(append([]*Part{}, r.parts...), func(p *Part) bool { return len(p.Calls) == 0 })
}

func (r *Recorder) note(traced trace.Event) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.running == nil { // a call that was given up has returned
		return
	}
	event := Event{
		Call: traced.Call, Public: slices.Clone(publicPart(traced)), Code: traced.Code, Milliseconds: time.Since(r.started).Milliseconds(),
		Answered: Answered{To: traced.To, From: traced.From, Sent: slices.Clone(traced.Sent)},
	}
	event.SetAnswer(traced.Length, icc.StatusWord(traced.Status))
	r.running.Reader = append(r.running.Reader, event)
}

// The parts of an event's Public, as package trace describes them.
const (
	MessageHeader  = 4
	DeviceIdentity = 7
)

func publicPart(event trace.Event) []byte {
	switch event.Call {
	case trace.Descriptor:
		return slices.Concat(event.Public[:DeviceIdentity], classDescriptor(event.Public[DeviceIdentity:]))
	case trace.Rates:
		return event.Public
	case trace.Message:
		return slices.Concat(event.Public[:MessageHeader], anonymousATR(event.Public[MessageHeader:]))
	}
	return anonymousATR(event.Public)
}

// classDescriptor leaves out the descriptors of a vendor's own, which may hold anything.
func classDescriptor(run []byte) []byte {
	const length = 54
	for len(run) >= length && run[0] >= 2 {
		if run[0] == length && (run[1] == 0x21 || run[1] == 0xFF) {
			return run[:length]
		}
		run = run[min(int(run[0]), len(run)):]
	}
	return nil
}
