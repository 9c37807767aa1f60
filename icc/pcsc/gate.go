package pcsc

import (
	"sync"
	"sync/atomic"
	"time"
)

const (
	lookupTime = 100 * time.Millisecond // far more than a call needs to find its handle
	changeTime = time.Second            // more than a working reader needs to power a card
)

// gate is a readers-writer lock whose holds expire, so that a PIN entry or a
// stuck reader cannot stop the other terminals.
type gate struct {
	// A card command touches only these two, unless it meets a change.
	lookups  atomic.Int32
	changing atomic.Bool

	mutex       sync.Mutex
	opened      sync.Cond
	changes     uint64 // numbers them, so that a late one cannot end its successor's hold
	changeUntil time.Time
}

func newGate() *gate {
	g := new(gate)
	g.opened.L = &g.mutex
	return g
}

func (g *gate) beginLookup() {
	if g.lookups.Add(1); !g.changing.Load() {
		return
	}
	g.endLookup()
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.awaitChanges()
	g.lookups.Add(1)
}

func (g *gate) endLookup() {
	if g.lookups.Add(-1) == 0 && g.changing.Load() {
		g.wake()
	}
}

func (g *gate) beginChange() (number uint64) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.awaitChanges()
	g.changing.Store(true)
	g.changeUntil = time.Now().Add(changeTime)
	g.changes++
	number = g.changes
	for limit := time.Now().Add(lookupTime); g.lookups.Load() > 0 && time.Now().Before(limit); {
		g.sleep(time.Until(limit))
	}
	return number
}

func (g *gate) endChange(number uint64) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if number == g.changes {
		g.changing.Store(false)
		g.changeUntil = time.Time{}
		g.opened.Broadcast()
	}
}

// awaitChanges stays well within the callers' time limits, however many slow changes follow each other.
func (g *gate) awaitChanges() {
	for limit := time.Now().Add(2 * changeTime); ; {
		left := min(time.Until(g.changeUntil), time.Until(limit))
		if left <= 0 {
			return
		}
		g.sleep(left)
	}
}

// sleep lets go of the mutex until something has changed, or for at most limit.
func (g *gate) sleep(limit time.Duration) {
	defer time.AfterFunc(limit, g.wake).Stop()
	g.opened.Wait()
}

func (g *gate) wake() {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.opened.Broadcast()
}
