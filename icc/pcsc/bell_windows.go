package pcsc

import "time"

// bell wakes one goroutine from another. A ring that nobody waits for is kept.
type bell struct {
	rung  chan struct{}
	timer *time.Timer
}

func newBell() *bell { return &bell{rung: make(chan struct{}, 1), timer: time.NewTimer(0)} }

func (b *bell) ring() {
	select {
	case b.rung <- struct{}{}:
	default:
	}
}

// wait returns after a ring or after limit.
func (b *bell) wait(limit time.Duration) {
	b.timer.Reset(limit)
	defer b.timer.Stop()
	select {
	case <-b.rung:
	case <-b.timer.C:
	}
}
