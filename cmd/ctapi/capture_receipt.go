package main

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"ctapi/client"
	"ctapi/insured"
	"ctapi/internal/phrase"
	"ctapi/internal/product"
)

// receipt says what has become of a card, in one of two types: an anonymousReceipt or a namedReceipt.
type receipt interface {
	report() recordReport
	details() []phrase.Text
}

// anonymousReceipt does not hold the patient, so it may go into a file or a pipe.
type anonymousReceipt struct {
	record     recordReport
	outcome    phrase.Text
	day, notes []phrase.Text
}

func newAnonymousReceipt(captured client.Captured) anonymousReceipt {
	entry, data := captured.Entry, captured.Data
	r := anonymousReceipt{
		record: newRecordReport(entry, data),
		// The German gives the number in place of the file's name.
		outcome: phrase.Of("Stored the %s as %s.%.0s", data.Type.Name(), entry.Name, strconv.FormatUint(entry.Number(), 10)),
		day:     []phrase.Text{phrase.Of("Day of reading: %v", captured.ReadOn)},
		notes:   slices.DeleteFunc(notesOn(data), phrase.Text.IsZero),
	}
	r.record.ReadOn = captured.ReadOn
	if captured.Repeat {
		r.record.RepeatOf = entry.Name
		r.outcome = phrase.Of("This card has just been stored as record %d, and is not stored again.", entry.Number())
	}
	if warning := checkClock(captured.ReadOn, data); !warning.IsZero() {
		r.record.ClockBehind, r.day = true, append(r.day, warning)
	}
	return r
}

func (r anonymousReceipt) report() recordReport   { return r.record }
func (r anonymousReceipt) details() []phrase.Text { return slices.Concat(r.day, r.notes) }

// namedReceipt is for a person at a screen, or one who has asked for the names.
type namedReceipt struct {
	anonymousReceipt
	patient insured.Patient
}

func (r namedReceipt) report() recordReport {
	r.record.identify(r.patient)
	return r.record
}

func (r namedReceipt) details() []phrase.Text {
	owner := phrase.Of("Record %d is the %s of %v.", r.record.Number, r.record.Type.Name(), nameAndBirth(r.patient))
	return slices.Concat(r.day, []phrase.Text{owner}, r.notes)
}

// checkClock warns of a day of reading that cannot be right, as on a laptop whose battery is flat.
func checkClock(readOn insured.Date, data *insured.Data) phrase.Text {
	released := insured.Date(product.ReleaseDay().Format(time.DateOnly))
	updated, _, _ := strings.Cut(data.Card.Updated, "T")
	var reason phrase.Text
	switch {
	case readOn < released:
		reason = phrase.Of("this program was released later, on %v", released)
	case readOn < insured.Date(updated):
		reason = phrase.Of("the card was updated later, on %v", insured.Date(updated))
	default:
		return phrase.Text{}
	}
	return phrase.Of("Warning: the day of reading seems wrong, since %v. Set the clock, read the card again, and remove this record.", reason)
}
