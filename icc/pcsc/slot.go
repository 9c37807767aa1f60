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

// One SCardGetStatusChange waits for at most waitSlice, so that a frozen service is noticed. pcsc-lite does not
// compare an event counter of 0. A swap then shows only in a new query after the wait, so that wait is kept short.
const (
	waitSlice          = 10 * time.Second
	uncountedWaitSlice = 2 * time.Second
)

type slot struct {
	driver  *Driver
	client  *client
	quirks  quirks
	dialect memcard.Dialect
	name    atomic.Pointer[string]
	others  []string // readers that were attached at the same time, and so cannot be this one

	status  readerStatus // the last that the service has reported
	outages uint32       // the event counter starts anew after each
	active  *connection
	pad     *padInfo // nil until the reader has answered
}

func (s *slot) Name() string { return *s.name.Load() }

func (s *slot) setName(name string) {
	s.name.Store(&name)
	s.client.reader = recordOf(name)
}

func (s *slot) state() icc.State {
	return icc.State{Present: s.status.has(statePresent), Epoch: s.outages<<16 | s.status.counter()}
}

func (s *slot) State(ctx context.Context) (icc.State, error) {
	err := s.refresh(ctx)
	if errors.Is(err, errUnknownReader) && s.findAgain(ctx) || err == nil && s.reviveCard(ctx) {
		err = s.refresh(ctx)
	}
	return s.state(), err
}

// reviveCard resets the card of a slot that has turned empty without a removal. libccid takes a card that has lost
// its power, as after a swap during sleep, for a removed one. pcscd then shows no card until someone resets it.
func (s *slot) reviveCard(ctx context.Context) bool {
	if !s.quirks.pcscLite || s.active != nil || !s.status.has(stateEmpty) {
		return false
	}
	if last := s.client.reader.lastCard.Swap(nil); last == nil || *last != s.status.counter() {
		return false
	}
	_, err := s.contend(ctx, time.Time{}, func(a *attempt) error {
		a.resetDirectly()
		return nil
	})
	return err == nil
}

// findAgain looks for the reader under the number that replugging gave it.
func (s *slot) findAgain(ctx context.Context) bool {
	names, _ := s.client.readers(ctx)
	for _, name := range names {
		if withoutIndex(name) == withoutIndex(s.Name()) && !slices.Contains(s.others, name) && s.driver.mayRename(s, name) {
			s.setName(name)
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
		wait, hidesSwap := waitSlice, seen.Present && s.status.counter() == 0
		if hidesSwap {
			wait = uncountedWaitSlice
		}
		if deadline, ok := ctx.Deadline(); ok {
			wait = min(wait, time.Until(deadline))
		}
		if wait <= 0 {
			return seen, context.DeadlineExceeded
		}
		known, name, end := s.status, s.Name(), time.Now().Add(wait)
		err := s.update(cancelled, wait+statusTimeout, func(session *session) (readerStatus, error) {
			return nextStatus(session.api, session.context(), name, known, max(time.Until(end), 0))
		})
		if err == nil && hidesSwap && s.state() == seen {
			err = s.refresh(cancelled)
		}
		if err != nil {
			return seen, err
		}
	}
	return s.state(), nil
}

// refresh asks the service for the reader's status.
func (s *slot) refresh(ctx context.Context) error {
	name, active := s.Name(), s.active
	return s.update(ctx, statusTimeout, func(session *session) (readerStatus, error) {
		if active != nil && active.session == session {
			return active.readerStatus()
		}
		return currentStatus(session.api, session.context(), name)
	})
}

// update keeps the status that query returns. After a failure another reader may have this name, so its features are forgotten.
func (s *slot) update(ctx context.Context, timeout time.Duration, query func(*session) (readerStatus, error)) error {
	var status readerStatus
	err := s.client.ask(ctx, timeout, func(session *session) (err error) {
		status, err = query(session)
		return err
	})
	if err != nil {
		s.outages++
		s.pad = nil
		s.client.reader.carriesExtended.Store(nil)
		return err
	}
	s.status = status
	return nil
}
