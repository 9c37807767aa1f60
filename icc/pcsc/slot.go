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

// One call waits for at most waitSlice, so that a frozen service is noticed. pcsc-lite ignores
// an event counter of 0, and a swap then shows only in a look after the wait, which is kept short.
const (
	waitSlice          = 10 * time.Second
	uncountedWaitSlice = 2 * time.Second
)

// readerStatus is what SCardGetStatusChange reports.
type readerStatus struct {
	event dword // with the event counter in its upper half
	atr   icc.ATR
}

type slot struct {
	driver  *Driver
	client  *client
	quirks  quirks
	dialect memcard.Dialect
	name    atomic.Pointer[string]
	others  []string // readers that were attached beside this one, and so are not it

	readerStatus        // the last
	outages      uint32 // the counter starts anew after each

	active     *connection
	activating bool
	mustShare  atomic.Bool // for the rest of this activation; a call that was given up may still use it
	pad        *padInfo    // nil until asked for
}

func (s *slot) Name() string { return *s.name.Load() }

func (s *slot) state() icc.State {
	return icc.State{Present: s.event&statePresent != 0, Epoch: s.outages<<16 | counter(s.event)}
}

func counter(event dword) uint32 { return uint32(event>>16) & 0xFFFF }

// isUnseen holds until the first look: a state that the service reports is never empty.
func (s *slot) isUnseen() bool { return s.event == stateUnaware }

func (s *slot) JustListed() bool {
	const moment = 2 * time.Millisecond // a host that sends RESET CT straight after CT_init
	return s.isUnseen() && s.quirks.has(connectsOnlyIfUnused) && time.Since(s.driver.listedAt) < moment && !s.isQueued()
}

func (s *slot) State(ctx context.Context) (icc.State, error) {
	err := s.refresh(ctx)
	if errors.Is(err, errUnknownReader) && s.findAgain(ctx) {
		err = s.refresh(ctx)
	}
	return s.state(), err
}

// findAgain looks for the reader under the number that replugging gave it.
func (s *slot) findAgain(ctx context.Context) bool {
	names, _ := s.client.readers(ctx)
	for _, name := range names {
		if withoutIndex(name) == withoutIndex(s.Name()) && !slices.Contains(s.others, name) && s.driver.rename(s, name) {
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
		wait, hidesSwap := waitSlice, seen.Present && counter(s.event) == 0
		if hidesSwap {
			wait = uncountedWaitSlice
		}
		if deadline, ok := ctx.Deadline(); ok {
			wait = min(wait, time.Until(deadline))
		}
		if wait <= 0 {
			return seen, context.DeadlineExceeded
		}
		err := s.watch(cancelled, wait)
		if err == nil && hidesSwap && s.state() == seen {
			err = s.refresh(cancelled)
		}
		if err != nil {
			return seen, err
		}
	}
	return s.state(), nil
}

// refresh notes the reader's state.
func (s *slot) refresh(ctx context.Context) error {
	var seen readerStatus
	var err error
	if c := s.active; c != nil && !c.session.ended.Load() {
		err = c.session.within(ctx, statusTimeout, func(context handle) (err error) {
			seen.event, seen.atr, err = c.look(context)
			return err
		})
		if !isStale(err) {
			return s.note(&seen, err)
		}
	}
	name := s.Name()
	err = s.client.ask(ctx, statusTimeout, func(context handle) (err error) {
		seen.event, seen.atr, err = look(s.client.api, context, name)
		return err
	})
	return s.note(&seen, err)
}

// watch notes the reader's state once it has changed, or leaves it as it is after wait.
func (s *slot) watch(ctx context.Context, wait time.Duration) error {
	seen, name, end := s.readerStatus, s.Name(), time.Now().Add(wait)
	err := s.client.ask(ctx, wait+statusTimeout, func(context handle) error {
		left := max(time.Until(end), 0) // a renewed context gets only the rest
		event, atr, err := s.client.api.statusChange(context, name, seen.event&^stateChanged, left)
		if errors.Is(err, errTimeout) { // not every service fills the state in then
			return nil
		}
		if err = readerFailure(event, err); err == nil {
			seen = readerStatus{event, atr}
		}
		return err
	})
	return s.note(&seen, err)
}

// note takes seen by pointer, since after an error a call may still be writing to it.
func (s *slot) note(seen *readerStatus, err error) error {
	if err != nil {
		s.outages++
		s.pad = nil
		carriesExtended.Delete(s.Name())
		return err
	}
	s.readerStatus = *seen
	return nil
}

// look returns a reader's state without waiting.
func look(api api, context handle, reader string) (dword, icc.ATR, error) {
	event, atr, err := api.statusChange(context, reader, stateUnaware, 0)
	if errors.Is(err, errTimeout) {
		event, atr, err = api.statusChange(context, reader, stateUnaware, 0)
	}
	return event, atr, readerFailure(event, err)
}

// readerFailure judges the outcome of SCardGetStatusChange.
func readerFailure(event dword, err error) error {
	switch {
	case err != nil:
		return withoutCard(err)
	case event&(stateUnknown|stateIgnore) != 0:
		return errUnknownReader
	case event&stateUnavailable != 0:
		return errReaderUnavailable
	}
	return nil
}
