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
	line    *line
	quirks  quirks
	dialect memcard.Dialect
	name    atomic.Pointer[string]
	others  []string // readers that were attached beside this one, and so are not it

	event   dword   // as last reported, with the event counter in its upper half
	atr     icc.ATR // likewise
	outages uint32  // the counter starts anew after each

	active     *connection
	activating bool
	mustShare  bool     // for the rest of this activation
	pad        *padInfo // nil until asked for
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
	names, _ := s.line.readers(ctx)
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
	name := s.Name()
	err := s.line.ask(ctx, wait+statusPatience, func(context handle) (err error) {
		event, atr, err = look(s.line.api, context, name, known, wait)
		return err
	})
	if err != nil {
		s.outages++
		s.pad = nil
		carriesExtended.Delete(name)
		return err
	}
	s.event, s.atr = event, atr
	return nil
}

// look returns a reader's state, after waiting for it to differ from known.
func look(api api, context handle, reader string, known dword, wait time.Duration) (dword, icc.ATR, error) {
	event, atr, err := api.statusChange(context, reader, known, wait)
	if errors.Is(err, errTimeout) { // the state is not filled in everywhere
		event, atr, err = api.statusChange(context, reader, stateUnaware, 0)
	}
	switch {
	case err != nil:
		return 0, nil, withoutCard(err)
	case event&(stateUnknown|stateIgnore) != 0:
		return 0, nil, errUnknownReader
	case event&stateUnavailable != 0:
		return 0, nil, errReaderUnavailable
	}
	return event, atr, nil
}
