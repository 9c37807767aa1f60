package vkmodul

import (
	"bytes"
	"slices"

	"ctapi/icc"
	"ctapi/internal/tlv"
)

// Image is a card's memory: header and directory, the template with the
// insured person's data (VersichertenDatenTemplate), filler and last byte.
type Image [icc.MemorySize]byte

const (
	addressChip         = 6
	addressFabricator   = 8
	addressSerial       = 13
	addressPersonalizer = 29
	addressTemplate     = 30
	addressLast         = 255

	tagTemplate Tag = 0x60
	tagFiller   Tag = 0xC0
)

// headerValues is the table of 5.3: the values allowed at each fixed address.
var headerValues = [addressTemplate][]byte{
	0: {0xA2, 0x92, 0x82}, 1: {0x13}, 2: {0x10}, 3: {0x91},
	4: {0x46}, 5: {0x0B},
	17: {0x61}, 18: {0x0B}, 19: {0x4F}, 20: {0x06},
	21: {0xD2}, 22: {0x76, 0x80}, 23: {0x00}, 24: {0x00}, 25: {0x01}, 26: {0x01},
	27: {0x53}, 28: {0x01},
}

// Check returns every rule that the card breaks, by address.
func (image *Image) Check() []Violation {
	_, found := image.checkData()
	return append(image.checkHeader(), found...)
}

// Template returns the template of a card that passes every check, or the first Violation.
func (image *Image) Template() ([]byte, error) {
	template, found := image.checkData()
	if found = append(image.checkHeader(), found...); len(found) > 0 {
		return nil, found[0]
	}
	return template, nil
}

func (image *Image) checkHeader() (found []Violation) {
	for address, allowed := range headerValues {
		inFabricator := address >= addressFabricator && address < addressSerial
		switch {
		case allowed != nil && !slices.Contains(allowed, image[address]):
			found = append(found, Violation{RuleHeader, 0, address})
		case inFabricator && !isAllowed(image[address]):
			found = append(found, Violation{RuleFabricator, 0, address})
		}
	}
	return found
}

// checkData checks all that follows the directory.
func (image *Image) checkData() (template []byte, found []Violation) {
	template, _, found = checkTemplate(image[addressTemplate:])
	if template == nil {
		return nil, found
	}
	start := addressTemplate + len(template)
	want := filler(start)
	blanks, end := start+bytes.IndexByte(want[2:], ' ')+2, start+len(want)
	if image[start] != want[0] {
		found = append(found, Violation{RuleFillerTag, tagFiller, start})
	}
	if !bytes.Equal(image[start+1:blanks], want[1:blanks-start]) {
		found = append(found, Violation{RuleFillerLength, tagFiller, start + 1})
	}
	if i := slices.IndexFunc(image[blanks:end], func(b byte) bool { return b != ' ' }); i >= 0 {
		found = append(found, Violation{RuleFillerValue, tagFiller, blanks + i})
	}
	last := image[addressLast]
	if image[end] != last { // a card may have two last bytes
		found = append(found, Violation{RuleLastByte, 0, end})
	}
	// 5.1: FF turns off the write protection of some I2C chips.
	if last != 0x00 && (last != 0xFF || image[0] != 0x82) {
		found = append(found, Violation{RuleLastByte, 0, addressLast})
	}
	return template, found
}

// filler returns the object that fills the card from start up to the last byte.
func filler(start int) []byte {
	blanks := addressLast - start - 2
	if blanks > 127 {
		// A length above 127 takes one more byte. With room for exactly 128 blanks
		// that leaves 127, which need no long form, so the card has two last bytes
		// (card 4.2.3).
		blanks--
	}
	return tlv.Append(nil, byte(tagFiller), bytes.Repeat([]byte{' '}, blanks))
}

// NewImage puts a template on a 2-wire card of no registered maker. It checks
// only that the template fits, so it also makes cards that break a rule.
func NewImage(template []byte) (*Image, error) {
	const emptyFiller = 2
	start := addressTemplate + len(template)
	if start+emptyFiller > addressLast {
		return nil, Violation{RuleTemplateLength, tagTemplate, addressTemplate + 1}
	}
	image := new(Image)
	for address, allowed := range headerValues {
		if allowed != nil {
			image[address] = allowed[0]
		}
	}
	copy(image[addressFabricator:], "ZZTST")
	copy(image[addressTemplate:], template)
	copy(image[start:], filler(start))
	return image, nil
}
