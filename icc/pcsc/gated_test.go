package pcsc

import (
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// slowService answers each call after as many milliseconds as its handle says.
type slowService struct{ api }

func pause(milliseconds handle) { time.Sleep(time.Duration(milliseconds) * time.Millisecond) }

const shortCall = 10

func (slowService) establish() (handle, error)   { pause(shortCall); return 0, nil }
func (slowService) release(h handle)             { pause(h) }
func (slowService) disconnect(h handle, _ dword) { pause(h) }

func (slowService) connect(h handle, _ string, _, _ dword) (handle, dword, error) {
	pause(h)
	return 0, 0, nil
}
func (slowService) reconnect(h handle, _, _, _ dword) (dword, error) { pause(h); return 0, nil }
func (slowService) begin(h handle) error                             { pause(h); return nil }
func (slowService) end(h handle, _ dword) error                      { pause(h); return nil }
func (slowService) status(h handle) (dword, error)                   { pause(h); return 0, nil }

func (slowService) transmit(h handle, _ dword, _, _ []byte) (int, error) {
	pause(h)
	return 0, nil
}
func (slowService) control(h handle, _ dword, _, _ []byte) (int, error) { pause(h); return 0, nil }

type call struct {
	name    string
	changes bool
	run     func(api)
}

// lastReturns starts the calls in order at one moment of a simulated clock, and says when the last one returns.
func lastReturns(t *testing.T, calls ...func(api)) (after time.Duration) {
	synctest.Test(t, func(*testing.T) {
		service, start := gated{slowService{}, newGate()}, time.Now()
		var earlier sync.WaitGroup
		for _, run := range calls[:len(calls)-1] {
			earlier.Go(func() { run(service) })
			synctest.Wait()
		}
		calls[len(calls)-1](service)
		after = time.Since(start)
		earlier.Wait()
	})
	return after
}

func TestAChangeOfTheHandleListsRunsAlone(t *testing.T) {
	calls := []call{
		{"establish", true, func(a api) { _, _ = a.establish() }},
		{"release", true, func(a api) { a.release(shortCall) }},
		{"connect", true, func(a api) { _, _, _ = a.connect(shortCall, "", 0, 0) }},
		{"disconnect", true, func(a api) { a.disconnect(shortCall, 0) }},
		{"reconnect", false, func(a api) { _, _ = a.reconnect(shortCall, 0, 0, 0) }},
		{"begin", false, func(a api) { _ = a.begin(shortCall) }},
		{"end", false, func(a api) { _ = a.end(shortCall, 0) }},
		{"status", false, func(a api) { _, _ = a.status(shortCall) }},
		{"transmit", false, func(a api) { _, _ = a.transmit(shortCall, 0, nil, nil) }},
		{"control", false, func(a api) { _, _ = a.control(shortCall, 0, nil, nil) }},
	}
	for _, first := range calls {
		for _, second := range calls {
			want := shortCall * time.Millisecond
			if first.changes || second.changes {
				want *= 2
			}
			if got := lastReturns(t, first.run, second.run); got != want {
				t.Errorf("%s beside %s returns after %v, want %v", second.name, first.name, got, want)
			}
		}
	}
}

func TestALongCallDoesNotStopOtherTerminals(t *testing.T) {
	connect := func(milliseconds handle) func(api) {
		return func(a api) { _, _, _ = a.connect(milliseconds, "", 0, 0) }
	}
	control := func(milliseconds handle) func(api) {
		return func(a api) { _, _ = a.control(milliseconds, 0, nil, nil) }
	}
	const minute = 60_000
	if got := lastReturns(t, control(minute), connect(0)); got != lookupTime {
		t.Errorf("beside a PIN entry: %v", got)
	}
	if got := lastReturns(t, connect(minute), control(0)); got != changeTime {
		t.Errorf("beside a stuck reader: %v", got)
	}
	if got := lastReturns(t, connect(minute), connect(minute), connect(minute), connect(minute), control(0)); got > 2*changeTime {
		t.Errorf("beside many stuck readers: %v", got)
	}
	afterExpiry := func(a api) { pause(1100); control(0)(a) }
	if got := lastReturns(t, connect(1200), connect(500), afterExpiry); got != 1500*time.Millisecond {
		t.Errorf("an expired change has ended its successor's hold: %v", got)
	}
}
