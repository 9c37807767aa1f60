//go:build linux

package bench

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"testing"
)

// attempt runs a part of a benchmark that may fail, beside others. It cleans up, and returns the first fault or "".
func attempt(b *testing.B, part func(testing.TB)) (fault string) {
	a := &attempted{TB: b}
	var running sync.WaitGroup
	running.Go(func() { part(a) })
	running.Wait()
	for _, cleanup := range slices.Backward(a.cleanups) {
		cleanup()
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.fault
}

// attempted takes what the lab and the models would report to the benchmark.
type attempted struct {
	testing.TB
	cleanups []func()

	mu    sync.Mutex
	fault string
}

func (a *attempted) Cleanup(cleanup func()) { a.cleanups = append(a.cleanups, cleanup) }

func (a *attempted) Errorf(format string, args ...any) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.fault = cmp.Or(a.fault, fmt.Sprintf(format, args...))
}

func (a *attempted) Fatalf(format string, args ...any) {
	a.Errorf(format, args...)
	runtime.Goexit()
}

func (a *attempted) Fatal(args ...any) { a.Fatalf("%s", fmt.Sprint(args...)) }
