package ctbcs

import (
	"context"
	"errors"
	"time"

	"ctapi/icc"
	"ctapi/internal/phrase"
	"ctapi/vkmodul"
)

// slot is a reader's slot and the card that the host has activated in it.
// Only activate sets card, so a new card is never taken up silently.
type slot struct {
	reader    icc.Slot
	address   Address
	rawMemory bool
	card      icc.Card
	module    *vkmodul.Session // for an active memory card

	cached cachedState
}

// cachedState is the slot's state at the last RESET CT. Hosts send REQUEST ICC right after it,
// and in a remote session each look at the reader is a trip over the network.
type cachedState struct {
	state icc.State
	time  time.Time
}

const cacheLifetime = 100 * time.Millisecond

// cacheState makes sure that the reader is there. One that was just listed needs no look, and is taken to hold a card.
func (s *slot) cacheState(ctx context.Context) (err error) {
	state := icc.State{Present: true}
	if reader, ok := s.reader.(icc.Listed); !ok || !reader.JustListed() {
		if state, err = s.reader.State(ctx); err != nil {
			return err
		}
	}
	s.cached = cachedState{state: state, time: time.Now()}
	return nil
}

// expectedState uses the cached state if it is fresh and shows a card. That is safe only
// for an icc.Requester, which finds out at activation whether that card, another or none is there.
func (s *slot) expectedState(ctx context.Context) (icc.State, error) {
	seen := s.cached
	s.cached = cachedState{}
	if _, findsOut := s.reader.(icc.Requester); findsOut && seen.state.Present && time.Since(seen.time) < cacheLifetime {
		return seen.state, nil
	}
	return s.reader.State(ctx)
}

// activate does not reset a card that nobody has used, unless reset is set. If another program holds the card, it waits until the deadline.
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
		newSession := vkmodul.NewSession
		if s.rawMemory {
			newSession = vkmodul.NewRawSession
		}
		s.module = newSession((*vkmodul.Image)(memory.Memory()))
	}
	return nil
}

func (s *slot) deactivate() {
	if card := s.card; card != nil {
		s.card, s.module = nil, nil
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

// exchange answers a card command. A memory card's goes to the VK-Modul and no further.
func (s *slot) exchange(ctx context.Context, command, space []byte, room int) (reply, error) {
	var response icc.Response
	var err error
	switch card := s.card.(type) {
	case icc.MemoryCard:
		if err = card.Check(ctx); err == nil {
			response = s.module.Answer(command)
		}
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
