package setup

import (
	"context"
	"errors"

	"ctapi/internal/phrase"
	"ctapi/internal/program/listing"
	"ctapi/mobile"
	"ctapi/port/config"
)

// examineStore changes nothing in the store: under sudo, what it made would belong to root.
func (r *Report) examineStore(ctx context.Context, p config.Port) (phrase.Text, error) {
	store, err := mobile.Open(p.Store)
	if err != nil {
		return phrase.Text{}, ExplainMissingDrive(err, p.Store)
	}
	var options listing.Options
	key, errKey := store.Unlock(p.Key)
	if errKey == nil {
		options.Key = &key
	}
	contents, err := listing.Read(ctx, store, options)
	if err != nil {
		return phrase.Text{}, err
	}
	r.noteOwner(p.Key)
	r.noteRecords(p.Store, contents)
	if err := store.CheckRecipient(); err != nil {
		r.note(codeNoPublicKey, phrase.Of("%v; `ctapi mobile list --key FILE` puts it back", err))
	}
	if err := store.CheckWritable(); err != nil {
		return phrase.Text{}, err
	}
	state := phrase.Of("%s, %v", p.Store, phrase.Count(len(contents.Items), "1 record", "%d records"))
	if errKey != nil {
		r.fault(codeStoreLocked, nil, ExplainMissingDrive(errKey, p.Key))
		state = phrase.Of("%v, locked", state)
	}
	return state, nil
}

// noteRecords tells of the records that the practice software will not be offered.
func (r *Report) noteRecords(folder string, contents *listing.Listing) {
	if count := len(contents.Damaged); count > 0 {
		r.note(codeRecordsDamaged, phrase.Of("%s has %v set aside; `ctapi mobile list` names them", folder, phrase.Count(count, "1 damaged record", "%d damaged records")))
	}
	foreign, unreadable := 0, 0
	for _, item := range contents.Unopened() {
		if errors.Is(item.Err, mobile.ErrOtherKey) {
			foreign++
		} else {
			unreadable++
		}
	}
	if foreign > 0 {
		r.note(codeRecordsForeign, phrase.Of("%s has %v for another key; `ctapi mobile list --key FILE` names them", folder, phrase.Count(foreign, "1 record", "%d records")))
	}
	if unreadable > 0 {
		r.note(codeRecordsUnreadable, phrase.Of("%s has %v that cannot be read; `ctapi mobile list --key FILE` says why", folder, phrase.Count(unreadable, "1 record", "%d records")))
	}
}
