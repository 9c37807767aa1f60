package custom

import (
	"maps"
	"slices"
	"strings"

	"ctapi/icc/virtual"
	"ctapi/internal/phrase"
	"ctapi/internal/tlv"
	"ctapi/vkmodul"
)

const templateAddress = 30

// byteBreaks change a finished card. filler is the address of its filler.
var byteBreaks = map[vkmodul.Rule]func(image *vkmodul.Image, filler int){
	vkmodul.RuleHeader:         func(image *vkmodul.Image, _ int) { image[17]++ },
	vkmodul.RuleFabricator:     func(image *vkmodul.Image, _ int) { image[8] = '!' },
	vkmodul.RuleTemplateTag:    func(image *vkmodul.Image, _ int) { image[templateAddress]++ },
	vkmodul.RuleTemplateLength: func(image *vkmodul.Image, _ int) { copy(image[templateAddress+1:], []byte{0x81, 215}) },
	vkmodul.RuleFieldOverrun: func(image *vkmodul.Image, filler int) {
		image[filler-2] ^= 3 // the checksum's length
		image[filler-1] ^= 3 // the checksum itself, so that it stays right
	},
	vkmodul.RuleChecksum:     func(image *vkmodul.Image, filler int) { image[filler-1]++ },
	vkmodul.RuleFillerTag:    func(image *vkmodul.Image, filler int) { image[filler]++ },
	vkmodul.RuleFillerLength: func(image *vkmodul.Image, filler int) { image[filler+1]-- },
	vkmodul.RuleFillerValue:  func(image *vkmodul.Image, _ int) { image[253] = 'x' },
	vkmodul.RuleLastByte:     func(image *vkmodul.Image, _ int) { image[255] = 0x20 },
}

// encodedFields is a template's fields without the checksum, each with tag and length.
type encodedFields [][]byte

// replace puts objects in the place of the field with this tag, and drops the fields of the other tags.
func (f encodedFields) replace(tag byte, drop string, objects ...[]byte) encodedFields {
	f = slices.DeleteFunc(f, func(field []byte) bool { return strings.IndexByte(drop, field[0]) >= 0 })
	at := slices.IndexFunc(f, func(field []byte) bool { return field[0] == tag })
	return slices.Replace(f, at, at+1, objects...)
}

func object(tag byte, value string) []byte { return tlv.Append(nil, tag, []byte(value)) }

// fieldBreaks change the fields. Checksum and filler are then made to fit.
var fieldBreaks = map[vkmodul.Rule]func(f encodedFields) encodedFields{
	vkmodul.RuleLengthForm: func(f encodedFields) encodedFields {
		f[0] = slices.Insert(f[0], 1, 0x81)
		return f
	},
	vkmodul.RuleUnknownTag:  func(f encodedFields) encodedFields { return append(f, object(0x9E, "x")) },
	vkmodul.RuleRepeatedTag: func(f encodedFields) encodedFields { return f.replace(0x83, "", object(0x83, "1"), object(0x83, "1")) },
	vkmodul.RuleTagOrder: func(f encodedFields) encodedFields {
		f[0], f[1] = f[1], f[0]
		return f
	},
	vkmodul.RuleMissingTag:  func(f encodedFields) encodedFields { return f.replace(0x87, "") },
	vkmodul.RuleFieldLength: func(f encodedFields) encodedFields { return f.replace(0x81, "", object(0x81, "12345678")) },
	vkmodul.RuleCharacters: func(f encodedFields) encodedFields {
		f[0][2] = '!'
		return f
	},
	vkmodul.RuleDigits: func(f encodedFields) encodedFields {
		f[1][2] = 'X'
		return f
	},
	vkmodul.RuleBirthDate: func(f encodedFields) encodedFields { return f.replace(0x88, "", object(0x88, "31021990")) },
	vkmodul.RulePostcode:  func(f encodedFields) encodedFields { return f.replace(0x8B, "\x8A", object(0x8B, "AB12")) },
	vkmodul.RuleExpiryMonth: func(f encodedFields) encodedFields {
		return append(f.replace(0x8C, "\x8D", object(0x8C, "Ort")), object(0x8D, "1330"))
	},
	vkmodul.RuleNameLength: func(f encodedFields) encodedFields {
		return f.replace(0x87, "\x84\x85\x86", object(0x84, "Dr."), object(0x85, strings.Repeat("x", 25)), object(0x87, "Name"))
	},
	vkmodul.RuleAddressLength: func(f encodedFields) encodedFields {
		return f.replace(0x8C, "\x8A\x8B", object(0x8B, "12345"), object(0x8C, strings.Repeat("x", 23)))
	},
}

func memoryRules() (names []string) {
	for _, rule := range slices.Concat(slices.Collect(maps.Keys(byteBreaks)), slices.Collect(maps.Keys(fieldBreaks))) {
		names = append(names, string(rule))
	}
	return slices.Sorted(slices.Values(names))
}

// Rules returns all that Recipe.Break takes: a memory card's rules, then an eGK's.
func Rules() []string { return slices.Concat(memoryRules(), egkRules()) }

func unknownRule(rule string, known []string) error {
	return phrase.Errorf("this type of card has no rule %q; its rules are %s", rule, strings.Join(known, ", "))
}

// breakMemoryCard takes a card that conforms.
func breakMemoryCard(image *vkmodul.Image, rule vkmodul.Rule) error {
	template, err := image.Template()
	if err != nil {
		return err
	}
	if change := byteBreaks[rule]; change != nil {
		change(image, templateAddress+len(template))
		return nil
	}
	change := fieldBreaks[rule]
	if change == nil {
		return unknownRule(string(rule), memoryRules())
	}
	outer, _, _ := tlv.Next(template)
	objects, _ := tlv.Split(outer.Value)
	var fields encodedFields
	for _, o := range objects[:len(objects)-1] {
		fields = append(fields, tlv.Append(nil, o.Tag, o.Value))
	}
	template = tlv.Append(nil, outer.Tag, slices.Concat(append(change(fields), object(0x8E, "\x00"))...))
	template[len(template)-1] = tlv.XOR(template)
	broken, err := vkmodul.NewImage(template)
	if err != nil || !slices.ContainsFunc(broken.Check(), func(v vkmodul.Violation) bool { return v.Rule == rule }) {
		return phrase.Errorf("the card is too full to break this rule; shorten a field")
	}
	*image = *broken
	return nil
}

// egkBreaks make the faults at which the guide's routine stops. Each is named by its error code in JSON.
var egkBreaks = map[string]func(card *virtual.Contents){
	"blocked":            func(card *virtual.Contents) { card.Blocked = true },
	"open-transaction":   func(card *virtual.Contents) { card.Files[virtual.FileStatusVD][0] = '1' },
	"unknown-schema":     func(card *virtual.Contents) { card.Files[virtual.FileStatusVD][16] = 0x90 },
	"unknown-generation": func(card *virtual.Contents) { card.Files[virtual.FileVersion][virtual.VersionRecordSize+1] = 0x90 },
	"malformed":          func(card *virtual.Contents) { card.Files[virtual.FilePD][2]++ },
}

func egkRules() []string { return slices.Sorted(maps.Keys(egkBreaks)) }

func breakEGK(card *virtual.Contents, rule string) error {
	change := egkBreaks[rule]
	if change == nil {
		return unknownRule(rule, egkRules())
	}
	change(card)
	return nil
}
