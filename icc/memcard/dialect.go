// Package memcard reads memory cards in the dialect of each reader family.
// Every byte that a memory card's reader receives is made here.
//
// It is not meant for outside use: other programs need only [ctapi/client] and [ctapi/insured].
package memcard

import (
	"slices"
	"strings"

	"ctapi/icc"
)

// Dialect is a reader family's way to read a memory card.
type Dialect string

// The dialects. Auto chooses by the reader's name.
const (
	Auto    Dialect = "auto"
	Generic Dialect = "generic"
	ACS     Dialect = "acs"
	OMNIKEY Dialect = "omnikey"
	Reiner  Dialect = "reiner"
	Alcor   Dialect = "alcor"
)

// method is one way to read the 256 bytes.
type method struct {
	bus     icc.Bus // if set, only for cards on this bus
	setUp   []byte  // sent first, if any; it must succeed
	read    func(address, length byte) []byte
	chunk   int
	trailer bool // protection bits may follow the data
}

type family struct {
	dialect Dialect
	readers []string // parts of reader names in lower case, USB ids included
	methods []method // tried in order
}

// A card type is selected only when the ATR names the bus, never on a guess:
// the 2-wire read command is the 3-wire command that burns a protection bit.
var families = []family{
	{ACS, []string{"acs ", "acr38", "acr39", "acr40", "[072f:"}, []method{
		{bus: icc.TwoWire, setUp: acsSelect(0x06), read: pseudoRead, chunk: 128, trailer: true},
		{bus: icc.ThreeWire, setUp: acsSelect(0x05), read: pseudoRead, chunk: 128, trailer: true},
		{bus: icc.I2C, setUp: acsSelect(0x01), read: pseudoRead, chunk: 128},
	}},
	{OMNIKEY, []string{
		"omnikey", "hid global", "xx44", "st-1144", "st-1044", "cherry kc 1000", "cherry tc 1",
		"smartcard terminal tc 1", "cherry smart card reader", "[076b:", "[046a:00a", "[046a:002d", "[046a:009", "[0bf8:1024",
	}, []method{
		omnikeyI2C,
		{read: pseudoRead, chunk: 128},
	}},
	{Reiner, []string{"reiner", "cyberjack"}, []method{masterFile}},
	{Generic, nil, []method{plainPseudo, plainISO}},
}

var (
	// These two commands are reads, or unknown, in every dialect.
	plainPseudo = method{read: pseudoRead, chunk: 32, trailer: true}
	plainISO    = method{read: isoRead, chunk: 32}

	masterFile = method{setUp: selectMasterFile, read: isoRead, chunk: 128}
	omnikeyI2C = method{bus: icc.I2C, setUp: omnikeyI2CInit, read: omnikeyI2CRead, chunk: 128}
)

var (
	selectMasterFile = []byte{0x00, 0xA4, 0x00, 0x00, 0x02, 0x3F, 0x00}
	// Describes a 24C02: 256 bytes in pages of 8, with one address byte. The chip
	// would take a second address byte as data to write.
	omnikeyI2CInit = []byte{0xFF, 0x30, 0x00, 0x04, 0x08, 0x01, 0x0E, 0x08, 0x01, 0x00, 0x00, 0x01, 0x00}
)

// readerClass marks a command to the reader itself.
const readerClass = 0xFF

func acsSelect(cardType byte) []byte { return []byte{0xFF, 0xA4, 0x00, 0x00, 0x01, cardType} }

func pseudoRead(address, length byte) []byte { return []byte{0xFF, 0xB0, 0x00, address, length} }

func isoRead(address, length byte) []byte { return []byte{0x00, 0xB0, 0x00, address, length} }

func omnikeyI2CRead(address, length byte) []byte {
	return []byte{0xFF, 0x30, 0x00, 0x05, 0x09, 0x01, 0, 0, 0, address, 0, 0, 0, length}
}

// For resolves Auto by the reader's name. It never gives Alcor, whose bytes are unconfirmed.
func (d Dialect) For(reader string) Dialect {
	if d != Auto && d != "" {
		return d
	}
	reader = strings.ToLower(reader)
	for _, f := range families {
		if slices.ContainsFunc(f.readers, func(part string) bool { return strings.Contains(reader, part) }) {
			return f.dialect
		}
	}
	return Generic
}

// methodsFor returns the dialect's methods for a bus. If it has none, the
// generic ones are used. Their result is not trusted: it must begin with the
// card's header.
func (d Dialect) methodsFor(bus icc.Bus) (methods []method, trusted bool) {
	for _, f := range families {
		for _, m := range f.methods {
			if f.dialect == d && (m.bus == icc.UnknownBus || m.bus == bus) {
				methods = append(methods, m)
			}
		}
	}
	if methods == nil {
		return Generic.methodsFor(bus)
	}
	return methods, d != Generic
}
