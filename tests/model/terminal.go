package model

import (
	"bytes"
	"slices"
	"sync"
)

// Habits are what sets one serial terminal apart from another.
type Habits struct {
	Baud      int  // 0 on USB, where any rate will do
	BlockSize int  // of its answers
	IFS       bool // it announces blocks of 254 in the middle of its first command
	WTX       int  // how often it asks for time before the answer to a terminal command
	// OpensByReset ignores RESYNCH, and starts again on a command from address 6.
	OpensByReset bool
	Mobile       bool
	// PosesAsStationary has a mobile terminal answer RESET CT with 9000.
	PosesAsStationary bool
	ShortOnly         bool // it refuses extended lengths
	EjectsAtOnce      bool // it does not wait for the card to be taken
	AnswersForCards   bool // every answer has the terminal's address
	// RoutesByClass carries out class 20 at any address, and takes class 00 at its own address to slot 1.
	RoutesByClass bool
	FixedFormat   bool // its menu has the KVK's format set to "Festformat"

	// The rest is for mobile terminals.
	Answers9501  bool       // to RESET CT, in place of 9500
	Approval     string     // the stamp's approval number with its padding; StampApproval if empty
	UnstampedKVK bool       // only an eGK's record has a stamp
	LongKVK      LongRecord // how it delivers a KVK's record of more than 256 bytes
	PartSize     int        // if set, it delivers an eGK's files in parts, and INS B1 fetches the next
}

// LongRecord is a way to deliver more than a short READ BINARY asks for. No text says which one real terminals take.
type LongRecord int

// The ways.
const (
	AllAtOnce        LongRecord = iota // whatever Le says
	ByOffset                           // Le counts, and an extended one gets 6700
	ByExtendedLength                   // Le counts, and an offset gets 6B00
)

// The habits of real terminals.
var (
	ORGA       = Habits{BlockSize: 254, IFS: true, WTX: 1, RoutesByClass: true}
	MobileORGA = Habits{BlockSize: 254, IFS: true, WTX: 1, RoutesByClass: true, Mobile: true}
	MedMobile  = Habits{BlockSize: 254, OpensByReset: true, Mobile: true}
	// CardStar stays within what libctapimkt can take.
	CardStar = Habits{Baud: 9600, BlockSize: 59, WTX: 1}
)

// Terminal is an MKT terminal with two slots. This file has its side of T=1.
type Terminal struct {
	Habits
	// Run, if set, carries out the commands in place of CT-BCS and the cards.
	Run func(to byte, command []byte) []byte

	fail func(format string, arguments ...any)
	wire sync.Mutex // held while a block is handled
	blocks

	mu       sync.Mutex // for all below
	slots    [2]terminalSlot
	records  []*Card
	sent     bool // the oldest record has been read, whether or not the answer has arrived
	locked   bool
	commands [][]byte
	inserted chan struct{} // closed and replaced at each insertion
}

// blocks is what RESYNCH resets. There is one counter per direction for all addresses.
type blocks struct {
	ours, next byte
	announced  bool // the host has confirmed blocks of 254
	forgot     bool // it had, before a restart that the host cannot know of
	command    []byte
	answer     []byte   // not yet sent
	answerNAD  byte     // of that answer
	lastI      []byte   // until the host's next I-block
	requests   [][]byte // S-requests to make before the answer; the first has been sent
}

// NewTerminal returns an empty terminal, whose violations fail the test.
func NewTerminal(t interface{ Errorf(string, ...any) }, habits Habits) *Terminal {
	return &Terminal{Habits: habits, fail: t.Errorf, inserted: make(chan struct{})}
}

// Violation fails the test.
func (m *Terminal) Violation(what string, data []byte) {
	m.fail("the terminal model refuses %s: % X", what, data[:min(len(data), 40)])
}

