// Package vkmodul is the VK-Modul: what a card terminal checks on a health
// insurance memory card (Krankenversichertenkarte, KVK, and the private
// insurers' PKV-Card) before it lets a byte out. It does no I/O.
//
// Clauses are those of the MKT annex "VK-Modul". Those marked "card" are from
// "Technische Spezifikation der Versichertenkarte" 2.08.
package vkmodul

import "fmt"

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

var rules = map[Rule]struct{ clause, fault string }{
	RuleHeader:         {"5.3 W", "a byte of header or directory has the wrong value"},
	RuleFabricator:     {"5.3 Z-AN", "the card maker's code has a character that is not allowed"},
	RuleTemplateTag:    {"5.4 T", "the template does not start with tag 60"},
	RuleTemplateLength: {"5.5", "the template's length is not between 51 and 214"},
	RuleLengthForm:     {"5.5", "a length is not in its shortest form"},
	RuleUnknownTag:     {"5.4 T", "the tag is not in the table"},
	RuleRepeatedTag:    {"5.4 T", "the tag occurs twice"},
	RuleTagOrder:       {"5.4 T", "the tag is out of order"},
	RuleMissingTag:     {"5.4 T", "a required field is missing"},
	RuleFieldLength:    {"5.4 L", "the field is too short or too long"},
	RuleFieldOverrun:   {"5.4 V", "the field runs past the end of the template"},
	RuleCharacters:     {"5.6", "the field has a character that is not allowed"},
	RuleDigits:         {"5.4 Z", "the field has a character that is not a digit"},
	RuleBirthDate:      {"5.4 Z4", "the birth date is not DDMMYYYY, 00MMYYYY or 0000YYYY"},
	RulePostcode:       {"5.4 Z5", "the postcode is not numeric, and there is no country code"},
	RuleExpiryMonth:    {"5.4 Z6", "the month of expiry is not 01 to 12"},
	RuleNameLength:     {"5.4 note 2", "title, first name and name affix exceed a line of 28"},
	RuleAddressLength:  {"5.4 note 3", "country, postcode and town exceed a line of 28"},
	RuleChecksum:       {"5.4", "the checksum is wrong"},
	RuleFillerTag:      {"5.1", "the filler does not start with tag C0"},
	RuleFillerLength:   {"5.5", "the filler's length does not fit the template's"},
	RuleFillerValue:    {"5.1", "the filler holds something other than blanks"},
	RuleLastByte:       {"5.1", "a last byte has the wrong value"},
}

// Clause returns where the VK-Modul states the rule.
func (r Rule) Clause() string { return rules[r].clause }

// Fault says in words what breaks the rule.
func (r Rule) Fault() string { return rules[r].fault }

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

func (v Violation) Error() string {
	place := fmt.Sprintf("address %d", v.Address)
	if v.Tag != 0 {
		place = fmt.Sprintf("tag %v, %s", v.Tag, place)
	}
	return fmt.Sprintf("rule %s (VK-Modul %s), %s: %s", v.Rule, v.Rule.Clause(), place, v.Rule.Fault())
}
