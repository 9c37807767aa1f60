package custom

import (
	"maps"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"

	"ctapi/insured"
	"ctapi/internal/phrase"
)

// substitutes has the customary spellings of characters that are not simply a
// letter with an accent.
var substitutes = map[rune]string{
	'ı': "i", 'ł': "l", 'Ł': "L", 'đ': "d", 'Đ': "D", 'ð': "d", 'Ð': "D", 'ħ': "h", 'Ħ': "H", 'ə': "e", 'Ə': "E",
	'ø': "oe", 'Ø': "Oe", 'œ': "oe", 'Œ': "Oe", 'æ': "ae", 'Æ': "Ae", 'þ': "th", 'Þ': "Th", 'ĳ': "ij", 'Ĳ': "IJ", 'ẞ': "SS",
	'’': "'", '‘': "'", 'ʼ': "'", '´': "'", '`': "'", '‐': "-", '‑': "-", '–': "-", '—': "-", '\u00A0': " ", '\u202F': " ",
}

// holds reports whether a type of card can hold a character.
func holds(kind insured.Type, character rune) bool {
	if kind == insured.EGK {
		_, inCode := charmap.ISO8859_15.EncodeRune(character)
		return inCode && !unicode.IsControl(character)
	}
	isASCIIWord := character < unicode.MaxASCII && (unicode.IsLetter(character) || unicode.IsDigit(character))
	return isASCIIWord || strings.ContainsRune("ÄÖÜäöüß &'()+-./_", character) // VK-Modul 5.6
}

// respell returns a character as the card can hold it, with as many of its accents as possible.
func respell(kind insured.Type, character rune) (string, bool) {
	if holds(kind, character) {
		return string(character), true
	}
	if substitute, found := substitutes[character]; found {
		return substitute, true
	}
	parts := []rune(norm.NFD.String(string(character)))
	if len(parts) == 1 {
		return "", false
	}
	lessOneAccent := []rune(norm.NFC.String(string(parts[:len(parts)-1])))
	if len(lessOneAccent) != 1 {
		return "", false
	}
	return respell(kind, lessOneAccent[0])
}

// texts returns the fields that hold free text, by their names in words.
func (d *draft) texts() map[phrase.Label]*string {
	p, insurer := &d.Patient, &d.Insurance.Insurer
	texts := map[phrase.Label]*string{"the name prefix": &p.NamePrefix}
	for _, field := range []Field{Title, FirstName, NameAffix, LastName, InsurerName} {
		texts[fieldWords[field]] = d.place(field)
	}
	if p.Address != nil {
		texts["the addition to the address"] = &p.Address.Addition
		texts[fieldWords[Street]] = &p.Address.Street
		texts[fieldWords[HouseNumber]] = &p.Address.HouseNumber
		texts[fieldWords[Country]] = &p.Address.Country
		texts[fieldWords[Postcode]] = &p.Address.Postcode
		texts[fieldWords[Town]] = &p.Address.Town
	}
	if p.PostBox != nil {
		texts["the post box"] = &p.PostBox.Number
		texts["the town of the post box"] = &p.PostBox.Town
	}
	if insurer.Billing != nil {
		texts["the billing insurer's name"] = &insurer.Billing.Name
	}
	return texts
}

// transliterate notes each character that it replaces. It never quotes a whole field, which may be a real patient's.
func (d *draft) transliterate() error {
	texts := d.texts()
	for _, name := range slices.Sorted(maps.Keys(texts)) {
		var spelled strings.Builder
		for _, character := range *texts[name] {
			substitute, possible := respell(d.Type, character)
			if !possible {
				return phrase.Errorf("this %s cannot hold the character %q (%U) in %v; leave it out or spell it otherwise",
					d.Type.Name(), string(character), character, name)
			}
			if substitute != string(character) {
				d.note(phrase.Of("This %s cannot hold %q, so %v has %q in its place.", d.Type.Name(), string(character), name, substitute))
			}
			spelled.WriteString(substitute)
		}
		*texts[name] = spelled.String()
	}
	return nil
}
