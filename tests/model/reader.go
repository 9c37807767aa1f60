package model

import (
	"bytes"
	"fmt"
	"slices"
	"sync"
	"testing"

	"ctapi/icc/virtual"
)

// Family says how a reader handles memory cards.
type Family int

// The families.
const (
	Plain Family = iota // a memory card is mute
	Deaf                // it reports the ATR and knows no command to read
	ACS
	OldACS // it appends protection bits
	OMNIKEY
	Reiner
	Alcor
	Unlisted // it reads with FF B0 and no selection
)

// Fault is what goes wrong with one exchange.
type Fault int

// The faults.
const (
	NoFault Fault = iota
	Short
	Oversized
	Silent
)

// Reader is one slot with the reader's firmware. Set its fields before use.
type Reader struct {
	Family    Family
	ShortOnly bool // it cannot carry extended lengths
	// LongestAnswer, if set, has the reader refuse a command whose answer has more bytes, as an SCR335 is said to.
	LongestAnswer int
	Pad           *Pad
	// Run, if set, answers the commands in place of the firmware and the card. nil is no answer.
	Run func(command []byte) []byte

	t          testing.TB
	mu         sync.Mutex
	card       *Card
	powered    bool
	processor  *processor
	cardType   byte // as selected by the dialect's set-up
	commands   [][]byte
	hook       func() Fault
	unplugged  bool
	listeners  []func()
	removals   int
	forgetting bool
}

// NewReader returns an empty reader, whose violations fail the test.
func NewReader(t testing.TB, family Family) *Reader { return &Reader{t: t, Family: family} }

// Violation fails the test.
func (r *Reader) Violation(what string, command []byte) {
	r.t.Errorf("the reader model refuses %s: % X", what, command[:min(len(command), 40)])
}

func (r *Reader) change(apply func()) {
	r.mu.Lock()
	apply()
	r.powered = false
	listeners := slices.Clone(r.listeners)
	r.mu.Unlock()
	for _, listener := range listeners {
		listener()
	}
}

// Insert puts a card in, after taking out the one that is there. nil leaves the slot empty.
func (r *Reader) Insert(card *Card) {
	if present, _ := r.Presence(); present {
		r.change(func() { r.card = nil; r.removals++ })
	}
	if card != nil {
		r.change(func() { r.card = card })
	}
}

// SwapUnnoticed replaces the card as if the computer were asleep: nobody is told, and the new card has no power.
func (r *Reader) SwapUnnoticed(card *Card) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.card, r.powered = card, false
}

// Plug connects the reader or disconnects it.
func (r *Reader) Plug(in bool) { r.change(func() { r.unplugged = !in }) }

// Plugged reports whether the reader is connected.
func (r *Reader) Plugged() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return !r.unplugged
}

// OnChange adds a function that is called after each insertion, removal and plugging.
func (r *Reader) OnChange(listener func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.listeners = append(r.listeners, listener)
}

// Presence tells whether a card is in, and how many were taken out.
func (r *Reader) Presence() (present bool, removals int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.card != nil, r.removals
}

// Active returns the card if it has power.
func (r *Reader) Active() *Card {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.powered {
		return nil
	}
	return r.card
}

// SetHook has a function called before each exchange. It may change the reader.
func (r *Reader) SetHook(hook func() Fault) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.hook = hook
}

// Step is called by the transport before each exchange.
func (r *Reader) Step() Fault {
	r.mu.Lock()
	hook := r.hook
	r.mu.Unlock()
	if hook == nil {
		return NoFault
	}
	return hook()
}

// Commands returns the commands received since the last call.
func (r *Reader) Commands() [][]byte {
	r.mu.Lock()
	defer r.mu.Unlock()
	commands := r.commands
	r.commands = nil
	return commands
}

// Forget stops the recording of commands, for long runs.
func (r *Reader) Forget() { r.change(func() { r.forgetting = true }) }

// PowerOff cuts the card's power.
func (r *Reader) PowerOff() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.powered = false
}

// PowerOn returns the ATR, or nil if the slot is empty or the card mute.
func (r *Reader) PowerOn() []byte {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.powered, r.cardType = r.card != nil, 0
	switch {
	case r.card == nil:
		return nil
	case r.card.Memory == nil:
		r.processor = &processor{egk: virtual.NewEGK(r.card.Contents), t0: r.card.speaksT0()}
		return r.card.ATR
	case r.Family == Plain, r.Family == Alcor:
		r.powered = false
		return nil
	case r.card.MadeUpATR != nil:
		return r.card.MadeUpATR
	case r.Family == Reiner:
		return bytes.Clone(r.card.Memory[:4])
	case r.card.Memory[0] == 0x82:
		return []byte("\x3B\x04I2C.")
	default:
		return append([]byte{0x3B, 0x04}, r.card.Memory[:4]...)
	}
}

