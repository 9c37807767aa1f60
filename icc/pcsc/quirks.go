package pcsc

import (
	"strings"

	"ctapi/icc/memcard"
)

// quirks are the ways in which a reader's service or driver departs from PC/SC.
type quirks struct {
	// The service is pcsc-lite, and not Windows' own. What follows from that stands in take.go.
	pcscLite bool
	// A memory card is called unresponsive: an ACR39U answers SetParameters with ICC_MUTE, and libccid gives up.
	memoryCardSeemsMute bool
	// A mute, pulled or unpowered card gives success, with a status word of the driver's making.
	inventsStatus bool
	// The PIN pad wants the command's header without Lc.
	barePINHeader bool
}

func quirksOf(reader string, configured memcard.Dialect) quirks {
	speaks := func(dialect memcard.Dialect) bool {
		return configured == dialect || memcard.Auto.For(reader) == dialect
	}
	return quirks{
		pcscLite:            isPCSCLite(reader),
		memoryCardSeemsMute: speaks(memcard.ACS),
		inventsStatus:       speaks(memcard.Reiner),
		barePINHeader:       strings.Contains(strings.ReplaceAll(reader, " ", ""), "SPR532"),
	}
}

// isInvented reports whether an answer is the driver's word for a card that it has lost.
func (q quirks) isInvented(answer []byte) bool {
	status := string(answer)
	return q.inventsStatus && (status == "\x6F\x00" || status == "\x64\xA1" || status == "\x64\xA2")
}
