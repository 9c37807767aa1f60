package insured

import (
	"regexp"
	"slices"
	"strings"
	"sync"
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

// Date is a string: "1990-07-17", or "1990-07" or "1990" if the card has no day
// or no month.
// It is empty if it is unknown. Its method Digits gives YYYYMMDD, with zeros for what is missing.
type Date = egk.Date

// Address has the strings Street, HouseNumber, Addition, Postcode, Town and Country. A memory
// card has the house number in Street, and no Country for Germany, which an eGK calls "D".
type Address = egk.Address

// PostBox is an eGK's post office box. It has the strings Number, Postcode, Town and Country.
type PostBox = egk.PostBox

// Insurer has the strings Name, Number and Country, and in Billing the *Insurer that is billed if that
// is another. Number has nine digits on an eGK and seven on a KVK. A PKV-Card has the placeholder "0000000".
type Insurer = egk.Insurer

// Statutory is an eGK's part for statutory insurance. [Billing] has its
// InsuredKind and WOP. Its fields on reimbursement must not be evaluated, and
// LegalArea and RiskStatus are on cards of generation 1 only.
type Statutory = egk.Statutory

// Private is an eGK's part for private insurance: the codes Tariff and CivilServiceFund, the
// right to state aid in Aid, and in Hospital the choice of room and doctor.
type Private = egk.Private

// Protected is an eGK's protected data. [Billing] has its SpecialGroup and Programme.
// Copayment, Contracts and Suspension must not be evaluated.
type Protected = egk.Protected

// Data is what a card says. A field that the card does not have is empty.
type Data struct {
	Type      Type      `json:"type"`
	Card      Card      `json:"card,omitzero"` // eGK only
	Patient   Patient   `json:"patient"`
	Insurance Insurance `json:"insurance"`
	// Billing is the insurance as a bill takes it. It is nil for a private insurer's card, and for an outdated one.
	Billing *Billing `json:"billing,omitempty"`
	// Protected is the copy of the protected data that some eGKs leave readable.
	Protected *egk.Protected `json:"protected,omitempty"`
	// ProtectedUnreadable means that the card has such a copy, and that it is malformed.
	ProtectedUnreadable bool `json:"protected_unreadable,omitempty"`
	// Malformed marks a mobile terminal's record whose data would be refused on an
	// inserted card. Fields may be missing or wrong.
	Malformed bool `json:"malformed,omitempty"`
	// NotForUse has the JSON paths of the fields that gematik forbids evaluating. It is nil for a memory card.
	NotForUse []string `json:"not_for_use,omitzero"`
	// Expired means that the cover has ended. It is judged for today, or for the day on which a mobile terminal read the card.
	Expired bool `json:"expired"`
	// NotYetValid means that the cover begins after that day.
	NotYetValid bool `json:"not_yet_valid,omitempty"`
	// Outdated marks an eGK of generation 1 or 1plus, which has been invalid since 2019. Its data must not be used for a bill.
	Outdated bool `json:"outdated,omitempty"`
	// Mobile is set if the card comes from a mobile terminal's store.
	Mobile *Stamp `json:"mobile,omitempty"`
}

// Card describes an eGK itself.
type Card struct {
	Generation egk.Generation `json:"generation,omitempty"` // "G1", "G1plus", "G2", "G2.1", "G3", or empty if it is not known
	Serial     string         `json:"serial,omitempty"`     // the ICCSN
	Schema     string         `json:"schema"`               // the version of the data, such as "5.2.0"
	// Updated is the time of the last update in the layout UpdatedLayout. The card names no time zone.
	Updated string `json:"updated,omitempty"`
}

// UpdatedLayout is the layout of Card.Updated, for the time package.
const UpdatedLayout = "2006-01-02T15:04:05"

// Patient is the insured person. It has the fields of egk.Patient, so that either converts to the other.
type Patient struct {
	InsuredID  string       `json:"insured_id,omitempty"` // a PKV-Card has Insurance.ContractNumber in its place
	BirthDate  Date         `json:"birth_date,omitempty"` // empty if the card says that it is unknown
	FirstName  string       `json:"first_name,omitempty"`
	LastName   string       `json:"last_name"`
	Sex        string       `json:"sex,omitempty"`         // eGK only: "M", "W", "D" (diverse) or "X" (unspecified)
	NamePrefix string       `json:"name_prefix,omitempty"` // Vorsatzwort, such as "von"; a memory card has it in NameAffix
	NameAffix  string       `json:"name_affix,omitempty"`  // Namenszusatz, such as "Gräfin"
	Title      string       `json:"title,omitempty"`
	PostBox    *egk.PostBox `json:"post_box,omitempty"`
	Address    *egk.Address `json:"address,omitempty"`
}

// Name returns the whole name, from the title to the last name.
func (p Patient) Name() string {
	parts := []string{p.Title, p.FirstName, p.NameAffix, p.NamePrefix, p.LastName}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), " ")
}

// Insurance is the patient's cover, as the card states it.
type Insurance struct {
	Start   Date        `json:"start,omitempty"` // eGK only
	End     Date        `json:"end,omitempty"`   // a month on a memory card; empty if the cover has no end
	Insurer egk.Insurer `json:"insurer"`

	// An eGK has at most one of these.
	Statutory *egk.Statutory `json:"statutory,omitempty"`
	Private   *egk.Private   `json:"private,omitempty"`

	// Only a memory card has these.
	VKNR                  string `json:"vknr,omitempty"`            // the insurer's VKNR, or "000" and the WOP; "00000" on a PKV-Card
	Region                string `json:"region,omitempty"`          // the name of that WOP
	ContractNumber        string `json:"contract_number,omitempty"` // PKV-Card only
	PersonNumber          string `json:"person_number,omitempty"`   // PKV-Card only
	Status                string `json:"status,omitempty"`          // KVK only: one or four digits
	StatusMeaning         string `json:"status_meaning,omitempty"`  // in English
	StatusAddition        string `json:"status_addition,omitempty"` // the legal area, a special group or a DMP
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
	d.checkCover(readOn)
}

func (d *Data) checkCover(moment time.Time) {
	day := moment.Format(time.DateOnly)
	d.Expired = compare(d.Insurance.End, day) < 0
	d.NotYetValid = compare(d.Insurance.Start, day) > 0
}

// dateForm also fits the days that the schema allows and the calendar lacks, such as 30 February.
var dateForm = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^\d{4}(-\d\d){0,2}$`)
})

// compare compares a date with a day. It returns 0 if the date includes the
// day, or is not a valid date.
func compare(date Date, day string) int {
	if !dateForm().MatchString(string(date)) {
		return 0
	}
	return strings.Compare(string(date), day[:len(date)])
}
