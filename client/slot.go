package client

import (
	"context"

	"ctapi/icc"
)

// withSlot gives use the reader's slot itself, for what CT-BCS cannot tell.
// Close cancels use, and waits for it to return.
func (t *Terminal) withSlot(ctx context.Context, use func(context.Context, icc.Slot) error) error {
	t.slotInUse.Lock()
	defer t.slotInUse.Unlock()
	if t.closed() {
		return ErrClosed
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(t.open, cancel)()
	err := use(ctx, t.port.Slots[t.slot-1])
	if err != nil && t.closed() {
		return ErrClosed
	}
	return classify(err)
}

// slotState returns a state that distinguishes the card in the slot from any
// later one. A terminal on a serial line has no such state.
func (t *Terminal) slotState(ctx context.Context) (state icc.State, err error) {
	if t.onSerialPort() {
		return icc.State{}, nil
	}
	err = t.withSlot(ctx, func(ctx context.Context, slot icc.Slot) (err error) {
		state, err = slot.State(ctx)
		return err
	})
	return state, err
}

// awaitChange returns when the card that inserted describes has left the slot.
// Unlike WaitForRemoval, it also notices a swap that happened before the call.
func (t *Terminal) awaitChange(ctx context.Context, inserted icc.State) error {
	if t.onSerialPort() {
		return t.WaitForRemoval(ctx)
	}
	if !inserted.Present {
		return nil
	}
	return t.withSlot(ctx, func(ctx context.Context, slot icc.Slot) error {
		_, err := slot.Wait(ctx, inserted)
		return err
	})
}
