package pcsc

import (
	"context"
	"time"

	"ctapi/internal/panics"
)

// worker is a goroutine that makes calls for another, which can therefore stop waiting for them.
type worker struct {
	jobs   chan job // has room for a job that is stuck before it starts, and for the last
	called notifier
}

type job struct {
	run      func() // must not panic
	last     bool   // the worker then goes back to its pool
	done     chan struct{}
	answered notifier // notified when done is closed
}

// pool keeps a worker for the next session, since many hosts open a terminal for each card.
type pool struct {
	newNotifier func() notifier
	spare       chan *worker
}

var systemWorkers = pool{newNotifier: newSystemNotifier, spare: make(chan *worker, 1)}

func (p pool) take() *worker {
	select {
	case w := <-p.spare:
		return w
	default:
		w := &worker{jobs: make(chan job, 2), called: p.newNotifier()}
		panics.Go(func() { p.serve(w) })
		return w
	}
}

// keep reports false if the pool is full.
func (p pool) keep(w *worker) bool {
	select {
	case p.spare <- w:
		return true
	default:
		return false
	}
}

func (p pool) serve(w *worker) {
	for needed := true; needed; {
		select {
		case j := <-w.jobs:
			j.run()
			needed = !j.last || p.keep(w)
			close(j.done)
			j.answered.notify()
		default:
			w.called.wait(time.Hour)
		}
	}
}

// start hands a job over. Only the last may follow one that is not done.
func (w *worker) start(j job) (done <-chan struct{}) {
	j.done = make(chan struct{})
	w.jobs <- j
	w.called.notify()
	return j.done
}

// await reports false if timeout runs out or ctx ends before a job is done.
func await(ctx context.Context, done <-chan struct{}, answered notifier, timeout time.Duration) bool {
	const usualJob = 10 * time.Millisecond // a job that is done by then spares the watch on ctx
	deadline := time.Now().Add(timeout)
	if ctx.Err() == nil {
		answered.wait(min(usualJob, timeout))
	}
	if isClosed(done) {
		return true
	}
	defer context.AfterFunc(ctx, answered.notify)()
	for !isClosed(done) {
		left := time.Until(deadline)
		if left <= 0 || ctx.Err() != nil {
			return false
		}
		answered.wait(left)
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
