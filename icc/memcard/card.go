package memcard

import (
	"context"
	"errors"

	"ctapi/icc"
	"ctapi/internal/phrase"
)

// transmitter is an Exchange that can be kept for later calls.
type transmitter = func(ctx context.Context, command []byte) ([]byte, error)

func bind(ctx context.Context, transmit transmitter) Exchange {
	return func(command []byte) ([]byte, error) { return transmit(ctx, command) }
}

// ReadCard is Read for an activated card. The result can be compared with the chip later.
func (d Dialect) ReadCard(ctx context.Context, activation icc.Card, transmit transmitter) (icc.MemoryCard, error) {
	memory, m, err := d.read(bind(ctx, transmit), activation.ATR())
	if err != nil {
		return nil, err
	}
	return m.card(activation, memory, transmit), nil
}

// card returns a MemoryCard that rereads the chip without the set-up command.
// The set-up would power a card that has replaced this one, and address it on a
// bus that may not be its own.
func (m method) card(activation icc.Card, memory *[icc.MemorySize]byte, transmit transmitter) icc.MemoryCard {
	return Rereadable(activation, memory, func(ctx context.Context) (*[icc.MemorySize]byte, error) {
		return m.readAll(bind(ctx, transmit))
	})
}

// Rereadable joins memory to the activation that it was read from. reread gives a new copy from the chip.
func Rereadable(activation icc.Card, memory *[icc.MemorySize]byte, reread func(context.Context) (*[icc.MemorySize]byte, error)) icc.MemoryCard {
	return card{Card: activation, memory: memory, reread: reread}
}

// Card is Rereadable for memory that has no chip behind it.
func Card(activation icc.Card, memory *[icc.MemorySize]byte) icc.MemoryCard {
	return Rereadable(activation, memory, func(context.Context) (*[icc.MemorySize]byte, error) { return new(*memory), nil })
}

type card struct {
	icc.Card
	memory *[icc.MemorySize]byte
	reread func(context.Context) (*[icc.MemorySize]byte, error)
}

func (c card) Memory() *[icc.MemorySize]byte { return c.memory }

var errOtherChip = phrase.Errorf("%w: the chip in the slot is not the one that was read", icc.ErrNoCard)

// Confirm reads the whole chip again, and fails unless it has the same bytes.
// Unlike Check, it notices a swap that the reader has not reported, because the
// new chip has no power or has other bytes.
func (c card) Confirm(ctx context.Context) error {
	memory, err := c.reread(ctx)
	switch {
	case errors.Is(err, icc.ErrReaderLost), err != nil && ctx.Err() != nil:
		return err
	case err != nil:
		return errOtherChip
	}
	defer clear(memory[:])
	if *memory != *c.memory {
		return errOtherChip
	}
	return nil
}

func (c card) Deactivate() {
	clear(c.memory[:])
	c.Card.Deactivate()
}
