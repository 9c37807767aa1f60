package main

import (
	"context"
	"errors"
	"strconv"

	"github.com/spf13/cobra"

	"ctapi/client"
	"ctapi/insured"
	"ctapi/internal/phrase"
	"ctapi/internal/program/listing"
	"ctapi/mobile"
)

func (a *app) mobileListCommand() *cobra.Command {
	var place client.StorePlace
	command := &cobra.Command{
		Use:     "list",
		Short:   a.say("Show what the store holds"),
		Long:    a.say("Show the number and the kind of each record. With the key, also show names, dates and repeats. With --store alone, no key is used."),
		Example: "  ctapi mobile list\n  ctapi mobile list --store visits --key practice.key",
		Args:    cobra.NoArgs,
		RunE: a.action(func(ctx context.Context, _ []string) error {
			use := keyIfAvailable
			if place.Folder != "" { // scripts count on it that this prints no names
				use = keyUnused
			}
			store, options, err := a.openStore(place, use)
			if err != nil {
				return err
			}
			a.restorePublicKey(store, options.Key, place, false)
			contents, err := a.readStore(ctx, store, options)
			if err != nil {
				return err
			}
			if err := store.CheckRecipient(); err != nil && options.Key == nil {
				a.warn(err)
			}
			return show(a, newListReport(contents), listSheet(contents))
		}),
	}
	a.addPlaceFlags(command, &place)
	return command
}

type recordReport struct {
	Number      uint64       `json:"number,omitempty"`
	Record      string       `json:"record"`
	Kind        mobile.Kind  `json:"kind"`
	Type        insured.Type `json:"type,omitempty"`
	ReadOn      insured.Date `json:"read_on,omitempty"`
	Name        string       `json:"name,omitempty"`
	BirthDate   insured.Date `json:"birth_date,omitempty"`
	Expired     bool         `json:"expired,omitempty"`
	NotYetValid bool         `json:"not_yet_valid,omitempty"`
	Outdated    bool         `json:"outdated,omitempty"`
	ClockBehind bool         `json:"clock_behind,omitempty"`
	RepeatOf    string       `json:"repeat_of,omitempty"`
	Error       phrase.Text  `json:"error,omitzero"`
}

// newRecordReport names nobody. data may be nil.
func newRecordReport(entry mobile.Entry, data *insured.Data) recordReport {
	r := recordReport{Number: entry.Number(), Record: entry.Name, Kind: entry.Kind}
	if data != nil {
		r.Type = data.Type
		r.Expired = data.Expired
		r.NotYetValid = data.NotYetValid
		r.Outdated = data.Outdated
	}
	return r
}

func (r *recordReport) identify(patient insured.Patient) {
	r.Name = patient.Name()
	r.BirthDate = patient.BirthDate
}

type listReport struct {
	Count   int            `json:"count"`
	KVK     int            `json:"kvk"` // with PKV-Cards
	EGK     int            `json:"egk"`
	Records []recordReport `json:"records"`
	Damaged []string       `json:"damaged"`
}

func newListReport(contents *listing.Listing) listReport {
	r := listReport{
		Count:   len(contents.Items),
		KVK:     contents.Count(insured.KVK) + contents.Count(insured.PKV),
		EGK:     contents.Count(insured.EGK),
		Records: []recordReport{},
		Damaged: []string{},
	}
	for _, item := range contents.Items {
		record := newRecordReport(item.Entry, item.Data)
		if item.Data != nil {
			record.ReadOn = item.Data.Mobile.ReadOn
			record.identify(item.Data.Patient)
		}
		if item.RepeatOf != nil {
			record.RepeatOf = item.RepeatOf.Name
		}
		if item.Err != nil {
			record.Error = phrase.Of("%v", item.Err)
		}
		r.Records = append(r.Records, record)
	}
	for _, entry := range contents.Damaged {
		r.Damaged = append(r.Damaged, entry.Name)
	}
	return r
}

func listSheet(contents *listing.Listing) *sheet {
	s := new(sheet)
	total := phrase.Count(len(contents.Items), "1 record", "%d records")
	kvk, pkv, egk := contents.Count(insured.KVK), contents.Count(insured.PKV), contents.Count(insured.EGK)
	if pkv > 0 {
		s.heading(phrase.Of("%v: %d KVK, %d PKV-Card, %d eGK", total, kvk, pkv, egk))
	} else {
		s.heading(phrase.Of("%v: %d KVK, %d eGK", total, kvk, egk))
	}
	for _, item := range contents.Items {
		label, text := "-", describeItem(item)
		if item.Number() != 0 {
			label = strconv.FormatUint(item.Number(), 10)
		}
		if item.Handle != label { // the number does not lead to it
			text = phrase.Join("  ", text, phrase.Of("[file %s]", item.Name))
		}
		s.entry(verbatim(label), text)
	}
	if len(contents.Damaged) > 0 {
		damaged := phrase.Count(len(contents.Damaged), "1 damaged record", "%d damaged records")
		s.heading(phrase.Of(`%v set aside in the folder "damaged"; those cards must be read again.`, damaged))
	}
	for _, entry := range contents.Damaged {
		s.item(verbatim(entry.Name))
	}
	return s
}

func describeItem(item *listing.Item) phrase.Text {
	kind := phrase.Verbatim(item.Type().Name())
	switch {
	case errors.Is(item.Err, mobile.ErrOtherKey):
		return phrase.Join("  ", kind, phrase.Of("%v", item.Err))
	case item.Err != nil:
		return phrase.Join("  ", kind, phrase.Of("unreadable: %v", item.Err))
	case item.Data == nil && kind.IsZero():
		return phrase.Of("of an unknown kind")
	case item.Data == nil:
		return kind
	}
	facts := []phrase.Text{nameAndBirth(item.Data.Patient)}
	if item.Data.Expired {
		facts = append(facts, phrase.Of("expired"))
	}
	if item.Data.NotYetValid {
		facts = append(facts, phrase.Of("not yet valid"))
	}
	if item.Data.Outdated {
		facts = append(facts, phrase.Of("generation 1, no longer valid"))
	}
	if item.RepeatOf != nil {
		facts = append(facts, phrase.Of("repeat of %s", item.RepeatOf.Handle))
	}
	return phrase.Of("%v  %-8s  %v", item.Data.Mobile.ReadOn, item.Type().Name(), list(facts...))
}

func nameAndBirth(patient insured.Patient) phrase.Text {
	if patient.BirthDate == "" {
		return phrase.Of("%s, birth date unknown", patient.Name())
	}
	return phrase.Of("%s, born %v", patient.Name(), patient.BirthDate)
}
