package icc

import (
	"fmt"
	"slices"

	"ctapi/internal/tlv"
)

// ATR is a card's answer to reset.
type ATR []byte

// String returns the bytes in hex.
func (atr ATR) String() string { return fmt.Sprintf("% X", []byte(atr)) }

// ContactlessEGK reports whether this is the ATR that PC/SC part 3 makes up for
// an eGK in a contactless reader. There the card's files cannot be read without
// the card access number (CAN) that is printed on it.
func (atr ATR) ContactlessEGK() bool {
	const start, length = "\x3B\x85\x80\x01\x30\x01\x01\x30", 10
	return len(atr) == length && string(atr[:len(start)]) == start
}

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

// Parse reports false unless the ATR is valid under ISO 7816-3, 8.2. If only
// the check byte is wrong, the parameters are returned even then.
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
	if len(rest) != historical+checkBytes {
		return Parameters{}, false
	}
	p.Historical = rest[:historical]
	if specific != nil {
		p.Specific, p.Protocols = true, specific
	} else if p.Protocols == nil {
		p.Protocols = []Protocol{T0}
	}
	return p, checkBytes == 0 || tlv.XOR(atr[1:]) == 0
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
