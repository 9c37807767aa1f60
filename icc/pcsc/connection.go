package pcsc

import (
	"context"
	"errors"
	"time"

	"ctapi/icc"
	"ctapi/internal/panics"
	"ctapi/internal/phrase"
)

const keepAliveInterval = 2 * time.Second

var errInventedStatus = phrase.Errorf("%w: the reader's driver has lost it; insert the card again", icc.ErrCardLost)

// connection is one SCARDHANDLE. It is never renewed: after a removal the slot may have another patient's card.
// The methods that take no context.Context make PC/SC calls directly, and so must run within the session.
type connection struct {
	slot    *slot
	session *session
	reader  string
	quirks  quirks

	card     handle // 0 while not connected
	share    dword
	protocol dword
	begun    bool         // SCardBeginTransaction was called, with or without success
	status   readerStatus // at activation
}

// inTransaction reports whether only a transaction keeps other programs away.
func (c *connection) inTransaction() bool { return c.share != shareExclusive }

func (c *connection) connect(share, protocols dword) error {
	card, protocol, err := c.session.api.connect(c.session.context(), c.reader, share, protocols)
	if err == nil {
		c.card, c.share, c.protocol = card, share, protocol
	}
	return err
}

func (c *connection) reconnect(share, protocols, initialization dword) error {
	protocol, err := c.session.api.reconnect(c.card, share, protocols, initialization)
	if err == nil {
		c.share, c.protocol = share, protocol
	}
	return err
}

func (c *connection) begin() error {
	_ = c.end(leaveCard)
	c.begun = true
	return c.session.api.begin(c.card)
}

// end must follow each begin, even a failed one, and even if a reset or a removal has ended the transaction.
// FreeRDP notes a transaction on the context, and while one is noted, SCardBeginTransaction succeeds and locks nothing.
func (c *connection) end(disposition dword) error {
	if !c.begun {
		return nil
	}
	c.begun = false
	return c.session.api.end(c.card, disposition)
}

// transmitCount is 0 if the service does not count. FreeRDP always gives 0.
func (c *connection) transmitCount() dword { return c.session.api.transmitCount(c.card) }

func (c *connection) disconnect(disposition dword) {
	_ = c.end(leaveCard)
	c.session.api.disconnect(c.card, disposition)
	c.card = 0
}

// drop disconnects after a failed attempt. A card that is not ours alone is left as it is.
func (c *connection) drop() {
	switch {
	case c.card == 0:
	case c.inTransaction():
		c.disconnect(leaveCard)
	default:
		c.disconnect(unpowerCard)
	}
}

func (c *connection) ATR() icc.ATR { return c.status.atr }

// readerStatus is like currentStatus. Under pcsc-lite it uses a second context, so that a broken context cannot cost the handle.
func (c *connection) readerStatus() (readerStatus, error) {
	if c.quirks.pcscLite {
		return c.session.statusOnSecondContext(c.reader)
	}
	return currentStatus(c.session.api, c.session.context(), c.reader)
}

// stillThere asks the reader and not the handle. A transaction ends with its card's
// removal, and a call with the handle would wait for one that another program has on the next card.
func (c *connection) stillThere() error {
	now, err := c.readerStatus()
	if err == nil && (!now.has(statePresent) || now.counter() != c.status.counter()) {
		return errRemovedCard
	}
	return err
}

// stillLocked fails if other programs may have had the card since its activation.
func (c *connection) stillLocked() error {
	if c.inTransaction() {
		return c.stillThere()
	}
	return nil
}

func (c *connection) stillActive() error {
	if err := c.stillThere(); err != nil {
		return err
	}
	_, err := c.session.api.status(c.card)
	return err
}

func (c *connection) Check(ctx context.Context) error {
	return c.session.within(ctx, statusTimeout, c.stillActive)
}

// keepAlive calls SCardStatus until the card is deactivated, since Windows resets a card whose
// transaction is idle for five seconds. An error is left for the host's next call, which meets it too.
func (c *connection) keepAlive() {
	touch := func() bool {
		c.session.calling.Lock()
		defer c.session.calling.Unlock()
		return c.card != 0 && !c.session.ended.Load() && c.stillActive() == nil
	}
	panics.Go(func() {
		for time.Sleep(keepAliveInterval); touch(); {
			time.Sleep(keepAliveInterval)
		}
	})
}

// Deactivate leaves nothing of the host's work on the card.
func (c *connection) Deactivate() {
	c.slot.active = nil
	c.slot.status.event &^= stateInUse | stateExclusive // a status since the activation has counted our own handle
	// If this fails, the session has ended, and the service lets go of the card with it.
	_ = c.session.within(context.Background(), statusTimeout, func() error {
		switch {
		case c.stillLocked() != nil: // the next card is not ours
			c.disconnect(leaveCard)
		case c.share != shareShared:
			c.disconnect(unpowerCard)
		// pcscd would not power the card again for the other programs' handles, so it is reset. SCardDisconnect
		// would let them in before the reset, and a card that one of them has used could then count as unused.
		case c.end(resetCard) == nil:
			c.disconnect(leaveCard)
		default:
			c.disconnect(resetCard)
		}
		return nil
	})
}

// resetDirectly resets a card that no ordinary connection reaches.
func (c *connection) resetDirectly() {
	if c.connect(shareDirect, 0) == nil {
		c.disconnect(resetCard)
	}
}

func (c *connection) send(command, response []byte) (int, error) {
	n, err := c.session.api.transmit(c.card, c.protocol, command, response)
	// FreeRDP translates the number of RAW for SCardConnect, but not for SCardTransmit.
	if errors.Is(err, errProtocolMismatch) && c.protocol == protocolRaw && c.protocol != protocolRawLite {
		n, err = c.session.api.transmit(c.card, protocolRawLite, command, response)
	}
	if err == nil && c.quirks.isInvented(response[:n]) {
		return 0, errInventedStatus
	}
	return n, err
}

// exchange sends one of our own short commands. It has a time limit, since libccid would wait minutes on a silent reader.
func (c *connection) exchange(ctx context.Context, command []byte) ([]byte, error) {
	var n int
	response := make([]byte, icc.MaxShort+2)
	err := c.session.within(ctx, statusTimeout, func() (err error) {
		if err = c.stillLocked(); err == nil {
			n, err = c.send(command, response)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return response[:n], nil
}
