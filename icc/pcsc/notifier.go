package pcsc

import "time"

// notifier wakes one goroutine from another. A notification that nobody waits for is kept.
type notifier interface {
	notify()
	// wait returns after a notification, after limit, or for no reason.
	wait(limit time.Duration)
}

type channelNotifier struct {
	pending chan struct{}
	timer   *time.Timer
}

func newChannelNotifier() notifier {
	return &channelNotifier{pending: make(chan struct{}, 1), timer: time.NewTimer(0)}
}

func (n *channelNotifier) notify() {
	select {
	case n.pending <- struct{}{}:
	default:
	}
}

func (n *channelNotifier) wait(limit time.Duration) {
	n.timer.Reset(limit)
	defer n.timer.Stop()
	select {
	case <-n.pending:
	case <-n.timer.C:
	}
}
