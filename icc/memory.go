package icc

import (
	"bytes"
	"slices"
)

// Bus is the wiring of a memory card, as the high nibble of its first byte
// names it (ISO 7816-10).
type Bus byte

// The buses of health insurance cards.
const (
	UnknownBus Bus = 0
	I2C        Bus = 0x8
	ThreeWire  Bus = 0x9
	TwoWire    Bus = 0xA
)

// BusOf returns the bus that a memory card's first byte names.
func BusOf(first byte) Bus {
	if bus := Bus(first >> 4); bus >= I2C && bus <= TwoWire {
		return bus
	}
	return UnknownBus
}

// String returns the usual name.
func (b Bus) String() string {
	switch b {
	case I2C:
		return "I2C"
	case ThreeWire:
		return "3-wire"
	case TwoWire:
		return "2-wire"
	default:
		return "unknown"
	}
}

// madeUp are memory cards' ATRs that follow no pattern, from the list of pcsc-tools.
var madeUp = map[string]Bus{
	"\x3B\x0E\xBC\xE1\xCA\xAF\xC2\xDF\xBC\xAD\xBC\xD3\xC3\xDC\xBF\xA8": UnknownBus, // a Versichertenkarte
	"\x3B\x24\x00\xFF\xFF\xFF\xFF":                                     I2C,
	"\x3B\x37\x11\x00FLOMA\x90\x00":                                    UnknownBus,
}

// MemoryCard reports whether the ATR stands for a memory card, and the bus if
// the ATR names it. Such cards have no ATR under ISO 7816-3, so each reader
// makes one up. An invalid ATR counts as a memory card's. That is the safe
// choice, since a memory card gets none of the host's commands. A valid ATR may
// still be made up, so memcard's Identify probes the card too.
func (atr ATR) MemoryCard() (Bus, bool) {
	if bus, known := madeUp[string(atr)]; known {
		return bus, true
	}
	p, valid := atr.Parse()
	// One eGK is listed with a wrong check byte, and drivers run T=1 with it.
	if !valid && !slices.Contains(p.Protocols, T1) {
		if len(atr) == 4 { // the bare header, from a cyberJack
			return BusOf(atr[0]), true
		}
		bus, _ := busInHistoricalBytes(atr)
		return bus, true
	}
	if bus, found := busInHistoricalBytes(p.Historical); found {
		return bus, true
	}
	if atr[0] != 0x3B || atr[1] != 0x04 {
		return UnknownBus, false
	}
	// An I2C chip ignores the reset, and the reader sees an idle line.
	if idle := string(p.Historical); idle == "\xFF\xFF\xFF\xFF" || idle == "\x00\x00\x00\x00" {
		return I2C, true
	}
	return BusOf(p.Historical[0]), true
}

func busInHistoricalBytes(h []byte) (Bus, bool) {
	// PC/SC part 3: the registered identifier of storage cards, then the standard.
	if _, after, found := bytes.Cut(h, []byte{0x4F, 0x0C, 0xA0, 0x00, 0x00, 0x03, 0x06}); found && len(after) > 0 {
		return map[byte]Bus{0x0D: I2C, 0x0E: I2C, 0x0F: TwoWire, 0x10: ThreeWire}[after[0]], true
	}
	for i := 0; i+4 <= len(h); i++ {
		if bus := BusOf(h[i]); bus != UnknownBus && h[i]&0x0F == 2 && h[i+2] == 0x10 && h[i+3] == 0x91 {
			return bus, true
		}
	}
	switch {
	case bytes.HasPrefix(h, []byte("I2C")):
		return I2C, true
	case bytes.HasPrefix(h, []byte("Sle44")):
		return UnknownBus, true
	}
	return UnknownBus, false
}
