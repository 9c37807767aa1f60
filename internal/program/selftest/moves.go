package selftest

import (
	"context"

	"ctapi/internal/phrase"
)

var errSameCard = phrase.Errorf("the second card gave the data of the first")

// holdCard reads a card and leaves it active. It asks for one only if the reader has none that can be read.
func (r *run) holdCard(ctx context.Context) (held reading, err error) {
	hold := func() error {
		err := r.tested.reset(ctx)
		if err == nil {
			held, err = r.tested.activateAndRead(ctx, anyCard, longReads)
		}
		return err
	}
	if present, _ := r.tested.present(ctx); present && hold() == nil { // a fault shows again after the question
		return held, nil
	}
	_, err = r.askAndTry(requestAnyCard, hold)
	return held, err
}

// withHeldCard is a step in which the user moves a card that is active.
func (r *run) withHeldCard(ctx context.Context, c check, request phrase.Label, try func(held reading) error) {
	if !r.needsHands() {
		return
	}
	held, err := r.holdCard(ctx)
	if err != nil {
		r.note(checkInserted, err)
		return
	}
	r.step.SecondTry, err = r.askAndTry(request, func() error { return try(held) })
	if r.abort == nil {
		_ = r.tested.eject(ctx) // a terminal may refuse this for an empty slot
	}
	r.note(c, err)
}

func (r *run) testPull(ctx context.Context) {
	r.withHeldCard(ctx, checkPull, "Pull the card out.", func(held reading) error {
		if err := r.tested.expectNoAnswer(ctx, held); err != nil {
			return err
		}
		return r.tested.expectEmpty(ctx)
	})
}

func (r *run) testSwap(ctx context.Context) {
	r.withHeldCard(ctx, checkSwap, "Take the card out, and insert another person's card in its place.", func(held reading) error {
		if err := r.tested.expectNoAnswer(ctx, held); err != nil {
			return err
		}
		next, err := r.tested.activateAndRead(ctx, anyCard, longReads)
		if err == nil && next.sameAs(held) {
			return errSameCard
		}
		return err
	})
}
