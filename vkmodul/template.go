package vkmodul

import (
	"slices"
	"strings"
	"time"

	"ctapi/internal/tlv"
)

const (
	tagCountry  Tag = 0x8A
	tagPostcode Tag = 0x8B
	tagChecksum Tag = 0x8E

	minTemplate, maxTemplate = 51, 214 // 5.5
	printedLine              = 28      // characters in a line of a form

	required, optional = false, true
)

// row is a line of the table in 5.4, with the reader's limits.
type row struct {
	tag      Tag
	min, max int
	optional bool
	check    func(value []byte) Rule // "" if the value is fine
	line     Rule                    // the printed line that the field shares with others
	field    func(*Fields) *string
}

var table = []row{
	{0x80, 2, 28, required, text, "", func(f *Fields) *string { return &f.InsurerName }},
	{0x81, 7, 7, required, digits, "", func(f *Fields) *string { return &f.InsurerNumber }},
	{0x8F, 5, 5, optional, digits, "", func(f *Fields) *string { return &f.VKNR }},
	{0x82, 6, 12, required, digits, "", func(f *Fields) *string { return &f.InsuredNumber }},
	{0x83, 1, 4, required, status, "", func(f *Fields) *string { return &f.Status }},
	{0x90, 1, 3, optional, text, "", func(f *Fields) *string { return &f.StatusAddition }},
	{0x84, 2, 15, optional, text, RuleNameLength, func(f *Fields) *string { return &f.Title }},
	{0x85, 1, 28, optional, text, RuleNameLength, func(f *Fields) *string { return &f.FirstName }},
	{0x86, 1, 15, optional, text, RuleNameLength, func(f *Fields) *string { return &f.NameAffix }},
	{0x87, 2, 28, required, text, "", func(f *Fields) *string { return &f.LastName }},
	{0x88, 8, 8, required, birthDate, "", func(f *Fields) *string { return &f.BirthDate }},
	{0x89, 2, 28, optional, text, "", func(f *Fields) *string { return &f.Street }},
	{tagCountry, 1, 3, optional, text, RuleAddressLength, func(f *Fields) *string { return &f.Country }},
	{tagPostcode, 4, 7, required, text, RuleAddressLength, func(f *Fields) *string { return &f.Postcode }},
	{0x8C, 2, 23, required, text, RuleAddressLength, func(f *Fields) *string { return &f.Town }},
	{0x8D, 4, 4, optional, expiry, "", func(f *Fields) *string { return &f.ValidUntil }},
	{tagChecksum, 1, 1, required, func([]byte) Rule { return "" }, "", nil},
}

// object is a field as found on the card.
type object struct {
	address int
	value   []byte
}

// checkTemplate checks the template at the start of data. The template is nil
// if its end cannot be told.
func checkTemplate(data []byte) (template []byte, objects map[Tag]object, found []Violation) {
	if len(data) == 0 || Tag(data[0]) != tagTemplate {
		return nil, nil, []Violation{{RuleTemplateTag, tagTemplate, addressTemplate}}
	}
	outer, rest, err := tlv.Next(data)
	if err != nil || len(outer.Value) > maxTemplate {
		return nil, nil, []Violation{{RuleTemplateLength, tagTemplate, addressTemplate + 1}}
	}
	template = data[:len(data)-len(rest)]
	if len(outer.Value) < minTemplate {
		found = append(found, Violation{RuleTemplateLength, tagTemplate, addressTemplate + 1})
	}
	if !shortestForm(outer, len(template)) {
		found = append(found, Violation{RuleLengthForm, tagTemplate, addressTemplate + 1})
	}
	end := addressTemplate + len(template)
	objects, broken := splitFields(outer.Value, end)
	found = append(found, broken...)
	if objects != nil {
		found = append(found, checkFields(objects, end)...)
	}
	if tlv.XOR(template) != 0 {
		found = append(found, Violation{RuleChecksum, tagChecksum, end - 1})
	}
	slices.SortStableFunc(found, func(a, b Violation) int { return a.Address - b.Address })
	return template, objects, found
}

func shortestForm(o tlv.Object, size int) bool {
	return size-len(o.Value) == 2 || len(o.Value) > 127 && size-len(o.Value) == 3
}

