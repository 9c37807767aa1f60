package pcsc

import (
	"context"
	"testing"
	"time"
)

// A lost ring would leave one side asleep for an hour.
func TestNoRingIsLost(t *testing.T) {
	for name, newBell := range map[string]func() bell{"system": newSystemBell, "channel": newChannelBell} {
		w, count := pool{newBell: newBell}.take(), 0
		for range 20000 {
			w.await(t.Context(), w.start(job{run: func() { count++ }}), time.Hour)
		}
		if count != 20000 {
			t.Errorf("%s: %d jobs ran", name, count)
		}
		ctx, cancel := context.WithCancel(t.Context())
		proceed := make(chan struct{})
		done := w.start(job{run: func() { <-proceed }, last: true})
		if w.await(ctx, done, time.Millisecond) {
			t.Errorf("%s: a stuck job counts as done", name)
		}
		go cancel()
		if w.await(ctx, done, time.Hour) {
			t.Errorf("%s: a stuck job counts as done after a cancel", name)
		}
		close(proceed)
		<-done
	}
}
