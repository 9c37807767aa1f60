package model

import (
	"slices"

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

	// Guarded by usb.mu.
	seen          bool // the host has asked for the status since the last change
	removalUnseen bool // see USB.Unhurried
	removalTold   bool // at the interrupt endpoint
}

const (
	codeUnsupported = 0x00
	codeMute        = 0xFE
	codeOverrun     = 0xFC
)

func failure(kind, code byte) reply { return reply{kind: kind, failed: true, code: code} }

// The low bits of bStatus.
const (
	statusActive = iota
	statusInactive
	statusAbsent
)

func (s *usbSlot) cardStatus() byte {
	switch present, _ := s.Presence(); {
	case !present:
		return statusAbsent
	case s.Active() == nil:
		return statusInactive
	default:
		return statusActive
	}
}

// status is what the reader reports.
func (s *usbSlot) status() byte {
	s.usb.mu.Lock()
	defer s.usb.mu.Unlock()
	if s.removalUnseen {
		return statusAbsent
	}
	return s.cardStatus()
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
	case kind == 0x6B && s.usb.proprietary():
		return s.cyberJackEscape(data)
	case kind == 0x6B && s.usb.Unhurried: // real drivers ask for the firmware's version, and do without
		return failure(0x83, codeUnsupported)
	case kind == 0x61 && card == nil:
		return failure(0x82, codeMute)
	case card == nil || s.status() == statusAbsent:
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
	if s.status() == statusAbsent {
		return failure(0x80, codeMute)
	}
	atr := s.PowerOn()
	s.powerUp(atr)
	fiveVolts := voltage == 1 || voltage == 0 && s.usb.FiveVoltsFirst
	// Left to itself, a reader starts at a voltage that a memory card does not work with.
	card := s.Active()
	if atr == nil || card == nil || card.Memory != nil && !fiveVolts || s.alcorMode > 1 {
		s.PowerOff()
		return failure(0x80, codeMute)
	}
	s.cardRate, s.readerRate, s.negotiable, s.command, s.answer = icc.DefaultFiDi, 0, true, nil, nil
	p, _ := icc.ATR(atr).Parse()
	if s.usb.Features&0x40 != 0 {
		s.negotiate(card, p.FiDi)
	}
	s.blocks = &T1{IFSC: int(p.IFSC), Run: s.Transmit, WTX: s.usb.WTX, Violation: s.Violation}
	if s.usb.Features&0x400 != 0 || !s.usb.tpdu() {
		s.blocks.ifsd = min(s.usb.IFSD, 254)
	}
	return reply{kind: 0x80, data: atr}
}

func (s *usbSlot) transfer(card *Card, specific [3]byte, data []byte) reply {
	first := s.negotiable
	s.negotiable = false
	switch {
	case card.Memory != nil && s.usb.proprietary() && s.readerRate == 0:
		s.Violation("a command to a memory card before SetParameters", data)
		return failure(0x80, codeMute)
	case card.Memory != nil:
		return s.apdu(card, specific[1], data)
	case first && len(data) == 4 && data[0] == 0xFF && (s.usb.tpdu() || s.usb.Features&0xC0 == 0):
		if s.usb.Features&0xC0 != 0 || !s.allows(card, data[2]) || data[0]^data[1]^data[2] != data[3] {
			s.Violation("this PPS", data)
		}
		if s.usb.firstCyberJack() && s.readerRate != data[2] {
			s.Violation("a PPS before its SetParameters", data)
		}
		if slices.Contains(s.usb.CardDeclines, data[2]) {
			protocol := data[1] & 0x0F
			return reply{kind: 0x80, data: []byte{0xFF, protocol, 0xFF ^ protocol}}
		}
		if !s.propose(data[2]) {
			return failure(0x80, codeMute)
		}
		return reply{kind: 0x80, data: data}
	case s.readerRate != s.cardRate:
		s.Violation("an exchange at a rate that the card is not at", []byte{s.readerRate, s.cardRate})
		return failure(0x80, codeMute)
	case !s.usb.tpdu():
		return s.apdu(card, specific[1], data)
	case card.speaksT0():
		if len(data) < 5 || len(data) > 5 && len(data) != 5+int(data[4]) {
			s.Violation("a command that T=0 cannot frame", data)
		}
		return s.apdu(card, specific[1], data)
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
	s.spend(len(data))
	s.spend(len(answer))
	switch {
	case answer == nil:
		return failure(0x80, codeMute)
	case len(answer)-4 > s.usb.IFSD || len(answer)+10 > s.usb.MaxMessage || s.usb.OnePacket && len(answer)+10 >= 64:
		s.Violation("a block that the host has let grow too long", answer[:3])
		return failure(0x80, codeOverrun)
	}
	return reply{kind: 0x80, data: answer}
}

func (s *usbSlot) apdu(card *Card, position byte, data []byte) reply {
	continuing := position == 0x10
	if continuing != (s.answer != nil) || (position == 2 || position == 3) != (s.command != nil) ||
		position&3 != 0 && !s.usb.extended() {
		s.Violation("this wLevelParameter", []byte{position})
	}
	if !continuing {
		if s.command = append(s.command, data...); position&1 != 0 {
			return reply{kind: 0x80, last: 0x10}
		}
		if c, _ := icc.ParseCommand(s.command); c.Extended && !s.usb.extended() && !s.usb.proprietary() {
			s.Violation("an extended command", s.command)
		}
		s.answer = s.Transmit(s.command)
		s.spendOnCommand(card, len(s.command), len(s.answer))
		s.command = nil
		if s.answer == nil {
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
	return s.apdu(card, 0, command)
}
