package client

import (
	"context"
	"time"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/internal/bcs"
	"ctapi/internal/phrase"
)

// This file deals with serial terminals. They give only a status word where our
// own terminal also gives the cause, and they behave differently in some cases.

// removalPause is the time between two looks at a slot.
const removalPause = 250 * time.Millisecond

var (
	errTerminalLocked = phrase.Mark(ErrLocked, phrase.Errorf("the mobile terminal is locked; enter its PIN on its keypad"))
	errFixedFormat    = phrase.Mark(ErrConfiguration, phrase.Errorf(`the terminal gives a KVK as "Festformat"; set the KVK format to ASN.1 in the terminal's menu`))
)

func (t *Terminal) onSerialPort() bool { return t.port.Line != nil }

// activationFault says what a real terminal's answer to REQUEST ICC means, or nil if a card is active.
func (t *Terminal) activationFault(status icc.StatusWord) error {
	switch {
	case status == ctbcs.MemoryCardReady, status == ctbcs.ProcessorCardReady:
		return nil
	case status == ctbcs.ResetFailed:
		return phrase.Errorf("%w; insert it the right way round, and clean its contacts", icc.ErrMute)
	case status == icc.NotAllowed && t.mobile:
		return errTerminalLocked
	case status == icc.WrongParameters && t.slot > 1:
		return phrase.Mark(ErrOptions, phrase.Errorf("there is no slot %d in this terminal", t.slot))
	}
	return phrase.Errorf("%w: the terminal answers %v; take the card out, and insert it again", icc.ErrMute, status)
}

// sendOverSerialPort sends a card command. The answer may come from the terminal's address even if all is well.
func (t *Terminal) sendOverSerialPort(to ctbcs.Address, command []byte) (icc.Response, error) {
	response, _, err := t.exchange(to, command, icc.MaxExtended)
	switch status := response.Status; {
	case err != nil:
		return icc.Response{}, err
	case bcs.SaysCardIsLost(status):
		return icc.Response{}, phrase.Errorf("%w (the terminal answers %v); insert it again", icc.ErrCardLost, status)
	case status == icc.NotAllowed && t.mobile && response.Cause == nil:
		return icc.Response{}, errTerminalLocked
	}
	if read, _ := icc.ParseCommand(command); response.Status == icc.WrongLength && read.Extended && !t.mobile {
		return t.readInParts(to, read)
	}
	return response, nil
}

// readInParts does a READ BINARY whose extended length the terminal has refused.
func (t *Terminal) readInParts(to ctbcs.Address, whole icc.Command) (icc.Response, error) {
	_, start := whole.Target()
	part := icc.Command{INS: whole.INS, P1: whole.P1, P2: whole.P2}
	var data []byte
	for {
		part.Ne = min(whole.Ne-len(data), bcs.ShortRead)
		response, err := t.sendOverSerialPort(to, part.Bytes())
		if err != nil {
			return icc.Response{}, err
		}
		data = append(data, response.Data...)
		if response.Status != icc.Success || len(response.Data) != part.Ne || len(data) == whole.Ne {
			return icc.Response{Data: data, Status: response.Status}, nil
		}
		part.P1, part.P2 = byte((start+len(data))>>8), byte(start+len(data))
	}
}

// readLongRecord gets all of a mobile terminal's KVK whose stamp may lie beyond the first 256 bytes.
// No specification says whether a terminal wants an extended length for that or an offset, so both are tried.
func (c *Card) readLongRecord(start icc.Response) (icc.Response, error) {
	whole, err := c.send(icc.Command{INS: icc.InsReadBinary, Ne: icc.MaxExtended}.Bytes())
	if err != nil || len(whole.Data) > len(start.Data) {
		return whole, err
	}
	rest, err := c.send(icc.Command{INS: icc.InsReadBinary, P1: icc.MaxShort >> 8, Ne: icc.MaxShort}.Bytes())
	start.Data = append(start.Data, rest.Data...)
	return start, err
}

// awaitEmptySlot is for a terminal that ejects without waiting. The card would otherwise be read again and again.
func (t *Terminal) awaitEmptySlot(ctx context.Context) error {
	for ; ctx.Err() == nil; pause(ctx, removalPause) {
		response, err := t.send(ctbcs.CardTerminal, bcs.AskCards)
		if err != nil {
			return err
		}
		present, told := t.commands().HoldsCard(response.Data)
		if !told {
			return phrase.Errorf("the terminal does not tell whether the card was taken out (status word %v); read one card at a time", response.Status)
		}
		if !present {
			return nil
		}
	}
	return ctx.Err()
}
