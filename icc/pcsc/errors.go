package pcsc

import (
	"errors"

	"ctapi/icc"
	"ctapi/internal/phrase"
	"ctapi/internal/product"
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
	errNotReady           code = 0x80100010
	errInvalidValue       code = 0x80100011
	errSystemCancelled    code = 0x80100012
	errCommunication      code = 0x80100013
	errReaderUnavailable  code = 0x80100017
	errShutdown           code = 0x80100018
	errNoService          code = 0x8010001D
	errServiceStopped     code = 0x8010001E
	errUnsupportedLite    code = 0x8010001F // pcsc-lite's SCARD_E_UNSUPPORTED_FEATURE
	errUnsupportedFeature code = 0x80100022
	errNoReaders          code = 0x8010002E
	errUnsupportedCard    code = 0x80100065
	errUnresponsiveCard   code = 0x80100066
	errUnpoweredCard      code = 0x80100067
	errResetCard          code = 0x80100068
	errRemovedCard        code = 0x80100069
	errSecurityViolation  code = 0x8010006A

	errWindowsInvalidFunction code = 1
	errWindowsInvalidHandle   code = 6
	errWindowsNotSupported    code = 50
	errWindowsDeviceRemoved   code = 1617
)

var (
	muteCard     = phrase.Of("it does not answer; insert it again")
	unplugged    = phrase.Of("the reader was unplugged; plug it in again")
	serviceEnded = phrase.Of("the PC/SC service has ended; %s", remedyNoService)
)

type codeInfo struct {
	kind    error
	message phrase.Text
	stale   bool // the context is of no more use
}

var codeInfos = map[code]codeInfo{
	errInvalidHandle:        {kind: icc.ErrReaderLost, message: serviceEnded, stale: true},
	errWindowsInvalidHandle: {kind: icc.ErrReaderLost, message: serviceEnded, stale: true},
	errSystemCancelled:      {kind: icc.ErrReaderLost, message: serviceEnded, stale: true},
	errCommunication:        {kind: icc.ErrReaderLost, message: serviceEnded, stale: true},
	errShutdown:             {kind: icc.ErrReaderLost, message: serviceEnded, stale: true},
	errServiceStopped:       {kind: icc.ErrReaderLost, message: serviceEnded, stale: true},
	errNoService:            {kind: icc.ErrReaderLost, message: phrase.Of("the PC/SC service is not running; %s", remedyNoService), stale: true},
	errNoReaders:            {kind: icc.ErrReaderLost, message: unplugged, stale: true},
	errSecurityViolation:    {kind: icc.ErrReaderLost, message: serviceEnded, stale: true}, // see mayBeDenied
	errUnknownReader:        {kind: icc.ErrReaderLost, message: unplugged},
	errReaderUnavailable:    {kind: icc.ErrReaderLost, message: unplugged},
	errWindowsDeviceRemoved: {kind: icc.ErrReaderLost, message: unplugged},
	errInvalidValue:         {kind: icc.ErrReaderLost, message: unplugged}, // pcscd has dropped the handle with its reader
	errSharingViolation:     {kind: icc.ErrBusy, message: phrase.Of("another program holds the card; close that program")},
	errRemovedCard:          {kind: icc.ErrNoCard, message: phrase.Of("it was removed")},
	errNoSmartCard:          {kind: icc.ErrCardLost, message: phrase.Of("it was pulled")},
	errResetCard:            {kind: icc.ErrCardLost, message: phrase.Of("another program reset it")},
	errInsufficientBuffer:   {kind: icc.ErrCardLost, message: phrase.Of("its answer is longer than the command allows")},
	errUnsupportedCard:      {kind: icc.ErrCardLost, message: muteCard},
	errUnresponsiveCard:     {kind: icc.ErrCardLost, message: muteCard},
	errUnpoweredCard:        {kind: icc.ErrCardLost, message: muteCard},
}

// failedExchange is what every other code means in a call with a card. Drivers have many for it.
var failedExchange = codeInfo{kind: icc.ErrCardLost, message: phrase.Of("the exchange failed; insert the card again")}

var (
	// errServiceFault is what every other code means in a call without a card.
	errServiceFault = phrase.Errorf("%w: the PC/SC service has failed; replug the reader, restart the service or reconnect the remote session",
		icc.ErrReaderLost)
	// errOtherVersion is what pcscd means if it answers SCardEstablishContext with SCARD_E_SERVICE_STOPPED.
	errOtherVersion = phrase.Errorf("%w: pcscd is running, but this program's libpcsclite speaks another version of its protocol, "+
		"as can happen in a Flatpak or a container; use pcscd and libpcsclite of one version, and restart pcscd after an update", icc.ErrReaderLost)
	errMute = phrase.Errorf("%w: it does not answer; it may be upside down, or a KVK or PKV-Card, which needs a reader such as %s",
		icc.ErrMute, product.MemoryCardReaders)
	// Windows' drivers transmit only under a protocol, so no direct connection reaches a card that they call mute.
	errMuteWithoutDriver = phrase.Errorf("%w: it does not answer; it may be upside down, or a KVK or PKV-Card, "+
		"for which this reader may need ACS's own driver on Windows", icc.ErrMute)
)

func withCode(err error, c code) error { return phrase.Errorf("%w (PC/SC error %08X)", err, uint32(c)) }

func (c code) Error() string { return c.Unwrap().Error() }

// Unwrap gives the message, which wraps the kind of fault.
func (c code) Unwrap() error {
	m, known := codeInfos[c]
	if !known {
		m = failedExchange
	}
	return phrase.Errorf("%w: %s (PC/SC error %08X)", m.kind, m.message, uint32(c))
}

// withoutCard corrects the error of a call that involves no card, and so cannot have lost one.
func withoutCard(err error) error {
	c, isCode := errors.AsType[code](err)
	if !isCode || errors.Is(c, icc.ErrReaderLost) || errors.Is(c, icc.ErrBusy) {
		return err
	}
	return withCode(errServiceFault, c)
}

// mayBeDenied is for the two calls at which rights are checked. pcsc-lite gives
// one code for a connection that pcscd has closed and for one that died with it.
func mayBeDenied(err error) error {
	if errors.Is(err, errSecurityViolation) {
		return phrase.Errorf("%w; if it is running and the fault stays, it denies access: %s", err, remedyNoRights)
	}
	return err
}

func unknownCode(err error) (code, bool) {
	c, isCode := errors.AsType[code](err)
	_, known := codeInfos[c]
	return c, isCode && !known
}

// mayBeRefusal reports the errors with which drivers without PC/SC part 10 answer SCardControl. They have no common code.
func mayBeRefusal(err error) bool {
	return errors.Is(err, icc.ErrCardLost) && !errors.Is(err, errResetCard) || errors.Is(err, errInvalidValue)
}

// meansUnsupported reports the refusals that cannot be a passing fault.
func meansUnsupported(err error) bool {
	c, _ := errors.AsType[code](err)
	return c == errUnsupportedLite || c == errUnsupportedFeature || c == errWindowsInvalidFunction || c == errWindowsNotSupported
}

// contextMayBeBroken reports the errors that may mean that only the context is broken, even a new one.
// pcsc-lite's client gives them once it has lost its place in the daemon's messages.
func contextMayBeBroken(err error) bool {
	return errors.Is(err, errServiceFault) || errors.Is(err, errUnknownReader)
}

func isStale(err error) bool {
	c, _ := errors.AsType[code](err)
	return codeInfos[c].stale || contextMayBeBroken(err)
}
