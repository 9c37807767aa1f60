// Package listing reads a whole mobile store, to show it or to export it as
// JSON or CSV. It takes no lock and changes nothing in the store.
package listing

import (
	"context"
	"errors"
	"io/fs"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"

	"ctapi/insured"
	"ctapi/mobile"
)

// Options say how a store is read.
type Options struct {
	// Key opens the records. Without it, a listing has only what their file names tell.
	Key *mobile.Key
	// ApprovalNumber goes into each record's stamp.
	ApprovalNumber string
	// Progress, if set, is called after each record that is opened, by one goroutine at a time.
	Progress func(done, total int)
}

// Item is one record.
type Item struct {
	mobile.Entry
	// Handle is what Store.Find takes: the number, or the file's name if the
	// record has no unique number.
	Handle string
	// Data is what the card says, judged for the day on which it was read. It is nil without the key, and if Err is set.
	Data *insured.Data
	// Err is why the key does not open the record.
	Err error
	// RepeatOf is the first record of the same card, if that is another.
	RepeatOf *Item

	card mobile.Fingerprint
}

// Listing is what a store holds.
type Listing struct {
	Items   []*Item // oldest first
	Damaged []mobile.Entry
}

// Read lists a store, and opens its records on all cores.
func Read(ctx context.Context, store *mobile.Store, options Options) (*Listing, error) {
	entries, err := store.List()
	if err != nil {
		return nil, err
	}
	l := &Listing{Items: newItems(entries)}
	if l.Damaged, err = store.Damaged(); err != nil {
		return nil, err
	}
	if options.Key == nil {
		return l, nil
	}
	l.openAll(ctx, store, options)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	isGone := func(item *Item) bool { return errors.Is(item.Err, fs.ErrNotExist) }
	if slices.ContainsFunc(l.Items, isGone) {
		if _, err := store.List(); err != nil { // the record was not imported meanwhile; the stick was pulled
			return nil, err
		}
		l.Items = slices.DeleteFunc(l.Items, isGone)
	}
	l.markRepeats()
	return l, nil
}

// Find returns the record with this number or file name, and opens it if there is a key.
func Find(store *mobile.Store, numberOrName string, options Options) (*Item, error) {
	entry, err := store.Find(numberOrName)
	if err != nil {
		return nil, err
	}
	item := &Item{Entry: entry, Handle: numberOrName}
	if options.Key != nil {
		item.open(store, options)
	}
	return item, nil
}

func newItems(entries []mobile.Entry) []*Item {
	uses := map[uint64]int{}
	for _, entry := range entries {
		uses[entry.Number()]++
	}
	items := make([]*Item, len(entries))
	for i, entry := range entries {
		items[i] = &Item{Entry: entry, Handle: entry.Name}
		if number := entry.Number(); number != 0 && uses[number] == 1 {
			items[i].Handle = strconv.FormatUint(number, 10)
		}
	}
	return items
}

func (l *Listing) openAll(ctx context.Context, store *mobile.Store, options Options) {
	var taken atomic.Int64
	var reporting sync.Mutex
	var workers sync.WaitGroup
	done := 0
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for i := int(taken.Add(1)) - 1; i < len(l.Items) && ctx.Err() == nil; i = int(taken.Add(1)) - 1 {
				l.Items[i].open(store, options)
				if options.Progress != nil {
					reporting.Lock()
					done++
					options.Progress(done, len(l.Items))
					reporting.Unlock()
				}
			}
		})
	}
	workers.Wait()
}

func (item *Item) open(store *mobile.Store, options Options) {
	record, data, err := store.ReadInsured(item.Entry, *options.Key)
	if err != nil {
		item.Err = err
		return
	}
	item.Data = data
	item.Data.Recorded(record.ReadOn, options.ApprovalNumber)
	item.card = record.Fingerprint()
	item.Kind = mobile.KVK
	if record.EGK != nil {
		item.Kind = mobile.EGK
	}
}

func (l *Listing) markRepeats() {
	first := map[mobile.Fingerprint]*Item{}
	for _, item := range l.Items {
		if item.Data == nil {
			continue
		}
		item.RepeatOf = first[item.card]
		if item.RepeatOf == nil {
			first[item.card] = item
		}
	}
}

// Unopened returns the records that the key did not open.
func (l *Listing) Unopened() []*Item {
	return slices.DeleteFunc(slices.Clone(l.Items), func(item *Item) bool { return item.Err == nil })
}

// Type returns the kind of card. Only an opened record tells a PKV-Card from a KVK.
func (item *Item) Type() insured.Type {
	if item.Data != nil {
		return item.Data.Type
	}
	return insured.Type(item.Kind)
}

// Count returns the number of records of a kind of card.
func (l *Listing) Count(kind insured.Type) (count int) {
	for _, item := range l.Items {
		if item.Type() == kind {
			count++
		}
	}
	return count
}
