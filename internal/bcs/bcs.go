// Package bcs is the host's side of CT-BCS: the commands that practice software sends to a terminal, and what the answers mean.
// The client and the self-test both use it.
package bcs

import (
	"ctapi/ctbcs"
	"ctapi/icc"
)

const (
	class = 0x20

	insReset     = 0x11
	insRequest   = 0x12
	insGetStatus = 0x13
	insEject     = 0x15

	tagMaker = 0x46
	tagCards = 0x80
)

// ShortRead is a length for READ BINARY that a real ORGA is known to handle.
const ShortRead = 250

// The commands that have no parameters. All but the last go to the terminal.
var (
	Reset     = icc.Command{CLA: class, INS: insReset, Ne: icc.MaxShort}
	AskMaker  = icc.Command{CLA: class, INS: insGetStatus, P2: tagMaker, Ne: icc.MaxShort}
	AskCards  = icc.Command{CLA: class, INS: insGetStatus, P2: tagCards, Ne: icc.MaxShort}
	SelectKVK = icc.Command{INS: icc.InsSelect, P1: 0x04, Data: []byte("\xD2\x76\x00\x00\x01\x01")}
)

// Slot makes the commands for one slot of a terminal.
type Slot struct {
	// Number counts from 1.
	Number byte
	// Mobile terminals must be given a waiting time of 1 s (gematik's implementation guide, table 12).
	Mobile bool
	// WithATR makes REQUEST ICC ask for the card's ATR.
	WithATR bool
}

// Request is REQUEST ICC, which waits for a card and activates it.
func (s Slot) Request(seconds byte) icc.Command {
	command := icc.Command{CLA: class, INS: insRequest, P1: s.Number, Data: []byte{s.waitingTime(seconds)}}
	if s.WithATR {
		command.P2, command.Ne = 0x01, icc.MaxShort
	}
	return command
}

// Eject is EJECT ICC, which deactivates the card and waits for its removal.
func (s Slot) Eject(seconds byte) icc.Command {
	command := icc.Command{CLA: class, INS: insEject, P1: s.Number}
	if seconds = s.waitingTime(seconds); seconds > 0 {
		command.Data = []byte{seconds}
	}
	return command
}

func (s Slot) waitingTime(wanted byte) byte {
	if s.Mobile {
		return 1
	}
	return wanted
}

// HoldsCard reads the answer to AskCards. told is false if the answer says
// nothing about this slot.
func (s Slot) HoldsCard(states []byte) (present, told bool) {
	const cardPresent = 0x01
	if len(states) > 2 && states[0] == tagCards { // no slot's state is 80, so these are tag and length
		states = states[2:]
	}
	if len(states) < int(s.Number) {
		return false, false
	}
	return states[s.Number-1]&cardPresent != 0, true
}

// SaysCardIsLost reports whether a real terminal has answered a card's command itself, because no card is active.
func SaysCardIsLost(status icc.StatusWord) bool {
	return status == ctbcs.SlotEmpty || status == ctbcs.NotActivated || status == ctbcs.CardLost
}
