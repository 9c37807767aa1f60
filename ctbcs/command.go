package ctbcs

import (
	"time"

	"ctapi/icc"
	"ctapi/internal/tlv"
)

const terminalClass = 0x20

// Units that P1 names, beside the slots 01 to 0E.
const (
	unitTerminal = 0x00
	unitDisplay  = 0x40
	unitKeypad   = 0x50
)

// Tags of a command's data.
const (
	tagText    = 0x50
	tagPerform = 0x52
	tagTime    = 0x80
)

// request is a terminal command, taken apart.
type request struct {
	icc.Command
	room    int // the size of the host's buffer
	wait    time.Duration
	hasWait bool
	text    []byte
	perform []byte
	unknown bool // it has an object with another tag
}

type instruction struct {
	perform   func(*Terminal, request) (reply, error)
	takesData bool
}

var instructions = map[byte]instruction{
	0x10: {(*Terminal).reset, false}, // RESET of the B1 readers
	0x11: {(*Terminal).reset, false},
	0x12: {(*Terminal).requestICC, true},
	0x13: {(*Terminal).getStatus, false},
	0x14: {(*Terminal).deactivateICC, false},
	0x15: {(*Terminal).ejectICC, true},
	0x16: {(*Terminal).input, true},
	0x17: {(*Terminal).output, true},
	0x18: {(*Terminal).performVerification, true},
	0x19: {(*Terminal).modifyVerificationData, true},
}

var (
	wrongLength     = fromTerminal(icc.WrongLength, nil)
	wrongParameters = fromTerminal(icc.WrongParameters, nil)
	success         = fromTerminal(icc.Success, nil)
)

// perform checks class, instruction and length, in this order. Each command checks P1 and P2 itself.
func (t *Terminal) perform(command []byte, room int) (reply, error) {
	c, wellFormed := icc.ParseCommand(command)
	if c.CLA != terminalClass {
		return fromTerminal(icc.UnknownClass, nil), nil
	}
	ins, known := instructions[c.INS]
	if !known {
		return fromTerminal(icc.UnknownInstruction, nil), nil
	}
	// Lc 00 and then Le is not ISO 7816-4, but it is how some clients say "no data".
	if len(command) == 6 && command[4] == 0 {
		wellFormed = true
	}
	r := request{Command: c, room: room}
	if !wellFormed || c.Data != nil && !ins.takesData || !r.parseData() {
		return wrongLength, nil
	}
	return ins.perform(t, r)
}

func (r *request) parseData() bool {
	if len(r.Data) == 1 {
		r.wait, r.hasWait = time.Duration(r.Data[0])*time.Second, true
		return true
	}
	objects, err := tlv.Split(r.Data)
	if err != nil {
		return false
	}
	for _, o := range objects {
		switch o.Tag {
		case tagTime:
			if r.hasWait || len(o.Value) < 1 || len(o.Value) > 2 {
				return false
			}
			for _, b := range o.Value {
				r.wait = r.wait<<8 + time.Duration(b)*time.Second
			}
			r.hasWait = true
		case tagText:
			if r.text == nil { // MODIFY VERIFICATION DATA has one for each prompt
				r.text = o.Value
			}
		case tagPerform:
			if r.perform != nil {
				return false
			}
			r.perform = o.Value
		default:
			r.unknown = true
		}
	}
	return true
}

// slotNamed returns the slot of a unit number, or nil.
func (t *Terminal) slotNamed(unit byte) *slot {
	if unit < 1 || int(unit) > len(t.slots) {
		return nil
	}
	return t.slots[unit-1]
}
