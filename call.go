package main

import (
	"ctapi/ctbcs"
	"ctapi/internal/panics"
	"ctapi/internal/phrase"
	"ctapi/port"
)

const (
	addressHost       = 0x02
	addressRemoteHost = 0x05
)

var (
	errUnknownCTN = phrase.Errorf("%w: CT_init has not opened this ctn", ctbcs.ErrClosed)
	errArguments  = phrase.Errorf("a null pointer, or a source address other than 02 and 05")
)

// dataCall is the arguments of CT_data.
type dataCall struct {
	ctn             uint16
	complete        bool // no pointer was null
	to              ctbcs.Address
	from            byte
	command, buffer []byte
}

// run takes nil for a ctn that is not open.
func (c dataCall) run(p *port.Port) (result ctbcs.Result, err error) {
	defer panics.Recover(&err)
	switch {
	case p == nil:
		return result, errUnknownCTN
	case !c.complete, c.from != addressHost && c.from != addressRemoteHost:
		return result, errArguments
	}
	return p.Exchange(c.to, c.command, c.buffer)
}
