// Package insured is one patient and their insurance, whichever card they came
// from. Encoded as JSON, a Data is what `ctapi read --json` prints.
package insured

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"ctapi/egk"
)

// Type is a kind of card.
type Type string

// The kinds of card.
const (
	KVK Type = "kvk" // Krankenversichertenkarte, the statutory insurers' memory card
	PKV Type = "pkv" // PKV-Card, the private insurers' memory card
	EGK Type = "egk" // elektronische Gesundheitskarte
)

// Name returns "KVK", "PKV-Card" or "eGK", and nothing for any other type.
func (t Type) Name() string {
	return map[Type]string{KVK: "KVK", PKV: "PKV-Card", EGK: "eGK"}[t]
}

// Date is "1990-07-17", or "1990-07" or "1990" where the card is no more exact.
type Date = egk.Date

// Data is what a card says. A field that the card does not have is empty.
type Data struct {
	Type      Type      `json:"type"`
	Card      Card      `json:"card,omitzero"` // eGK only
	Patient   Patient   `json:"patient"`
	Insurance Insurance `json:"insurance"`
	// Protected is the copy of the protected data that some eGKs leave readable.
	Protected *egk.Protected `json:"protected,omitempty"`
	// ProtectedUnreadable means that the card has such a copy, and that it is malformed.
	ProtectedUnreadable bool `json:"protected_unreadable,omitempty"`
	// Malformed marks a mobile terminal's record that would be refused as a card. Fields may be missing or wrong.
	Malformed bool `json:"malformed,omitempty"`
	// NotForUse has the JSON paths of the fields that gematik forbids evaluating. It is nil for a memory card.
	NotForUse []string `json:"not_for_use,omitzero"`
	// Expired is judged for today, or for the day on which a mobile terminal read the card.
	Expired bool `json:"expired"`
	// NotYetValid means that the cover begins after that day.
	NotYetValid bool   `json:"not_yet_valid,omitempty"`
	Mobile      *Stamp `json:"mobile,omitempty"`
}

// Card describes an eGK itself.
type Card struct {
	Generation egk.Generation `json:"generation,omitempty"`
	Serial     string         `json:"serial,omitempty"`
	Schema     string         `json:"schema"`
	// Updated is the time of the last update in the layout UpdatedLayout. The card names no time zone.
	Updated string `json:"updated,omitempty"`
}

// UpdatedLayout is the layout of Card.Updated, for the time package.
const UpdatedLayout = "2006-01-02T15:04:05"

// Patient is the insured person. It has the fields of egk.Patient, so that either converts to the other.
type Patient struct {
	InsuredID  string       `json:"insured_id,omitempty"` // a PKV-Card has Insurance.ContractNumber in its place
	BirthDate  Date         `json:"birth_date"`
	FirstName  string       `json:"first_name,omitempty"`
	LastName   string       `json:"last_name"`
	Sex        string       `json:"sex,omitempty"`
	NamePrefix string       `json:"name_prefix,omitempty"`
	NameAffix  string       `json:"name_affix,omitempty"`
	Title      string       `json:"title,omitempty"`
	PostBox    *egk.PostBox `json:"post_box,omitempty"`
	// Address has the house number in Street if it comes from a memory card.
	Address *egk.Address `json:"address,omitempty"`
}

// Name returns the whole name, from the title to the last name.
func (p Patient) Name() string {
	parts := []string{p.Title, p.FirstName, p.NameAffix, p.NamePrefix, p.LastName}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), " ")
}

// Insurance is the patient's cover.
type Insurance struct {
	Start   Date        `json:"start,omitempty"`
	End     Date        `json:"end,omitempty"`
	Insurer egk.Insurer `json:"insurer"`

	// An eGK has one of these.
	Statutory *egk.Statutory `json:"statutory,omitempty"`
	Private   *egk.Private   `json:"private,omitempty"`

	// These are a memory card's.
	VKNR                  string `json:"vknr,omitempty"`
	Region                string `json:"region,omitempty"`
	ContractNumber        string `json:"contract_number,omitempty"`
	PersonNumber          string `json:"person_number,omitempty"`
	Status                string `json:"status,omitempty"`
	StatusMeaning         string `json:"status_meaning,omitempty"`
	StatusAddition        string `json:"status_addition,omitempty"`
	StatusAdditionMeaning string `json:"status_addition_meaning,omitempty"`
}

// Stamp is what a mobile terminal adds to a card that it has stored.
type Stamp struct {
	ReadOn         Date   `json:"read_on"`
	ApprovalNumber string `json:"approval_number"`
}

// Recorded notes that a mobile terminal read the card, and judges its validity for that day.
func (d *Data) Recorded(readOn time.Time, approvalNumber string) {
	d.Mobile = &Stamp{ReadOn: Date(readOn.Format(time.DateOnly)), ApprovalNumber: approvalNumber}
	d.judge(readOn)
}

func (d *Data) judge(moment time.Time) {
	day := moment.Format(time.DateOnly)
	d.Expired = compare(d.Insurance.End, day) < 0
	d.NotYetValid = compare(d.Insurance.Start, day) > 0
}

// dateForm also fits the days that the schema allows and the calendar lacks, such as 30 February.
var dateForm = regexp.MustCompile(`^\d{4}(-\d\d){0,2}$`)

// compare is 0 for a date that includes the day, and for what is no date.
func compare(date Date, day string) int {
	if !dateForm.MatchString(string(date)) {
		return 0
	}
	return strings.Compare(string(date), day[:len(date)])
}
