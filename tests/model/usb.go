package model

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"runtime"
	"slices"
	"sync"
	"time"
)

// Results of a transfer, with libusb's numbers.
const (
	USBOK        = 0
	USBNoDevice  = -4
	USBBusy      = -6
	USBTimeout   = -7
	USBOverflow  = -8
	USBStall     = -9
	USBCancelled = -10
)

// USB is a CCID reader as its endpoints show it. Set its fields before use.
type USB struct {
	Profile
	// Stale and TimeExtensions put that many old answers and time extensions before each answer.
	Stale, TimeExtensions int
	WTX                   int
	// Noise stands between reader and card under T=1. It returns the card's block, or nil for none.
	Noise func(block []byte, card func([]byte) []byte) []byte
	// CardRefuses lists the values of FiDi whose PPS the card leaves unanswered.
	CardRefuses []byte
	// CardDeclines lists those that it answers by keeping the default rate, where the host makes the PPS.
	CardDeclines []byte
	// FiveVoltsFirst is the setting that a reader needs for memory cards if it chooses the voltage itself.
	FiveVoltsFirst bool
	// Unhurried keeps a slot empty after a removal until the host has dealt with
	// it, since nobody swaps a card faster than pcscd reacts. Insert then does not
	// wait for the host.
	Unhurried bool
	// RealTime has each answer wait for the time that its exchange takes on the card's contacts.
	RealTime bool
	// Run, if set, answers every message but GetSlotStatus in place of the firmware. nil is no answer.
	Run func(message []byte) []byte

	slots   []*usbSlot
	answers chan []byte
	wake    chan struct{}
	engine  sync.Mutex // held while a message is worked on

	mu         sync.Mutex
	port       byte
	released   chan struct{} // nil while the interface is free
	changed    byte          // a bit for each slot
	listening  bool          // the host waits at the interrupt endpoint
	last       []byte
	partial    []byte // of a message
	aborting   []byte
	contacts   Contacts
	parameters []byte
}

// NewUSB returns a reader with one to eight slots.
func NewUSB(profile Profile, slots ...*Reader) *USB {
	u := &USB{Profile: profile, answers: make(chan []byte, 64), wake: make(chan struct{}, 1), port: 1}
	for i, reader := range slots {
		u.slots = append(u.slots, &usbSlot{Reader: reader, usb: u})
		reader.OnChange(func() { u.notice(i) })
	}
	return u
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
	u.partial = nil
	for _, s := range u.slots {
		s.seen, s.removalUnseen, s.removalTold = false, false, false
	}
	return USBOK
}

// AwaitRelease returns when nobody has claimed the interface.
func (u *USB) AwaitRelease() {
	if released := u.claimed(u.Port()); released != nil {
		<-released
	}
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

// driverTimeout stands for a real driver's time-out when the reader is silent.
const driverTimeout = time.Second

// Read is the bulk-in endpoint.
func (u *USB) Read(ctx context.Context, port byte, room int) ([]byte, int) {
	released := u.claimed(port)
	if released == nil {
		return nil, USBNoDevice
	}
	select {
	case answer := <-u.answers:
		if answer == nil { // a real driver would wait for minutes
			time.Sleep(driverTimeout)
			return nil, USBTimeout
		}
		if len(answer) > room {
			return nil, USBOverflow
		}
		return answer, USBOK
	case <-released:
		return nil, USBNoDevice
	case <-ctx.Done():
		return nil, ended(ctx)
	}
}

// ended is the result of a transfer whose time is up, or that the host has cancelled.
func ended(ctx context.Context) int {
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return USBTimeout
	}
	return USBCancelled
}

// Request is the control endpoint, which knows ABORT and GET_DATA_RATES.
func (u *USB) Request(port, request byte, value uint16, room int) ([]byte, int) {
	if u.claimed(port) == nil {
		return nil, USBNoDevice
	}
	const abort, getDataRates = 0x01, 0x03
	switch request {
	case abort:
		u.mu.Lock()
		defer u.mu.Unlock()
		u.aborting = []byte{byte(value), byte(value >> 8)}
		return nil, USBOK
	case getDataRates:
		if u.Rates == nil {
			return nil, USBStall
		}
		var list []byte
		for _, rate := range u.Rates {
			list = binary.LittleEndian.AppendUint32(list, uint32(rate))
		}
		return list[:min(len(list), room)], USBOK
	}
	u.slots[0].Violation("this class request", []byte{request})
	return nil, USBStall
}

// Write is the bulk-out endpoint.
func (u *USB) Write(port byte, packets []byte) int {
	if u.claimed(port) == nil {
		return USBNoDevice
	}
	u.mu.Lock()
	defer u.mu.Unlock()
	message := slices.Concat(u.partial, packets)
	u.partial = nil
	const packetSize = 64
	if len(packets) == packetSize && int(binary.LittleEndian.Uint32(message[1:])) > len(message)-10 {
		u.partial = message // acsccid writes packet by packet
		return USBOK
	}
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
	if fault == Silent && u.Unhurried {
		u.answers <- nil
	}
	if fault == Silent || u.claimed(port) == nil {
		return
	}
	if u.Run != nil && message[0] != 0x65 {
		if answer := u.Run(message); answer != nil {
			u.answers <- answer
		}
		return
	}
	start, before := time.Now(), u.contacts
	r := s.perform(message[0], [3]byte(message[7:10]), message[10:])
	for u.RealTime && time.Since(start) < u.contacts.Since(before).Time { // a sleep would last too long
		runtime.Gosched()
	}
	if r.kind == 0x80 && u.Features&0x70000 == 0x10000 {
		r.last = 0x01 // the chain byte is reserved at TPDU level, and so may hold anything
	}
	status := s.status()
	if message[0] == 0x65 {
		status = u.look(int(message[5]))
	}
	answer := r.encode(message, status)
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
	for range u.TimeExtensions {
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
