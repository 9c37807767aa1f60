package pcsc

import (
	"context"
	"sync/atomic"
	"time"

	"ctapi/internal/panics"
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

// pool keeps a worker for the next session, since many hosts open a terminal for each card.
type pool struct {
	newBell func() bell
	spare   chan *worker
}

var systemWorkers = pool{newBell: newSystemBell, spare: make(chan *worker, 1)}

func (p pool) take() *worker {
	select {
	case w := <-p.spare:
		return w
	default:
		w := &worker{called: p.newBell(), answered: p.newBell()}
		panics.Go(w.serve)
		return w
	}
}

// giveBack takes a worker whose job is done.
func (p pool) giveBack(w *worker) {
	select {
	case p.spare <- w:
	default:
		w.start(job{run: func() {}, last: true})
	}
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
