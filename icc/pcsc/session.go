package pcsc

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"ctapi/icc"
	"ctapi/internal/panics"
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
	errSessionEnded = phrase.Errorf("%w: the PC/SC service has ended; %s", icc.ErrReaderLost, remedyNoService)
)

// session is one PC/SC context. Once it has ended, none of its handles is
// used again: a restarted service may give the same numbers to other cards.
type session struct {
	api     api
	workers pool
	worker  *worker
	context atomic.Uintptr // 0 until established
	calling sync.Mutex     // held by whoever uses the context
	ended   atomic.Bool
	stuck   <-chan struct{} // set if a call was given up, and closed when that has returned
}

// within runs calls on the worker, and gives up on them after patience
// or when ctx is cancelled. After an error they may still be running, so the
// caller must not look at what they write.
func (s *session) within(ctx context.Context, patience time.Duration, calls func(context handle) error) error {
	if s.ended.Load() {
		return errSessionEnded
	}
	var err error
	done := s.worker.start(job{run: func() { err = s.run(calls) }})
	switch {
	case s.worker.await(ctx, done, patience):
		return s.observe(err)
	case ctx.Err() != nil:
		s.interrupt(done)
		return ctx.Err()
	default:
		s.abandon(done)
		return errNoAnswer
	}
}

func (s *session) run(calls func(context handle) error) (err error) {
	defer panics.Recover(&err)
	s.calling.Lock()
	defer s.calling.Unlock()
	if s.context.Load() == 0 {
		established, err := s.api.establish()
		if err != nil {
			return withoutCard(err)
		}
		s.context.Store(uintptr(established))
	}
	return calls(handle(s.context.Load()))
}

// transmit runs on the caller's thread, and the driver's time-out bounds it.
// A card may take minutes, and SCardCancel does not end the call.
func (s *session) transmit(card handle, request *transmission, command, response []byte) (int, error) {
	if s.ended.Load() {
		return 0, errSessionEnded
	}
	n, err := func() (int, error) {
		s.calling.Lock()
		defer s.calling.Unlock()
		return s.api.transmit(card, request, command, response)
	}()
	return n, s.observe(err)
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
	returned := panics.Go(func() {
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
	s.ended.Store(true)
	s.stuck = panics.Go(func() {
		<-done
		<-s.worker.start(job{run: s.release})
		s.workers.giveBack(s.worker)
	})
}

func (s *session) end() {
	if s.ended.Swap(true) {
		return
	}
	released := s.worker.start(job{run: s.release})
	if s.worker.await(context.Background(), released, statusPatience) {
		s.workers.giveBack(s.worker)
		return
	}
	panics.Go(func() {
		<-released
		s.workers.giveBack(s.worker)
	})
}

func (s *session) release() {
	defer panics.Recover(new(error))
	s.calling.Lock()
	defer s.calling.Unlock()
	if context := s.context.Swap(0); context != 0 {
		s.api.release(handle(context))
	}
}
