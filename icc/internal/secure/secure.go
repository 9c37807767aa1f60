// Package secure turns a PIN entry into the structure that a PIN pad takes.
// PC/SC part 10 (2.5.2, 2.5.3) took its structures from CCID (6.1.11), so one
// translation serves both.
package secure

import (
	"encoding/binary"
	"time"

	"ctapi/icc"
)

const (
	positionInBytes = 0x80
	typeBCD         = 0x01
	typeASCII       = 0x02

	confirmNewAndAskOld = 0x03
	endWithOKKey        = 0x02
	languageGerman      = 0x0407
)

// Pad is what is known of the reader.
type Pad struct {
	Prompts              bool // it shows its own prompts
	BlankIndexes         bool // it wants all three message indexes, and each to be 0
	BareHeader           bool // it appends a PIN only to a command without Lc
	MinDigits, MaxDigits int  // 0 if not stated; it refuses entries beyond them
}

// Part10 returns a PIN_VERIFY_STRUCTURE or a PIN_MODIFY_STRUCTURE.
func Part10(e icc.PINEntry, pad Pad) []byte {
	seconds := byte(e.Timeout / time.Second)
	s := appendFields([]byte{seconds, 0}, e, pad)
	if e.Modifies() {
		s = pad.appendIndexes(s)
	}
	s = append(s, 0, 0, 0) // the driver fills in the T=1 prologue
	s = binary.LittleEndian.AppendUint32(s, uint32(len(pad.command(e))))
	return append(s, pad.command(e)...)
}

// CCID returns the data of PC_to_RDR_Secure. Only a reader that exchanges T=1
// blocks uses prologue.
func CCID(e icc.PINEntry, pad Pad, prologue [3]byte) []byte {
	operation := byte(len(e.Offsets) - 1)
	s := appendFields([]byte{operation, byte(e.Timeout / time.Second)}, e, pad)
	if e.Modifies() && (pad.Prompts || pad.BlankIndexes) {
		s = pad.appendIndexes(s) // unlike part 10, CCID leaves out unused indexes
	}
	return append(append(s, prologue[:]...), pad.command(e)...)
}

func (p Pad) command(e icc.PINEntry) []byte {
	if p.BareHeader && e.BlockSize == 0 {
		return e.Command[:4]
	}
	return e.Command
}

// appendIndexes names the prompts for the new PIN and its repetition.
func (p Pad) appendIndexes(s []byte) []byte {
	if p.BlankIndexes {
		return append(s, 0, 0)
	}
	return append(s, 1, 2)
}

// Timeout is how long an entry may take. A pad may start its time anew with each key.
func Timeout(e icc.PINEntry) time.Duration {
	const typing = 90 * time.Second
	return (e.Timeout + typing) * time.Duration(pins(e))
}

func pins(e icc.PINEntry) byte {
	if e.Modifies() {
		return 3
	}
	return 1
}

// appendFields adds bmFormatString up to the first message index.
func appendFields(s []byte, e icc.PINEntry, pad Pad) []byte {
	position := byte(e.Offsets[0])
	if e.Modifies() {
		position = 0 // relative to each insertion offset
	}
	block := byte(e.BlockSize)
	switch e.Encoding {
	case icc.PINBCD:
		s = append(s, positionInBytes|position<<3|typeBCD, block, 0)
	case icc.PINASCII:
		s = append(s, positionInBytes|position<<3|typeASCII, block, 0)
	case icc.PINFormat2:
		// The digits follow the control byte, whose low four bits take the length.
		s = append(s, positionInBytes|(position+1)<<3|typeBCD, 4<<4|(block-1), position*8+4)
	}
	if e.Modifies() {
		s = append(s, byte(e.Offsets[0]), byte(e.Offsets[1]))
	}
	least, most := e.MinDigits, e.MaxDigits
	if pad.MaxDigits >= least {
		most = min(most, pad.MaxDigits)
	}
	if pad.MinDigits <= most {
		least = max(least, pad.MinDigits)
	}
	s = append(s, byte(most), byte(least))
	if e.Modifies() {
		s = append(s, confirmNewAndAskOld)
	}
	prompts := byte(0)
	if pad.Prompts {
		prompts = pins(e)
	}
	s = binary.LittleEndian.AppendUint16(append(s, endWithOKKey, prompts), languageGerman)
	return append(s, 0)
}
