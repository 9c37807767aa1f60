package pcsc

import (
	"context"
	"errors"

	"ctapi/icc"
	"ctapi/internal/phrase"
)

// connection is the hold on one card. It is never renewed: after a removal
// the slot may have another patient's card.
type connection struct {
	slot         *slot
	session      *session
	card         handle
	atr          icc.ATR
	counter      uint32 // the reader's event counter at activation
	transmission transmission
}

func (c *connection) ATR() icc.ATR { return c.atr }

func (c *connection) Check(ctx context.Context) error {
	name, api := c.slot.Name(), c.session.api
	return c.session.within(ctx, statusPatience, func(context handle) error {
		if _, err := api.status(c.card); err != nil {
			return err
		}
		event, _, err := api.statusChange(context, name, stateUnaware, 0)
		if err == nil && (event&statePresent == 0 || counter(event) != c.counter) {
			return errRemovedCard
		}
		return err
	})
}

func (c *connection) Deactivate() {
	c.slot.active = nil
	// If this fails, the session has ended, and the service lets go of the card with it.
	_ = c.session.within(context.Background(), statusPatience, func(handle) error {
		c.session.api.disconnect(c.card, unpowerCard)
		return nil
	})
}

// transmit runs on the caller's thread, and the driver's time-out bounds it.
// A deadline of ours would cost more than the call, and SCardCancel does not end it.
func (c *connection) transmit(command, response []byte) (int, error) {
	if c.session.ended {
		return 0, errSessionEnded
	}
	n, err := c.session.api.transmit(c.card, &c.transmission, command, response)
	return n, c.session.observe(err)
}

// exchange serves the reading of a memory card.
func (c *connection) exchange(command []byte) ([]byte, error) {
	response := make([]byte, icc.MaxShort+2)
	n, err := c.transmit(command, response)
	return response[:n], err
}

type processorCard struct{ *connection }

func (c processorCard) Protocol() icc.Protocol {
	if c.transmission.request.protocol == protocolT0 {
		return icc.T0
	}
	return icc.T1
}

func (c processorCard) CarriesExtended(ctx context.Context) bool {
	pad, err := c.slot.padInfo(ctx)
	return err != nil || !pad.shortOnly
}

func (c processorCard) Transmit(_ context.Context, command, response []byte) (int, error) {
	n, err := c.transmit(command, response)
	if err == nil {
		return n, nil
	}
	// Drivers have no common code for a command that the reader cannot carry.
	var failure code
	if parsed, _ := icc.ParseCommand(command); parsed.Extended && errors.As(err, &failure) && meanings[failure].kind == nil {
		return 0, phrase.Errorf("%w (PC/SC error %08X)", icc.ErrExtended, uint32(failure))
	}
	return 0, err
}
