package pcsc

import (
	"cmp"
	"context"
	"errors"
	"time"

	"ctapi/icc"
	"ctapi/internal/phrase"
)

const (
	busyTimeout    = 3 * time.Second // Windows itself holds each new card for a moment
	busyPause      = 50 * time.Millisecond
	attemptTimeout = time.Second // for an attempt that starts just before the deadline
)

var (
	errTransaction = phrase.Errorf("%w: another program holds the card in a transaction; close that program", icc.ErrBusy)
	errInterleaved = phrase.Errorf("%w: another program keeps using the card; close that program", icc.ErrBusy)
)

// retryBusy repeats try while another program holds the card, until the deadline and for at least busyTimeout.
func (s *slot) retryBusy(ctx context.Context, deadline time.Time, try func(deadline time.Time) error) error {
	if earliest := time.Now().Add(busyTimeout); deadline.Before(earliest) {
		deadline = earliest
	}
	for {
		if err := try(deadline); !errors.Is(err, icc.ErrBusy) || time.Now().After(deadline) {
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
	}
}

// attempt is one try to connect beside other programs. It can outlive the wait for it, so it writes nothing to the slot.
type attempt struct {
	*connection
	before readerStatus
	limit  *time.Timer
}

// contend makes one attempt. SCardConnect and SCardBeginTransaction block during another program's transaction,
// and SCardCancel does not end them. So that a polling host does not pile such calls up, a reader gets only one.
func (s *slot) contend(ctx context.Context, deadline time.Time, connect func(*attempt) error) (*connection, error) {
	timeout := connectTimeout
	if s.status.has(stateInUse) {
		if queued := s.client.reader.queued.Load(); queued != nil && !queued.released.Load() {
			return nil, errTransaction
		}
		timeout = max(time.Until(deadline), attemptTimeout)
	}
	c := &connection{slot: s, session: s.client.current(), reader: s.Name(), quirks: s.quirks}
	a := &attempt{connection: c, before: s.status, limit: time.NewTimer(timeout)}
	err := c.session.until(ctx, a.limit.C, func() error {
		err := cmp.Or(connect(a), a.stopWaiting(statusTimeout))
		if err != nil {
			c.drop()
		}
		return err
	})
	switch {
	case err == nil:
		return c, nil
	case ctx.Err() != nil: // the attempt may have left a handle that nobody knows of
		c.session.end()
	case errors.Is(err, errResetCard):
		err = errInterleaved
	case errors.Is(err, errNoAnswer) && s.refresh(ctx) == nil && s.status.has(stateInUse): // the service is not frozen
		err = errTransaction
	}
	if c.session.ended.Load() && s.status.has(stateInUse) {
		s.client.reader.queued.Store(c.session)
	}
	return nil, err
}

// stopWaiting is called once other programs are out of the way, and gives the remaining calls their own time limit.
// It fails if the attempt was abandoned meanwhile, which must then leave the card as it is.
func (a *attempt) stopWaiting(timeout time.Duration) error {
	if a.session.ended.Load() {
		return errSessionEnded
	}
	a.limit.Reset(timeout)
	return nil
}

// lock waits for other programs' transactions, and begins ours.
func (a *attempt) lock() error {
	if err := a.begin(); err != nil {
		return err
	}
	return a.stopWaiting(connectTimeout)
}
