package pcsc

import (
	"sync"
	"time"
)

const (
	lookupTime = 100 * time.Millisecond // far more than a call needs to find its handle
	changeTime = time.Second            // more than a working reader needs to power a card
)

// gate is a readers-writer lock whose holds expire, so that a PIN entry or a
// stuck reader cannot stop the other terminals.
type gate struct {
	mutex       sync.Mutex
	opened      sync.Cond
	lookups     int
	changes     uint64 // numbers the changes, so that one whose hold has expired cannot end the next one's
	changeUntil time.Time
}

func newGate() *gate {
	g := new(gate)
	g.opened.L = &g.mutex
	return g
}

// lookup waits until no change runs, and returns the function that ends the hold.
func (g *gate) lookup() (end func()) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.awaitChanges()
	g.lookups++
	return func() { g.open(func() { g.lookups-- }) }
}

// change waits until nothing else runs, and returns the function that ends the hold.
func (g *gate) change() (end func()) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.awaitChanges()
	g.changeUntil = time.Now().Add(changeTime)
	g.changes++
	number := g.changes
	for limit := time.Now().Add(lookupTime); g.lookups > 0 && time.Now().Before(limit); {
		g.sleep(time.Until(limit))
	}
	return func() {
		g.open(func() {
			if number == g.changes {
				g.changeUntil = time.Time{}
			}
		})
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
	defer time.AfterFunc(limit, func() { g.open(func() {}) }).Stop()
	g.opened.Wait()
}

// open changes the gate, and wakes all who wait at it.
func (g *gate) open(change func()) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	change()
	g.opened.Broadcast()
}
