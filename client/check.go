package client

import (
	"context"

	"ctapi/icc"
	"ctapi/internal/phrase"
	"ctapi/vkmodul"
)

// Verdict is the result of checking a memory card against the VK-Modul. It
// holds no patient data.
type Verdict struct {
	Origin vkmodul.Origin
	// Violations are all the rules that the card breaks. A conforming card has none.
	Violations []vkmodul.Violation
}

var errNoMemoryCard = phrase.Errorf("%w: a check is for a KVK or a PKV-Card in a reader", ErrWrongKind)

// Check examines a KVK or a PKV-Card, and releases it. It reads the card
// directly from the reader, since a terminal reports only the first fault.
func (c *Card) Check(ctx context.Context) (Verdict, error) {
	t := c.terminal
	if t.closed() {
		return Verdict{}, ErrClosed
	}
	if !c.memoryCard || t.mobile {
		return Verdict{}, errNoMemoryCard
	}
	if t.onSerialPort() {
		return Verdict{}, phrase.Errorf("%w: a terminal on a serial line checks the card itself and tells no details; use a card reader", ErrWrongKind)
	}
	if !c.active() {
		return Verdict{}, classify(errReleased)
	}
	c.Release()
	var verdict Verdict
	err := t.withSlot(ctx, func(ctx context.Context, slot icc.Slot) error {
		card, err := slot.Activate(ctx)
		if err != nil {
			return err
		}
		defer card.Deactivate()
		memoryCard, ok := card.(icc.MemoryCard)
		if !ok {
			return errNoMemoryCard
		}
		image := (*vkmodul.Image)(memoryCard.Memory())
		verdict = Verdict{Origin: image.Origin(), Violations: image.Check()}
		return nil
	})
	return verdict, err
}
