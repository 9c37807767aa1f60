package pcsc

import (
	"context"
	"errors"

	"ctapi/icc"
	"ctapi/internal/phrase"
)

var errInventedStatus = phrase.Errorf("%w: the reader's driver has lost it; insert the card again", icc.ErrCardLost)

// connection is the hold on one card. It is never renewed: after a removal
// the slot may have another patient's card.
type connection struct {
	slot         *slot
	session      *session
	reader       string
	card         handle
	share        dword
	protocol     dword
	begun        bool // a transaction, whether or not that succeeded
	mayBeUsed    bool // by another program, between our reset and the moment that shut it out
	atr          icc.ATR
	counter      uint32 // the reader's event counter at activation
	transmission transmission
	released     chan struct{} // ends keepAlive, if that runs
}

// inTransaction reports whether it takes a transaction to keep other programs away.
func (c *connection) inTransaction() bool { return c.share != shareExclusive }

func (c *connection) connect(context handle, share, protocols dword) (err error) {
	c.share = share
	c.card, c.protocol, err = c.session.api.connect(context, c.reader, share, protocols)
	c.transmission.request.protocol = c.protocol
	if err != nil {
		c.card = 0
	}
	return err
}

func (c *connection) reconnect(share, protocols, initialization dword) (err error) {
	c.protocol, err = c.session.api.reconnect(c.card, share, protocols, initialization)
	c.transmission.request.protocol = c.protocol
	if err == nil {
		c.share = share
	}
	return err
}

// begin waits for other programs' transactions, and opens ours.
func (c *connection) begin() error {
	_ = c.end(leaveCard)
	c.begun = true
	err := c.session.api.begin(c.card)
	if errors.Is(err, errResetCard) {
		return errInterleaved
	}
	return err
}

// end must follow each begin, even a failed one, and even if a reset or a removal has ended the transaction.
// FreeRDP notes each on the context, and while one is noted, later ones succeed and lock nothing.
func (c *connection) end(disposition dword) error {
	if !c.begun {
		return nil
	}
	c.begun = false
	return c.session.api.end(c.card, disposition)
}

func (c *connection) disconnect(disposition dword) {
	_ = c.end(leaveCard)
	c.session.api.disconnect(c.card, disposition)
}

// dropAfter disconnects if err is not nil. The card has had no command of the host's, and may be another program's.
func (c *connection) dropAfter(err error) error {
	switch {
	case err == nil, c.card == 0:
	case c.inTransaction():
		c.disconnect(leaveCard)
	default:
		c.disconnect(unpowerCard)
	}
	return err
}

func (c *connection) ATR() icc.ATR { return c.atr }

// look returns the reader's state at no risk to the handle.
func (c *connection) look(context handle) (dword, icc.ATR, error) {
	if c.slot.quirks.has(eventBreaksContext) {
		return c.session.lookOnSecondContext(c.reader)
	}
	return look(c.session.api, context, c.reader)
}

// stillThere asks the reader and not the handle. A transaction ends with its card's
// removal, and a call with the handle would wait for one that another program has on the next card.
func (c *connection) stillThere(context handle) error {
	event, _, err := c.look(context)
	if err == nil && (event&statePresent == 0 || counter(event) != c.counter) {
		return errRemovedCard
	}
	return err
}

func (c *connection) Check(ctx context.Context) error {
	return c.session.within(ctx, statusTimeout, func(context handle) error {
		if err := c.stillThere(context); err != nil {
			return err
		}
		_, err := c.session.api.status(c.card)
		return err
	})
}

func (c *connection) Deactivate() {
	c.slot.active = nil
	c.slot.event &^= stateInUse | stateExclusive // a look since the activation has counted our own handle
	if c.released != nil {
		close(c.released)
		c.released = nil
	}
	// If this fails, the session has ended, and the service lets go of the card with it.
	_ = c.session.within(context.Background(), statusTimeout, func(context handle) error {
		c.disconnect(c.cleanUp(context))
		return nil
	})
}

// cleanUp returns how to disconnect so that nothing of the host's work remains on the card. It may reset the card itself.
func (c *connection) cleanUp(context handle) dword {
	switch {
	case c.inTransaction() && c.stillThere(context) != nil: // the next card is not ours
		return leaveCard
	case c.share != shareShared:
		return unpowerCard
	// pcscd would not power the card again for the handles of the others, so it is reset. On disconnecting
	// pcscd would let them in first, and a card that one of them has used could then count as unused.
	case c.end(resetCard) == nil:
		return leaveCard
	default:
		return resetCard
	}
}

func (c *connection) transmit(ctx context.Context, command, response []byte) (int, error) {
	if c.inTransaction() {
		if err := c.session.within(ctx, statusTimeout, c.stillThere); err != nil {
			return 0, err
		}
	}
	var n int
	var err error
	if c.slot.activating {
		n, err = c.transmitInTime(ctx, command, response)
	} else {
		n, err = c.session.transmit(c.card, &c.transmission, command, response)
	}
	if err == nil && c.slot.quirks.isInvented(response[:n]) {
		return 0, errInventedStatus
	}
	return n, err
}

// transmitInTime sends one of our own short reads, for which libccid would wait minutes on a silent reader.
func (c *connection) transmitInTime(ctx context.Context, command, response []byte) (int, error) {
	var n int
	err := c.session.within(ctx, statusTimeout, func(handle) (err error) {
		n, err = c.session.api.transmit(c.card, &c.transmission, command, response)
		// FreeRDP translates the number of RAW for a connection, but not for a command.
		if sent := &c.transmission.request.protocol; errors.Is(err, errProtocolMismatch) && *sent == protocolRaw && *sent != protocolRawLite {
			*sent = protocolRawLite
			n, err = c.session.api.transmit(c.card, &c.transmission, command, response)
		}
		return err
	})
	if err != nil {
		return 0, err
	}
	return n, nil
}
