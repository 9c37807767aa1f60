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
	lookupUntil time.Time
	changes     uint64 // numbers them, so that a late one cannot end its successor's hold
	changeUntil time.Time
}

func newGate() *gate {
	g := new(gate)
	g.opened.L = &g.mutex
	return g
}

func (g *gate) beginLookup() {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	now := g.await(&g.changeUntil)
	g.lookups++
	g.lookupUntil = now.Add(lookupTime)
}

func (g *gate) endLookup() {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if g.lookups--; g.lookups == 0 {
		g.lookupUntil = time.Time{}
		g.opened.Broadcast()
	}
}

func (g *gate) beginChange() (number uint64) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.changeUntil = g.await(&g.changeUntil).Add(changeTime)
	g.changes++
	number = g.changes
	g.await(&g.lookupUntil)
	return number
}

func (g *gate) endChange(number uint64) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if number == g.changes {
		g.changeUntil = time.Time{}
		g.opened.Broadcast()
	}
}

// await returns the time once the hold has ended. However many slow holds
// follow each other, it stays well within the callers' patience.
func (g *gate) await(hold *time.Time) time.Time {
	now := time.Now()
	for limit := now.Add(2 * changeTime); now.Before(*hold) && now.Before(limit); now = time.Now() {
		timer := time.AfterFunc(min(hold.Sub(now), limit.Sub(now)), g.wake)
		g.opened.Wait()
		timer.Stop()
	}
	return now
}

func (g *gate) wake() {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.opened.Broadcast()
}
