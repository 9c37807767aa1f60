package pcsc

import "ctapi/internal/phrase"

// pcsc-lite's DWORD is an unsigned long, and its names are UTF-8.
type (
	dword uint
	char  = byte
)

const (
	libraryName = "libpcsclite.so.1"
	wide        = ""

	maxATR         = 33
	protocolRaw    = protocolRawLite
	cardNegotiable = 0x0020
	controlBase    = 0x42000000
	controlStep    = 1
)

var (
	remedyNoLibrary = phrase.Of("install pcscd and libpcsclite1, or set `backend = usb`")
	remedyNoService = phrase.Of("install pcscd and start it with `systemctl start pcscd.socket`, or set `backend = usb`")
	remedyNoRights  = phrase.Of("polkit admits only active local sessions; allow org.debian.pcsc-lite.access_pcsc and access_card for this user")
)

func encodeName(name string) []char { return append([]char(name), 0) }

func decodeName(name []char) string { return string(name) }
