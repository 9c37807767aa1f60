package client

import (
	"context"
	"errors"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/internal/phrase"
)

// WaitForCard activates the card in the slot, and waits for one until ctx
// ends. It looks once even if ctx has ended already. A mobile terminal that
// holds no record gives ErrNoCard at once.
//
// Other programs cannot use the card until it is released. A card that is inserted after ctx has ended stays free for them.
func (t *Terminal) WaitForCard(ctx context.Context) (*Card, error) {
	t.finishAbandonedWait()
	t.card = nil
	response, err := t.requestCard()
	if err == nil && response.Status == ctbcs.TimeIsUp && t.mobile {
		if t.onSerialPort() {
			return nil, phrase.Errorf("%w is stored in this mobile terminal, or it is still locked", ErrNoCard)
		}
		return nil, phrase.Mark(icc.ErrNoCard, phrase.Errorf("%w is stored in this mobile terminal", ErrNoCard))
	}
	for err == nil && response.Status == ctbcs.TimeIsUp {
		response, err = t.waitOneSecond(ctx, t.request, t.deactivate)
	}
	switch {
	case err != nil && errors.Is(err, ctx.Err()):
		return nil, phrase.Mark(err, phrase.Mark(ErrNoCard, phrase.Errorf("no card was inserted")))
	case err != nil:
		return nil, classify(err)
	case response.Cause != nil:
		return nil, classify(response.Cause)
	case icc.ATR(response.Data).ContactlessEGK():
		t.deactivate()
		return nil, classify(icc.ErrContactless)
	}
	if err := t.activationFault(response.Status); err != nil {
		return nil, classify(err)
	}
	t.card = &Card{terminal: t, memoryCard: response.Status == ctbcs.MemoryCardReady}
	return t.card, nil
}

// requestCard also takes a card that is still active from an earlier call.
func (t *Terminal) requestCard() (icc.Response, error) {
	response, err := t.request(0)
	if err != nil || response.Status != ctbcs.AlreadyActive {
		return response, err
	}
	if _, err := t.eject(0); err != nil {
		return icc.Response{}, err
	}
	return t.request(0)
}

// WaitForRemoval deactivates the card, and returns when it has left the slot or ctx has ended.
func (t *Terminal) WaitForRemoval(ctx context.Context) error {
	if t.closed() {
		return ErrClosed
	}
	t.finishAbandonedWait()
	for {
		response, err := t.waitOneSecond(ctx, t.eject, func() {})
		if err == nil && t.onSerialPort() && !t.mobile && response.Status != ctbcs.TimeIsUp && response.Status != ctbcs.CardTaken {
			return classify(t.awaitEmptySlot(ctx))
		}
		if err != nil || response.Status != ctbcs.TimeIsUp {
			return classify(err)
		}
	}
}

// waitOneSecond runs a command that waits for one second, and returns early if
// ctx ends. A CT-BCS command cannot be cancelled, so it then finishes in the
// background. In that case undo is called after it, unless the command has
// timed out.
func (t *Terminal) waitOneSecond(ctx context.Context, command func(seconds byte) (icc.Response, error), undo func()) (icc.Response, error) {
	if err := ctx.Err(); err != nil {
		t.release()
		return icc.Response{}, err
	}
	t.card = nil
	type outcome struct {
		response icc.Response
		err      error
	}
	outcomes, done := make(chan outcome), make(chan struct{})
	t.waiting = done
	go func() {
		defer close(done)
		response, err := command(1)
		select {
		case outcomes <- outcome{response, err}:
		case <-ctx.Done():
			if response.Status != ctbcs.TimeIsUp {
				undo()
			}
		}
	}()
	select {
	case o := <-outcomes:
		return o.response, o.err
	case <-ctx.Done():
		return icc.Response{}, ctx.Err()
	}
}

// release deactivates the card that WaitForCard has returned, unless that is done.
func (t *Terminal) release() {
	if t.card != nil {
		t.card = nil
		t.deactivate()
	}
}

// deactivate leaves the card to other programs.
func (t *Terminal) deactivate() {
	_, _ = t.eject(0) // a card or a reader that is gone needs no release
}

// finishAbandonedWait waits for a command that waitOneSecond has left running in the background.
func (t *Terminal) finishAbandonedWait() {
	if t.waiting != nil {
		<-t.waiting
	}
}
