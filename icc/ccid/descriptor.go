package ccid

import (
	"encoding/binary"

	"ctapi/icc"
	"ctapi/internal/phrase"
)

// level is how much of the card protocol the reader does itself.
type level byte

const (
	levelCharacter    level = 0
	levelTPDU         level = 1
	levelShortAPDU    level = 2
	levelExtendedAPDU level = 4
)

// Bits of dwFeatures.
const (
	autoActivation  = 0x004
	autoVoltage     = 0x008
	autoNegotiation = 0x040
	autoPPS         = 0x080
	autoIFSD        = 0x400
)

// descriptor is the class descriptor (CCID 5.1), with the reader's quirks applied.
type descriptor struct {
	quirk
	slots      int
	voltages   byte // as icc.Parameters.Classes
	protocols  uint32
	clock      int // in kHz
	rate       int // the highest, in bits a second
	rateCount  int // 0 if every rate up to the highest works
	ifsd       int
	features   uint32
	level      level
	chains     bool // bChainParameter is valid, which it is not at TPDU level (CCID 6.2.1)
	maxPayload int
	display    bool
	verifyPIN  bool
	modifyPIN  bool
}

const (
	descriptorLength = 54
	maxBlockSize     = 254
	t1Framing        = 5 // prologue and CRC
	minPayload       = 32 + t1Framing
	maxPayload       = icc.MaxExtended + 8
)

var (
	errNoDescriptor   = phrase.Errorf("%w: it has no usable CCID descriptor; set `backend = pcsc` and install its maker's driver", icc.ErrReaderLost)
	errCharacterLevel = phrase.Errorf("%w: it works at character level, which is not supported; set `backend = pcsc`, or use another reader", icc.ErrReaderLost)
)

// parseDescriptor finds the class descriptor among those of an interface.
func parseDescriptor(a attachment) (descriptor, error) {
	run := a.descriptor
	const typeCCID, typeBeforeTheStandard = 0x21, 0xFF
	for len(run) < descriptorLength || run[0] != descriptorLength || run[1] != typeCCID && run[1] != typeBeforeTheStandard {
		if len(run) < 2 || run[0] < 2 || int(run[0]) > len(run) {
			return descriptor{}, errNoDescriptor
		}
		run = run[run[0]:]
	}
	// The cap keeps every product within an int of 32 bits.
	field := func(offset int) int { return int(min(binary.LittleEndian.Uint32(run[offset:]), 1<<30)) }
	d := descriptor{
		quirk:      quirks[a.id],
		slots:      int(run[4]) + 1,
		voltages:   run[5],
		protocols:  binary.LittleEndian.Uint32(run[6:]),
		clock:      field(10),
		rate:       field(23),
		rateCount:  int(run[27]),
		ifsd:       field(28),
		features:   binary.LittleEndian.Uint32(run[40:]),
		maxPayload: min(field(44)-headerLength, maxPayload),
		display:    run[50]|run[51] != 0,
		verifyPIN:  run[52]&1 != 0,
		modifyPIN:  run[52]&2 != 0,
	}
	d.level = level(d.features >> 16 & 7)
	d.chains = d.level != levelTPDU
	d.applyQuirk(a.firmware)
	d.ifsd = min(d.ifsd, maxBlockSize, d.maxPayload-t1Framing)
	switch {
	case d.level == levelCharacter:
		return descriptor{}, errCharacterLevel
	case d.maxPayload < minPayload, d.level != levelTPDU && d.level != levelShortAPDU && d.level != levelExtendedAPDU:
		return descriptor{}, errNoDescriptor
	}
	return d, nil
}

func (d descriptor) has(features uint32) bool { return d.features&features != 0 }

func (d descriptor) speaks(p icc.Protocol) bool { return p <= icc.T1 && d.protocols&(1<<p) != 0 }
