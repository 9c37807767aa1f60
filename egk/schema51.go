package egk

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// VSD 5.1.0 has another name for this element.
const groupIn51, groupIn52 = "Besondere_Personengruppe", "BesonderePersonengruppe"

// settleFlags51 normalizes the yes-or-no elements of VSD 5.1.0, which are
// integers of one digit. A value other than 0 or 1 is dropped. None of these
// elements may be evaluated (table 3), so such a value must not get a card
// refused.
func (e *element) settleFlags51() {
	e.children = slices.DeleteFunc(e.children, func(child *element) bool {
		switch child.Name.Local {
		case "Kostenerstattung_ambulant", "Kostenerstattung_stationaer":
			return !child.settleFlag()
		case "Zuzahlungsstatus":
			status := child.named("Status")
			return len(status) == 1 && !status[0].settleFlag()
		}
		child.settleFlags51()
		return false
	})
}

// settleFlag writes an integer in its shortest form, and is false if that is neither 0 nor 1.
func (e *element) settleFlag() bool {
	number, err := strconv.Atoi(strings.TrimSpace(string(e.text)))
	if err != nil {
		return true // Flag judges it
	}
	e.text = []byte(strconv.Itoa(number))
	return number == 0 || number == 1
}

// as51 rewrites an encoded document for VSD 5.1.0, in which the billed insurer has no country.
func as51(doc []byte) []byte {
	billedCountry := regexp.MustCompile(`(<AbrechnenderKostentraeger>.*)<Kostentraegerlaendercode></Kostentraegerlaendercode>`)
	doc = billedCountry.ReplaceAll(doc, []byte("$1"))
	return bytes.ReplaceAll(doc, []byte(groupIn52+">"), []byte(groupIn51+">"))
}
