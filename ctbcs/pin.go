package ctbcs

import (
	"bytes"
	"slices"
	"time"

	"ctapi/icc"
	"ctapi/internal/phrase"
)

// pinInstructions are VERIFY, CHANGE REFERENCE DATA, DISABLE and ENABLE
// VERIFICATION REQUIREMENT, and RESET RETRY COUNTER.
var pinInstructions = []byte{0x20, 0x24, 0x26, 0x28, 0x2C}

const (
	firstDataPosition = 6  // positions count from 1 at CLA
	maxField          = 15 // a PIN pad takes sizes and positions in four bits
	format2Block      = 8
	format2MinDigits  = 4
	format2MaxDigits  = 12
	maxPINWait        = 255 * time.Second
)

var (
	errMalformedPIN = phrase.Errorf("the command to perform (tag 52) is malformed")
	errPINOnMemory  = phrase.Errorf("PIN commands are never sent to a memory card")
)

func (t *Terminal) performVerification(r request) (reply, error) { return t.enterPIN(r, 1) }

func (t *Terminal) modifyVerificationData(r request) (reply, error) { return t.enterPIN(r, 2) }

func (t *Terminal) enterPIN(r request, pins int) (reply, error) {
	entry, ok := parsePINEntry(r.perform, pins)
	if !ok || r.unknown {
		return fromTerminal(icc.WrongLength, errMalformedPIN), nil
	}
	entry.Timeout = min(r.wait, maxPINWait)
	s := t.slotNamed(r.P1)
	if s == nil || r.P2 != 0 {
		return wrongParameters, nil
	}
	if s.active(t.ctx) {
		if _, _, memoryCard := s.identity(); memoryCard {
			return fromTerminal(icc.NotAllowed, errPINOnMemory), nil
		}
	}
	features, err := t.features(s)
	if err != nil || entry.Modifies() && !features.ModifyPIN || !entry.Modifies() && !features.VerifyPIN {
		return notOffered, err
	}
	pad, ok := s.card.(icc.PINPad)
	if !ok {
		return s.failure(t.ctx, icc.ErrNoCard)
	}
	switch status, err := pad.EnterPIN(t.ctx, entry); {
	case err != nil:
		return s.failure(t.ctx, err)
	case status >= icc.PINTimeout && status <= icc.PINMismatch:
		return fromTerminal(status, nil), nil
	default:
		return reply{icc.Response{Status: status}, s.address}, nil
	}
}

// parsePINEntry reads the value of tag 52: a control byte, an insertion
// position for each PIN, and the card command. It refuses whatever could give
// a wrong PIN block, which would cost the user a try.
func parsePINEntry(object []byte, pins int) (icc.PINEntry, bool) {
	if len(object) < 1+pins+4 {
		return icc.PINEntry{}, false
	}
	control, positions, command := object[0], object[1:1+pins], object[1+pins:]
	c, wellFormed := icc.ParseCommand(command)
	e := icc.PINEntry{Encoding: icc.PINEncoding(control & 0x03)}
	// The card command must have no Le, but a fifth byte of 00 counts as an empty
	// Lc.
	bare := len(command) == 4 || len(command) == 5 && command[4] == 0
	if !wellFormed || c.Extended || c.Ne != 0 && !bare || c.CLA == readerClass ||
		!slices.Contains(pinInstructions, c.INS) || e.Encoding > icc.PINFormat2 {
		return icc.PINEntry{}, false
	}
	for _, position := range positions {
		e.Offsets = append(e.Offsets, int(position)-firstDataPosition)
	}
	digits := int(control >> 4)
	e.BlockSize = blockSize(e.Encoding, digits)
	data := slices.Clone(c.Data)
	switch {
	case bare && e.BlockSize == 0:
		// The reader appends the new PIN to the old one, so its position is ignored.
		e.Offsets = append(e.Offsets[:1], make([]int, pins-1)...)
		if e.Offsets[0] != 0 {
			return icc.PINEntry{}, false
		}
	case bare:
		data = bytes.Repeat([]byte{0xFF}, pins*e.BlockSize)
	case e.BlockSize == 0:
		e.BlockSize = min(roomForEach(e.Offsets, len(data)), maxField)
	}
	if len(data) > 0 && !placeBlocks(e, data) {
		return icc.PINEntry{}, false
	}
	e.Command = append(append(slices.Clone(command[:4]), byte(len(data))), data...)
	e.MinDigits, e.MaxDigits = digitRange(e, digits)
	return e, e.MinDigits <= e.MaxDigits
}

// blockSize is the number of bytes that a PIN takes, or 0 if that varies.
func blockSize(encoding icc.PINEncoding, digits int) int {
	switch encoding {
	case icc.PINFormat2:
		return format2Block
	case icc.PINBCD:
		return (digits + 1) / 2
	default:
		return digits
	}
}

// roomForEach is the largest block that fits at every offset without overlap.
func roomForEach(offsets []int, length int) int {
	room := length - slices.Max(offsets)
	if len(offsets) == 2 {
		room = min(room, slices.Max(offsets)-slices.Min(offsets))
	}
	return room
}

// placeBlocks reports whether the PIN blocks fit into data, at positions that a
// PIN pad can be given. For format 2 it also writes each block's control nibble
// and padding, which the pad does not set.
func placeBlocks(e icc.PINEntry, data []byte) bool {
	if slices.Min(e.Offsets) < 0 || e.BlockSize < 1 || e.BlockSize > roomForEach(e.Offsets, len(data)) {
		return false
	}
	if e.Encoding != icc.PINFormat2 {
		return e.Modifies() || e.Offsets[0] <= maxField
	}
	for _, offset := range e.Offsets {
		copy(data[offset:], "\x20\xFF\xFF\xFF\xFF\xFF\xFF\xFF")
	}
	lengthBit := e.Offsets[0]*8 + 4
	return e.Modifies() || lengthBit <= maxField
}

// digitRange returns the PIN lengths to accept. least is above most if the
// fixed length does not suit the encoding.
func digitRange(e icc.PINEntry, fixed int) (least, most int) {
	least, most = 1, maxField
	switch {
	case e.Encoding == icc.PINFormat2:
		least, most = format2MinDigits, format2MaxDigits
	case e.BlockSize > 0 && e.Encoding == icc.PINBCD:
		most = min(2*e.BlockSize, most)
	case e.BlockSize > 0:
		most = e.BlockSize
	}
	if fixed > 0 {
		return max(least, fixed), min(most, fixed)
	}
	return least, most
}
