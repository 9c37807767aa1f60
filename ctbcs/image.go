package ctbcs

import (
	"context"
	"slices"

	"ctapi/icc"
	"ctapi/vkmodul"
)

// image serves the bytes that were read from a memory card at its activation. A reader can miss a
// swap, as during sleep. So one reading of the chip lets each byte go out to the host only once.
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

// markSent reports whether all of data goes out for the first time. The VK-Modul
// answers with a part of the card's memory itself, so its address tells which part.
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

// confirm asks the chip whether it is still the one that was read. All of our own back ends can.
func (i *image) confirm(ctx context.Context) error {
	if chip, ok := i.card.(interface{ Confirm(context.Context) error }); ok {
		return chip.Confirm(ctx)
	}
	return nil
}