// Block returns a frame with its length and check byte.
func Block(nad, pcb byte, info ...byte) []byte {
	block := frame(pcb, info...)
	block[0] = nad
	block[len(block)-1] ^= nad
	return block
}

// Restart is a loss of power: the counters are 0 again, and no card is active.
func (m *Terminal) Restart() {
	m.wire.Lock()
	defer m.wire.Unlock()
	m.blocks = blocks{forgot: m.announced || m.forgot}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.deactivateAll()
}

// Receive returns the block with which the terminal answers one, or nil for silence.
func (m *Terminal) Receive(block []byte) []byte {
	m.wire.Lock()
	defer m.wire.Unlock()
	if len(block) < 4 || !bytes.Equal(Block(block[0], block[1], block[3:len(block)-1]...), block) {
		return Block(0x00, 0x81)
	}
	nad, pcb, info := block[0], block[1], block[3:len(block)-1]
	back := nad<<4 | nad>>4
	opens := m.OpensByReset && nad == 0x16
	if nad&0x0F != 2 && !opens {
		m.Violation("a block that is not from the host", block)
	}
	switch {
	case opens && pcb != 0:
		return Block(back, 0x82)
	case opens:
		m.blocks = blocks{}
		return Block(back, 0x00, m.perform(1, info)...)
	case pcb == 0xC0 && m.OpensByReset:
		return nil
	case pcb == 0xC0:
		if nad != 0x12 {
			m.Violation("RESYNCH to a slot", block)
		}
		m.blocks = blocks{}
		return Block(back, 0xE0)
	case len(m.requests) > 0:
		if request := m.requests[0]; pcb == request[1]|0x20 && bytes.Equal(info, request[3:4]) {
			m.announced = m.announced || pcb == 0xE1
			m.requests = m.requests[1:]
		}
		return m.proceed()
	case pcb&0xC0 == 0x80 && m.lastI != nil && pcb>>4&1 != m.ours:
		return m.lastI
	case pcb&0xC0 == 0x80 && len(m.answer) > 0:
		return m.proceed()
	case pcb&0x9F == 0 && pcb>>6 == m.next && len(m.answer) == 0:
		return m.take(nad, pcb, info)
	case pcb&0xE0 == 0xC0:
		m.Violation("a request that no terminal is known to grant", block)
	}
	return Block(back, 0x82|m.next<<4)
}

// take accepts an I-block.
func (m *Terminal) take(nad, pcb byte, info []byte) []byte {
	back, to := nad<<4|nad>>4, nad>>4
	if len(info) > 32 && !m.announced {
		if !m.forgot {
			m.Violation("a block longer than it has announced", info)
		}
		return Block(back, 0x82|m.next<<4)
	}
	m.next, m.lastI = m.next^1, nil
	m.command = append(m.command, info...)
	if pcb&0x20 != 0 {
		return Block(back, 0x80|m.next<<4)
	}
	m.answer, m.answerNAD = m.perform(to, m.command), back
	m.command = nil
	if m.AnswersForCards || len(m.answer) == 2 && m.answer[0] == 0x64 && m.answer[1]&0xF0 == 0xA0 {
		m.answerNAD = back&0xF0 | 1 // the terminal answers in place of the card
	}
	if m.IFS && !m.announced {
		m.requests = append(m.requests, Block(back, 0xC1, 0xFE))
	}
	if to == 1 {
		m.requests = append(m.requests, slices.Repeat([][]byte{Block(back, 0xC3, 0x1E)}, m.WTX)...)
	}
	return m.proceed()
}

func (m *Terminal) proceed() []byte {
	if len(m.requests) > 0 {
		return m.requests[0]
	}
	n, pcb := min(len(m.answer), m.BlockSize), m.ours<<6
	if n < len(m.answer) {
		pcb |= 0x20
	}
	m.lastI = Block(m.answerNAD, pcb, m.answer[:n]...)
	m.answer, m.ours = m.answer[n:], m.ours^1
	return m.lastI
}
