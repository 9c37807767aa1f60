package pcsc

import (
	"unicode/utf16"

	"ctapi/internal/phrase"
)

// Windows' DWORD has 32 bits on every processor, and its names are UTF-16.
type (
	dword uint32
	char  = uint16
)

const (
	libraryName = "winscard.dll"
	wide        = "W"

	maxATR         = 36
	protocolRaw    = 0x10000
	cardNegotiable = 5
	controlBase    = 0x310000
	controlStep    = 4
)

var (
	remedyNoLibrary = phrase.Of("this Windows lacks smart card support; set `backend = usb`")
	remedyNoService = phrase.Of("in a remote desktop session, turn on smart card redirection in the client and connect again; " +
		"otherwise attach a reader, which starts the Smart Card service (SCardSvr), and check that the service is not disabled")
	remedyNoRights = phrase.Of("in a remote desktop session, turn on smart card redirection")
)

func encodeName(name string) []char { return append(utf16.Encode([]rune(name)), 0) }

func decodeName(name []char) string { return string(utf16.Decode(name)) }
