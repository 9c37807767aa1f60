package model

import (
	"bytes"
	"encoding/binary"
)

// cyberJackEscape answers what the vendor's driver asks when it opens the reader. The request is a module and a
// function, and the answer starts with a result of 0.
func (s *usbSlot) cyberJackEscape(payload []byte) reply {
	const readerInfo, listModules, moduleInfo = 0x05, 0x12, 0x13
	if len(payload) < 6 {
		s.Violation("an escape without module and function", payload)
		return failure(0x83, codeUnsupported)
	}
	answer := make([]byte, 4)
	switch binary.LittleEndian.Uint16(payload[4:]) {
	case readerInfo, moduleInfo:
		answer = append(answer, bytes.Repeat([]byte{'0'}, 40)...)
	case listModules:
		answer = append(answer, 0, 0, 0, 0)
	}
	return reply{kind: 0x83, data: answer}
}

// cyberJackBus takes the SetParameters for a memory card: protocol 2, the number of address bytes, and the page size.
func (s *usbSlot) cyberJackBus(card *Card, protocol byte, data []byte) reply {
	want := []byte{0, 0, 0}
	if card.Memory[0]>>4 == 8 {
		want = []byte{1, 1, 0} // an I2C chip would take a second address byte as data to write
	}
	if protocol != 2 || !bytes.Equal(data, want) {
		s.Violation("these parameters for a memory card", append([]byte{protocol}, data...))
		return failure(0x82, 0x07)
	}
	s.readerRate = s.cardRate
	return reply{kind: 0x82, last: protocol, data: data}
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
