package icc

import (
	"fmt"

	"ctapi/internal/phrase"
)

// StatusWord is the pair SW1 SW2 that ends every answer.
type StatusWord uint16

// Status words of ISO 7816-4.
const (
	Success            StatusWord = 0x9000
	DataCorrupt        StatusWord = 0x6281
	EndOfFile          StatusWord = 0x6282
	FileDeactivated    StatusWord = 0x6283
	MemoryChanged      StatusWord = 0x6500
	MemoryFailure      StatusWord = 0x6501
	WrongLength        StatusWord = 0x6700
	NotAllowed         StatusWord = 0x6900
	WrongFileType      StatusWord = 0x6981
	AccessDenied       StatusWord = 0x6982
	NoCurrentFile      StatusWord = 0x6986
	WrongParameters    StatusWord = 0x6A00
	FileNotFound       StatusWord = 0x6A82
	RecordNotFound     StatusWord = 0x6A83
	IncorrectP1P2      StatusWord = 0x6A86
	WrongOffset        StatusWord = 0x6B00
	UnknownInstruction StatusWord = 0x6D00
	UnknownClass       StatusWord = 0x6E00
)

// Status words of a PIN pad, the same in CT-BCS and PC/SC part 10.
const (
	PINTimeout   StatusWord = 0x6400
	PINCancelled StatusWord = 0x6401
	PINMismatch  StatusWord = 0x6402
)

// String returns the four hex digits.
func (sw StatusWord) String() string { return fmt.Sprintf("%04X", uint16(sw)) }

// Response is an answer in its parts.
type Response struct {
	Data   []byte
	Status StatusWord
	// Cause explains a refusal that came from us and not from the card. It holds
	// no card data.
	Cause error
}

// ParseResponse splits off the status word. Data points into answer.
func ParseResponse(answer []byte) (Response, error) {
	n := len(answer) - 2
	if n < 0 {
		return Response{}, phrase.Errorf("%w: the answer has no status word", ErrCardLost)
	}
	return Response{Data: answer[:n], Status: StatusWord(answer[n])<<8 | StatusWord(answer[n+1])}, nil
}

// Len is the length of data and status word.
func (r Response) Len() int { return len(r.Data) + 2 }

// Append adds data and status word to a slice.
func (r Response) Append(to []byte) []byte {
	return append(append(to, r.Data...), byte(r.Status>>8), byte(r.Status))
}
