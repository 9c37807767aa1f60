package vkmodul

import (
	"cmp"

	"ctapi/icc"
	"ctapi/internal/phrase"
)

const masterFile = "\x3F\x00"

// ErrOutsideApplication is the cause of a refusal that NewRawSession would not make.
var ErrOutsideApplication = phrase.Errorf("the software reads the chip without selecting the application, which is no fault of the card")

// NewRawSession is NewSession for hosts that read the chip from address 0,
// which the VK-Modul does not provide for. They too get no byte of a card that fails a check.
func NewRawSession(image *Image) *Session {
	s := NewSession(image)
	s.raw = image
	return s
}

func namesMasterFile(c icc.Command) bool {
	return c.P1 == 0x00 && (string(c.Data) == masterFile || len(c.Data) == 0)
}

func (s *Session) selectMasterFile(c icc.Command) icc.Response {
	switch {
	case s.raw == nil:
		return icc.Response{Status: icc.FileNotFound, Cause: ErrOutsideApplication}
	case !isServedP2(c.P2):
		return icc.Response{Status: icc.IncorrectP1P2}
	}
	s.selected = false
	return icc.Response{Status: icc.Success}
}

func (s *Session) readRaw(c icc.Command) icc.Response {
	if fault := cmp.Or(s.headerFault, s.dataFault); fault != nil {
		return icc.Response{Status: icc.MemoryFailure, Cause: fault}
	}
	response := ReadBinary(s.raw[:], c)
	if response.Status == icc.EndOfFile && len(response.Data) == c.Ne { // Le 00 at address 0 gets all that it asked for
		response.Status = icc.Success
	}
	return response
}
