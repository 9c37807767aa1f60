package icc

import (
	"bytes"
	"fmt"
	"slices"

	"ctapi/internal/tlv"
)

// ATR is a card's answer to reset.
type ATR []byte

// String returns the bytes in hex.
func (atr ATR) String() string { return fmt.Sprintf("% X", []byte(atr)) }

// Parameters is what an ATR says under ISO 7816-3, with that standard's defaults.
type Parameters struct {
	Inverse    bool       // the inverse convention
	Protocols  []Protocol // as offered; the first is in force after reset
	Specific   bool       // TA2: protocol and rate are not negotiable
	FiDi       byte       // TA1
	GuardTime  byte       // TC1
	WI         byte       // TC2, the waiting time of T=0
	IFSC       byte       // the card's block size under T=1
	BWICWI     byte       // the waiting times of T=1
	CRC        bool       // T=1 blocks end in a CRC, not an XOR
	Classes    byte       // 1 for 5 V, 2 for 3 V, 4 for 1.8 V; 0 if not stated
	Historical []byte
}

// DefaultFiDi is the rate at which every card starts.
const DefaultFiDi = 0x11

// Parse reports false unless the ATR is valid under ISO 7816-3, 8.2.
func (atr ATR) Parse() (Parameters, bool) {
	const maxLength, globalBytes = 33, 15
	if len(atr) < 2 || len(atr) > maxLength || atr[0] != 0x3B && atr[0] != 0x3F {
		return Parameters{}, false
	}
	p := Parameters{Inverse: atr[0] == 0x3F, FiDi: DefaultFiDi, WI: 10, IFSC: 32, BWICWI: 0x4D}
	rest, indicator, checkBytes := atr[2:], atr[1], 0
	var specific []Protocol
	var seen [16]bool
	for group := 1; ; group++ {
		var b interfaceBytes
		for i := range b.value {
			if b.has[i] = indicator&(0x10<<i) != 0; b.has[i] {
				if len(rest) == 0 {
					return Parameters{}, false
				}
				b.value[i], rest = rest[0], rest[1:]
			}
		}
		switch protocol := indicator & 0x0F; {
		case group == 1:
			b.copy(ta, &p.FiDi)
			b.copy(tc, &p.GuardTime)
		case group == 2:
			b.copy(tc, &p.WI)
			if b.has[ta] {
				specific = []Protocol{Protocol(b.value[ta] & 0x0F)}
			}
		case seen[protocol]: // only a protocol's first group is defined
		case protocol == byte(T1):
			seen[protocol] = true
			b.copy(ta, &p.IFSC)
			b.copy(tb, &p.BWICWI)
			p.CRC = b.value[tc]&1 != 0
		case protocol == globalBytes:
			seen[protocol] = true
			p.Classes = b.value[ta] & 0x07
		}
		if !b.has[td] {
			break
		}
		indicator = b.value[td]
		if indicator&0x0F != 0 {
			checkBytes = 1
		}
		if protocol := Protocol(indicator & 0x0F); protocol != globalBytes && !slices.Contains(p.Protocols, protocol) {
			p.Protocols = append(p.Protocols, protocol)
		}
	}
	historical := int(atr[1] & 0x0F)
	if len(rest) != historical+checkBytes || checkBytes == 1 && tlv.XOR(atr[1:]) != 0 {
		return Parameters{}, false
	}
	p.Historical = rest[:historical]
	if specific != nil {
		p.Specific, p.Protocols = true, specific
	} else if p.Protocols == nil {
		p.Protocols = []Protocol{T0}
	}
	return p, true
}

const (
	ta = iota
	tb
	tc
	td
)

type interfaceBytes struct {
	has   [4]bool
	value [4]byte
}

func (b *interfaceBytes) copy(which int, to *byte) {
	if b.has[which] {
		*to = b.value[which]
	}
}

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

// MemoryCard reports whether the ATR stands for a memory card, and the bus if
// it tells. Such cards have no ATR of this kind, so each reader makes one up.
// Whatever is in doubt counts as a memory card, which receives no commands.
func (atr ATR) MemoryCard() (Bus, bool) {
	p, valid := atr.Parse()
	if !valid {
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
