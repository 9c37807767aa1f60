package pcsc

import (
	"strings"

	"ctapi/icc/memcard"
)

// quirks are the ways in which a service or a reader's driver departs from PC/SC.
type quirks uint

const (
	// Connecting with SCARD_PROTOCOL_ANY_OLD succeeds only for the caller that
	// negotiates the protocol, and so only if the card is unused since its reset.
	// A direct connection could tell that too, but here it keeps nobody out, and
	// SCardReconnect to exclusive use never returns while another handle is open.
	connectsOnlyIfUnused quirks = 1 << iota
	// A program that connects at the same moment can slip past our exclusive connection. It then waits for
	// us, and SCardReconnect to exclusive use waits for it, for ever. So a reset is a new connection.
	exclusiveReconnectHangs
	// If a program connects while another takes the card's power, the card stays without power for all. A reset mends that.
	forgetsToPower
	// An event during SCardGetStatusChange can make the context unusable, and its handles with it. Seen with pcsc-lite 2.5.1.
	eventBreaksContext
	// A direct connection keeps all others out, and its status tells whether a protocol is set.
	directIsExclusive
	// SCardReconnect may end the transaction, so another program can get in right after a reset.
	resetEndsTransaction
	// A transaction that is idle for five seconds ends with a reset of the card.
	transactionExpires
	// A memory card is called unresponsive: an ACR39U answers SetParameters with
	// ICC_MUTE, and libccid gives up. The card has power, and a direct connection reaches it.
	memoryCardSeemsMute
	// A mute, pulled or unpowered card gives success, with a status word of the driver's making.
	inventsStatus
	// The PIN pad wants the command's header without Lc.
	barePINHeader
)

// The quirks of the two services. The system that we run on does not tell which it is: in a remote
// session, Windows passes each call to the thin client's. The form of a reader's name tells.
// What is done for Windows' is safe under any service, and so serves all that are not pcsc-lite.
const (
	pcscLite = connectsOnlyIfUnused | exclusiveReconnectHangs | forgetsToPower | eventBreaksContext
	winSCard = directIsExclusive | resetEndsTransaction | transactionExpires
)

// readerQuirks says in which readers the others occur. An empty field matches everything.
var readerQuirks = []struct {
	dialect memcard.Dialect // by the reader's name, or as configured
	name    string          // a part of the reader's name, without blanks
	quirks  quirks
}{
	{dialect: memcard.ACS, quirks: memoryCardSeemsMute},
	{dialect: memcard.Reiner, quirks: inventsStatus},
	{name: "SPR532", quirks: barePINHeader},
}

func quirksOf(reader string, configured memcard.Dialect) quirks {
	found := winSCard
	if _, _, _, numbered := splitName(reader); numbered {
		found = pcscLite
	}
	named := memcard.Auto.For(reader)
	compact := strings.ReplaceAll(reader, " ", "")
	for _, row := range readerQuirks {
		inFamily := row.dialect == "" || row.dialect == named || row.dialect == configured
		if inFamily && strings.Contains(compact, row.name) {
			found |= row.quirks
		}
	}
	return found
}

func (q quirks) has(quirk quirks) bool { return q&quirk != 0 }

// isInvented reports whether an answer is the driver's word for a card that it has lost.
func (q quirks) isInvented(answer []byte) bool {
	if !q.has(inventsStatus) {
		return false
	}
	switch string(answer) {
	case "\x6F\x00", "\x64\xA1", "\x64\xA2":
		return true
	default:
		return false
	}
}
