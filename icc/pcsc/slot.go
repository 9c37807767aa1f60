package pcsc

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"ctapi/icc"
	"ctapi/icc/memcard"
)

// waitSlice bounds one wait. pcsc-lite ignores an event counter of 0, so the
// counters are also compared here.
const waitSlice = 2 * time.Second

type slot struct {
	driver  *Driver
	dialect memcard.Dialect
	name    atomic.Pointer[string]
	others  []string // readers that were attached beside this one, and so are not it

	event   dword   // as last reported, with the event counter in its upper half
	atr     icc.ATR // likewise
	outages uint32  // the counter starts anew after each

	active *connection
	pad    *padInfo // nil until asked for
}

func (s *slot) Name() string { return *s.name.Load() }

func (s *slot) state() icc.State {
	return icc.State{Present: s.event&statePresent != 0, Epoch: s.outages<<16 | counter(s.event)}
}

func counter(event dword) uint32 { return uint32(event>>16) & 0xFFFF }

func (s *slot) State(ctx context.Context) (icc.State, error) {
	err := s.watch(ctx, stateUnaware, 0)
	if errors.Is(err, errUnknownReader) && s.findAgain(ctx) {
		err = s.watch(ctx, stateUnaware, 0)
	}
	return s.state(), err
}

// findAgain looks for the reader under the number that replugging gave it.
func (s *slot) findAgain(ctx context.Context) bool {
	names, _ := s.driver.names(ctx)
	for _, name := range names {
		if withoutIndex(name) == withoutIndex(s.Name()) && !slices.Contains(s.others, name) {
			s.name.Store(&name)
			return true
		}
	}
	return false
}

func (s *slot) Wait(ctx context.Context, seen icc.State) (icc.State, error) {
	// The deadline is left to PC/SC's own time-out; only a cancellation interrupts the call.
	cancelled, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() {
		if errors.Is(ctx.Err(), context.Canceled) {
			cancel()
		}
	})()
	for s.state() == seen {
		wait := waitSlice
		if deadline, ok := ctx.Deadline(); ok {
			wait = min(wait, time.Until(deadline))
		}
		if wait <= 0 {
			return seen, context.DeadlineExceeded
		}
		if err := s.watch(cancelled, s.event&^stateChanged, wait); err != nil {
			return seen, err
		}
	}
	return s.state(), nil
}

// watch notes the reader's state, after waiting for it to differ from known.
func (s *slot) watch(ctx context.Context, known dword, wait time.Duration) error {
	var event dword
	var atr icc.ATR
	name, api := s.Name(), s.driver.api
	err := s.driver.ask(ctx, wait+statusPatience, func(context handle) (err error) {
		event, atr, err = api.statusChange(context, name, known, wait)
		if errors.Is(err, errTimeout) { // the state is not filled in everywhere
			event, atr, err = api.statusChange(context, name, stateUnaware, 0)
		}
		switch {
		case err == nil && event&(stateUnknown|stateIgnore) != 0:
			return errUnknownReader
		case err == nil && event&stateUnavailable != 0, errors.Is(err, icc.ErrCardLost), errors.Is(err, icc.ErrNoCard):
			return errReaderUnavailable
		}
		return err
	})
	if err != nil {
		s.outages++
		s.pad = nil
		return err
	}
	s.event, s.atr = event, atr
	return nil
}

func (s *slot) Activate(ctx context.Context) (icc.Card, error) {
	return s.dialect.Identify(ctx, s, s.activateByATR)
}

func (s *slot) activateByATR(ctx context.Context) (icc.Card, error) {
	var c *connection
	err := retryBusy(ctx, func() (err error) {
		c, err = s.connect(ctx)
		if errors.Is(err, icc.ErrBusy) { // time passes, and the card may change
			err = errors.Join(err, s.watch(ctx, stateUnaware, 0))
		}
		return err
	})
	if errors.Is(err, errNoSmartCard) {
		return nil, icc.ErrNoCard
	}
	if err != nil {
		return nil, err
	}
	s.active = c
	if _, memoryCard := c.atr.MemoryCard(); !memoryCard && c.transmission.request.protocol != protocolRaw {
		return processorCard{c}, nil
	}
	memory, err := s.dialect.Read(c.exchange, c.atr)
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

// connect takes the card exclusively. It opens no transaction: Windows resets
// a card whose transaction is idle for five seconds.
func (s *slot) connect(ctx context.Context) (*connection, error) {
	c := &connection{slot: s, session: s.driver.current(), counter: counter(s.event)}
	_, memoryCard := s.atr.MemoryCard()
	name, api := s.Name(), s.driver.api
	err := c.session.within(ctx, connectPatience, func(context handle) error {
		card, protocol, err := api.connect(context, name, shareExclusive, protocolT0|protocolT1)
		// pcscd picks RAW whenever it is offered, so it is offered alone and last.
		if errors.Is(err, errProtocolMismatch) || errors.Is(err, errUnsupportedCard) {
			card, protocol, err = api.connect(context, name, shareExclusive, protocolRaw)
		}
		if err != nil {
			return err
		}
		// Another program, or Windows itself, may have left a file selected or a PIN verified.
		if !memoryCard && protocol != protocolRaw {
			protocol, err = api.coldReset(card, protocolT0|protocolT1)
		}
		if err == nil { // only the ATR after the last reset says what this handle reaches
			c.atr, err = api.status(card)
		}
		if err != nil {
			api.disconnect(card, unpowerCard)
		}
		c.card, c.transmission.request.protocol = card, protocol
		return err
	})
	if err != nil {
		return nil, err
	}
	return c, nil
}
