package model

import (
	"bytes"
	"encoding/binary"
	"sync"
	"time"
)

// Results of a transfer, with libusb's numbers.
const (
	USBOK       = 0
	USBNoDevice = -4
	USBBusy     = -6
	USBTimeout  = -7
	USBOverflow = -8
)

// USB is a CCID reader as its endpoints show it. Set its fields before use.
type USB struct {
	Profile
	// Stale and Patience put that many old answers and time extensions before each answer.
	Stale, Patience int
	WTX             int
	// Noise stands between reader and card under T=1. It returns the card's block, or nil for none.
	Noise func(block []byte, card func([]byte) []byte) []byte

	slots   []*usbSlot
	answers chan []byte
	wake    chan struct{}
	engine  sync.Mutex // held while a message is worked on

	mu        sync.Mutex
	port      byte
	released  chan struct{} // nil while the interface is free
	changed   byte          // a bit for each slot
	listening bool          // the host waits at the interrupt endpoint
	last      []byte
	aborting  []byte
}

// NewUSB returns a reader with one to four slots.
func NewUSB(profile Profile, slots ...*Reader) *USB {
	u := &USB{Profile: profile, answers: make(chan []byte, 64), wake: make(chan struct{}, 1), port: 1}
	for i, reader := range slots {
		u.slots = append(u.slots, &usbSlot{Reader: reader, usb: u})
		reader.OnChange(func() { u.notice(i) })
	}
	return u
}

func (u *USB) notice(slot int) {
	if !u.slots[0].Plugged() {
		u.Release(u.Port())
		u.mu.Lock()
		u.port++ // it comes back in another socket
		u.mu.Unlock()
		return
	}
	if s := u.slots[slot]; u.Features&0x04 != 0 {
		s.PowerOn() // automatic activation on insertion
	}
	u.mu.Lock()
	u.changed |= 1 << slot
	u.mu.Unlock()
	select {
	case u.wake <- struct{}{}:
	default:
	}
	// No hand is faster than the host's next look at the interrupt endpoint.
	for deadline := time.Now().Add(5 * time.Second); !u.noticed() && time.Now().Before(deadline); {
		time.Sleep(time.Millisecond)
	}
}

func (u *USB) noticed() bool {
	u.mu.Lock()
	defer u.mu.Unlock()
	return u.NoInterrupt || u.released == nil || u.listening && u.changed == 0
}

// Port is the socket that the reader is in, or 0.
func (u *USB) Port() byte {
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.released == nil && !u.slots[0].Plugged() {
		return 0
	}
	return u.port
}

// Claim takes the interface.
func (u *USB) Claim(port byte) int {
	if port != u.Port() {
		return USBNoDevice
	}
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.released != nil {
		return USBBusy
	}
	u.released, u.last, u.listening = make(chan struct{}), nil, false
	return USBOK
}

// Release gives the interface back, and ends the transfers that wait.
func (u *USB) Release(port byte) {
	u.mu.Lock()
	defer u.mu.Unlock()
	if port == u.port && u.released != nil {
		close(u.released)
		u.released = nil
	}
}

// claimed returns nil unless the interface is claimed in this socket.
func (u *USB) claimed(port byte) <-chan struct{} {
	u.mu.Lock()
	defer u.mu.Unlock()
	if port != u.port {
		return nil
	}
	return u.released
}

// Read is the bulk-in endpoint.
func (u *USB) Read(port byte, room int, timeout time.Duration) ([]byte, int) {
	released := u.claimed(port)
	if released == nil {
		return nil, USBNoDevice
	}
	select {
	case answer := <-u.answers:
		if len(answer) > room {
			return nil, USBOverflow
		}
		return answer, USBOK
	case <-released:
		return nil, USBNoDevice
	case <-time.After(timeout):
		return nil, USBTimeout
	}
}

// Event is the interrupt endpoint.
func (u *USB) Event(port byte, timeout time.Duration) ([]byte, int) {
	released := u.claimed(port)
	for expired := time.After(timeout); released != nil; {
		u.mu.Lock()
		changed := u.changed
		u.changed, u.listening = 0, changed == 0
		u.mu.Unlock()
		var bits byte
		for i, s := range u.slots {
			if present, _ := s.Presence(); present {
				bits |= 1 << (2 * i)
			}
			bits |= changed >> i & 1 << (2*i + 1)
		}
		if changed != 0 {
			return []byte{0x50, bits}, USBOK
		}
		select {
		case <-u.wake:
		case <-released:
			released = nil
		case <-expired:
			return nil, USBTimeout
		}
	}
	return nil, USBNoDevice
}

// Request is the control endpoint, which knows ABORT.
func (u *USB) Request(port, request byte, value uint16) int {
	if u.claimed(port) == nil {
		return USBNoDevice
	}
	if request != 0x01 {
		u.slots[0].Violation("a class request that its descriptor does not offer", []byte{request})
	}
	u.mu.Lock()
	defer u.mu.Unlock()
	u.aborting = []byte{byte(value), byte(value >> 8)}
	return USBOK
}

// Write is the bulk-out endpoint.
func (u *USB) Write(port byte, message []byte) int {
	if u.claimed(port) == nil {
		return USBNoDevice
	}
	message = bytes.Clone(message)
	u.mu.Lock()
	defer u.mu.Unlock()
	switch first := u.slots[0]; {
	case len(message) < 10 || len(message) > u.MaxMessage || int(binary.LittleEndian.Uint32(message[1:])) != len(message)-10:
		first.Violation("a message of the wrong length", message)
	case int(message[5]) >= len(u.slots):
		first.Violation("a slot that it lacks", message)
	case u.last != nil && message[6] == u.last[6]:
		first.Violation("a repeated sequence number", message)
	case message[0] == 0x72 && !bytes.Equal(u.aborting, message[5:7]):
		first.Violation("an abort without its class request", message)
	case message[0] == 0x72:
		u.last, u.aborting = message, nil
		u.answers <- reply{kind: 0x81}.encode(message, 0)
	default:
		u.last = message
		go u.work(port, message)
	}
	return USBOK
}

func (u *USB) work(port byte, message []byte) {
	s := u.slots[message[5]]
	fault := s.Step()
	u.engine.Lock()
	defer u.engine.Unlock()
	if fault == Silent || u.claimed(port) == nil {
		return
	}
	r := s.perform(message[0], [3]byte(message[7:10]), message[10:])
	answer := r.encode(message, s.status())
	switch fault {
	case Short:
		answer = answer[:len(answer)-1]
	case Oversized:
		answer = append(answer, make([]byte, 300)...)
	default:
	}
	for range u.Stale {
		old := reply{kind: 0x80, data: []byte("stale\x90\x00")}.encode(message, 0)
		old[6]--
		u.answers <- old
	}
	for range u.Patience {
		u.answers <- reply{kind: r.kind, code: 1}.encode(message, 0x80)
	}
	u.answers <- answer
}

type reply struct {
	kind   byte
	failed bool
	code   byte
	last   byte // the chain byte, or the protocol
	data   []byte
}

func (r reply) encode(command []byte, status byte) []byte {
	if r.failed {
		status |= 0x40
	}
	header := binary.LittleEndian.AppendUint32([]byte{r.kind}, uint32(len(r.data)))
	return append(append(header, command[5], command[6], status, r.code, r.last), r.data...)
}
