package ctbcs

import (
	"errors"
	"time"

	"ctapi/icc"
)

// What P2 asks to be returned with an activation.
const (
	wantNothing = iota
	wantATR
	wantHistorical
)

func (t *Terminal) reset(r request) (reply, error) {
	if r.P1 == unitTerminal && r.P2 == 0 {
		return t.resetCT()
	}
	s := t.slotNamed(r.P1)
	if s == nil || r.P2 > wantHistorical {
		return wrongParameters, nil
	}
	// Deactivating an active card resets it. Such a card needs a second reset only
	// if another program uses it in between.
	how := activation{reset: s.card == nil, noCard: ResetFailed}
	s.deactivate()
	return t.activate(s, r, how)
}

func (t *Terminal) resetCT() (reply, error) {
	for _, s := range t.slots {
		s.deactivate()
	}
	for _, s := range t.slots {
		if _, err := s.reader.State(t.ctx); err != nil {
			return reply{}, err
		}
	}
	if t.options.Mobile {
		return fromTerminal(MobileTerminal, nil), nil
	}
	return success, nil
}

func (t *Terminal) requestICC(r request) (reply, error) {
	s := t.slotNamed(r.P1)
	r.P2 &= 0x03 // the other bits ask for a prompt
	if s == nil || r.P2 > wantHistorical {
		return wrongParameters, nil
	}
	if s.confirmed(t.ctx) {
		return fromTerminal(AlreadyActive, nil), nil
	}
	if !r.hasWait {
		r.wait = t.options.DefaultWait
	}
	return t.activate(s, r, activation{wait: r.wait, noCard: TimeIsUp})
}

// activation is what sets RESET ICC and REQUEST ICC apart.
type activation struct {
	reset  bool          // reset even a card that nobody has used
	wait   time.Duration // for a card, and for another program to let go of it
	noCard icc.StatusWord
}

func (t *Terminal) activate(s *slot, r request, how activation) (reply, error) {
	var fault error
	deadline := time.Now().Add(how.wait)
	first, err := s.reader.State(t.ctx)
	if err != nil {
		return reply{}, err
	}
	found, err := s.await(t.ctx, first, deadline, func(state icc.State) bool {
		if !state.Present {
			return false
		}
		fault = s.activate(t.ctx, how.reset, deadline)
		return !errors.Is(fault, icc.ErrNoCard)
	})
	switch {
	case err != nil:
		return reply{}, err
	case !found:
		return fromTerminal(how.noCard, icc.ErrNoCard), nil
	case errors.Is(fault, icc.ErrMute), errors.Is(fault, icc.ErrCardLost):
		if _, err := s.reader.State(t.ctx); err != nil {
			return reply{}, err
		}
		return fromTerminal(ResetFailed, fault), nil
	case fault != nil:
		return reply{}, fault
	}

	atr, historical, memoryCard := s.identity()
	answer := fromTerminal(ProcessorCardReady, nil)
	if memoryCard {
		answer.Status = MemoryCardReady
	}
	answer.Data = [...][]byte{wantNothing: nil, wantATR: atr, wantHistorical: historical}[r.P2]
	if answer.Len() > r.room {
		s.deactivate() // otherwise a retry with a larger buffer would get 6201
		return reply{}, icc.ErrShortBuffer
	}
	return answer, nil
}

func (t *Terminal) deactivateICC(r request) (reply, error) {
	s := t.slotNamed(r.P1)
	if s == nil || r.P2 != 0 {
		return wrongParameters, nil
	}
	s.deactivate()
	state, err := s.reader.State(t.ctx)
	if !state.Present {
		return fromTerminal(SlotEmpty, nil), err
	}
	return success, err
}

func (t *Terminal) ejectICC(r request) (reply, error) {
	s := t.slotNamed(r.P1)
	if s == nil {
		return wrongParameters, nil
	}
	if r.wait == 0 || t.options.Mobile {
		s.deactivate()
		return success, nil
	}
	// A card that has been replaced counts as removed, though the slot is full.
	replaced := s.card != nil && errors.Is(s.card.Check(t.ctx), icc.ErrNoCard)
	s.deactivate()
	deadline := time.Now().Add(r.wait)
	first, err := s.reader.State(t.ctx)
	if err != nil {
		return reply{}, err
	}
	gone, err := s.await(t.ctx, first, deadline, func(state icc.State) bool {
		return replaced || !state.Present || state != first
	})
	if gone {
		return fromTerminal(CardTaken, nil), nil
	}
	return fromTerminal(TimeIsUp, nil), err
}
