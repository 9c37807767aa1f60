package vkmodul

import (
	"strings"

	"ctapi/internal/din66003"
	"ctapi/internal/tlv"
)

// Fields is the content of a template as text. An absent field is empty.
type Fields struct {
	InsurerName    string // 80 KrankenKassenName
	InsurerNumber  string // 81 KrankenKassenNummer
	VKNR           string // 8F VKNR, or the WOP code of the insured person's region
	InsuredNumber  string // 82 VersichertenNummer; on a PKV-Card the contract number
	Status         string // 83 VersichertenStatus; on a PKV-Card the person number
	StatusAddition string // 90 StatusErgänzung
	Title          string // 84 Titel
	FirstName      string // 85 VorName
	NameAffix      string // 86 NamensZusatz/VorsatzWort
	LastName       string // 87 FamilienName
	BirthDate      string // 88 GeburtsDatum, DDMMYYYY; the day, or day and month, may be zeros
	Street         string // 89 StraßenName&HausNummer
	Country        string // 8A WohnsitzLänderCode; absent for Germany
	Postcode       string // 8B Postleitzahl
	Town           string // 8C OrtsName
	ValidUntil     string // 8D GültigkeitsDatum, MMYY
}

// Decode checks a template, from tag 60 through the checksum, and returns its
// fields. The error is a Violation.
func Decode(template []byte) (Fields, error) {
	whole, objects, found := checkTemplate(template)
	if len(found) > 0 {
		return Fields{}, found[0]
	}
	if len(whole) != len(template) {
		return Fields{}, Violation{RuleTemplateLength, tagTemplate, addressTemplate + 1}
	}
	var f Fields
	for _, r := range table {
		if r.field != nil {
			*r.field(&f) = din66003.Decode(objects[r.tag].value)
		}
	}
	return f, nil
}

// Encode returns a template that passes every check, or a Violation.
func (f Fields) Encode() ([]byte, error) {
	var body []byte
	for _, r := range table {
		if r.field == nil || *r.field(&f) == "" {
			continue
		}
		address := addressTemplate + 2 + len(body)
		value, ok := din66003.Encode(*r.field(&f))
		if !ok {
			return nil, Violation{RuleCharacters, r.tag, address}
		}
		if len(value) > r.max {
			return nil, Violation{RuleFieldLength, r.tag, address}
		}
		body = tlv.Append(body, byte(r.tag), value)
	}
	template := tlv.Append(nil, byte(tagTemplate), tlv.Append(body, byte(tagChecksum), []byte{0}))
	template[len(template)-1] = tlv.XOR(template)
	if _, _, found := checkTemplate(template); len(found) > 0 {
		// A template is too short only if a field is faulty, and that field's violation is the more useful one.
		if len(found) > 1 && found[0].Rule == RuleTemplateLength {
			return nil, found[1]
		}
		return nil, found[0]
	}
	return template, nil
}

// Private reports whether this is a PKV-Card, which has zeros where a
// statutory insurer puts its numbers.
func (f Fields) Private() bool {
	return strings.Trim(f.InsurerNumber+f.VKNR, "0") == ""
}
