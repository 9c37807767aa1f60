package pcsc

import (
	"context"
	"errors"
	"time"

	"ctapi/icc"
	"ctapi/internal/panics"
	"ctapi/internal/phrase"
)

const (
	busyTimeout       = 3 * time.Second // Windows itself holds each new card for a moment
	busyPause         = 50 * time.Millisecond
	attemptTimeout    = time.Second // for an attempt that starts just before the deadline
	keepAliveInterval = 2 * time.Second
)

var (
	errTransaction = phrase.Errorf("%w: another program holds the card in a transaction; close that program", icc.ErrBusy)
	errInterleaved = phrase.Errorf("%w: another program keeps using the card; close that program", icc.ErrBusy)
)

// queued has the call, if any, that was given up while it waited for another
// program's transaction. Nothing ends such a call, so a host that polls would
// add a thread and a context with each try.
var queued perReader[<-chan struct{}]

// inUse reports whether another program had a handle on the reader when we last looked.
func (s *slot) inUse() bool { return s.event&stateInUse != 0 }

// retryBusy repeats an attempt while another program holds the card, until
// the deadline and for at least a few seconds. It tells the attempt how long it may block.
func (s *slot) retryBusy(ctx context.Context, deadline time.Time, attempt func(timeout time.Duration) error) error {
	if earliest := time.Now().Add(busyTimeout); deadline.Before(earliest) {
		deadline = earliest
	}
	for {
		var err error
		switch {
		case s.isUnseen(): // contend gives a slow reader the rest of its time
			err = attempt(busyTimeout)
		case s.event&stateExclusive != 0:
			err = errSharingViolation
		case !s.inUse():
			err = attempt(connectTimeout)
		case s.isQueued():
			err = errTransaction
		default:
			err = attempt(max(time.Until(deadline), attemptTimeout))
		}
		if !errors.Is(err, icc.ErrBusy) || time.Now().After(deadline) {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(busyPause):
		}
		if err := s.refresh(ctx); err != nil {
			return err
		}
		if s.activating && s.event&statePresent == 0 { // the other program's handle may outlast the card
			return errNoSmartCard
		}
	}
}

func (s *slot) isQueued() bool {
	returned, found := queued.Load(s.Name())
	return found && !isClosed(returned)
}

// isFree reports whether no program shares the reader. It asks on a context of its own, since the slot's is in a call.
func (s *slot) isFree(ctx context.Context) bool {
	other := &slot{client: &client{api: s.client.api, workers: s.client.workers}}
	other.name.Store(s.name.Load())
	err := other.refresh(ctx)
	other.client.session.end()
	return err == nil && !other.inUse()
}

// contend is session.within for calls that block during another program's transaction. It tells that from a frozen service.
func (s *slot) contend(ctx context.Context, session *session, timeout time.Duration, calls func(context handle) error) error {
	err := session.withinExtended(ctx, timeout, func() time.Duration {
		if s.isUnseen() && timeout < connectTimeout && s.isFree(ctx) {
			return connectTimeout - timeout
		}
		return 0
	}, calls)
	if session.stuck == nil {
		if err != nil && errors.Is(err, ctx.Err()) { // the calls may have left a handle that nobody knows of
			session.end()
		}
		return err
	}
	// A service that answers on a new context is not frozen.
	if errors.Is(err, errNoAnswer) && s.refresh(ctx) == nil && s.inUse() {
		err = errTransaction
	}
	if s.inUse() || s.isUnseen() {
		queued.Store(s.Name(), session.stuck)
	}
	return err
}

// keepAlive restarts the timer of the transaction until the card is deactivated.
// An error is left for the host's next call, which meets it too.
func (c *connection) keepAlive() {
	released := make(chan struct{})
	c.released = released
	panics.Go(func() {
		ticker := time.NewTicker(keepAliveInterval)
		defer ticker.Stop()
		for range ticker.C {
			if !c.touch(released) {
				return
			}
		}
	})
}

// touch makes a call with the handle, and reports false if the handle must no longer be used.
func (c *connection) touch(released <-chan struct{}) bool {
	c.session.calling.Lock()
	defer c.session.calling.Unlock()
	if isClosed(released) || c.session.ended.Load() {
		return false
	}
	if c.stillThere(handle(c.session.context.Load())) != nil {
		return false
	}
	_, err := c.session.api.status(c.card)
	return err == nil
}
