package setup

import (
	"errors"

	"ctapi/internal/phrase"
	"ctapi/mobile"
	"ctapi/port/config"
)

func (r *Report) examineStore(p config.Port) (phrase.Text, error) {
	store, err := mobile.Open(p.Store)
	if err != nil {
		return phrase.Text{}, err
	}
	records, errRecords := store.List()
	damaged, errDamaged := store.Damaged()
	if err := errors.Join(errRecords, errDamaged); err != nil {
		return phrase.Text{}, err
	}
	if len(damaged) > 0 {
		r.note(phrase.Of("%s has %v set aside; `ctapi mobile list` names them", p.Store, phrase.Count(len(damaged), "1 damaged record", "%d damaged records")))
	}
	state := phrase.Of("%s, %v", p.Store, phrase.Count(len(records), "1 record", "%d records"))
	r.noteOwner(p.Key)
	if _, err := store.Unlock(p.Key); err != nil {
		r.fault(nil, err)
		state = phrase.Of("%v, locked", state)
	}
	return state, nil
}
