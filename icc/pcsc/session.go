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

// maxAbandoned limits the contexts that are stuck in a call, for each reader and for the service itself. Each
// of them keeps a thread, and Go ends the process when it has too many. Further calls wait for one to return.
const maxAbandoned = 4

var (
	errNoAnswer     = phrase.Errorf("%w: the PC/SC service or the reader does not answer; replug the reader or restart the service", icc.ErrReaderLost)
	errSessionEnded = phrase.Errorf("%w: the PC/SC service has ended; %s", icc.ErrReaderLost, remedyNoService)
)

// session is one SCARDCONTEXT. Once it has ended, none of its handles is
// used again: a restarted service may give the same numbers to other cards.
type session struct {
	api     api
	client  *client
	calling sync.Mutex     // held by whoever uses a context
	first   atomic.Uintptr // the context, or 0 until it is established
	second  handle         // see statusOnSecondContext

	ended, released atomic.Bool
}

func (s *session) context() handle { return handle(s.first.Load()) }

// within calls until with a fixed time limit.
func (s *session) within(ctx context.Context, timeout time.Duration, calls func() error) error {
	return s.until(ctx, time.After(timeout), calls)
}

// until runs PC/SC calls on a goroutine of their own, and abandons them when the time has expired or ctx
// has ended. After an error they may still be running, so the caller must not read what they write.
func (s *session) until(ctx context.Context, expired <-chan time.Time, calls func() error) error {
	if s.ended.Load() {
		return errSessionEnded
	}
	for max(s.client.reader.abandoned.Load(), recordOf(noReader).abandoned.Load()) >= maxAbandoned {
		select {
		case <-time.After(busyPause):
		case <-ctx.Done():
			return ctx.Err()
		case <-expired:
			s.end() // and with it a handle that these calls were to close
			return errNoAnswer
		}
	}
	var err error
	done := panics.Go(func() { err = s.run(calls) })
	select {
	case <-done:
		return s.endIfStale(err)
	case <-ctx.Done():
		s.interrupt(done)
		return ctx.Err()
	case <-expired:
		s.abandon(done, s.client.reader)
		return errNoAnswer
	}
}

// unlimited runs PC/SC calls for as long as the reader's driver lets them take.
func (s *session) unlimited(calls func() error) error {
	if s.ended.Load() {
		return errSessionEnded
	}
	return s.endIfStale(s.run(calls))
}

func (s *session) run(calls func() error) (err error) {
	defer panics.Recover(&err)
	s.calling.Lock()
	defer s.calling.Unlock()
	if s.context() == 0 {
		established, err := s.api.establish()
		if err != nil {
			return withoutCard(err)
		}
		s.first.Store(uintptr(established))
	}
	return calls()
}

func (s *session) endIfStale(err error) error {
	if isStale(err) {
		s.end()
	}
	return err
}

// interrupt repeats SCardCancel until the calls are done, since one that comes before the wait has begun is lost.
func (s *session) interrupt(done <-chan struct{}) {
	returned := panics.Go(func() {
		for {
			if context := s.context(); context != 0 {
				s.api.cancel(context)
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
		s.abandon(returned, s.client.reader)
	}
}

// abandon ends the session, and releases its contexts in the background once the running calls are done.
func (s *session) abandon(done <-chan struct{}, reader *readerRecord) {
	s.ended.Store(true)
	reader.abandoned.Add(1)
	panics.Go(func() {
		defer reader.abandoned.Add(-1)
		<-done
		s.release()
	})
}

// end ends a session that has no call running.
func (s *session) end() {
	if s.ended.Swap(true) {
		return
	}
	done := panics.Go(s.release)
	select {
	case <-done:
	case <-time.After(statusTimeout):
		s.abandon(done, recordOf(noReader))
	}
}

func (s *session) release() {
	s.calling.Lock()
	defer s.calling.Unlock()
	defer s.released.Store(true)
	for _, context := range []handle{handle(s.first.Swap(0)), s.second} {
		if context != 0 {
			s.api.release(context)
		}
	}
	s.second = 0
}
