package client

import (
	"context"
	"errors"
	"time"

	"ctapi/icc"
	"ctapi/internal/phrase"
)

// readerPause is the time between two looks for a reader that is gone or busy.
const readerPause = time.Second

// Watch calls use for each card that is inserted, until ctx ends, and then
// returns nil. A fault of a card or of the reader goes to Options.Warn, and
// watching goes on. Any other error of use ends it.
func (t *Terminal) Watch(ctx context.Context, use func(*Card) error) error {
	if t.closed() {
		return ErrClosed
	}
	if t.mobile {
		return phrase.Mark(ErrOptions, phrase.Errorf("no cards are inserted into a mobile terminal's store; choose the port of a reader"))
	}
	defer t.release()
	readerAway := false
	for {
		err := t.serveNext(ctx, use)
		if ctx.Err() != nil {
			return nil //nolint:nilerr // the end of ctx is how a watch ends
		}
		wasAway := readerAway
		readerAway = errors.Is(err, ErrNoReader) || errors.Is(err, ErrBusy)
		if err != nil && !readerAway {
			return err
		}
		if readerAway && !wasAway {
			t.warn(err)
		}
		if readerAway {
			pause(ctx, readerPause)
		}
	}
}

// serveNext waits for a card, uses it or says why not, and waits for it to go.
func (t *Terminal) serveNext(ctx context.Context, use func(*Card) error) error {
	attempt := func() error {
		card, err := t.WaitForCard(ctx)
		if err != nil {
			return err
		}
		return use(card)
	}
	err := attempt()
	if errors.Is(err, icc.ErrCardLost) { // the slot may hold the next card already
		t.warn(err)
		err = attempt()
	}
	if errors.Is(err, ErrUnreadable) || errors.Is(err, ErrRefused) || errors.Is(err, errFixedFormat) {
		t.warn(err)
	} else if err != nil {
		return err
	}
	return t.WaitForRemoval(ctx)
}

func pause(ctx context.Context, length time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(length):
	}
}
