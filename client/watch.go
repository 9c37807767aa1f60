package client

import (
	"context"
	"errors"
	"time"

	"ctapi/icc"
	"ctapi/internal/phrase"
)

const (
	// readerPause is the time between two looks for a reader that is gone or busy.
	readerPause = time.Second
	// sleepGap is the jump of the wall clock that we take for a sleep of the computer.
	sleepGap = 5 * time.Second
)

// Watch calls use for each card that is inserted, until ctx ends, and then returns nil. Once use
// has returned, the card is released, and Options.Removed is told when it has left the slot.
//
// A fault of a card or of the reader goes to Options.Warn, and watching goes on. Any other error of use ends it.
//
// A reader may not report a swap while it is unplugged or the computer sleeps. After either,
// the card counts as removed, and use is called anew for whichever card is in the slot.
func (t *Terminal) Watch(ctx context.Context, use func(*Card) error) error {
	if t.closed() {
		return ErrClosed
	}
	if t.mobile {
		return phrase.Mark(ErrOptions, phrase.Errorf("no cards are inserted into a mobile terminal's store; choose the port of a reader"))
	}
	defer t.release()
	w := watcher{terminal: t, use: use}
	for {
		switch err := w.serveNext(ctx); {
		case ctx.Err() != nil:
			return nil
		case errors.Is(err, ErrNoReader):
			w.noteRemoval()
			w.sitOut(ctx, ErrNoReader, err)
		case errors.Is(err, ErrBusy):
			w.occupied = true
			w.sitOut(ctx, ErrBusy, err)
		case err != nil:
			return err
		}
	}
}

// watcher is one run of Watch.
type watcher struct {
	terminal *Terminal
	use      func(*Card) error

	occupied bool  // a card has come, and Options.Removed has not been told since
	retrying bool  // that card was lost during a read, and gets one more try
	obstacle error // ErrNoReader or ErrBusy, once it has been reported and for as long as it lasts
}

// sitOut reports an obstacle, unless the same kind is already reported, and
// pauses before the next try.
func (w *watcher) sitOut(ctx context.Context, kind, err error) {
	w.terminal.release()
	if !errors.Is(w.obstacle, kind) {
		w.obstacle = kind
		w.terminal.warn(err)
	}
	pause(ctx, readerPause)
}

func (w *watcher) noteRemoval() {
	if w.occupied && w.terminal.removed != nil {
		w.terminal.removed()
	}
	w.occupied, w.retrying = false, false
}

// serveNext waits for a card, passes it to use or reports its fault, and waits
// for its removal.
func (w *watcher) serveNext(ctx context.Context) error {
	t := w.terminal
	card, fault := w.nextCard(ctx)
	if fault != nil && !isFaultOfCard(fault) {
		return fault
	}
	w.occupied, w.obstacle = true, nil
	awake, stop := untilSleep(ctx)
	defer stop()
	inserted, err := t.slotState(ctx)
	if err != nil {
		return err
	}
	if fault == nil {
		fault = w.use(card)
	}
	t.release()
	if fault != nil && !isFaultOfCard(fault) {
		return fault
	}
	if fault != nil {
		t.warn(fault)
	}
	if errors.Is(fault, icc.ErrCardLost) && !w.retrying { // the slot may hold the next card already
		w.retrying = true
		return nil
	}
	if err := t.awaitChange(awake, inserted); err != nil && awake.Err() == nil {
		return err
	}
	if ctx.Err() == nil {
		w.noteRemoval()
	}
	return nil
}

// nextCard waits for a card. After an obstacle or a lost card it first checks
// without waiting, to notice that the slot is empty by now.
func (w *watcher) nextCard(ctx context.Context) (*Card, error) {
	if w.occupied || w.obstacle != nil {
		atOnce, cancel := context.WithCancel(ctx)
		cancel()
		if card, err := w.terminal.WaitForCard(atOnce); !errors.Is(err, ErrNoCard) {
			return card, err
		}
		w.obstacle = nil
		w.noteRemoval()
	}
	return w.terminal.WaitForCard(ctx)
}

func isFaultOfCard(err error) bool {
	return errors.Is(err, ErrUnreadable) || errors.Is(err, ErrRefused) || errors.Is(err, errFixedFormat)
}

// untilSleep returns a context that ends when the computer wakes from a sleep.
func untilSleep(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	wallClock := func() time.Time { return time.Now().Round(0) } // the monotonic clock stands still in a sleep
	last := wallClock()
	go func() {
		defer cancel()
		for ctx.Err() == nil {
			pause(ctx, time.Second)
			now := wallClock()
			if now.Sub(last).Abs() > sleepGap {
				return
			}
			last = now
		}
	}()
	return ctx, cancel
}

func pause(ctx context.Context, length time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(length):
	}
}
