package selftest

import (
	"context"
	"errors"

	"ctapi/client"
	"ctapi/internal/phrase"
	"ctapi/internal/program/loader"
)

// A library reports neither what it has sent to the reader nor why it has
// failed. So the program reads the card once more itself, which gives the
// report both.

// takeOver closes the library's port, and reports whether the program could
// open it. That can fail if the program lacks a libusb of its own bitness.
func (r *run) takeOver(ctx context.Context) bool {
	r.recorder.Begin(r.step.Name, false)
	if err := r.tested.disconnect(ctx); err != nil {
		return r.note(checkClose, err)
	}
	return r.own.connect(ctx) == nil
}

// readAndHandBack leaves the port free for the library, which opens it again with its next command.
func (r *run) readAndHandBack(ctx context.Context, k kind) (reading, error) {
	own, err := r.own.read(ctx, k, longReads)
	_ = r.own.disconnect(ctx) // it cannot fail
	return own, err
}

func (r *run) compareWithProgram(ctx context.Context, ofLibrary reading) {
	if !r.tested.library || !r.stopped.IsZero() {
		return
	}
	if !r.takeOver(ctx) {
		r.skip(checkProgram, "The program cannot open the port itself.")
		return
	}
	own, err := r.readAndHandBack(ctx, ofLibrary.kind)
	if err == nil && !own.sameAs(ofLibrary) {
		err = phrase.Mark(client.ErrUnreadable, phrase.Errorf("the program and the library read different bytes"))
	}
	r.note(checkProgram, err)
}

// explain returns the best cause for a card that the library could not read, and any other failure as it is.
func (r *run) explain(ctx context.Context, k kind, failure error) error {
	if failure == nil || !r.tested.library || r.abort != nil || isAny(failure, ErrSkip, client.ErrNoCard, loader.ErrBroken) || !r.takeOver(ctx) {
		return failure
	}
	_, err := r.readAndHandBack(ctx, k)
	if err == nil {
		return phrase.Errorf("the program reads the card, and the library does not (%w); `ctapi replace` renews the library", failure)
	}
	if _, isCode := errors.AsType[loader.Code](failure); isCode {
		return bothFail(failure, err)
	}
	return err
}

func bothFail(ofLibrary, ofProgram error) error {
	return phrase.Errorf("%w; the program finds this: %w", ofLibrary, ofProgram)
}