// Transmit returns the answer to a command, or nil if no card with power is there.
func (r *Reader) Transmit(command []byte) []byte {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.forgetting {
		r.commands = append(r.commands, bytes.Clone(command))
	}
	switch {
	case !r.powered:
		return nil
	case r.Run != nil:
		return r.Run(command)
	case r.card.Memory != nil:
		return r.memoryCommand(command)
	case command[0] == 0xFF:
		return r.classFF(command)
	}
	answer := r.processor.answer(command)
	if r.LongestAnswer > 0 && len(answer) > r.LongestAnswer {
		return []byte{0x67, 0x00}
	}
	return answer
}

// classFF accepts only the probes that ask a T=0 card whether it is a memory
// card.
func (r *Reader) classFF(command []byte) []byte {
	switch {
	case !r.processor.t0 || !isPlainRead(command) && !bytes.Equal(command, i2cInit):
		r.Violation("a command to itself while a processor card is in", command)
	case !r.processor.spoken:
		r.Violation("class FF straight after the reset, where it starts a PPS request", command)
	case r.card.MuteAtFF:
		r.powered = false
		return nil
	}
	return []byte{0x6E, 0x00}
}

func isPlainRead(command []byte) bool {
	return len(command) == 5 && command[1] == 0xB0 && command[2] == 0 && (command[0] == 0xFF || command[0] == 0x00)
}

var (
	success   = []byte{0x90, 0x00}
	unknown   = []byte{0x6D, 0x00}
	notReady  = []byte{0x69, 0x86}
	acsTypes  = map[byte]byte{0xA: 0x06, 0x9: 0x05, 0x8: 0x01}
	i2cInit   = Hex("FF 30 00 04 08 01 0E 08 01 00 00 01 00")
	i2cRead   = Hex("FF 30 00 05 09 01 00 00 00")
	selectMF  = Hex("00 A4 00 00 02 3F 00")
	acsSelect = Hex("FF A4 00 00 01")
)

// memoryCommand accepts the reads of the reader's family. The only other
// harmless command is a plain read.
func (r *Reader) memoryCommand(command []byte) []byte {
	acs, i2c := r.Family == ACS || r.Family == OldACS, r.card.Memory[0]>>4 == 8
	switch {
	case acs && len(command) == 6 && bytes.HasPrefix(command, acsSelect):
		if bus := r.card.Memory[0] >> 4; command[5] != acsTypes[bus] && acsTypes[bus] != 0 {
			r.Violation("the card type of another bus", command)
		}
		r.cardType = command[5]
		return success
	case r.Family == Reiner && bytes.Equal(command, selectMF), r.Family == OMNIKEY && i2c && bytes.Equal(command, i2cInit):
		r.cardType = 1
		return success
	case (r.Family == OMNIKEY || r.Family == Deaf) && bytes.Equal(command, i2cInit):
		return notReady
	case r.Family == OMNIKEY && r.cardType != 0 && len(command) == 14 && bytes.HasPrefix(command, i2cRead):
		return r.read(command[9], command[13])
	case !isPlainRead(command):
		r.Violation("a command that is no read, with a memory card in", command)
		return unknown
	case r.Family == Deaf, (command[0] == 0x00) != (r.Family == Reiner), r.Family == OMNIKEY && i2c:
		return unknown
	case (acs || r.Family == Reiner) && r.cardType == 0:
		return notReady
	default:
		return r.read(command[3], command[4])
	}
}

func (r *Reader) read(address, length byte) []byte {
	const mostOnOldReaders = 236
	end := int(address) + int(length)
	if length == 0 || length > mostOnOldReaders || end > len(r.card.Memory) {
		r.Violation(fmt.Sprintf("a read of %d bytes", length), []byte{address})
		return []byte{0x67, 0x00}
	}
	var protection []byte
	if r.Family == OldACS {
		protection = make([]byte, map[byte]int{0x06: 4, 0x05: 1 + int(length)/8}[r.cardType])
	}
	return slices.Concat(r.card.Memory[address:end], protection, success)
}
