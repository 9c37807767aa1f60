package codes

import (
	"strings"

	"ctapi/internal/phrase"
)

// Table is a key table of the eGK's schemas, without leading zeros.
type Table map[string]phrase.Label

// Of explains a code.
func (t Table) Of(code string) phrase.Text { return t[strings.TrimLeft(code, "0")].Text() }

// The key tables.
var (
	Sexes         = Table{"M": "male", "W": "female", "D": "diverse", "X": "unspecified"}
	LegalAreas    = Table{"1": "West", "9": "East"}
	Tariffs       = Table{"1": "individual", "2": "standard", "3": "basic", "4": "hardship"}
	Aids          = Table{"": "not stated", "1": "entitled"}
	Funds         = Table{"": "not stated", "1": "PBeaKK", "2": "KVB"}
	Rooms         = Table{"": "not stated", "1": "single", "2": "twin", "3": "shared", "4": "difference between twin and single"}
	Treatments    = Table{"": "not stated", "1": "chief physician", "2": "general", "3": "attending doctor, extended"}
	Contracts     = Table{"": "no", "1": "yes", "9": "not used"}
	Suspensions   = Table{"1": "fully", "2": "partly"}
	SpecialGroups = Table{
		"4": "social assistance, § 264 SGB V", "6": "social compensation, SGB XIV", "7": "international agreement, by expense",
		"8": "international agreement, flat rate", "9": "asylum seekers' benefits",
	}
	Programmes = Table{
		"1": "type 2 diabetes", "2": "breast cancer", "3": "coronary heart disease", "4": "type 1 diabetes", "5": "asthma",
		"6": "COPD", "7": "chronic heart failure", "8": "depression", "9": "back pain", "10": "rheumatism", "11": "osteoporosis",
		"12": "obesity in adults", "13": "obesity in children and adolescents",
	}
)

// The single programmes that others combine, by their codes in Programmes.
const diabetes2, breastCancer, coronary, diabetes1, asthma, copd = "1", "2", "3", "4", "5", "6"

// combinedProgrammes has the codes of a patient who takes part in several.
var combinedProgrammes = map[string][]string{
	"30": {diabetes2, coronary},
	"31": {asthma, diabetes2},
	"32": {copd, diabetes2},
	"33": {copd, coronary},
	"34": {copd, diabetes2, coronary},
	"35": {asthma, coronary},
	"36": {asthma, diabetes2, coronary},
	"37": {breastCancer, diabetes2},
	"38": {diabetes1, coronary},
	"39": {asthma, diabetes1},
	"40": {asthma, breastCancer},
	"41": {breastCancer, coronary},
	"42": {breastCancer, copd},
	"43": {copd, diabetes1},
	"44": {breastCancer, diabetes2, coronary},
	"45": {asthma, breastCancer, diabetes2},
	"46": {breastCancer, diabetes1},
	"47": {copd, diabetes1, coronary},
	"48": {breastCancer, copd, diabetes2},
	"49": {asthma, diabetes1, coronary},
	"50": {asthma, breastCancer, coronary},
	"51": {breastCancer, copd, coronary},
	"52": {breastCancer, copd, diabetes2, coronary},
	"53": {asthma, breastCancer, diabetes2, coronary},
	"54": {breastCancer, diabetes1, coronary},
	"55": {asthma, breastCancer, diabetes1},
	"56": {asthma, breastCancer, diabetes1, coronary},
	"57": {breastCancer, copd, diabetes1},
	"58": {breastCancer, copd, diabetes1, coronary},
}

// Programme explains a DMP code, whether it stands for one programme or for several.
func Programme(code string) phrase.Text {
	parts := []phrase.Text{Programmes.Of(code)}
	for _, single := range combinedProgrammes[strings.TrimLeft(code, "0")] {
		parts = append(parts, Programmes.Of(single))
	}
	return phrase.Join(", ", parts...)
}
