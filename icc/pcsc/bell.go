package pcsc

import "time"

// bell wakes one goroutine from another. A ring that nobody waits for is kept.
type bell interface {
	ring()
	// wait returns after a ring, after limit, or for no reason.
	wait(limit time.Duration)
}

type channelBell struct {
	rung  chan struct{}
	timer *time.Timer
}

func newChannelBell() bell {
	return &channelBell{rung: make(chan struct{}, 1), timer: time.NewTimer(0)}
}

func (b *channelBell) ring() {
	select {
	case b.rung <- struct{}{}:
	default:
	}
}

func (b *channelBell) wait(limit time.Duration) {
	b.timer.Reset(limit)
	defer b.timer.Stop()
	select {
	case <-b.rung:
	case <-b.timer.C:
	}
}