// splitFields checks tags and their order. The objects are nil if the fields cannot be told apart.
func splitFields(data []byte, end int) (objects map[Tag]object, found []Violation) {
	objects = map[Tag]object{}
	for previous := -1; len(data) > 0; {
		address, tag := end-len(data), Tag(data[0])
		index := slices.IndexFunc(table, func(r row) bool { return r.tag == tag })
		if tag < 0x80 {
			tag = 0 // after a wrong length, this "tag" is a letter of the patient's data
		}
		o, rest, err := tlv.Next(data)
		if err != nil {
			return nil, append(found, Violation{RuleFieldOverrun, tag, address})
		}
		if !shortestForm(o, len(data)-len(rest)) {
			found = append(found, Violation{RuleLengthForm, tag, address + 1})
		}
		switch _, repeated := objects[tag]; {
		case index < 0:
			found = append(found, Violation{RuleUnknownTag, tag, address})
		case repeated:
			found = append(found, Violation{RuleRepeatedTag, tag, address})
		default:
			if index < previous {
				found = append(found, Violation{RuleTagOrder, tag, address})
			}
			objects[tag], previous = object{address, o.Value}, index
		}
		data = rest
	}
	return objects, found
}

func checkFields(objects map[Tag]object, end int) (found []Violation) {
	width := map[Rule]int{}
	for i, r := range table {
		o, present := objects[r.tag]
		if !present {
			if !r.optional {
				found = append(found, Violation{RuleMissingTag, r.tag, addressOfNext(objects, table[i:], end)})
			}
			continue
		}
		if len(o.value) < r.min || len(o.value) > r.max {
			found = append(found, Violation{RuleFieldLength, r.tag, o.address})
		}
		if rule := r.check(o.value); rule != "" {
			found = append(found, Violation{rule, r.tag, o.address})
		}
		if r.line != "" && width[r.line] <= printedLine+1 {
			// Each field is counted with a blank after it, although the last field of a line has none.
			if width[r.line] += len(o.value) + 1; width[r.line] > printedLine+1 {
				found = append(found, Violation{r.line, r.tag, o.address})
			}
		}
	}
	if _, abroad := objects[tagCountry]; !abroad && digits(objects[tagPostcode].value) != "" {
		found = append(found, Violation{RulePostcode, tagPostcode, objects[tagPostcode].address})
	}
	return found
}

// addressOfNext returns where a missing field belongs.
func addressOfNext(objects map[Tag]object, following []row, end int) int {
	for _, r := range following {
		if o, present := objects[r.tag]; present {
			return o.address
		}
	}
	return end
}

// isAllowed is the character set of 5.6. Past Z and z stand the umlauts and ß.
func isAllowed(b byte) bool {
	return isDigit(b) || b >= 'A' && b <= 0x5D || b >= 'a' && b <= 0x7E || strings.IndexByte(" &'()+-./_", b) >= 0
}

func isDigit(b byte) bool { return b >= '0' && b <= '9' }

func all(value []byte, fine func(byte) bool, otherwise Rule) Rule {
	if slices.ContainsFunc(value, func(b byte) bool { return !fine(b) }) {
		return otherwise
	}
	return ""
}

func text(value []byte) Rule { return all(value, isAllowed, RuleCharacters) }

func digits(value []byte) Rule { return all(value, isDigit, RuleDigits) }

func status(value []byte) Rule {
	if len(value) == 2 || len(value) == 3 { // "1 oder 4"
		return RuleFieldLength
	}
	return digits(value)
}

func birthDate(value []byte) Rule {
	if rule := digits(value); rule != "" || len(value) != 8 {
		return rule
	}
	date := string(value)
	switch {
	case date[:4] == "0000":
		return ""
	case date[:2] == "00":
		date = "01" + date[2:]
	}
	if _, err := time.Parse("02012006", date); err != nil {
		return RuleBirthDate
	}
	return ""
}

func expiry(value []byte) Rule {
	if rule := digits(value); rule != "" || len(value) != 4 {
		return rule
	}
	if month := string(value[:2]); month < "01" || month > "12" {
		return RuleExpiryMonth
	}
	return ""
}
