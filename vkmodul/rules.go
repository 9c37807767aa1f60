// Package vkmodul is the VK-Modul: what a card terminal checks on a health
// insurance memory card (Krankenversichertenkarte, KVK, and the private
// insurers' PKV-Card) before it lets a byte out. It does no I/O.
//
// Clauses are those of the MKT annex "VK-Modul". Those marked "card" are from
// "Technische Spezifikation der Versichertenkarte" 2.08.
//
// It is not meant for outside use: other programs need only [ctapi/client] and [ctapi/insured].
package vkmodul

import (
	"fmt"

	"ctapi/internal/phrase"
)

// Rule names one check.
type Rule string

// The rules, in the order of the card's bytes.
const (
	RuleHeader         Rule = "header"
	RuleFabricator     Rule = "fabricator"
	RuleTemplateTag    Rule = "template-tag"
	RuleTemplateLength Rule = "template-length"
	RuleLengthForm     Rule = "length-form"
	RuleUnknownTag     Rule = "unknown-tag"
	RuleRepeatedTag    Rule = "repeated-tag"
	RuleTagOrder       Rule = "tag-order"
	RuleMissingTag     Rule = "missing-tag"
	RuleFieldLength    Rule = "field-length"
	RuleFieldOverrun   Rule = "field-overrun"
	RuleCharacters     Rule = "characters"
	RuleDigits         Rule = "digits"
	RuleBirthDate      Rule = "birth-date"
	RulePostcode       Rule = "postcode"
	RuleExpiryMonth    Rule = "expiry-month"
	RuleNameLength     Rule = "name-length"
	RuleAddressLength  Rule = "address-length"
	RuleChecksum       Rule = "checksum"
	RuleFillerTag      Rule = "filler-tag"
	RuleFillerLength   Rule = "filler-length"
	RuleFillerValue    Rule = "filler-value"
	RuleLastByte       Rule = "last-byte"
)

var rules = map[Rule]struct {
	clause string
	fault  phrase.Label
}{
	RuleHeader:         {clause: "5.3 W", fault: "a byte of header or directory has the wrong value"},
	RuleFabricator:     {clause: "5.3 Z-AN", fault: "the card maker's code has a character that is not allowed"},
	RuleTemplateTag:    {clause: "5.4 T", fault: "the template does not start with tag 60"},
	RuleTemplateLength: {clause: "5.5", fault: "the template's length is not between 51 and 214"},
	RuleLengthForm:     {clause: "5.5", fault: "a length is not in its shortest form"},
	RuleUnknownTag:     {clause: "5.4 T", fault: "the tag is not in the table"},
	RuleRepeatedTag:    {clause: "5.4 T", fault: "the tag occurs twice"},
	RuleTagOrder:       {clause: "5.4 T", fault: "the tag is out of order"},
	RuleMissingTag:     {clause: "5.4 T", fault: "a required field is missing"},
	RuleFieldLength:    {clause: "5.4 L", fault: "the field is too short or too long"},
	RuleFieldOverrun:   {clause: "5.4 V", fault: "the field runs past the end of the template"},
	RuleCharacters:     {clause: "5.6", fault: "the field has a character that is not allowed"},
	RuleDigits:         {clause: "5.4 Z", fault: "the field has a character that is not a digit"},
	RuleBirthDate:      {clause: "5.4 Z4", fault: "the birth date is not DDMMYYYY, 00MMYYYY or 0000YYYY"},
	RulePostcode:       {clause: "5.4 Z5", fault: "the postcode is not numeric, and there is no country code"},
	RuleExpiryMonth:    {clause: "5.4 Z6", fault: "the month of expiry is not 01 to 12"},
	RuleNameLength:     {clause: "5.4 note 2", fault: "title, first name and name affix exceed a line of 28"},
	RuleAddressLength:  {clause: "5.4 note 3", fault: "country, postcode and town exceed a line of 28"},
	RuleChecksum:       {clause: "5.4", fault: "the checksum is wrong"},
	RuleFillerTag:      {clause: "5.1", fault: "the filler does not start with tag C0"},
	RuleFillerLength:   {clause: "5.5", fault: "the filler's length does not fit the template's"},
	RuleFillerValue:    {clause: "5.1", fault: "the filler holds something other than blanks"},
	RuleLastByte:       {clause: "5.1", fault: "a last byte has the wrong value"},
}

// Clause returns where the VK-Modul states the rule.
func (r Rule) Clause() string { return rules[r].clause }

// Fault says in words what breaks the rule.
func (r Rule) Fault() string { return string(rules[r].fault) }

// Tag identifies a data object on the card.
type Tag byte

// String returns the two hex digits.
func (t Tag) String() string { return fmt.Sprintf("%02X", byte(t)) }

// Violation is a broken rule and its place. It never holds the card's data.
type Violation struct {
	Rule    Rule
	Tag     Tag // 0 outside any data object
	Address int // counted from the card's first byte
}

func (v Violation) Error() string { return v.Unwrap().Error() }

// Unwrap gives the same message in a form that can be translated.
func (v Violation) Unwrap() error {
	place := phrase.Of("address %d", v.Address)
	if v.Tag != 0 {
		place = phrase.Of("tag %v, address %d", v.Tag, v.Address)
	}
	return phrase.Errorf("rule %s (VK-Modul %s), %v: %v", v.Rule, v.Rule.Clause(), place, rules[v.Rule].fault)
}
