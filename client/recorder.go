package client

import (
	"slices"
	"time"

	"ctapi/insured"
	"ctapi/mobile"
)

// Recorder puts cards into a mobile store, and none twice in a row on one day.
type Recorder struct {
	store *mobile.Store

	last     mobile.Entry
	lastCard mobile.Fingerprint
	lastDay  string
}

// Captured is a card that is in the store.
type Captured struct {
	Entry mobile.Entry
	Data  *insured.Data
	// Repeat means that Entry was stored the time before, and nothing now.
	Repeat bool
}

// NewRecorder fails if the store can take no card, so that nobody waits for one in vain.
func NewRecorder(store *mobile.Store) (*Recorder, error) {
	if err := store.CheckRecipient(); err != nil {
		return nil, err
	}
	if err := store.CheckWritable(); err != nil {
		return nil, err
	}
	return &Recorder{store: store}, nil
}

// Capture reads and checks a card, and returns when its record is on disk.
func (r *Recorder) Capture(card *Card) (Captured, error) {
	data, err := card.Read()
	if err != nil {
		return Captured{}, err
	}
	record, err := card.Record()
	if err != nil {
		return Captured{}, err
	}
	fingerprint, day := record.Fingerprint(), record.ReadOn.Format(time.DateOnly)
	if fingerprint == r.lastCard && day == r.lastDay && r.lastIsKept() {
		return Captured{Entry: r.last, Data: data, Repeat: true}, nil
	}
	entry, err := r.store.Add(record)
	if err != nil {
		return Captured{}, err
	}
	r.last, r.lastCard, r.lastDay = entry, fingerprint, day
	return Captured{Entry: entry, Data: data}, nil
}

// lastIsKept is false once the record has been imported or removed, or another stick has taken the store's place.
func (r *Recorder) lastIsKept() bool {
	entries, _ := r.store.List() // Add reports what is wrong
	return slices.Contains(entries, r.last)
}
