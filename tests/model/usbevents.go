package model

import (
	"context"
	"time"
)

// OnChange adds a function that is called after each change of the plug, or of the card in the first slot.
func (u *USB) OnChange(listener func()) { u.slots[0].OnChange(listener) }

// notice follows an insertion, a removal or a change of the plug.
func (u *USB) notice(slot int) {
	s := u.slots[slot]
	if !u.slots[0].Plugged() {
		u.Release(u.Port())
		u.mu.Lock()
		u.port++ // it comes back in another socket
		s.seen = false
		u.mu.Unlock()
		return
	}
	if u.Features&0x04 != 0 {
		s.PowerOn() // automatic activation on insertion
	}
	present, _ := s.Presence()
	u.mu.Lock()
	s.seen = false
	if !s.removalUnseen {
		u.announce(slot)
	}
	if u.Unhurried && !present && u.released != nil {
		s.removalUnseen = true
	}
	u.mu.Unlock()
	// Nobody swaps a card before the host's next transfer on the interrupt
	// endpoint.
	for deadline := time.Now().Add(5 * time.Second); !u.noticed() && time.Now().Before(deadline); {
		time.Sleep(time.Millisecond)
	}
}

// announce queues a notification. The caller holds u.mu.
func (u *USB) announce(slot int) {
	u.changed |= 1 << slot
	select {
	case u.wake <- struct{}{}:
	default:
	}
}

func (u *USB) noticed() bool {
	u.mu.Lock()
	defer u.mu.Unlock()
	return u.Unhurried || u.NoInterrupt || u.released == nil || u.listening && u.changed == 0
}

// look returns a slot's status for GetSlotStatus.
func (u *USB) look(slot int) byte {
	s := u.slots[slot]
	u.mu.Lock()
	defer u.mu.Unlock()
	status := s.cardStatus()
	s.seen = !s.removalUnseen || status == statusAbsent
	if s.removalUnseen && (u.NoInterrupt || u.proprietary()) { // pcscd polls these
		u.endRemoval(slot)
	}
	if !s.seen {
		return statusAbsent
	}
	return status
}

// endRemoval lets the next card go in. The caller holds u.mu.
func (u *USB) endRemoval(slot int) {
	u.slots[slot].removalUnseen, u.slots[slot].removalTold = false, false
	if u.slots[slot].cardStatus() != statusAbsent {
		u.announce(slot)
	}
}

// handTime is how long a slot stays empty, so that a command that pcscd has
// already admitted fails on the empty slot.
const handTime = 50 * time.Millisecond

// listenAgain notes that pcscd's event thread has dealt with the last
// notification. A GetSlotStatus is no sign of that, since the threads of its
// clients send those too.
func (u *USB) listenAgain() {
	u.mu.Lock()
	defer u.mu.Unlock()
	for i, s := range u.slots {
		if s.removalUnseen && s.removalTold && !u.proprietary() {
			u.mu.Unlock()
			time.Sleep(handTime)
			u.mu.Lock()
			u.endRemoval(i)
		}
	}
}

// Seen tells whether a card is in the first slot, and whether the host has asked for the status since that is so.
func (u *USB) Seen() (present, seen bool) {
	u.mu.Lock()
	defer u.mu.Unlock()
	present, _ = u.slots[0].Presence()
	return present, u.slots[0].seen
}

// Event is the interrupt endpoint.
func (u *USB) Event(ctx context.Context, port byte) ([]byte, int) {
	released := u.claimed(port)
	if released == nil {
		return nil, USBNoDevice
	}
	u.listenAgain()
	for {
		u.mu.Lock()
		for _, s := range u.slots {
			s.removalTold = s.removalUnseen
		}
		changed := u.changed
		u.changed, u.listening = 0, changed == 0
		u.mu.Unlock()
		if changed != 0 {
			return u.slotChange(changed), USBOK
		}
		select {
		case <-u.wake:
		case <-released:
			return nil, USBNoDevice
		case <-ctx.Done():
			return nil, ended(ctx)
		}
	}
}

// slotChange is RDR_to_PC_NotifySlotChange, with two bits for each slot.
func (u *USB) slotChange(changed byte) []byte {
	bits := make([]byte, (len(u.slots)+3)/4)
	for i, s := range u.slots {
		pair := changed >> i & 1 << 1
		if s.status() != statusAbsent {
			pair |= 1
		}
		bits[i/4] |= pair << (i % 4 * 2)
	}
	return append([]byte{0x50}, bits...)
}
