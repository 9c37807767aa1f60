package pcsc

import (
	"context"
	"strings"
	"testing"
	"time"

	"ctapi/icc"
)

func TestNewContextOnlyAfterTheServiceHasFailed(t *testing.T) {
	const anew = "look, release, establish, look"
	for name, c := range map[string]struct {
		fresh  bool
		faults []any
		calls  string
		want   error
	}{
		"restarted":                         {faults: []any{errNoService}, calls: anew},
		"an unknown code":                   {fresh: true, faults: []any{code(109)}, calls: "establish, " + anew},
		"a context that has lost its place": {fresh: true, faults: []any{errUnknownReader}, calls: "establish, " + anew},
		"not running":                       {fresh: true, faults: []any{errNoService}, calls: "establish, look, release", want: errNoService},
		"unplugged":                         {faults: []any{errReaderUnavailable}, calls: "look", want: errReaderUnavailable},
		"a time-out first":                  {faults: []any{errTimeout}, calls: "look, look"},
	} {
		withService(t, name, 0, func(t *testing.T, service *notedService, s *slot) {
			if c.fresh {
				s.client.session.end()
				service.noted()
			}
			service.script = script{"look": c.faults}
			state, err := s.State(t.Context())
			expectError(t, err, c.want)
			service.expect(t, c.calls)
			if outages := map[bool]uint32{true: 1}[err != nil]; state != (icc.State{Present: true, Epoch: outages<<16 + 7}) {
				t.Errorf("%+v", state)
			}
		})
	}
}

func TestWhichNameIsTheReaderAfterReplugging(t *testing.T) {
	for numbers, ours := range map[string]bool{" 02 00": true, " 01 00": false, " 02 01": false, "x 00 00": false} {
		withService(t, numbers, 0, func(t *testing.T, service *notedService, s *slot) {
			model := strings.TrimSuffix(s.Name(), " 00 00")
			service.names = []string{s.Name(), model + " 01 00"}
			driver := &Driver{clients: []*client{{api: service, workers: pool{newNotifier: newChannelNotifier}}}}
			defer driver.Close()
			listed, _ := driver.Slots(t.Context())
			opened, _ := driver.Open(t.Context(), listed[0].Name, "")
			service.names = []string{model + numbers}
			if _, err := opened.State(t.Context()); (err == nil) != ours || ours && opened.Name() != model+numbers {
				t.Errorf("%s: %v", opened.Name(), err)
			}
		})
	}
}

func TestReservedNameIsNotFollowed(t *testing.T) {
	withService(t, "twin", 0, func(t *testing.T, service *notedService, s *slot) {
		s.driver.Reserve = func([]string) error { return icc.ErrBusy }
		service.names = []string{strings.TrimSuffix(s.Name(), "00 00") + "01 00"}
		_, err := s.State(t.Context())
		expectError(t, err, icc.ErrReaderLost)
	})
}

func TestWaitIsCutIntoSlices(t *testing.T) {
	withService(t, "until the deadline", 0, func(t *testing.T, service *notedService, s *slot) {
		ctx, cancel := context.WithTimeout(t.Context(), 13*time.Second)
		defer cancel()
		_, err := s.Wait(ctx, s.state())
		expectError(t, err, context.DeadlineExceeded)
		service.expect(t, "wait 10s, wait 3s")
	})
	withService(t, "until a swap that only the counter shows", 0, func(t *testing.T, service *notedService, s *slot) {
		s.event, service.event = statePresent, statePresent
		service.script = script{"wait 2s": {nil, nextCard}}
		if state, err := s.Wait(t.Context(), s.state()); err != nil || state != (icc.State{Present: true, Epoch: 2}) {
			t.Error(state, err)
		}
		service.expect(t, "wait 2s, look, wait 2s, look")
	})
	withService(t, "until a change", 0, func(t *testing.T, service *notedService, s *slot) {
		service.script = script{"wait 10s": {nil, func(n *notedService) { n.event = 8 << 16 }}}
		if state, err := s.Wait(t.Context(), s.state()); err != nil || state != (icc.State{Epoch: 8}) {
			t.Error(state, err)
		}
	})
	withService(t, "until it is cancelled", 0, func(t *testing.T, _ *notedService, s *slot) {
		ctx, cancel := context.WithCancel(t.Context())
		start := time.Now()
		time.AfterFunc(time.Second, cancel)
		_, err := s.Wait(ctx, s.state())
		expectError(t, err, context.Canceled)
		if time.Since(start) != time.Second {
			t.Error(time.Since(start))
		}
	})
}

func TestCloseReleasesEachContextThatWasUsed(t *testing.T) {
	service := &notedService{names: []string{"One", "Two", "Three"}}
	driver := &Driver{clients: []*client{{api: service, workers: pool{newNotifier: newChannelNotifier}}}}
	for _, name := range service.names {
		if opened, _ := driver.Open(t.Context(), name, ""); name != "Three" {
			_, _ = opened.State(t.Context())
		}
	}
	driver.Close()
	service.expect(t, "establish, look, establish, look, release, release")
}
