package pcsc

import (
	"context"
	"errors"
	"slices"
	"time"

	"ctapi/icc"
	"ctapi/icc/memcard"
)

// resetRule says which cards an activation resets.
type resetRule bool

const (
	resetAlways resetRule = true
	resetIfUsed resetRule = false
)

func (s *slot) Activate(ctx context.Context) (icc.Card, error) {
	return s.activate(ctx, resetAlways, time.Time{})
}

func (s *slot) Request(ctx context.Context, deadline time.Time) (icc.Card, error) {
	return s.activate(ctx, resetIfUsed, deadline)
}

func (s *slot) activate(ctx context.Context, rule resetRule, deadline time.Time) (icc.Card, error) {
	s.activating = true
	s.mustShare.Store(false)
	defer func() { s.activating = false }()
	return s.dialect.Identify(ctx, s, func(ctx context.Context) (icc.Card, error) {
		return s.activateByATR(ctx, rule, deadline)
	})
}

func (s *slot) activateByATR(ctx context.Context, rule resetRule, deadline time.Time) (icc.Card, error) {
	var c *connection
	attempt := func(timeout time.Duration) (err error) {
		c, err = s.take(ctx, rule, timeout)
		return err
	}
	err := s.retryBusy(ctx, deadline, attempt)
	if contextMayBeBroken(err) && s.refresh(ctx) == nil { // a new context shows that the reader is there
		err = s.retryBusy(ctx, deadline, attempt)
	}
	if errors.Is(err, errNoSmartCard) {
		return nil, icc.ErrNoCard
	}
	if err != nil {
		return nil, err
	}
	s.active = c
	if c.inTransaction() && s.quirks.has(transactionExpires) {
		c.keepAlive()
	}
	if !c.reachesProcessorCard() {
		return c.readMemoryCard(ctx)
	}
	if err := c.undoForeignSelection(ctx); err != nil {
		c.Deactivate()
		return nil, err
	}
	return processorCard{c}, nil
}

// take is one attempt to have the card to ourselves, with nothing left of another program's work:
//
//  1. A card that nobody has used is taken exclusively, as it is.
//  2. Any other is taken exclusively, or else shared and held in a transaction.
//  3. It is then reset.
//
// The first two can wait for another program, and have the given timeout.
func (s *slot) take(ctx context.Context, rule resetRule, timeout time.Duration) (*connection, error) {
	c := &connection{slot: s, session: s.client.current(), reader: s.Name()}
	mayBeUnused := rule == resetIfUsed && s.quirks.has(connectsOnlyIfUnused|directIsExclusive) && !s.inUse() && (len(s.atr) > 0 || s.isUnseen())
	unused := false
	err := s.contend(ctx, c.session, timeout, func(context handle) error {
		if mayBeUnused {
			err := c.connectUnused(context)
			if unused = err == nil; unused {
				return c.dropAfter(c.identify(context))
			}
			if errors.Is(err, errNoSmartCard) {
				return err
			}
		}
		return c.connectAnyway(context)
	})
	if err != nil {
		return nil, err
	}
	if unused {
		return c, nil
	}
	err = s.contend(ctx, c.session, connectTimeout, func(context handle) error {
		if err := c.reset(context, rule); err != nil {
			return c.dropAfter(err)
		}
		return c.dropAfter(c.identify(context))
	})
	if err != nil {
		return nil, err
	}
	return c, nil
}

// connectUnused connects exclusively if that takes at most the one power-up
// that any program needs. Whatever else is in its way, connectAnyway meets and reports.
func (c *connection) connectUnused(context handle) error {
	if c.slot.quirks.has(connectsOnlyIfUnused) {
		return c.connect(context, shareExclusive, protocolAnyOld)
	}
	if err := c.connect(context, shareDirect, 0); err != nil {
		return err
	}
	return c.dropAfter(c.leaveDirectMode())
}

// leaveDirectMode powers the card anew unless it has power and still waits for its protocol.
func (c *connection) leaveDirectMode() error {
	state, err := c.session.api.status(c.card)
	if err != nil {
		return err
	}
	var initialization dword = unpowerCard
	if state == cardNegotiable {
		initialization = leaveCard
	}
	if err := c.reconnect(shareExclusive, protocolT0|protocolT1, initialization); err != nil {
		return err
	}
	// A service that does not count may be a pcscd under another name, which resets first and shuts others out afterwards.
	c.mayBeUsed = !isRealCount(c.session.api.transmitCount(c.card))
	return nil
}

// isRealCount distrusts 0, which FreeRDP always gives.
func isRealCount(count dword, counted bool) bool { return counted && count != 0 }

// connectAnyway keeps other programs away from the card in the best way that they leave open.
func (c *connection) connectAnyway(context handle) error {
	var err error = errSharingViolation
	if !c.slot.mustShare.Load() {
		err = c.connectWithProtocol(context, shareExclusive)
	}
	if errors.Is(err, errSharingViolation) {
		err = c.connectWithProtocol(context, shareShared)
	}
	if errors.Is(err, errUnresponsiveCard) && c.slot.quirks.has(memoryCardSeemsMute) {
		err = c.connect(context, shareDirect, 0)
	}
	if err != nil {
		return err
	}
	if c.inTransaction() {
		err = c.begin()
	}
	if c.session.ended.Load() { // the other program took too long, and nobody waits for this any more
		err = errSessionEnded
	}
	return c.dropAfter(err)
}

