package vkmodul

import (
	"cmp"
	"slices"

	"ctapi/icc"
	"ctapi/internal/phrase"
)

// The application's identifier, with today's country code and the one before 1993 (4.1).
const (
	aid    = "\xD2\x76\x00\x00\x01\x01"
	oldAID = "\xD2\x80\x00\x00\x01\x01"
)

// writes are the instructions that would change a card or its retry counter.
// The list only picks the status word: Session has no way to reach a card.
var writes = []byte{0x0E, 0x0F, 0x20, 0x24, 0x2C, 0xD0, 0xD1, 0xD6, 0xD7, 0xDA, 0xDC, 0xE2}

var (
	errWrite       = phrase.Errorf("memory cards are never written to")
	errNotSelected = phrase.Errorf("READ BINARY came before SELECT FILE")
)

// Session answers a host's commands for one card. SELECT FILE and READ BINARY
// are all that it allows (4).
type Session struct {
	file                   []byte // nil unless the card passed every check
	headerFault, dataFault error
	selected               bool
	raw                    *Image // set if the host may read the whole memory
}

// NewSession checks a card. The session refers to image and makes no copy, so
// wiping the image wipes the session.
func NewSession(image *Image) *Session {
	if found := image.checkHeader(); len(found) > 0 {
		return &Session{headerFault: found[0]}
	}
	template, found := image.checkData()
	if len(found) > 0 {
		return &Session{dataFault: found[0]}
	}
	return &Session{file: template}
}

// Answer answers one command.
func (s *Session) Answer(command []byte) icc.Response {
	c, wellFormed := icc.ParseCommand(command)
	switch {
	case c.CLA != 0x00:
		return icc.Response{Status: icc.UnknownClass}
	case c.INS != icc.InsSelect && c.INS != icc.InsReadBinary:
		return Refuse(c)
	case !wellFormed:
		return icc.Response{Status: icc.WrongLength}
	case c.INS == icc.InsSelect:
		return s.selectFile(c)
	case !s.selected && s.raw != nil:
		return s.readRaw(c)
	case !s.selected && c.P1 == 0: // an address on the chip, and no eGK's file
		return icc.Response{Status: icc.NotAllowed, Cause: cmp.Or(s.headerFault, ErrOutsideApplication)}
	case !s.selected:
		return icc.Response{Status: icc.NotAllowed, Cause: errNotSelected}
	case s.dataFault != nil:
		return icc.Response{Status: icc.MemoryFailure, Cause: s.dataFault}
	default:
		return ReadBinary(s.file, c)
	}
}

// selectFile answers 6A86 where only P2 is at fault: some hosts take 6A82 as final, and try again with P2 00 after 6A86.
func (s *Session) selectFile(c icc.Command) icc.Response {
	switch {
	case namesMasterFile(c):
		return s.selectMasterFile(c)
	case !namesApplication(c), s.headerFault != nil:
		return icc.Response{Status: icc.FileNotFound, Cause: s.headerFault}
	case !isServedP2(c.P2):
		return icc.Response{Status: icc.IncorrectP1P2}
	}
	s.selected = true
	return icc.Response{Status: icc.Success}
}

// Refuse answers a command that is neither SELECT FILE nor READ BINARY.
func Refuse(c icc.Command) icc.Response {
	if slices.Contains(writes, c.INS) {
		return icc.Response{Status: icc.NotAllowed, Cause: errWrite}
	}
	return icc.Response{Status: icc.UnknownInstruction}
}

// Selects reports whether a SELECT FILE names the application (4.1).
func Selects(c icc.Command) bool { return namesApplication(c) && isServedP2(c.P2) }

func namesApplication(c icc.Command) bool {
	name := string(c.Data)
	return c.P1 == 0x04 && (name == aid || name == oldAID)
}

// isServedP2 is false for a SELECT FILE that asks for control parameters, which a memory card lacks.
func isServedP2(p2 byte) bool { return p2 == 0x00 || p2 == 0x0C }

// ReadBinary answers a read of a file that starts with a checked template (4.2).
func ReadBinary(file []byte, c icc.Command) icc.Response {
	offset := int(c.P1)<<8 | int(c.P2)
	switch {
	case c.Ne == 0 || c.Data != nil:
		return icc.Response{Status: icc.WrongLength}
	case offset > len(file):
		return icc.Response{Status: icc.WrongOffset}
	}
	// An offset at the very end is no error: the loop of 4.2 b stops only on 6282.
	rest := file[offset:]
	if c.Ne > len(rest) || c.Wildcard() {
		return icc.Response{Data: rest[:min(len(rest), c.Ne)], Status: icc.EndOfFile}
	}
	return icc.Response{Data: rest[:c.Ne], Status: icc.Success}
}
