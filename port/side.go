package port

import (
	"slices"
	"strings"
	"unicode"
)

// side is the kind of a reader's interface. The values are ordered by how
// likely it is to hold a patient's card.
type side int

const (
	contactSide side = iota
	contactlessSide
	samSide
)

// sideWords are the words in a name that reveal the side. "RFID" and "NFC" are
// not among them, since readers with one name for both sides use those too.
var sideWords = map[string]side{
	"contact": contactSide, "contacted": contactSide, "icc": contactSide,
	"contactless": contactlessSide, "cl": contactlessSide, "picc": contactlessSide,
	"sam": samSide,
}

// sideOf reads a slot's name. pcsc-lite's is "model [interface] (serial) 00 00",
// and the model of a dual reader may name all of its sides.
func sideOf(name string) side {
	model, rest, _ := strings.Cut(strings.ToLower(name), "[")
	model, _, _ = strings.Cut(model, "(")
	interfaceName, _, _ := strings.Cut(rest, "]")
	for _, part := range []string{interfaceName, model} {
		words := strings.FieldsFunc(part, func(r rune) bool { return !unicode.IsLetter(r) })
		for _, word := range slices.Backward(words) { // the interface comes after the model
			if found, telling := sideWords[word]; telling {
				return found
			}
		}
	}
	if strings.Contains(model, "cyberjack rfid basis") { // the only cyberJack without a slot
		return contactlessSide
	}
	return contactSide
}

// antennaOnly are parts of the names of readers that have no contacts, and no word in their name that says so.
var antennaOnly = []string{
	"microsoft ifd", "nearfieldproximity", "acr122 ", "acr122u", "acr1251u", "acr1252u", "acr1255u", "scl3711", "scl01", "pasori",
	"omnikey 5022", "omnikey 5023", "omnikey 5025", "omnikey 5027", "omnikey 5127", "omnikey 5427",
}

func hasContacts(name string) bool {
	return sideOf(name) == contactSide && !containsAny(name, antennaOnly)
}
