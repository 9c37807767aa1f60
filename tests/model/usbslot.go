package model

import (
	"bytes"

	"ctapi/icc"
)

// usbSlot carries out CCID messages.
type usbSlot struct {
	*Reader
	usb *USB

	cardRate, readerRate byte // FiDi on each side; 0 before SetParameters
	negotiable           bool
	blocks               *T1
	command, answer      []byte // chained, so far and still to send
	alcorMode            byte
	alcorAddress         byte
}

const (
	codeUnsupported = 0x00
	codeMute        = 0xFE
	codeOverrun     = 0xFC
)

func failure(kind, code byte) reply { return reply{kind: kind, failed: true, code: code} }

func (s *usbSlot) status() byte {
	switch present, _ := s.Presence(); {
	case !present:
		return 2
	case s.Active() == nil:
		return 1
	default:
		return 0
	}
}

// Rate returns the FiDi that card and reader last agreed on in the first slot.
func (u *USB) Rate() byte {
	u.engine.Lock()
	defer u.engine.Unlock()
	return u.slots[0].cardRate
}

func (s *usbSlot) perform(kind byte, specific [3]byte, data []byte) reply {
	if wantData := s.usb.proprietary(); (kind == 0x62 || kind == 0x63) && wantData != (len(data) == 4) {
		s.Violation("this length of a power message", data)
	}
	switch card := s.Active(); {
	case kind == 0x65:
		return reply{kind: 0x81}
	case kind == 0x63:
		s.PowerOff()
		return reply{kind: 0x81}
	case kind == 0x62:
		return s.powerOn(specific[0])
	case kind == 0x6B && s.Family == Alcor:
		return s.alcor(data)
	case card == nil:
		return failure(0x80, codeMute)
	case kind == 0x61:
		return s.setParameters(card, specific[0], data)
	case kind == 0x6F:
		return s.transfer(card, specific, data)
	case kind == 0x69 && s.Pad != nil && card.Memory == nil:
		return s.secure(card, data)
	}
	s.Violation("this message", []byte{kind})
	return failure(0x81, codeUnsupported)
}

func (s *usbSlot) powerOn(voltage byte) reply {
	if automatic := s.usb.Features&0x0C != 0; voltage > 3 || voltage == 0 && !automatic || voltage > 1 && s.usb.Only5V {
		s.Violation("this voltage", []byte{voltage})
	}
	atr := s.PowerOn()
	// Left to itself, a reader starts at a voltage that a memory card does not work with.
	if card := s.Active(); atr == nil || card.Memory != nil && voltage != 1 || s.alcorMode > 1 {
		s.PowerOff()
		return failure(0x80, codeMute)
	}
	s.cardRate, s.readerRate, s.negotiable, s.command, s.answer = icc.DefaultFiDi, 0, true, nil, nil
	if s.usb.Features&0x40 != 0 || s.usb.proprietary() {
		s.readerRate = s.cardRate
	}
	p, _ := icc.ATR(atr).Parse()
	s.blocks = &T1{IFSC: int(p.IFSC), Run: s.Transmit, WTX: s.usb.WTX, Violation: s.Violation}
	if s.usb.Features&0x400 != 0 {
		s.blocks.ifsd = min(s.usb.IFSD, 254)
	}
	return reply{kind: 0x80, data: atr}
}

// allows reports whether a rate is within the card's and the reader's.
func (s *usbSlot) allows(card *Card, fidi byte) bool {
	p, _ := icc.ATR(card.ATR).Parse()
	factors := map[byte]int{1: 1, 2: 2, 3: 4, 4: 8, 5: 16, 6: 32, 7: 64, 8: 12, 9: 20}
	rate, limit := clockHertz*factors[fidi&0x0F]/map[bool]int{true: 512, false: 372}[fidi>>4 == 9], s.usb.MaxRate
	if s.Family == Alcor {
		limit = 200_000 // although its descriptor says more
	}
	return fidi == icc.DefaultFiDi || fidi>>4 == p.FiDi>>4 && factors[fidi&0x0F] <= factors[p.FiDi&0x0F] && (limit == 0 || rate <= limit)
}

func (s *usbSlot) setParameters(card *Card, protocol byte, data []byte) reply {
	switch {
	case card.Memory != nil && s.usb.ID == 0x072F90CC:
		return failure(0x82, codeUnsupported)
	case card.Memory != nil && s.Family == ACS:
		return failure(0x82, codeMute)
	case card.Memory != nil:
		return reply{kind: 0x82, data: data}
	case (protocol == 0) != card.speaksT0() || len(data) != 5+2*int(protocol) || !s.allows(card, data[0]):
		s.Violation("these parameters", data)
		return failure(0x82, 0x0A)
	case protocol == 1 && (data[1] != 0x10 || int(data[5]) != s.blocks.IFSC):
		s.Violation("T=1 parameters that are not the ATR's", data)
	case s.usb.Features&0x80 != 0 && data[0] != icc.DefaultFiDi && card.RefusesPPS:
		s.PowerOff()
		return failure(0x82, codeMute)
	case s.usb.Features&0x80 != 0:
		s.cardRate = data[0]
	}
	s.readerRate = data[0]
	return reply{kind: 0x82, last: protocol, data: data}
}

