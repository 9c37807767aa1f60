package vkmodul

import (
	"strings"

	"ctapi/internal/codes"
)

// StatusMeaning explains a KVK's status (card 6.8). It is empty for an unknown code.
func StatusMeaning(status string) string { return codes.Status(status).String() }

// StatusAdditionMeaning explains a KVK's status addition (card 6.8). It is empty for an unknown code.
func StatusAdditionMeaning(addition string) string { return codes.StatusAddition(addition).String() }

// Region names the doctors' association of a WOP code (Wohnortprinzip), given
// with a KVK's five digits or an eGK's two. It is empty for any other number.
func Region(code string) string { return regions[strings.TrimLeft(code, "0")] }

var regions = map[string]string{
	"1": "Schleswig-Holstein", "2": "Hamburg", "3": "Bremen", "17": "Niedersachsen",
	"20": "Westfalen-Lippe", "38": "Nordrhein", "46": "Hessen", "47": "Koblenz",
	"48": "Rheinhessen", "49": "Pfalz", "50": "Trier", "51": "Rheinland-Pfalz",
	"52": "Baden-Württemberg", "55": "Nordbaden", "60": "Südbaden", "61": "Nord-Württemberg",
	"62": "Süd-Württemberg", "71": "Bayern", "72": "Berlin", "73": "Saarland",
	"78": "Mecklenburg-Vorpommern", "83": "Brandenburg", "88": "Sachsen-Anhalt",
	"93": "Thüringen", "98": "Sachsen",
}
