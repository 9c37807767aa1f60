package ctbcs

import (
	"context"
	"slices"

	"ctapi/icc"
	"ctapi/vkmodul"
)

// image serves the bytes that were read from a memory card at its activation. A
// reader can miss a swap, as during sleep, so the chip is read again before any
// byte goes to the host a second time.
type image struct {
	card   icc.MemoryCard
	module *vkmodul.Session
	sent   [icc.MemorySize]bool
}

func newImage(card icc.MemoryCard, rawMemory bool) *image {
	newSession := vkmodul.NewSession
	if rawMemory {
		newSession = vkmodul.NewRawSession
	}
	return &image{card: card, module: newSession((*vkmodul.Image)(card.Memory()))}
}

func (i *image) answer(ctx context.Context, command []byte) (icc.Response, error) {
	if err := i.card.Check(ctx); err != nil {
		return icc.Response{}, err
	}
	response := i.module.Answer(command)
	if len(response.Data) > 0 && !i.markSent(response.Data) {
		if err := i.confirm(ctx); err != nil {
			return icc.Response{}, err
		}
	}
	return response, nil
}

// markSent notes data as sent, and reports whether none of it was sent before.
// The VK-Modul answers with a slice of the card's memory, so the slice's
// address tells its offset.
func (i *image) markSent(data []byte) (firstTime bool) {
	memory := i.card.Memory()
	for start := range memory {
		if &memory[start] == &data[0] {
			sent := i.sent[start : start+len(data)]
			firstTime = !slices.Contains(sent, true)
			for n := range sent {
				sent[n] = true
			}
		}
	}
	return firstTime
}

// confirm checks that the chip is still the one that was read. The cards of all
// our own back ends have a Confirm method.
func (i *image) confirm(ctx context.Context) error {
	if chip, ok := i.card.(interface{ Confirm(context.Context) error }); ok {
		return chip.Confirm(ctx)
	}
	return nil
}
