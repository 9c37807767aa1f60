package pcsc

import (
	"context"
	"errors"
	"slices"
	"time"

	"ctapi/icc"
)

// resetRule says which cards an activation resets.
type resetRule bool

const (
	resetAlways resetRule = true
	resetIfUsed resetRule = false
)

// take returns a connection that keeps other programs away from the card, and
// through which nothing is left of what they have selected or verified.
func (s *slot) take(ctx context.Context, rule resetRule, deadline time.Time) (c *connection, err error) {
	takeFromService := (*attempt).takeFromWinSCard
	if s.quirks.pcscLite {
		takeFromService = (*attempt).takeFromPCSCLite
	}
	err = s.retryBusy(ctx, deadline, func(deadline time.Time) error {
		if s.status.has(stateEmpty) { // another program's handle may outlast the card
			return errNoSmartCard
		}
		c, err = s.contend(ctx, deadline, func(a *attempt) error { return takeFromService(a, rule) })
		return err
	})
	return c, err
}

// mayBeUnused reports whether it is worth a try to take the card without a reset. A card without an ATR is mute.
func (a *attempt) mayBeUnused(rule resetRule) bool {
	return rule == resetIfUsed && !a.before.has(stateInUse|stateExclusive) && len(a.before.atr) > 0
}

// takeFromPCSCLite takes the card from pcscd, also through a remote session.
func (a *attempt) takeFromPCSCLite(rule resetRule) error {
	// 1. SCARD_PROTOCOL_ANY_OLD succeeds only for the caller that negotiates the protocol, and so only if
	// nobody has used the card since its reset. Any other obstacle comes up again in the next steps.
	if a.mayBeUnused(rule) && a.connect(shareExclusive, protocolAnyOld) == nil {
		return a.identify()
	}

	// 2. Connect exclusively, and reset the card by connecting anew. SCardReconnect would wait for
	// ever if another program has connected at the same moment, while that program waits for us.
	err := a.connectAndPower(shareExclusive)
	if err == nil {
		if a.protocol == protocolRaw && rule == resetIfUsed { // a memory card, whose dialect makes its own selection
			return a.identify()
		}
		if err := a.stopWaiting(connectTimeout); err != nil {
			return err
		}
		protocols := a.sameKind(protocolAnyOld)
		a.disconnect(unpowerCard)
		if err = a.connect(shareExclusive, protocols); err == nil {
			return a.identify()
		}
		// Another program has used the card in between, or a remote desktop does not pass that protocol on.
		if _, unknown := unknownCode(err); unknown || errors.Is(err, errInvalidValue) || errors.Is(err, errUnpoweredCard) {
			err = errSharingViolation
		}
	}

	// 3. Share the card, and reset it within a transaction, which SCardReconnect keeps.
	if errors.Is(err, errSharingViolation) {
		if err = a.connectAndPower(shareShared); err == nil {
			return inOrder(a.lock, a.coldReset, a.identify)
		}
	}

	return a.rescueMuteCard(err)
}

// takeFromWinSCard takes the card from Windows' own service. It also serves every
// service that we cannot tell by its readers' names, and so must be safe under pcscd too.
func (a *attempt) takeFromWinSCard(rule resetRule) error {
	// 1. A direct connection is exclusive, and SCardStatus gives SCARD_NEGOTIABLE if nobody has used the card.
	// Any obstacle comes up again in the next steps.
	if a.mayBeUnused(rule) && a.connect(shareDirect, 0) == nil {
		state, err := a.session.api.status(a.card)
		var initialization dword = unpowerCard
		if state == cardNegotiable {
			initialization = leaveCard
		}
		if err == nil && a.reconnect(shareExclusive, protocolT0|protocolT1, initialization) == nil {
			return inOrder(a.identify, func() error { return a.selectRootUnless(a.transmitCount() != 0) })
		}
		a.disconnect(leaveCard)
	}

	// 2. Connect exclusively, and reset the card.
	err := a.connectWithProtocol(shareExclusive)
	if err == nil {
		if a.protocol == protocolRaw && rule == resetIfUsed { // a memory card, whose dialect makes its own selection
			return a.identify()
		}
		return inOrder(func() error { return a.stopWaiting(connectTimeout) }, a.coldReset, a.identify)
	}
	if !errors.Is(err, errSharingViolation) {
		return a.rescueMuteCard(err)
	}

	// 3. Share the card, and reset it. SCardReconnect ends the transaction, so another program
	// can get in before the next one begins. SCardGetTransmitCount shows whether one has.
	if err := a.connectWithProtocol(shareShared); err != nil {
		return a.rescueMuteCard(err)
	}
	if err := a.lock(); err != nil {
		return err
	}
	before := a.transmitCount()
	if err := inOrder(a.coldReset, a.begin); err != nil {
		return err
	}
	after := a.transmitCount()
	if after > before {
		return errInterleaved
	}
	return inOrder(a.identify, func() error { return a.selectRootUnless(after != 0) })
}

