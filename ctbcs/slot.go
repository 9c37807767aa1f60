package ctbcs

import (
	"context"
	"errors"
	"time"

	"ctapi/icc"
	"ctapi/internal/phrase"
)

// slot is a reader's slot and the card that the host has activated in it.
// Only activate sets card, so a new card never becomes active unless the host
// asks.
type slot struct {
	reader    icc.Slot
	address   Address
	rawMemory bool
	card      icc.Card
	image     *image // of an active memory card
}

// activate activates the card. It skips the reset of an unused card, unless
// reset is set. If another program holds the card, it waits until the deadline.
func (s *slot) activate(ctx context.Context, reset bool, deadline time.Time) (err error) {
	var card icc.Card
	if requester, ok := s.reader.(icc.Requester); ok && !reset {
		card, err = requester.Request(ctx, deadline)
	} else {
		card, err = s.reader.Activate(ctx)
	}
	if err != nil {
		return err
	}
	s.card = card
	if memory, ok := card.(icc.MemoryCard); ok {
		s.image = newImage(memory, s.rawMemory)
	}
	return nil
}

func (s *slot) deactivate() {
	if card := s.card; card != nil {
		s.card, s.image = nil, nil
		card.Deactivate()
	}
}

// active reports whether the activated card is still there, and drops it if not.
func (s *slot) active(ctx context.Context) bool {
	if s.card != nil && s.card.Check(ctx) != nil {
		s.deactivate()
	}
	return s.card != nil
}

// confirmed is like active, but also compares a memory card's chip with its
// image.
func (s *slot) confirmed(ctx context.Context) bool {
	if s.active(ctx) && s.image != nil && s.image.confirm(ctx) != nil {
		s.deactivate()
	}
	return s.card != nil
}

// identity returns the active card's ATR and historical bytes as the host sees them.
func (s *slot) identity() (atr, historical []byte, memoryCard bool) {
	atr = s.card.ATR()
	if memory, ok := s.card.(icc.MemoryCard); ok {
		atr = memory.Memory()[:4] // not what the reader made up
	} else if _, memoryCard = s.card.ATR().MemoryCard(); !memoryCard {
		parameters, _ := s.card.ATR().Parse()
		return atr, parameters.Historical, false
	}
	return atr, atr[2:], true
}

// await calls done with the given state of the slot and each later one. It reports
// whether done has returned true before the deadline.
func (s *slot) await(ctx context.Context, state icc.State, deadline time.Time, done func(icc.State) bool) (bool, error) {
	var err error
	for err == nil {
		if done(state) {
			return true, nil
		}
		if !time.Now().Before(deadline) {
			return false, nil
		}
		waiting, cancel := context.WithDeadline(ctx, deadline)
		state, err = s.reader.Wait(waiting, state)
		cancel()
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return false, nil
	}
	return false, err
}

// idleAnswerer is a slot that answers some card commands while no card is activated, as a mobile terminal does.
type idleAnswerer interface {
	AnswerIdle(command []byte) (response icc.Response, answered bool)
}

func (s *slot) answerIdle(command []byte) (icc.Response, error) {
	if reader, ok := s.reader.(idleAnswerer); ok {
		if response, answered := reader.AnswerIdle(command); answered {
			return response, nil
		}
	}
	return icc.Response{}, icc.ErrNoCard
}

// exchange answers a card command. The VK-Modul answers for a memory card, so
// the reader never sees the command.
func (s *slot) exchange(ctx context.Context, command, space []byte, room int) (reply, error) {
	var response icc.Response
	var err error
	switch card := s.card.(type) {
	case icc.MemoryCard:
		response, err = s.image.answer(ctx, command)
	case icc.Recording:
		response, err = card.Answer(command, room)
	case icc.ProcessorCard:
		if command[0] == readerClass {
			return fromTerminal(icc.UnknownClass, errReaderClass), nil
		}
		if response, err = passThrough(ctx, card, command, space); err != nil {
			clear(space)
		}
	default:
		response, err = s.answerIdle(command)
	}
	if err != nil {
		return s.failure(ctx, err)
	}
	return reply{Response: response, source: s.address}, nil
}

// failure turns a card's failure into the terminal's status word, where there is one for it.
func (s *slot) failure(ctx context.Context, cause error) (reply, error) {
	if errors.Is(cause, icc.ErrShortBuffer) {
		return reply{}, cause
	}
	wasActive := s.card != nil
	s.deactivate()
	if !errors.Is(cause, icc.ErrNoCard) && !errors.Is(cause, icc.ErrCardLost) {
		return reply{}, cause
	}
	// A reader that has just gone can look like a silent card, so ask it.
	state, err := s.reader.State(ctx)
	switch {
	case err != nil:
		return reply{}, err
	case errors.Is(cause, icc.ErrCardLost):
		return fromTerminal(CardLost, cause), nil
	case !state.Present:
		return fromTerminal(SlotEmpty, icc.ErrNoCard), nil
	case wasActive:
		return fromTerminal(NotActivated, errReplaced), nil
	default:
		return fromTerminal(NotActivated, errInactive), nil
	}
}

var (
	errReplaced = phrase.Errorf("the card was replaced; REQUEST ICC activates the new one")
	errInactive = phrase.Errorf("the card is not activated; REQUEST ICC comes first")
)
