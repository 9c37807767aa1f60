package ccid

import (
	"encoding/binary"

	"ctapi/icc"
	"ctapi/internal/phrase"
)

// Message types (CCID 6.1, 6.2).
const (
	setParameters = 0x61
	iccPowerOn    = 0x62
	iccPowerOff   = 0x63
	getSlotStatus = 0x65
	securePIN     = 0x69
	escape        = 0x6B
	getParameters = 0x6C
	xfrBlock      = 0x6F
	abort         = 0x72

	dataBlock    = 0x80
	slotStatus   = 0x81
	parameters   = 0x82
	escapeAnswer = 0x83
)

var answerTypes = map[byte]byte{
	setParameters: parameters, getParameters: parameters,
	iccPowerOn: dataBlock, xfrBlock: dataBlock, securePIN: dataBlock,
	iccPowerOff: slotStatus, getSlotStatus: slotStatus, abort: slotStatus,
	escape: escapeAnswer,
}

const headerLength = 10

// message is a command or an answer.
type message struct {
	kind, slot, sequence byte
	specific             [3]byte // in an answer: bStatus, bError and one more
	data                 []byte
}

func (m message) bytes() []byte {
	b := binary.LittleEndian.AppendUint32(append(make([]byte, 0, headerLength+len(m.data)), m.kind), uint32(len(m.data)))
	return append(append(b, m.slot, m.sequence, m.specific[0], m.specific[1], m.specific[2]), m.data...)
}

// parseMessage reports false unless the length field fits the bytes.
func parseMessage(b []byte) (message, bool) {
	if len(b) < headerLength || binary.LittleEndian.Uint32(b[1:]) != uint32(len(b)-headerLength) {
		return message{}, false
	}
	return message{b[0], b[5], b[6], [3]byte(b[7:headerLength]), b[headerLength:]}, true
}

// cardStatus is the low two bits of bStatus.
type cardStatus byte

const (
	cardActive cardStatus = iota
	cardInactive
	cardAbsent
)

func (m message) card() cardStatus { return min(cardStatus(m.specific[0]&3), cardAbsent) }

func (m message) failed() bool { return m.specific[0]&0xC0 == 0x40 }

func (m message) asksForTime() bool { return m.specific[0]&0xC0 == 0x80 }

// slotError is a command that the reader reports as failed (CCID 6.2.6).
type slotError struct {
	code byte
	card cardStatus
}

const (
	codeMute         = 0xFE
	codeParity       = 0xFD
	codeOverrun      = 0xFC
	codePINTimeout   = 0xF0
	codePINCancelled = 0xEF
	codeBusy         = 0xE0
	codePINMismatch  = 0xC0 // not in the standard; vendors agree on it
)

var slotErrors = map[byte]phrase.Label{
	0xFF:        "the command was aborted",
	codeMute:    "the card is mute",
	codeParity:  "parity error",
	codeOverrun: "overrun",
	0xFB:        "hardware error",
	0xF8:        "bad first byte in the ATR",
	0xF7:        "bad check byte in the ATR",
	0xF6:        "the card's protocol is not supported",
	0xF5:        "the card's voltage is not supported",
	0xF4:        "bad procedure byte",
	0xF3:        "the protocol is deactivated",
	codeBusy:    "the slot is busy",
	0x00:        "the command is not supported",
}

func (e slotError) Error() string { return e.Unwrap().Error() }

// Unwrap gives the message, which wraps the kind of fault.
func (e slotError) Unwrap() error {
	words := slotErrors[e.code]
	switch {
	case e.card == cardAbsent:
		words = "the card was pulled"
	case words == "" && e.code < 0x80:
		words = "the reader refused a field of the command"
	case words == "":
		words = "the reader reports a fault"
	}
	kind := icc.ErrCardLost
	if e.code == codeBusy {
		kind = icc.ErrBusy
	}
	return phrase.Errorf("%w: %s (CCID error %02X)", kind, words, e.code)
}
