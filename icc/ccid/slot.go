package ccid

import (
	"context"
	"errors"
	"time"

	"ctapi/icc"
	"ctapi/icc/memcard"
)

type slot struct {
	reader  *reader
	index   byte
	dialect memcard.Dialect
}

func (s *slot) Name() string { return slotName(*s.reader.attachment.Load(), int(s.index)) }

func (s *slot) State(ctx context.Context) (icc.State, error) {
	claimed := s.reader.device
	state, err := s.look(ctx)
	// The claim may date from before the reader was replugged.
	if claimed != nil && claimed == s.reader.device && errors.Is(err, icc.ErrReaderLost) && !errors.Is(err, errSilent) {
		return s.look(ctx)
	}
	return state, err
}

func (s *slot) look(ctx context.Context) (icc.State, error) {
	dev, err := s.reader.connect()
	if err != nil {
		return icc.State{}, err
	}
	status, err := dev.status(ctx, s.index)
	if err != nil {
		return icc.State{}, err
	}
	return icc.State{Present: status != cardAbsent, Epoch: s.reader.outages<<16 + dev.eventsOf(s.index)}, nil
}

func (s *slot) Wait(ctx context.Context, seen icc.State) (icc.State, error) {
	for {
		dev, err := s.reader.connect()
		if err != nil {
			return seen, err
		}
		select {
		case <-ctx.Done():
			return seen, ctx.Err()
		case <-dev.changed:
		case <-time.After(eventTimeout): // a reader with an interrupt endpoint may still send no notifications
		}
		if err := dev.err(); err != nil {
			return seen, err
		}
		// The end of the wait is no reason to abort this short command.
		if state, err := s.look(context.WithoutCancel(ctx)); err != nil || state != seen {
			return state, err
		}
	}
}

func (s *slot) Features(context.Context) (icc.Features, error) {
	dev, err := s.reader.connect()
	if err != nil {
		return icc.Features{}, err
	}
	return icc.Features{VerifyPIN: dev.verifyPIN, ModifyPIN: dev.modifyPIN, Display: dev.display}, nil
}

func (s *slot) Activate(ctx context.Context) (icc.Card, error) {
	return s.dialect.Identify(ctx, s, s.activateByATR)
}

func (s *slot) activateByATR(ctx context.Context) (icc.Card, error) {
	dev, err := s.reader.connect()
	if err != nil {
		return nil, err
	}
	c := &contact{device: dev, slot: s.index, events: dev.settle(s.index), timeout: baseTimeout}
	card, err := c.activate(ctx, s.dialect)
	if err == nil {
		c.watch()
		return card, nil
	}
	c.Deactivate()
	return nil, absentAsNoCard(err)
}
