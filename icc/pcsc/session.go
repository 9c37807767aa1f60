package pcsc

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"ctapi/icc"
	"ctapi/internal/guard"
	"ctapi/internal/phrase"
)

// PC/SC calls have no time-outs of their own, and some retry without limit.
const (
	statusPatience  = 5 * time.Second
	connectPatience = 10 * time.Second
	cancelPatience  = 250 * time.Millisecond
	cancelInterval  = 10 * time.Millisecond
)

var (
	errNoAnswer     = phrase.Errorf("%w: the PC/SC service or the reader does not answer; replug the reader or restart the service", icc.ErrReaderLost)
	errSessionEnded = phrase.Errorf("%w: %s", icc.ErrReaderLost, serviceEnded)
)

// session is one PC/SC context. Once it has ended, none of its handles is
// used again: a restarted service may give the same numbers to other cards.
type session struct {
	api     api
	context atomic.Uintptr // 0 until established
	ended   bool
}

// within runs calls on another goroutine, and gives up on them after patience
// or when ctx is cancelled. After an error they may still be running, so the
// caller must not look at what they write.
func (s *session) within(ctx context.Context, patience time.Duration, calls func(context handle) error) error {
	if s.ended {
		return errSessionEnded
	}
	var err error
	done := guard.Spawn(func() { err = s.run(calls) })
	timer := time.NewTimer(patience)
	defer timer.Stop()
	select {
	case <-done:
		return s.observe(err)
	case <-timer.C:
		s.abandon(done)
		return errNoAnswer
	case <-ctx.Done():
		s.interrupt(done)
		return ctx.Err()
	}
}

func (s *session) run(calls func(context handle) error) (err error) {
	defer guard.Recover(&err)
	if s.context.Load() == 0 {
		established, err := s.api.establish()
		if err != nil {
			return err
		}
		s.context.Store(uintptr(established))
	}
	return calls(handle(s.context.Load()))
}

// observe ends the session if err shows that the service has.
func (s *session) observe(err error) error {
	if isStale(err) {
		s.end()
	}
	return err
}

// interrupt cancels a wait. A cancel that comes before the wait has begun is lost, so it is repeated.
func (s *session) interrupt(done <-chan struct{}) {
	returned := guard.Spawn(func() {
		for {
			if context := s.context.Load(); context != 0 {
				s.api.cancel(handle(context))
			}
			select {
			case <-done:
				return
			case <-time.After(cancelInterval):
			}
		}
	})
	select {
	case <-returned:
	case <-time.After(cancelPatience):
		s.abandon(returned)
	}
}

// abandon leaves the context to a call that is stuck, and releases it when that returns.
func (s *session) abandon(done <-chan struct{}) {
	s.ended = true
	guard.Spawn(func() {
		<-done
		s.release()
	})
}

func (s *session) end() {
	if s.ended {
		return
	}
	s.ended = true
	select {
	case <-guard.Spawn(s.release):
	case <-time.After(statusPatience):
	}
}

func (s *session) release() {
	if context := s.context.Swap(0); context != 0 {
		s.api.release(handle(context))
	}
}

// retryBusy repeats a call for a few seconds while another program holds the
// card. Windows does so itself with every card that is inserted.
func retryBusy(ctx context.Context, call func() error) error {
	const patience, pause = 3 * time.Second, 50 * time.Millisecond
	for deadline := time.Now().Add(patience); ; {
		err := call()
		if !errors.Is(err, icc.ErrBusy) || time.Now().After(deadline) {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
	}
}
