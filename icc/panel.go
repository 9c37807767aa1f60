package icc

import (
	"context"
	"time"
)

// Features says what a reader has beside its slots.
type Features struct {
	VerifyPIN, ModifyPIN bool // the keypad can fill a PIN into a command
	Display              bool // there is a display, if only for the reader's own prompts
	ShowText, ReadKeys   bool // the Console methods work
}

// Panel is a Slot whose reader may have a keypad or a display.
type Panel interface {
	Features(ctx context.Context) (Features, error)
}

// Console is a Slot whose display and keys can be driven directly.
type Console interface {
	Show(ctx context.Context, row int, text string) error
	// ReadKey waits for one key and echoes it at the given place.
	ReadKey(ctx context.Context, wait time.Duration, echo Echo, row, column int) (Key, error)
}

// Echo says how a key appears on the display (PC/SC part 10, bMode).
type Echo byte

// The kinds of echo.
const (
	EchoPlain Echo = iota
	EchoStar
	EchoNone
)

// Key is an ASCII digit or one of the constants.
type Key byte

// Keys of PC/SC part 10.
const (
	KeyNone      Key = 0x00 // the time ran out
	KeyBackspace Key = 0x08
	KeyOK        Key = 0x0D
	KeyCancel    Key = 0x1B
)

// PINPad is a ProcessorCard in a reader that may have a keypad.
type PINPad interface {
	// EnterPIN has the reader fill in the PIN and send the command. The status
	// word is the card's, or PINTimeout, PINCancelled or PINMismatch.
	EnterPIN(ctx context.Context, entry PINEntry) (StatusWord, error)
}

// PINEncoding is the form of a PIN in a card command.
type PINEncoding byte

// The values are those of the CT-BCS control byte.
const (
	PINBCD PINEncoding = iota
	PINASCII
	PINFormat2 // ISO 9564: 2, the length, BCD digits, padded with F to 8 bytes
)

// PINEntry is a card command with gaps for PINs.
type PINEntry struct {
	Command              []byte // header, Lc and padded data
	Encoding             PINEncoding
	MinDigits, MaxDigits int
	// BlockSize is the size of a gap in bytes. If it is 0, the reader appends the
	// PINs and sets Lc.
	BlockSize int
	// Offsets are the gaps' positions in the data field. Verifying has one gap,
	// and modifying has two: for the old and the new PIN.
	Offsets []int
	// Timeout is at most 255 s. Zero leaves it to the reader.
	Timeout time.Duration
}

// Modifies reports whether the entry asks for an old and a new PIN.
func (e PINEntry) Modifies() bool { return len(e.Offsets) == 2 }
