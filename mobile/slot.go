package mobile

import (
	"context"
	"errors"
	"io/fs"
	"slices"
	"sync"
	"time"

	"ctapi/icc"
	"ctapi/internal/phrase"
)

const pollInterval = 500 * time.Millisecond

// Settings are those of an importing port.
type Settings struct {
	KeyFile        string
	ApprovalNumber string      // up to MaxApprovalNumber ASCII characters; may be empty
	Report         func(error) // is told of each record that is set aside or passed over
}

// Slot returns a slot that offers the oldest record as if it were a card.
func (s *Store) Slot(settings Settings) icc.Slot { return s.newSlot(settings) }

// PreviewSlot is Slot for a program that only looks. It erases nothing, and
// what it reads does not count as delivered, so no later run erases that either.
func (s *Store) PreviewSlot(settings Settings) icc.Slot {
	preview := s.newSlot(settings)
	preview.preview = true
	return preview
}

func (s *Store) newSlot(settings Settings) *slot {
	if settings.Report == nil {
		settings.Report = func(error) {}
	}
	queues.Lock()
	defer queues.Unlock()
	if queues.of[s.folder] == nil {
		queues.of[s.folder] = new(queue)
	}
	return &slot{store: s, settings: settings, importer: thisImporter, queue: queues.of[s.folder], reported: map[string]bool{}}
}

// queue is the last listing of a store. Listing it for each record would make
// an import quadratic, and new records only ever join at the end.
type queue struct {
	sync.Mutex
	entries []Entry
}

// queues outlive their slots, since some hosts open the terminal for each record.
var queues = struct {
	sync.Mutex
	of map[string]*queue
}{of: map[string]*queue{}}

type slot struct {
	store    *Store
	settings Settings
	importer func() (importer, error)
	queue    *queue
	epoch    uint32
	preview  bool
	reported map[string]bool
}

func (s *slot) Name() string { return "Mobile terminal" }

func (s *slot) State(context.Context) (icc.State, error) {
	s.queue.Lock()
	defer s.queue.Unlock()
	for len(s.queue.entries) > 0 && !s.store.has(s.queue.entries[0]) {
		s.queue.entries = s.queue.entries[1:]
	}
	var err error
	if len(s.queue.entries) == 0 {
		err = s.refill()
	}
	return icc.State{Present: len(s.queue.entries) > 0, Epoch: s.epoch}, err
}

// reportOnce keeps a wait, which meets the same fault twice a second, from filling the log.
func (s *slot) reportOnce(err error) {
	if !s.reported[err.Error()] {
		s.reported[err.Error()] = true
		s.settings.Report(err)
	}
}

func (s *slot) refill() (err error) {
	if _, err := s.store.Recover(); err != nil {
		s.reportOnce(err)
	}
	if s.queue.entries, err = s.store.List(); err != nil {
		return asLostReader(err)
	}
	return nil
}

func asLostReader(err error) error {
	return phrase.Mark(icc.ErrReaderLost, err)
}

// Wait reports a change after each pause, since another importer may have let go of a record.
func (s *slot) Wait(ctx context.Context, seen icc.State) (icc.State, error) {
	select {
	case <-ctx.Done():
		return seen, ctx.Err()
	case <-time.After(pollInterval):
	}
	s.epoch++
	return s.State(ctx)
}

func (s *slot) Activate(context.Context) (icc.Card, error) {
	s.queue.Lock()
	defer s.queue.Unlock()
	card, err := s.offerNext()
	if errors.Is(err, icc.ErrNoCard) {
		if err = s.refill(); err == nil {
			card, err = s.offerNext()
		}
	}
	if s.preview {
		return card, err
	}
	// From here on, an ERASE BINARY can only mean the record that is offered now.
	// Its claim keeps others from marking it again.
	if errMarks := s.clearMarks(); errMarks != nil {
		if card != nil {
			card.Deactivate()
		}
		return nil, asLostReader(s.store.unwritable(errMarks))
	}
	return card, err
}

func (s *slot) offerNext() (icc.Card, error) {
	for i := 0; i < len(s.queue.entries); {
		claimed, err := s.store.claim(s.queue.entries[i])
		switch {
		case errors.Is(err, errClaimed):
			i++
			continue
		case err == nil:
			if card := s.offer(claimed); card != nil {
				return card, nil
			}
		case !errors.Is(err, fs.ErrNotExist):
			return nil, asLostReader(s.store.unwritable(err))
		}
		s.queue.entries = slices.Delete(s.queue.entries, i, i+1)
	}
	return nil, icc.ErrNoCard
}

// offer gives nil and releases the claim if the record is passed over.
func (s *slot) offer(claimed *claim) icc.Card {
	card := &storedCard{claim: claimed, slot: s}
	err := card.unlock()
	// While the store is locked, only the file's name tells what kind of card to announce.
	if err == nil || errors.Is(err, ErrLocked) && card.entry.Kind != "" {
		return card
	}
	claimed.release()
	s.reportOnce(err)
	return nil
}
