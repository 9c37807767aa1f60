package mkt

import (
	"slices"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/internal/phrase"
	"ctapi/vkmodul"
)

var (
	errWrite      = phrase.Errorf("only commands that read go to a slot in which the terminal has not reported a processor card")
	errStationary = phrase.Errorf("ERASE BINARY is not sent to a stationary terminal; if this is an old mobile one, set `mobile = yes`")

	errNotForTerminal = phrase.Errorf("a card command is not sent to the terminal's address, from where it could reach a memory card")
	errNotForCard     = phrase.Errorf("a terminal command is not sent to a card's address; the terminal has the address 01")
)

// readOnly are the instructions that change nothing on a card (ISO 7816-4): SELECT, READ BINARY,
// READ RECORD, GET DATA, SEARCH BINARY, SEARCH RECORD, GET RESPONSE and GET CHALLENGE.
var readOnly = []byte{0xA4, 0xB0, 0xB1, 0xB2, 0xB3, 0xCA, 0xCB, 0xA0, 0xA1, 0xA2, 0xC0, 0x84}

// commandFilter keeps writes from memory cards, which some terminals would carry
// out. It knows only what the terminal has answered to the host's own commands.
type commandFilter struct {
	mobile     bool // by the configuration
	stationary bool // by the last RESET CT
	// processor is indexed by the slot's number. Slot 0 stands for every other unit, and stays false.
	processor [ctbcs.MaxSlots + 1]bool
}

func slotAt(address ctbcs.Address) int { return max(int(address), 1) }

func slotNamed(unit byte) int {
	if unit > ctbcs.MaxSlots {
		return 0
	}
	return int(unit)
}

// check returns why a command must not be sent, or nil.
func (f *commandFilter) check(to ctbcs.Address, command []byte) error {
	c, wellFormed := icc.ParseCommand(command)
	bare := wellFormed && c.Data == nil
	if to == ctbcs.CardTerminal {
		return f.checkForTerminal(c, bare)
	}
	erasesRecord := c.CLA == 0 && c.INS == icc.InsEraseBinary && c.P1 == 0 && c.P2 == 0 && bare
	switch {
	case isTerminalCommand(c): // an ORGA would carry it out, and could activate a memory card unseen
		return errNotForCard
	case f.processor[slotAt(to)], c.CLA == 0 && slices.Contains(readOnly, c.INS):
		return nil
	case !erasesRecord:
		return errWrite
	case !f.mayHoldRecords():
		return errStationary
	}
	return nil
}

func (f *commandFilter) checkForTerminal(c icc.Command, bare bool) error {
	writesToCard := vkmodul.Refuse(c).Status == icc.NotAllowed // in any class, which a terminal may not look at
	if !isTerminalCommand(c) || writesToCard {
		return errNotForTerminal
	}
	// A wrong PIN counts down a memory card's tries. But a PIN entry that names no
	// slot and no card command only unlocks a mobile terminal.
	entersPIN := c.INS == insVerify || c.INS == insModify
	if entersPIN && !f.processor[slotNamed(c.P1)] && (c.P1 != 0 || !bare) {
		return errWrite
	}
	return nil
}

// mayHoldRecords is true unless the terminal is known to be a stationary one.
func (f *commandFilter) mayHoldRecords() bool { return f.mobile || !f.stationary }

// forgetCards is called whenever a slot may have changed without a report.
func (f *commandFilter) forgetCards() { clear(f.processor[:]) }

// learn takes note of a command's answer.
func (f *commandFilter) learn(to ctbcs.Address, command []byte, answer icc.Response) {
	if to != ctbcs.CardTerminal {
		if answer.Status == ctbcs.CardLost || answer.Status == ctbcs.SlotEmpty || answer.Status == ctbcs.NotActivated {
			f.processor[slotAt(to)] = false
		}
		return
	}
	c, _ := icc.ParseCommand(command)
	slot := slotNamed(c.P1)
	switch {
	case isResetCT(to, command):
		f.forgetCards()
		if answer.Status == icc.Success || ctbcs.SaysMobile(answer.Status) {
			f.stationary = answer.Status == icc.Success
		}
	case answer.Status == icc.UnknownClass, answer.Status == icc.UnknownInstruction, answer.Status == icc.WrongLength, answer.Status == icc.WrongParameters:
		// The terminal has done nothing.
	case c.CLA != terminalClass:
		f.forgetCards()
	case c.INS == insGetStatus, c.INS >= insInput && c.INS <= insModify:
		// These activate no card.
	case slot == 0:
		f.forgetCards()
	case c.INS == insReset, c.INS == insResetB1, c.INS == insRequest:
		f.processor[slot] = reportsProcessor(c, answer, f.processor[slot])
	case c.INS == insEject, c.INS == insDeactivate:
		f.processor[slot] = false
	default:
		f.forgetCards()
	}
}

// reportsProcessor reads the answer to an activation. An ORGA gives the ATR of a card that is active already.
func reportsProcessor(c icc.Command, answer icc.Response, before bool) bool {
	const wanted, wantATR = 0x0F, 0x01
	switch {
	case answer.Status != ctbcs.AlreadyActive:
		return answer.Status == ctbcs.ProcessorCardReady
	case c.P2&wanted == wantATR && len(answer.Data) > 0:
		_, isMemoryCard := icc.ATR(answer.Data).MemoryCard()
		return !isMemoryCard
	}
	return before
}
