// Package virtual is a reader without hardware. Its cards are given as their contents.
//
// It is not meant for outside use: other programs need only [ctapi/client] and [ctapi/insured].
package virtual

import (
	"bytes"
	"context"
	"errors"
	"time"

	"ctapi/icc"
	"ctapi/icc/memcard"
	"ctapi/internal/phrase"
)

// Contents is what a card holds: a memory card's bytes, or else an eGK's files.
type Contents struct {
	Memory  *[icc.MemorySize]byte
	Files   map[File][]byte
	Blocked bool // the eGK's health care application is deactivated
}

// Source says which card is in a slot.
type Source interface {
	// Stamp is empty without a card, and differs from one card to the next.
	Stamp() string
	// Load returns a copy of the contents, which the slot will wipe.
	Load() (Contents, error)
}

const (
	pollInterval = 400 * time.Millisecond
	settleTime   = 20 * time.Millisecond
)

// NewSlot returns a slot that holds whatever source has at the moment.
func NewSlot(name string, source Source) icc.Slot { return &slot{name: name, source: source} }

type slot struct {
	name   string
	source Source
	stamp  string
	epoch  uint32
}

func (s *slot) Name() string { return s.name }

func (s *slot) State(context.Context) (icc.State, error) { return s.poll(), nil }

func (s *slot) poll() icc.State {
	if stamp := s.source.Stamp(); stamp != s.stamp {
		s.stamp = stamp
		s.epoch++
	}
	return icc.State{Present: s.stamp != "", Epoch: s.epoch}
}

// Wait reports a change once it has settled, since a card may be half copied.
func (s *slot) Wait(ctx context.Context, seen icc.State) (icc.State, error) {
	last, pause := seen, pollInterval
	for {
		select {
		case <-ctx.Done():
			if state := s.poll(); state != seen && errors.Is(ctx.Err(), context.DeadlineExceeded) {
				return state, nil
			}
			return seen, ctx.Err()
		case <-time.After(pause):
		}
		switch state := s.poll(); {
		case state != last:
			last, pause = state, settleTime
		case state != seen:
			return state, nil
		}
	}
}

func (s *slot) Activate(ctx context.Context) (icc.Card, error) {
	inserted := insertion{slot: s, state: s.poll()}
	contents, err := s.source.Load()
	if !inserted.state.Present || inserted.Check(ctx) != nil {
		return nil, icc.ErrNoCard
	}
	if err != nil {
		return nil, phrase.Errorf("%w: %w", icc.ErrMute, err)
	}
	if contents.Memory != nil {
		if isBlank(contents.Memory[:]) {
			return nil, errBlank
		}
		inserted.atr = append(icc.ATR{0x3B, 0x04}, contents.Memory[:4]...)
		return memcard.Rereadable(inserted, contents.Memory, s.loadMemory), nil
	}
	inserted.atr = icc.ATR(egkATR)
	return processorCard{inserted, NewEGK(contents)}, nil
}

func (s *slot) loadMemory(context.Context) (*[icc.MemorySize]byte, error) {
	contents, err := s.source.Load()
	if err == nil && contents.Memory == nil {
		return nil, icc.ErrNoCard
	}
	return contents.Memory, err
}

var errBlank = phrase.Errorf("%w: it does not answer; it may be upside down, or blank", icc.ErrMute)

// isBlank reports a memory that is all 00 or all FF. A real reader cannot tell that from a card that does not answer.
func isBlank(memory []byte) bool {
	return (memory[0] == 0x00 || memory[0] == 0xFF) && bytes.Count(memory, memory[:1]) == len(memory)
}

// insertion is one card's stay in the slot.
type insertion struct {
	slot  *slot
	state icc.State
	atr   icc.ATR
}

func (i insertion) ATR() icc.ATR { return i.atr }

func (i insertion) Check(context.Context) error {
	if i.slot.poll() != i.state {
		return icc.ErrNoCard
	}
	return nil
}

func (insertion) Deactivate() {}

type processorCard struct {
	insertion
	egk *EGK
}

func (processorCard) Protocol() icc.Protocol { return icc.T1 }

func (processorCard) CarriesExtended(context.Context) bool { return true }

func (c processorCard) Transmit(ctx context.Context, command, response []byte) (int, error) {
	if err := c.Check(ctx); err != nil {
		return 0, err
	}
	answer := c.egk.Answer(command)
	if answer.Len() > len(response) {
		return 0, icc.ErrShortBuffer
	}
	return len(answer.Append(response[:0])), nil
}

func (c processorCard) Deactivate() {
	for _, file := range c.egk.files {
		clear(file)
	}
}