// rescueMuteCard takes the error of SCardConnect. A memory card that only seems mute has
// power, and under pcscd a direct connection reaches it. Its dialect resets it.
func (a *attempt) rescueMuteCard(err error) error {
	if !errors.Is(err, errUnresponsiveCard) || !a.quirks.memoryCardSeemsMute {
		return err
	}
	if err := inOrder(func() error { return a.connect(shareDirect, 0) }, a.lock); err != nil {
		return err
	}
	if a.identify() != nil || len(a.status.atr) == 0 || !a.reachesMemoryCard() {
		return errUnresponsiveCard
	}
	return nil
}

// inOrder stops at the first step that fails.
func inOrder(steps ...func() error) error {
	for _, step := range steps {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

// connectWithProtocol offers RAW, which a cyberJack needs for memory cards, alone and last. pcscd would always pick it.
func (c *connection) connectWithProtocol(share dword) error {
	err := c.connect(share, protocolT0|protocolT1)
	if errors.Is(err, errProtocolMismatch) || errors.Is(err, errUnsupportedCard) || errors.Is(err, errNotReady) {
		return c.connect(share, protocolRaw)
	}
	return err
}

// connectAndPower mends a fault of pcscd: if a program connects while another takes
// the card's power, the card stays without power for all, until someone resets it.
func (c *connection) connectAndPower(share dword) error {
	err := c.connectWithProtocol(share)
	if errors.Is(err, errUnpoweredCard) {
		c.resetDirectly()
		return c.connectWithProtocol(share)
	}
	return err
}

func (c *connection) coldReset() error {
	return c.reconnect(c.share, c.sameKind(protocolT0|protocolT1), unpowerCard)
}

// sameKind returns the protocols to ask for after a reset: RAW again, or else the given ones.
func (c *connection) sameKind(protocols dword) dword {
	if c.protocol == protocolRaw {
		return protocolRaw
	}
	return protocols
}

// identify notes which card this is, since it may have changed while we waited. Only the ATR
// after the last reset says what the handle reaches. If the card changes again, the handle is dead.
func (c *connection) identify() (err error) {
	c.status, err = currentStatus(c.session.api, c.session.context(), c.reader)
	if err == nil && !c.status.has(statePresent) {
		return errRemovedCard
	}
	return err
}

func (c *connection) reachesMemoryCard() bool {
	_, memoryCard := c.status.atr.MemoryCard()
	return memoryCard || c.protocol == protocolRaw
}

// selectRootUnless undoes a selection that may have followed our reset. Without SCardGetTransmitCount this may be a
// redirected pcscd. It resets before it locks, so another program's APDU can get in between. A card without T=1 is
// no eGK, and may be a memory card with an unknown ATR, so it gets no command.
func (c *connection) selectRootUnless(counted bool) error {
	if parameters, _ := c.status.atr.Parse(); counted || c.reachesMemoryCard() || !slices.Contains(parameters.Protocols, icc.T1) {
		return nil
	}
	selectRoot := icc.Command{INS: icc.InsSelect, P1: 0x04, P2: 0x0C}
	_, err := c.send(selectRoot.Bytes(), make([]byte, icc.MaxShort+2))
	return err
}