func (s *usbSlot) transfer(card *Card, specific [3]byte, data []byte) reply {
	first := s.negotiable
	s.negotiable = false
	switch {
	case card.Memory != nil:
		return s.apdu(specific[1], data)
	case first && s.usb.tpdu() && len(data) == 4 && data[0] == 0xFF:
		if s.usb.Features&0xC0 != 0 || !s.allows(card, data[2]) || data[0]^data[1]^data[2] != data[3] {
			s.Violation("this PPS", data)
		}
		if card.RefusesPPS {
			s.cardRate = 0 // it stays silent until the next reset
			return failure(0x80, codeMute)
		}
		s.cardRate = data[2]
		return reply{kind: 0x80, data: data}
	case s.readerRate != s.cardRate:
		s.Violation("an exchange at a rate that the card is not at", []byte{s.readerRate, s.cardRate})
		return failure(0x80, codeMute)
	case !s.usb.tpdu():
		return s.apdu(specific[1], data)
	case card.speaksT0():
		if len(data) < 5 || len(data) > 5 && len(data) != 5+int(data[4]) {
			s.Violation("a command that T=0 cannot frame", data)
		}
		return s.apdu(specific[1], data)
	}
	if wtx := data[1] == 0xE3; wtx != (specific[0] != 0) {
		s.Violation("a bBWI that does not match the waiting time extension", data)
	}
	return s.block(data)
}

func (s *usbSlot) block(data []byte) reply {
	var answer []byte
	if s.usb.Noise != nil {
		answer = s.usb.Noise(data, s.blocks.Receive)
	} else {
		answer = s.blocks.Receive(data)
	}
	switch {
	case answer == nil:
		return failure(0x80, codeMute)
	case len(answer)-4 > s.usb.IFSD || len(answer)+10 > s.usb.MaxMessage:
		s.Violation("a block that the host has let grow too long", answer[:3])
		return failure(0x80, codeOverrun)
	}
	return reply{kind: 0x80, data: answer}
}

func (s *usbSlot) apdu(position byte, data []byte) reply {
	continuing := position == 0x10
	if continuing != (s.answer != nil) || (position == 2 || position == 3) != (s.command != nil) ||
		position&3 != 0 && !s.usb.extended() {
		s.Violation("this wLevelParameter", []byte{position})
	}
	if !continuing {
		if s.command = append(s.command, data...); position&1 != 0 {
			return reply{kind: 0x80, last: 0x10}
		}
		if c, _ := icc.ParseCommand(s.command); c.Extended && !s.usb.extended() {
			s.Violation("an extended command", s.command)
		}
		if s.answer, s.command = s.Transmit(s.command), nil; s.answer == nil {
			return failure(0x80, codeMute)
		}
	}
	size := s.usb.MaxMessage - 10
	if s.usb.Chains {
		size = 100
	}
	if s.usb.tpdu() && len(s.answer) > size {
		s.answer = nil
		return failure(0x80, codeOverrun)
	}
	r := reply{kind: 0x80, data: s.answer}
	if s.answer = nil; len(r.data) > size {
		r.data, s.answer, r.last = r.data[:size], r.data[size:], 1
	}
	if continuing {
		r.last |= 2
	}
	return r
}

func (s *usbSlot) secure(card *Card, structure []byte) reply {
	command, prologue, code := s.Pad.Secure(structure)
	switch {
	case code == badStructure:
		s.Violation("this PIN structure", structure)
		fallthrough
	case code != 0:
		return failure(0x80, code)
	case s.usb.tpdu() && !card.speaksT0():
		return s.block(frame(prologue[1], command...))
	}
	return s.apdu(0, command)
}

// alcor knows the escapes that read. A chip on another bus leaves the line idle.
func (s *usbSlot) alcor(payload []byte) reply {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.card == nil && payload[1] != 0x50 {
		return failure(0x83, codeMute)
	}
	read := func(mode, bus, address byte) reply {
		if s.alcorMode != mode {
			s.Violation("a read in another mode", payload)
		}
		if s.card.Memory == nil || s.card.Memory[0] != bus {
			return reply{kind: 0x83, data: bytes.Repeat([]byte{0xFF}, int(payload[2]))}
		}
		return reply{kind: 0x83, data: bytes.Clone(s.card.Memory[address:][:payload[2]])}
	}
	switch operation := payload[1]; {
	case len(payload) == 8 && operation == 0x50:
		s.alcorMode = payload[2]
	case len(payload) == 8 && operation == 0x60 && payload[2] == 0xA0:
		s.alcorAddress = payload[3]
	case len(payload) == 8 && (operation == 0x51 || operation == 0x52 || operation == 0x81):
	case len(payload) == 8 && operation == 0x62:
		return read(2, 0x82, s.alcorAddress)
	case len(payload) == 11 && operation == 0x82 && payload[8] == 0x0E:
		return read(3, 0x92, payload[9])
	case len(payload) == 11 && operation == 0x80 && payload[8] == 0x30 && (s.card.Memory == nil || s.card.Memory[0] != 0x92):
		return read(4, 0xA2, payload[9])
	default:
		s.Violation("an escape that could change the card", payload)
	}
	return reply{kind: 0x83}
}