func (c *connection) connectWithProtocol(context handle, share dword) error {
	err := c.connect(context, share, protocolT0|protocolT1)
	if errors.Is(err, errUnpoweredCard) && c.slot.quirks.has(forgetsToPower) && c.connect(context, shareDirect, 0) == nil {
		c.disconnect(resetCard)
		err = c.connect(context, share, protocolT0|protocolT1)
	}
	// pcscd picks RAW whenever it is offered, so it is offered alone and last.
	if errors.Is(err, errProtocolMismatch) || errors.Is(err, errUnsupportedCard) {
		return c.connect(context, share, protocolRaw)
	}
	return err
}

// reset ends what another program, or Windows itself, has selected or verified.
func (c *connection) reset(context handle, rule resetRule) error {
	switch {
	case c.share == shareDirect: // the dialect's choice of a card type resets it
		return nil
	case c.protocol != protocolRaw:
		return c.coldReset(context, protocolT0|protocolT1)
	case rule == resetAlways, c.share == shareShared:
		return c.coldReset(context, protocolRaw)
	default: // an unused memory card looks the same, and its dialect makes its own selection
		return nil
	}
}

func (c *connection) coldReset(context handle, protocols dword) error {
	if !c.inTransaction() && c.slot.quirks.has(exclusiveReconnectHangs) {
		return c.connectAnew(context, protocols)
	}
	if !c.inTransaction() || !c.slot.quirks.has(resetEndsTransaction) {
		return c.reconnect(c.share, protocols, unpowerCard)
	}
	before, counted := c.session.api.transmitCount(c.card)
	if err := c.reconnect(c.share, protocols, unpowerCard); err != nil {
		return err
	}
	if err := c.begin(); err != nil {
		return err
	}
	after, stillCounted := c.session.api.transmitCount(c.card)
	if counted && (!stillCounted || after > before) {
		return errInterleaved
	}
	c.mayBeUsed = !isRealCount(after, counted)
	return nil
}

// undoForeignSelection selects an eGK's root, as after a reset, if a command of another program
// may have followed ours unnoticed. A card without T=1 is no eGK, and may be a memory card.
func (c *connection) undoForeignSelection(ctx context.Context) error {
	if parameters, _ := c.atr.Parse(); !c.mayBeUsed || !slices.Contains(parameters.Protocols, icc.T1) {
		return nil
	}
	selectRoot := icc.Command{INS: icc.InsSelect, P1: 0x04, P2: 0x0C}
	_, err := c.transmit(ctx, selectRoot.Bytes(), make([]byte, icc.MaxShort+2))
	return err
}

// connectAnew lets go of the card to take its power. If another program has used it by the time
// that we are back, the next attempt shares it, which leaves no such gap.
func (c *connection) connectAnew(context handle, protocols dword) error {
	c.disconnect(unpowerCard)
	if protocols != protocolRaw {
		protocols = protocolAnyOld
	}
	err := c.connect(context, shareExclusive, protocols)
	_, refused := unknownCode(err) // a mismatch, or a remote desktop that does not pass this protocol on
	if refused || errors.Is(err, errInvalidValue) || errors.Is(err, errSharingViolation) || errors.Is(err, errUnpoweredCard) {
		c.slot.mustShare.Store(true)
		return errInterleaved
	}
	return err
}

// identify notes which card this is, since it may have changed while we waited. Only the ATR
// after the last reset says what the handle reaches. If the card changes again, the handle is dead.
func (c *connection) identify(context handle) error {
	event, atr, err := look(c.session.api, context, c.reader)
	if err != nil {
		return err
	}
	if event&statePresent == 0 {
		return errRemovedCard
	}
	c.atr, c.counter = atr, counter(event)
	if _, memoryCard := c.atr.MemoryCard(); c.share == shareDirect && (!memoryCard || len(c.atr) == 0) {
		return errUnresponsiveCard
	}
	return nil
}

func (c *connection) reachesProcessorCard() bool {
	_, memoryCard := c.atr.MemoryCard()
	return !memoryCard && c.protocol != protocolRaw
}

func (c *connection) readMemoryCard(ctx context.Context) (icc.Card, error) {
	exchange := func(command []byte) ([]byte, error) {
		response := make([]byte, icc.MaxShort+2)
		n, err := c.transmit(ctx, command, response)
		return response[:n], err
	}
	memory, err := c.slot.dialect.Read(exchange, c.atr)
	if err != nil {
		c.Deactivate()
		return nil, err
	}
	card := memcard.Card(c, memory)
	if err := c.Check(ctx); err != nil { // the bytes must all be one card's
		card.Deactivate()
		return nil, err
	}
	return card, nil
}
