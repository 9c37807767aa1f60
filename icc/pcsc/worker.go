package pcsc

import (
	"context"
	"sync/atomic"
	"time"

	"ctapi/internal/guard"
)

// worker is a goroutine that makes calls for another, which can therefore stop waiting for them.
type worker struct {
	next             atomic.Pointer[job]
	called, answered bell
}

type job struct {
	run  func() // must not panic
	last bool
	done chan struct{}
}

func newWorker(newBell func() bell) *worker {
	w := &worker{called: newBell(), answered: newBell()}
	guard.Spawn(w.serve)
	return w
}

func (w *worker) serve() {
	for {
		j := w.next.Swap(nil)
		if j == nil {
			w.called.wait(time.Hour)
			continue
		}
		j.run()
		close(j.done)
		w.answered.ring()
		if j.last {
			return
		}
	}
}

// start hands a job over. The one before must be done.
func (w *worker) start(j job) (done <-chan struct{}) {
	j.done = make(chan struct{})
	w.next.Store(&j)
	w.called.ring()
	return j.done
}

// await reports false if patience runs out or ctx ends before a job is done.
func (w *worker) await(ctx context.Context, done <-chan struct{}, patience time.Duration) bool {
	defer context.AfterFunc(ctx, w.answered.ring)()
	for deadline := time.Now().Add(patience); !isClosed(done); {
		left := time.Until(deadline)
		if left <= 0 || ctx.Err() != nil {
			return false
		}
		w.answered.wait(left)
	}
	return true
}

func isClosed(signal <-chan struct{}) bool {
	select {
	case <-signal:
		return true
	default:
		return false
	}
}
