package vkmodul

import "strings"

// StatusMeaning explains a KVK's status (card 6.8). It is empty for an unknown code.
func StatusMeaning(status string) string {
	if status == "" {
		return ""
	}
	kind := insuredKinds[status[0]]
	if kind == "" || len(status) != 4 || status[1] < '1' || status[1] > '8' {
		return kind
	}
	sample := samples[status[1]-'1']
	return kind + "; in the risk sample: " + sample.group + ", born " + sample.century + status[2:]
}

// StatusAdditionMeaning explains a KVK's status addition (card 6.8). It is empty for an unknown code.
func StatusAdditionMeaning(addition string) string {
	if addition == "" {
		return ""
	}
	for letters, disease := range programmes {
		if i := strings.IndexByte(letters, addition[0]); i >= 0 {
			return "disease management programme for " + disease + "; " + additions["19"[i]]
		}
	}
	return additions[addition[0]]
}

// Region names the doctors' association of a WOP code (Wohnortprinzip), given
// with a KVK's five digits or an eGK's two. It is empty for any other number.
func Region(code string) string { return regions[strings.TrimLeft(code, "0")] }

var insuredKinds = map[byte]string{'1': "member", '3': "family member", '5': "pensioner"}

var samples = [8]struct{ group, century string }{
	{"female", "19"}, {"male", "19"},
	{"female, with a disability pension", "19"}, {"male, with a disability pension", "19"},
	{"female", "18"}, {"male", "18"},
	{"female", "20"}, {"male", "20"},
}

var additions = map[byte]string{
	'1': "legal area West",
	'9': "legal area East",
	'4': "on social assistance, § 264 SGB V",
	'6': "war victims' relief (BVG)",
	'7': "international agreement (SVA), billed by expense",
	'8': "international agreement (SVA), flat rate",
}

// programmes has the letter for West, then the one for East.
var programmes = map[string]string{
	"MX": "type 2 diabetes",
	"AC": "breast cancer",
	"KL": "coronary heart disease",
	"EN": "type 1 diabetes",
	"DF": "asthma",
	"SP": "COPD",
}

var regions = map[string]string{
	"1": "Schleswig-Holstein", "2": "Hamburg", "3": "Bremen", "17": "Niedersachsen",
	"20": "Westfalen-Lippe", "38": "Nordrhein", "46": "Hessen", "47": "Koblenz",
	"48": "Rheinhessen", "49": "Pfalz", "50": "Trier", "51": "Rheinland-Pfalz",
	"52": "Baden-Württemberg", "55": "Nordbaden", "60": "Südbaden", "61": "Nord-Württemberg",
	"62": "Süd-Württemberg", "71": "Bayern", "72": "Berlin", "73": "Saarland",
	"78": "Mecklenburg-Vorpommern", "83": "Brandenburg", "88": "Sachsen-Anhalt",
	"93": "Thüringen", "98": "Sachsen",
}
