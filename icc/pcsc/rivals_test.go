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
