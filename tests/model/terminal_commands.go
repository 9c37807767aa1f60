package model

import (
	"bytes"
	"slices"
	"time"

	"ctapi/icc"
	"ctapi/icc/virtual"
	"ctapi/vkmodul"
)

// terminalMaker has the shape of an ORGA's answer: maker, type and version, and then bytes that are no text.
const terminalMaker = "DEORGMCT93V5.03\x0F\x00\x00Terminal model"

type terminalSlot struct {
	card      *Card
	active    bool
	processor *processor
	module    *vkmodul.Session
	selected  bool   // a record's application
	rest      []byte // of a file that is delivered in parts
}

// Insert puts a card into slot 1 or 2, in place of the one that is there. nil leaves the slot empty.
func (m *Terminal) Insert(slot int, card *Card) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.slots[slot-1] = terminalSlot{card: card}
	close(m.inserted)
	m.inserted = make(chan struct{})
}

// Store adds records to a mobile terminal.
func (m *Terminal) Store(cards ...*Card) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.records = append(m.records, cards...)
}

// Stored returns the number of records.
func (m *Terminal) Stored() int {
	m.mu.Lock()
	defer m.mu.Unlock()
	return len(m.records)
}

// Lock says whether a mobile terminal still waits for its PIN.
func (m *Terminal) Lock(locked bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.locked = locked
}

// Commands returns the commands that have run since the last call, each after its address.
func (m *Terminal) Commands() [][]byte {
	m.mu.Lock()
	defer m.mu.Unlock()
	commands := m.commands
	m.commands = nil
	return commands
}

func (m *Terminal) deactivateAll() {
	for i, s := range m.slots {
		m.slots[i] = terminalSlot{card: s.card}
	}
}

func (m *Terminal) perform(to byte, command []byte) []byte {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.commands = append(m.commands, append([]byte{to}, command...))
	switch {
	case m.Run != nil:
		return m.Run(to, command)
	case m.RoutesByClass && to == 1 && command[0] == 0x00:
		to = 0
	case to == 1, m.RoutesByClass && command[0] == 0x20:
		return m.terminalCommand(command)
	case to > 2:
		return Hex("6F 81")
	}
	switch s := &m.slots[max(to, 1)-1]; {
	case s.card == nil:
		return Hex("64 A1")
	case !s.active:
		return Hex("64 A2")
	case m.ShortOnly && len(command) > 5 && command[4] == 0:
		return Hex("67 00")
	case m.Mobile:
		return m.recordCommand(s, command)
	case s.processor != nil:
		return s.processor.answer(command)
	case command[0] != 0 || !slices.Contains(harmless, command[1]):
		m.Violation("a command that could write to a memory card", command) // some terminals would carry it out
		return success
	default:
		return m.memoryCardCommand(s, command)
	}
}

// harmless are the instructions of ISO 7816-4 that change nothing on a card.
var harmless = Hex("84 A0 A1 A2 A4 B0 B1 B2 B3 C0 CA CB")

func (m *Terminal) memoryCardCommand(s *terminalSlot, command []byte) []byte {
	response := s.module.Answer(command)
	if m.FixedFormat && len(response.Data) > 0 {
		c, _ := icc.ParseCommand(command)
		response = vkmodul.ReadBinary(s.card.FixedFormat(), c)
	}
	return response.Append(nil)
}

func (m *Terminal) terminalCommand(command []byte) []byte {
	c, wellFormed := icc.ParseCommand(command)
	switch {
	case c.CLA != 0x20:
		return Hex("6E 00")
	case !wellFormed, c.INS == 0x15 && c.Ne != 0:
		return Hex("67 00")
	case c.INS == 0x11 && c.P1 == 0:
		m.deactivateAll()
		return m.resetStatus()
	case c.INS == 0x13:
		return m.status(c)
	case !slices.Contains([]byte{0x11, 0x12, 0x15, 0x18}, c.INS):
		return unknown
	case c.P1 != 1 && c.P1 != 2, c.INS != 0x15 && c.P2 > 2:
		return Hex("6A 00")
	}
	if m.Mobile && (c.INS == 0x12 || c.INS == 0x15) && !bytes.Equal(c.Data, []byte{1}) {
		return Hex("67 00") // the guide's table 12 demands a time of 1 s
	}
	s := &m.slots[c.P1-1]
	switch c.INS {
	case 0x11:
		s.active = false
		return m.activate(s, c, Hex("64 00"))
	case 0x12:
		m.await(c, func() bool { return s.card != nil })
		return m.activate(s, c, Hex("62 00"))
	case 0x15:
		*s = terminalSlot{card: s.card}
		if m.Mobile || m.EjectsAtOnce || len(c.Data) != 1 || c.Data[0] == 0 {
			return success
		}
		if card := s.card; m.await(c, func() bool { return card == nil || s.card != card }) {
			return Hex("90 01")
		}
		return Hex("62 00")
	}
	if s.active && s.card.Memory != nil {
		m.Violation("a PIN for a memory card", command)
	}
	return success
}

func (m *Terminal) resetStatus() []byte {
	switch {
	case !m.Mobile, m.PosesAsStationary:
		return success
	case m.Answers9501:
		return Hex("95 01")
	}
	return Hex("95 00")
}

// await is silent for up to the time that a command names.
func (m *Terminal) await(c icc.Command, done func() bool) bool {
	if m.Mobile || len(c.Data) != 1 {
		return done()
	}
	for timeUp := time.After(time.Duration(c.Data[0]) * time.Second); !done(); {
		changed := m.inserted
		m.mu.Unlock()
		select {
		case <-changed:
			m.mu.Lock()
		case <-timeUp:
			m.mu.Lock()
			return done()
		}
	}
	return true
}

func (m *Terminal) activate(s *terminalSlot, c icc.Command, noCard []byte) []byte {
	if m.Mobile && !s.active {
		*s = terminalSlot{}
		if c.P1 == 1 && len(m.records) > 0 {
			s.card = m.records[0]
		}
	}
	if s.card == nil {
		return noCard
	}
	atr, status := s.card.ATR, Hex("90 01")
	if s.card.Memory != nil {
		atr, status = s.card.Memory[:4], success
	}
	switch {
	case len(atr) == 0:
		return Hex("64 00")
	case s.active:
		status = Hex("62 01")
	case s.card.Memory != nil:
		s.module = vkmodul.NewSession((*vkmodul.Image)(s.card.Memory))
	default:
		s.processor = &processor{egk: virtual.NewEGK(s.card.Contents)}
	}
	s.active = true
	if c.P2 != 1 {
		atr = nil
	}
	return slices.Concat(atr, status)
}

func (m *Terminal) status(c icc.Command) []byte {
	var states []byte
	for i, s := range m.slots {
		switch {
		case c.P1 != 0 && int(c.P1) != i+1:
		case s.active:
			states = append(states, 0x05)
		case s.card != nil:
			states = append(states, 0x03)
		default:
			states = append(states, 0x00)
		}
	}
	switch {
	case c.P2 == 0x80 && states != nil:
		return slices.Concat([]byte{0x80, byte(len(states))}, states, success)
	case c.P2 == 0x46 && c.P1 == 0:
		return slices.Concat([]byte{0x46, byte(len(terminalMaker))}, []byte(terminalMaker), success)
	}
	return Hex("6A 00")
}
