package insured

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"ctapi/egk"
	"ctapi/internal/codes"
)

// Billing is what a bill needs from a KVK or a statutory eGK, in the same form
// for both. It follows KBV's "Technische Anlage zu Anlage 4a (BMV-Ä)", 2.2. A
// value that the card does not tell is empty, and never "00".
type Billing struct {
	// InsurerNumber is the Kostenträgerkennung of the insurer that is billed, with nine digits.
	InsurerNumber string `json:"insurer_number,omitempty"`
	// InsurerName is that insurer's name.
	InsurerName string `json:"insurer_name,omitempty"`
	// InsuredKind is the Versichertenart: "1" for a member, "3" for a family member, "5" for a pensioner.
	InsuredKind string `json:"insured_kind,omitempty"`
	// SpecialGroup is the Besondere Personengruppe, with two digits, and "00" for none.
	// An eGK tells it only if it has a readable copy of the protected data.
	SpecialGroup string `json:"special_group,omitempty"`
	// Programme is the DMP-Kennzeichen, with two digits, and "00" for none. It
	// needs the protected data too.
	Programme string `json:"dmp,omitempty"`
	// WOP is the region in which the patient lives, with two digits.
	WOP string `json:"wop,omitempty"`
	// Status is InsuredKind, SpecialGroup and Programme in a row, as forms print it: "10000". It is empty if one of them is.
	Status string `json:"status,omitempty"`
	// End is the last day of the cover.
	End Date `json:"end,omitempty"`
}

// mapBilling sets Billing from the other fields.
func (d *Data) mapBilling() {
	const privateSchema = "1."
	var b Billing
	switch {
	case d.Outdated: // gematik's guide, 3.3.5 and 3.4
		return
	case d.Type == KVK:
		b = billingOfKVK(d.Insurance)
	case d.Type == EGK && d.Insurance.Private == nil && !strings.HasPrefix(d.Card.Schema, privateSchema):
		b = billingOfEGK(d.Insurance, d.Protected)
	default:
		return
	}
	if b.InsuredKind != "" && b.SpecialGroup != "" && b.Programme != "" {
		b.Status = b.InsuredKind + b.SpecialGroup + b.Programme
	}
	b.End = lastDay(d.Insurance.End)
	d.Billing = &b
}

func billingOfKVK(i Insurance) Billing {
	b := Billing{InsurerName: i.Insurer.Name, InsuredKind: i.Status[:1], SpecialGroup: "00", Programme: "00"}
	if strings.Trim(i.Insurer.Number, "0") != "" {
		b.InsurerNumber = "10" + i.Insurer.Number
	}
	if wop, isWOP := strings.CutPrefix(i.VKNR, "000"); isWOP && wop != "00" {
		b.WOP = wop
	}
	if i.StatusAddition == "" {
		return b
	}
	if addition := i.StatusAddition[:1]; strings.ContainsAny(addition, "4678") {
		b.SpecialGroup = "0" + addition
	} else if programme, _ := codes.ProgrammeOfAddition(addition[0]); programme != "" {
		b.Programme = "0" + programme
	}
	return b
}

func billingOfEGK(i Insurance, protected *egk.Protected) Billing {
	insurer := cmp.Or(i.Insurer.Billing, &i.Insurer)
	b := Billing{InsurerName: insurer.Name}
	if number := padded(insurer.Number, 9); !strings.HasPrefix(number, "0") { // no Institutionskennzeichen begins with 0
		b.InsurerNumber = number
	}
	if s := i.Statutory; s != nil {
		b.InsuredKind, b.WOP = padded(s.InsuredKind, 1), padded(s.WOP, 2)
	}
	if protected != nil {
		b.SpecialGroup, b.Programme = padded(cmp.Or(protected.SpecialGroup, "0"), 2), padded(cmp.Or(protected.Programme, "0"), 2)
	}
	return b
}

// padded writes an XML integer with this many digits. It is empty for anything that does not fit.
func padded(integer string, digits int) string {
	number, err := strconv.Atoi(strings.TrimSpace(integer))
	if text := fmt.Sprintf("%0*d", digits, number); err == nil && number >= 0 && len(text) == digits {
		return text
	}
	return ""
}

// lastDay returns the last day of a month or a year, and a day as it is. It is empty for what is no date.
func lastDay(date Date) Date {
	if month, err := time.Parse("2006-01", string(date)); err == nil {
		return Date(month.AddDate(0, 1, -1).Format(time.DateOnly))
	}
	switch {
	case len(date) == len("2006") && dateForm().MatchString(string(date)):
		return date + "-12-31"
	case dateForm().MatchString(string(date)):
		return date
	}
	return ""
}
