package vkmodul

import (
	"cmp"

	"ctapi/icc"
	"ctapi/internal/phrase"
)

const masterFile = "\x3F\x00"

var errRawMemory = phrase.Errorf("the software selects the master file 3F00, which is no fault of the card; " +
	"if it wants to read the chip from address 0, set `raw_memory = yes`")

// NewRawSession is NewSession for hosts that read the chip from address 0,
// which the VK-Modul does not provide for. They too get no byte of a card that fails a check.
func NewRawSession(image *Image) *Session {
	s := NewSession(image)
	s.raw = image
	return s
}

func selectsMasterFile(c icc.Command) bool {
	named := string(c.Data) == masterFile || len(c.Data) == 0
	return c.P1 == 0x00 && (c.P2 == 0x00 || c.P2 == 0x0C) && named
}

func (s *Session) selectMasterFile() icc.Response {
	if s.raw == nil {
		s.wantsRaw = true
		return icc.Response{Status: icc.FileNotFound, Cause: errRawMemory}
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
