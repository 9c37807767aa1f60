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
	statusTimeout  = 5 * time.Second
	connectTimeout = 10 * time.Second
	cancelTimeout  = 250 * time.Millisecond
	cancelInterval = 10 * time.Millisecond
)

var (
	errNoAnswer     = phrase.Errorf("%w: the PC/SC service or the reader does not answer; replug the reader or restart the service", icc.ErrReaderLost)
	errSessionEnded = phrase.Errorf("%w: the PC/SC service has ended; %s", icc.ErrReaderLost, remedyNoService)
)

// session is one PC/SC context. Once it has ended, none of its handles is
// used again: a restarted service may give the same numbers to other cards.
type session struct {
	api      api
	worker   *worker
	answered notifier       // notified by the worker after each job
	context  atomic.Uintptr // 0 until established
	calling  sync.Mutex     // held by whoever uses a context
	second   handle         // see lookOnSecondContext
	ended    atomic.Bool
	stuck    <-chan struct{} // set if a call was given up, and closed when that has returned
}

// within runs calls on the worker, and gives up on them after timeout
// or when ctx is cancelled. After an error they may still be running, so the
// caller must not look at what they write.
func (s *session) within(ctx context.Context, timeout time.Duration, calls func(context handle) error) error {
	return s.withinExtended(ctx, timeout, nil, calls)
}

// withinExtended is within, but asks extension, if that is set, for more time when timeout has run out.
func (s *session) withinExtended(ctx context.Context, timeout time.Duration, extension func() time.Duration, calls func(context handle) error) error {
	if s.ended.Load() {
		return errSessionEnded
	}
	var err error
	done := s.worker.start(job{run: func() { err = s.run(calls) }, answered: s.answered})
	switch {
	case await(ctx, done, s.answered, timeout),
		extension != nil && ctx.Err() == nil && await(ctx, done, s.answered, extension()):
		return s.observe(err)
	case ctx.Err() != nil:
		s.interrupt(done)
		return ctx.Err()
	default:
		s.stuck = s.retire(nil)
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

// lookOnSecondContext is look on a context that has no handle, so that one which has become
// unusable is renewed without the loss of the card. It is for the calls that within runs.
func (s *session) lookOnSecondContext(reader string) (dword, icc.ATR, error) {
	for renewed := false; ; renewed = true {
		if s.second == 0 {
			established, err := s.api.establish()
			if err != nil {
				return 0, nil, withoutCard(err)
			}
			s.second = established
		}
		event, atr, err := look(s.api, s.second, reader)
		if renewed || !contextMayBeBroken(err) {
			return event, atr, err
		}
		s.api.release(s.second)
		s.second = 0
	}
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
	case <-time.After(cancelTimeout):
		s.stuck = s.retire(returned)
	}
}

// retire ends the session. Once pending is closed, if there is one, the worker releases the
// contexts and goes back to its pool. The result is closed then, which is late after a stuck call.
func (s *session) retire(pending <-chan struct{}) <-chan struct{} {
	s.ended.Store(true)
	return s.worker.start(job{last: true, answered: s.answered, run: func() {
		if pending != nil {
			<-pending
		}
		s.release()
	}})
}

// end retires a session that has no call running, and waits for that.
func (s *session) end() {
	if !s.ended.Load() {
		await(context.Background(), s.retire(nil), s.answered, statusTimeout)
	}
}

func (s *session) release() {
	defer panics.Recover(new(error))
	s.calling.Lock()
	defer s.calling.Unlock()
	if context := s.context.Swap(0); context != 0 {
		s.api.release(handle(context))
	}
	if s.second != 0 {
		s.api.release(s.second)
	}
}
