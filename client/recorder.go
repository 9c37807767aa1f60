package client

import (
	"slices"
	"time"

	"ctapi/insured"
	"ctapi/mobile"
)

// Recorder puts cards into a mobile store. It does not store the same card
// twice in a row on one day.
type Recorder struct {
	store *mobile.Store

	last     mobile.Entry
	lastCard mobile.Fingerprint
	lastDay  insured.Date
}

// Captured is a card that is in the store.
type Captured struct {
	Entry mobile.Entry
	Data  *insured.Data
	// ReadOn is the record's day of reading: that of a mobile terminal's stamp, or else today by this computer's clock.
	ReadOn insured.Date
	// Repeat means that this card was the last one stored, as Entry, and was not
	// stored again.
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
	if record.ReadOn.IsZero() { // a mobile terminal that stamps no KVK
		record.ReadOn = time.Now()
	}
	fingerprint, day := record.Fingerprint(), insured.Date(record.ReadOn.Format(time.DateOnly))
	if fingerprint == r.lastCard && day == r.lastDay && r.lastIsInStore() {
		return Captured{Entry: r.last, Data: data, ReadOn: day, Repeat: true}, nil
	}
	entry, err := r.store.Add(record)
	if err != nil {
		return Captured{}, err
	}
	r.last, r.lastCard, r.lastDay = entry, fingerprint, day
	return Captured{Entry: entry, Data: data, ReadOn: day}, nil
}

// lastIsInStore is false once the record has been imported or removed, or another stick has taken the store's place.
func (r *Recorder) lastIsInStore() bool {
	entries, _ := r.store.List() // Add reports what is wrong
	return slices.Contains(entries, r.last)
}
