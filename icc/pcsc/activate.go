package pcsc

import (
	"context"
	"errors"
	"time"

	"ctapi/icc"
)

func (s *slot) Activate(ctx context.Context) (icc.Card, error) {
	return s.activate(ctx, resetAlways, time.Time{})
}

func (s *slot) Request(ctx context.Context, deadline time.Time) (icc.Card, error) {
	return s.activate(ctx, resetIfUsed, deadline)
}

func (s *slot) activate(ctx context.Context, rule resetRule, deadline time.Time) (icc.Card, error) {
	card, err := s.dialect.Identify(ctx, s, func(ctx context.Context) (icc.Card, error) {
		c, err := s.take(ctx, rule, deadline)
		if contextMayBeBroken(err) && s.refresh(ctx) == nil { // a new context shows that the reader is there
			c, err = s.take(ctx, rule, deadline)
		}
		if err != nil {
			return nil, s.quirks.activationFault(err)
		}
		s.active = c
		s.client.reader.lastCard.Store(new(c.status.counter()))
		if c.inTransaction() && !s.quirks.pcscLite {
			c.keepAlive()
		}
		if c.reachesMemoryCard() {
			return c.readMemoryCard(ctx)
		}
		return cardInDoubt{processorCard{c}}, nil
	})
	if identified, ok := card.(cardInDoubt); ok {
		return identified.processorCard, nil
	}
	return card, err
}

func (c *connection) readMemoryCard(ctx context.Context) (icc.Card, error) {
	card, err := c.slot.dialect.ReadCard(ctx, c, c.exchange)
	if err != nil {
		c.Deactivate()
		if c.share == shareDirect && !c.quirks.pcscLite && !errors.Is(err, icc.ErrReaderLost) {
			return nil, errMuteWithoutDriver
		}
		return nil, err
	}
	if err := c.Check(ctx); err != nil { // the bytes must all be one card's
		card.Deactivate()
		return nil, err
	}
	return card, nil
}

// activationFault says what it means if no connection to the card came about.
func (q quirks) activationFault(err error) error {
	c, _ := errors.AsType[code](err)
	switch {
	case c == errNoSmartCard:
		return icc.ErrNoCard
	case c != errUnresponsiveCard && c != errUnsupportedCard && c != errUnpoweredCard:
		return err
	case q.memoryCardSeemsMute && !q.pcscLite:
		return withCode(errMuteWithoutDriver, c)
	default:
		return withCode(errMute, c)
	}
}
