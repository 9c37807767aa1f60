package pcsc

import (
	"errors"
	"fmt"

	"ctapi/icc"
)

// code is a PC/SC return value. Windows also returns its system error codes.
type code uint32

const (
	errInvalidHandle      code = 0x80100003
	errInsufficientBuffer code = 0x80100008
	errUnknownReader      code = 0x80100009
	errTimeout            code = 0x8010000A
	errSharingViolation   code = 0x8010000B
	errNoSmartCard        code = 0x8010000C
	errProtocolMismatch   code = 0x8010000F
	errInvalidValue       code = 0x80100011
	errSystemCancelled    code = 0x80100012
	errCommunication      code = 0x80100013
	errReaderUnavailable  code = 0x80100017
	errShutdown           code = 0x80100018
	errNoService          code = 0x8010001D
	errServiceStopped     code = 0x8010001E
	errNoReaders          code = 0x8010002E
	errUnsupportedCard    code = 0x80100065
	errUnresponsiveCard   code = 0x80100066
	errUnpoweredCard      code = 0x80100067
	errResetCard          code = 0x80100068
	errRemovedCard        code = 0x80100069
	errSecurityViolation  code = 0x8010006A

	errWindowsInvalidHandle code = 6
	errWindowsDeviceRemoved code = 1617
)

const (
	muteCard     = "the card does not answer; it may be upside down, or a memory card in a reader that cannot read them"
	unplugged    = "the reader was unplugged; plug it in again"
	serviceEnded = "the PC/SC service has ended; " + remedyNoService
)

var meanings = map[code]struct {
	kind  error
	words string
	stale bool // the context is of no more use
}{
	errInvalidHandle:        {icc.ErrReaderLost, serviceEnded, true},
	errWindowsInvalidHandle: {icc.ErrReaderLost, serviceEnded, true},
	errSystemCancelled:      {icc.ErrReaderLost, serviceEnded, true},
	errCommunication:        {icc.ErrReaderLost, serviceEnded, true},
	errShutdown:             {icc.ErrReaderLost, serviceEnded, true},
	errServiceStopped:       {icc.ErrReaderLost, serviceEnded, true},
	errNoService:            {icc.ErrReaderLost, "the PC/SC service is not running; " + remedyNoService, true},
	errNoReaders:            {icc.ErrReaderLost, unplugged, true},
	errSecurityViolation:    {icc.ErrReaderLost, "PC/SC denies access; " + remedyNoRights, true},
	errUnknownReader:        {icc.ErrReaderLost, unplugged, false},
	errReaderUnavailable:    {icc.ErrReaderLost, unplugged, false},
	errWindowsDeviceRemoved: {icc.ErrReaderLost, unplugged, false},
	errInvalidValue:         {icc.ErrReaderLost, unplugged, false}, // pcscd has dropped the handle with its reader
	errSharingViolation:     {icc.ErrBusy, "another program holds the card; close that program", false},
	errRemovedCard:          {icc.ErrNoCard, "it was removed", false},
	errNoSmartCard:          {icc.ErrCardLost, "it was pulled", false},
	errResetCard:            {icc.ErrCardLost, "another program reset it", false},
	errUnsupportedCard:      {icc.ErrCardLost, muteCard, false},
	errUnresponsiveCard:     {icc.ErrCardLost, muteCard, false},
	errUnpoweredCard:        {icc.ErrCardLost, muteCard, false},
}

func (c code) Error() string {
	words := meanings[c].words
	if words == "" {
		words = "the exchange failed; insert the card again"
	}
	return fmt.Sprintf("%v: %s (PC/SC error %08X)", c.Unwrap(), words, uint32(c))
}

// Unwrap gives the kind of fault. Drivers have many codes for a failed exchange.
func (c code) Unwrap() error {
	if kind := meanings[c].kind; kind != nil {
		return kind
	}
	return icc.ErrCardLost
}

func isStale(err error) bool {
	if err == nil {
		return false
	}
	var c code
	return errors.As(err, &c) && meanings[c].stale
}
