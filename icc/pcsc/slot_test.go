package pcsc

import (
	"context"
	"testing"
	"time"

	"ctapi/icc"
)

func TestStateAfterOneFailure(t *testing.T) {
	for name, c := range map[string]struct{ fault, want error }{
		"the service has restarted":         {fault: errNoService},
		"an unknown code":                   {fault: code(109)},
		"a context that has lost its place": {fault: errUnknownReader},
		"a time-out":                        {fault: errTimeout},
		"unplugged":                         {fault: errReaderUnavailable, want: icc.ErrReaderLost},
	} {
		withEachService(t, name, func(t *testing.T, f *service, s *slot) {
			before, _ := s.State(t.Context())
			f.onCall("statusChange", 0, fails(c.fault))
			after, err := s.State(t.Context())
			if expectError(t, err, c.want); (after == before) != (err == nil) { // an outage may hide a swap
				t.Errorf("%+v, and before %+v", after, before)
			}
		})
	}
}

func TestUnavailableReaderThatWindowsStillListsIsNotLost(t *testing.T) {
	withService(t, "for a moment", windows, func(t *testing.T, f *service, s *slot) {
		f.insert(nil)
		state, err := s.State(t.Context())
		time.AfterFunc(time.Second, func() { f.change(func() { f.unavailable = true }) })
		time.AfterFunc(2*time.Second, func() { f.insert(eGK()); f.change(func() { f.unavailable = false }) })
		for err == nil && !state.Present {
			state, err = s.Wait(t.Context(), state)
		}
		expectError(t, err, nil)
		card := activeCard(t, s)
		f.unavailable = true
		expectError(t, card.Check(t.Context()), icc.ErrNoCard)
	})
	withService(t, "and then not listed", windows, func(t *testing.T, f *service, s *slot) {
		f.unavailable = true
		f.onCall("list", 0, func() error { f.names = nil; return nil })
		_, err := s.State(t.Context())
		expectError(t, err, icc.ErrReaderLost)
	})
	withService(t, "its driver cannot reach it", pcscd, func(t *testing.T, f *service, s *slot) {
		f.unavailable = true
		_, err := s.State(t.Context())
		expectError(t, err, icc.ErrReaderLost)
	})
}

func TestWhichNameIsTheReaderAfterReplugging(t *testing.T) {
	for name, ours := range map[string]bool{"Reader 02 00": true, "Reader 01 00": false, "Reader 02 01": false, "Readerx 00 00": false} {
		withService(t, name, pcscd, func(t *testing.T, f *service, _ *slot) {
			f.names = []string{"Reader 00 00", "Reader 01 00"}
			driver := newDriver(f)
			defer driver.Close()
			listed, _ := driver.Slots(t.Context())
			opened, _ := driver.Open(t.Context(), listed[0].Name, "")
			f.names = []string{name}
			if _, err := opened.State(t.Context()); (err == nil) != ours || ours && opened.Name() != name {
				t.Errorf("%s: %v", opened.Name(), err)
			}
		})
	}
}

func TestReservedNameIsNotFollowed(t *testing.T) {
	withService(t, "twin", pcscd, func(t *testing.T, f *service, s *slot) {
		s.driver.Reserve = func([]string) error { return icc.ErrBusy }
		f.names = []string{"Reader 01 00"}
		_, err := s.State(t.Context())
		expectError(t, err, icc.ErrReaderLost)
	})
}

func TestWhatEndsAWait(t *testing.T) {
	const at, deadline = 13 * time.Second, 25 * time.Second
	for name, c := range map[string]struct {
		prepare     func(*service)
		happens     func(*service, context.CancelFunc)
		want        error
		least, most time.Duration
	}{
		"the deadline":   {want: context.DeadlineExceeded, least: deadline, most: deadline},
		"a cancellation": {happens: func(_ *service, cancel context.CancelFunc) { cancel() }, want: context.Canceled, least: at, most: at + cancelTimeout},
		"a removal":      {happens: func(f *service, _ context.CancelFunc) { f.insert(nil) }, least: at, most: at + busyPause},
		"a swap, when the event counter is 0": {
			prepare: func(f *service) { f.events = 0 },
			happens: func(f *service, _ context.CancelFunc) { f.insert(eGK()) }, least: at, most: at + uncountedWaitSlice,
		},
		"a frozen service": {
			prepare: func(f *service) { f.onCall("statusChange", 1, blocks(time.Minute)) },
			want:    errNoAnswer, least: waitSlice, most: waitSlice + statusTimeout,
		},
		"the deadline, on a renewed context": {
			prepare: func(f *service) {
				f.onCall("statusChange", 3, func() error { time.Sleep(4 * time.Second); return errUnknownReader })
			},
			want: context.DeadlineExceeded, least: deadline, most: deadline,
		},
	} {
		withEachService(t, name, func(t *testing.T, f *service, s *slot) {
			if c.prepare != nil {
				c.prepare(f)
			}
			ctx, cancel := context.WithTimeout(t.Context(), deadline)
			defer cancel()
			if c.happens != nil {
				time.AfterFunc(at, func() { c.happens(f, cancel) })
			}
			start := time.Now()
			seen, _ := s.State(ctx)
			_, err := s.Wait(ctx, seen)
			expectError(t, err, c.want)
			expectTime(t, start, c.least, c.most)
		})
	}
}

func TestCloseReleasesTheContextOfEachSlot(t *testing.T) {
	withService(t, "two slots", pcscd, func(t *testing.T, f *service, s *slot) {
		f.names = append(f.names, "Reader 00 01")
		second, _ := s.driver.Open(t.Context(), f.names[1], "")
		for _, opened := range []icc.Slot{s, second} {
			_, err := opened.State(t.Context())
			expectError(t, err, nil)
		}
		if len(f.contexts) != 2 {
			t.Errorf("%d contexts for two slots", len(f.contexts))
		}
	})
}
