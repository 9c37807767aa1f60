package ccid

import (
	"context"
	"errors"
	"time"

	"ctapi/icc"
	"ctapi/icc/internal/secure"
	"ctapi/internal/phrase"
	"ctapi/internal/trace"
)

// wLevelParameter and bChainParameter (CCID 6.1.4, 6.2.1).
const (
	chainWhole    = 0x00
	chainFirst    = 0x01
	chainLast     = 0x02
	chainMiddle   = 0x03
	chainContinue = 0x10
)

var (
	errChain     = phrase.Errorf("%w: the reader broke off a chained message", icc.ErrCardLost)
	errOversized = phrase.Errorf("%w: the answer is longer than any card's", icc.ErrCardLost)
	cannotFrame  = icc.Response{Status: icc.WrongLength}
)

type processorCard struct {
	*contact
	protocol icc.Protocol
	blocks   *blocks // nil unless we do T=1 ourselves
}

func (c *processorCard) Protocol() icc.Protocol { return c.protocol }

func (c *processorCard) CarriesExtended(context.Context) bool {
	return c.protocol == icc.T1 && c.level != levelShortAPDU
}

func (c *processorCard) Transmit(ctx context.Context, command, response []byte) (int, error) {
	if err := c.stillThere(); err != nil {
		return 0, err
	}
	answer, err := c.carry(ctx, command)
	trace.Answered(trace.Event{Sent: command}, answer)
	defer clear(answer)
	c.noteUse()
	switch {
	case err != nil:
		return 0, err
	case c.stillThere() != nil: // nobody can tell which card has answered
		return 0, phrase.Errorf("%w: it was pulled during the command", icc.ErrCardLost)
	case len(answer) > len(response):
		return 0, errOversized
	}
	return copy(response, answer), nil
}

// carry sends a command. If the reader or the protocol cannot frame it, the
// answer is 6700, as from a card.
func (c *processorCard) carry(ctx context.Context, command []byte) ([]byte, error) {
	if c.blocks != nil {
		return c.blocks.transceive(ctx, command)
	}
	parsed, wellFormed := icc.ParseCommand(command)
	if c.level == levelTPDU { // T=0: always five bytes of header, and never an Le after data (ISO 7816-3, 12.2)
		if !wellFormed || parsed.Extended {
			return cannotFrame.Append(nil), nil
		}
		if len(command) == 4 {
			command = append(command[:4:4], 0)
		}
		command = command[:5+len(parsed.Data)]
	}
	if c.level != levelExtendedAPDU && (parsed.Extended || len(command) > c.maxPayload) {
		return cannotFrame.Append(nil), nil
	}
	return c.transferAPDU(ctx, command)
}

// transferAPDU sends a command in as many messages as it takes.
func (c *contact) transferAPDU(ctx context.Context, command []byte) ([]byte, error) {
	position := byte(chainWhole)
	for len(command) > c.maxPayload {
		if position == chainWhole {
			position = chainFirst
		}
		answer, err := c.send(ctx, xfrBlock, [3]byte{0, position}, command[:c.maxPayload])
		if err != nil {
			return nil, err
		}
		if len(answer.data) != 0 {
			return nil, errChain
		}
		command, position = command[c.maxPayload:], chainMiddle
	}
	if position != chainWhole {
		position = chainLast
	}
	answer, err := c.send(ctx, xfrBlock, [3]byte{0, position}, command)
	return c.collect(ctx, answer, err)
}

// collect joins the parts of an answer by bChainParameter. Some readers chain
// even though they declare short APDUs.
func (c *contact) collect(ctx context.Context, part message, err error) ([]byte, error) {
	if err == nil && !c.chains {
		return part.data, nil
	}
	var whole []byte
	for ; err == nil; part, err = c.send(ctx, xfrBlock, [3]byte{0, chainContinue}, nil) {
		chain := part.specific[2]
		first, more := chain == chainWhole || chain == chainFirst, chain == chainFirst || chain == chainMiddle
		if chain > chainMiddle || first != (whole == nil) || more && len(part.data) == 0 {
			return nil, errChain
		}
		whole = append(whole, part.data...)
		clear(part.data)
		if len(whole) > icc.MaxExtended+2 {
			return nil, errOversized
		}
		if !more {
			return whole, nil
		}
	}
	return nil, err
}

// transferBlock exchanges one T=1 block, with the waiting time multiplied by wtx.
func (c *contact) transferBlock(ctx context.Context, block []byte, wtx byte) ([]byte, error) {
	command := message{kind: xfrBlock, slot: c.slot, specific: [3]byte{wtx}, data: block}
	answer, err := c.exchange(ctx, command, min(c.timeout*time.Duration(max(1, wtx)), commandLimit))
	return answer.data, err
}

func (c *processorCard) EnterPIN(ctx context.Context, entry icc.PINEntry) (icc.StatusWord, error) {
	if err := c.stillThere(); err != nil {
		return 0, err
	}
	if c.appendEscape != nil && entry.BlockSize == 0 {
		if _, err := c.send(ctx, escape, [3]byte{}, c.appendEscape); err != nil {
			return 0, err
		}
	}
	answer, err := c.secure(ctx, entry)
	var failed slotError
	if errors.As(err, &failed) && failed.card == cardActive {
		switch failed.code {
		case codePINTimeout:
			return icc.PINTimeout, nil
		case codePINCancelled:
			return icc.PINCancelled, nil
		case codePINMismatch:
			return icc.PINMismatch, nil
		}
	}
	if err != nil {
		return 0, err
	}
	response, err := icc.ParseResponse(answer)
	return response.Status, err
}

func (c *processorCard) secure(ctx context.Context, entry icc.PINEntry) ([]byte, error) {
	pad := secure.Pad{Prompts: c.display || c.allPrompts && entry.Modifies(), BlankIndexes: c.allIndexes, BareHeader: c.appendEscape != nil}
	enter := func(prologue [3]byte) (message, error) {
		command := message{kind: securePIN, slot: c.slot, data: secure.CCID(entry, pad, prologue)}
		return c.exchange(ctx, command, secure.Timeout(entry))
	}
	// The reader sends the command as it is, so it must fit one message and one block.
	if len(secure.CCID(entry, pad, [3]byte{})) > c.maxPayload || c.blocks != nil && len(entry.Command) > c.blocks.IFSC() {
		return cannotFrame.Append(nil), nil
	}
	if c.blocks == nil {
		answer, err := enter([3]byte{})
		return c.collect(ctx, answer, err)
	}
	answer, err := enter(c.blocks.Prologue(len(entry.Command)))
	if err != nil || len(answer.data) == 2 { // the pad's own status word; no block is this short
		return answer.data, err
	}
	return c.blocks.resume(ctx, answer.data)
}
