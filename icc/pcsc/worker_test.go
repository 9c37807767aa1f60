package pcsc

import (
	"context"
	"testing"
	"testing/synctest"
	"time"
)

// A lost notification would leave one side asleep for an hour.
func TestNoNotificationIsLost(t *testing.T) {
	for name, newNotifier := range map[string]func() notifier{"system": newSystemNotifier, "channel": newChannelNotifier} {
		w, answered, count := pool{newNotifier: newNotifier}.take(), newNotifier(), 0
		for range 20000 {
			await(t.Context(), w.start(job{run: func() { count++ }, answered: answered}), answered, time.Hour)
		}
		if count != 20000 {
			t.Errorf("%s: %d jobs ran", name, count)
		}
		ctx, cancel := context.WithCancel(t.Context())
		proceed := make(chan struct{})
		done := w.start(job{run: func() { <-proceed }, last: true, answered: answered})
		if await(ctx, done, answered, time.Millisecond) {
			t.Errorf("%s: a stuck job counts as done", name)
		}
		go cancel()
		if await(ctx, done, answered, time.Hour) {
			t.Errorf("%s: a stuck job counts as done after a cancel", name)
		}
		close(proceed)
		<-done
	}
}

func TestWorkerGoesBackOnceItsSessionIsReleased(t *testing.T) {
	for name, stuckFor := range map[string]script{"closed": {}, "a stuck call": {"list": {time.Minute}}, "a stuck release": {"release": {time.Minute}}} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				service, workers := &notedService{script: stuckFor}, pool{newNotifier: newChannelNotifier, spare: make(chan *worker, 1)}
				driver := &Driver{clients: []*client{{api: service, workers: workers}}}
				_, _ = driver.Slots(t.Context())
				driver.Close()
				if isBack := len(workers.spare) == 1; isBack != (name == "closed") {
					t.Errorf("back in the pool: %v", isBack)
				}
				time.Sleep(time.Hour)
				service.expect(t, "establish, list, release")
				w := <-workers.spare
				workers.spare <- nil // so that it ends
				<-w.start(job{run: func() {}, last: true, answered: newChannelNotifier()})
			})
		})
	}
}
