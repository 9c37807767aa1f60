package pcsc

import (
	"context"
	"testing"
	"time"

	"ctapi/icc"
)

func TestAHoldEndsWithItsCard(t *testing.T) {
	withService(t, "ours is not kept alive", onWindows, func(t *testing.T, service *notedService, s *slot) {
		service.script = script{"connect exclusive T": {errSharingViolation}, "look": {nil, nextCard}}
		activeCard(t, service, s)
		time.Sleep(time.Minute)
		service.expect(t, "look")
	})
	withService(t, "a rival's is not waited for", onLinux, func(t *testing.T, service *notedService, s *slot) {
		service.event |= stateExclusive
		_, _ = s.State(t.Context())
		service.event &^= statePresent
		_, err := s.Request(t.Context(), time.Now().Add(time.Minute))
		expectError(t, err, icc.ErrNoCard)
	})
}

func TestACancelledActivationLeavesNoHandle(t *testing.T) {
	withService(t, "while connecting", onLinux, func(t *testing.T, service *notedService, s *slot) {
		service.script = script{"connect exclusive unused": {100 * time.Millisecond}}
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		defer cancel()
		_, err := s.Request(ctx, time.Time{})
		expectError(t, err, context.DeadlineExceeded)
		service.expect(t, "connect exclusive unused, look, release")
	})
}

func TestACountThatFailsHalfWayProvesNothing(t *testing.T) {
	withService(t, "shared", onWindows, func(t *testing.T, service *notedService, s *slot) {
		stopCounting := func(n *notedService) { n.uncounted = true }
		service.script = script{"connect exclusive T": {errSharingViolation}, "begin": {nil, stopCounting}}
		if activeCard(t, service, s); s.active.inTransaction() {
			t.Error("the card was kept")
		}
	})
}

func TestABrokenServiceHidesNoKeypad(t *testing.T) {
	const brokenPipe = code(109)
	for name, faults := range map[string]script{
		"at connecting":  {"connect direct": {brokenPipe}},
		"at the request": {"control 0": {brokenPipe}, "look": {nil, brokenPipe}},
	} {
		withService(t, name, onWindows, func(t *testing.T, service *notedService, s *slot) {
			service.script, service.controls = faults, map[dword]string{0: "06 04 00000001"}
			if pad, err := s.padInfo(t.Context()); err != nil || len(pad.codes) != 1 {
				t.Errorf("%+v, %v after %s", pad, err, service.noted())
			}
		})
	}
}

func TestRequestWithoutALookKeepsItsTimeLimits(t *testing.T) {
	const connect = "connect exclusive unused"
	for name, c := range map[string]struct {
		event  dword
		script script
		calls  string
		took   time.Duration
		want   error
	}{
		"a card":           {calls: connect + ", look"},
		"no card":          {script: script{connect: {errNoSmartCard}}, calls: connect, want: icc.ErrNoCard},
		"a transaction":    {event: stateInUse, script: script{connect: {time.Minute}}, took: busyTimeout + busyPause, want: errTransaction},
		"a slow reader":    {script: script{connect: {9 * time.Second, 9 * time.Second}}, took: 9 * time.Second},
		"a frozen reader":  {script: script{connect: {time.Minute, time.Minute}}, took: connectTimeout, want: errNoAnswer},
		"a frozen service": {script: script{connect: {time.Minute}, "look": {time.Minute, time.Minute}}, took: busyTimeout + 2*statusTimeout, want: errNoAnswer},
	} {
		withService(t, name, onLinux, func(t *testing.T, service *notedService, s *slot) {
			s.readerStatus = readerStatus{}
			_, _ = s.driver.Slots(t.Context())
			service.noted()
			service.event |= c.event
			service.script = c.script
			if !s.JustListed() {
				t.Fatal("the listing does not count")
			}
			start := time.Now()
			_, err := s.Request(t.Context(), start)
			expectError(t, err, c.want)
			if time.Since(start) != c.took {
				t.Errorf("took %v, want %v", time.Since(start), c.took)
			}
			if c.calls != "" {
				service.expect(t, c.calls)
			}
			if time.Sleep(time.Second); s.JustListed() {
				t.Error("an old listing counts")
			}
		})
	}
}

func TestARenewedContextWaitsOnlyForTheRest(t *testing.T) {
	withService(t, "late", onLinux, func(t *testing.T, service *notedService, s *slot) {
		service.script = script{"wait 10s": {func() error {
			time.Sleep(9 * time.Second)
			return errUnknownReader
		}}}
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second)
		defer cancel()
		_, err := s.Wait(ctx, s.state())
		expectError(t, err, context.DeadlineExceeded)
		service.expect(t, "wait 10s, release, establish, wait 1s")
	})
}

// This fails only under the race detector.
func TestACallThatWasGivenUpDoesNotRaceWithTheNext(t *testing.T) {
	withService(t, "connecting", onLinux, func(t *testing.T, service *notedService, s *slot) {
		service.script = script{"connect exclusive unused": {func() error {
			time.Sleep(time.Minute)
			return errSharingViolation
		}}}
		_, err := s.Request(t.Context(), time.Now())
		expectError(t, err, errNoAnswer)
		time.Sleep(time.Minute)
		_, err = s.Request(t.Context(), time.Now())
		expectError(t, err, nil)
	})
}
