package meaning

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
		"4": "social assistance, § 264 SGB V", "6": "war victims' relief", "7": "international agreement, by expense",
		"8": "international agreement, flat rate", "9": "asylum seekers' benefits",
	}
	Programmes = Table{
		"1": "type 2 diabetes", "2": "breast cancer", "3": "coronary heart disease", "4": "type 1 diabetes", "5": "asthma",
		"6": "COPD", "7": "chronic heart failure", "8": "depression", "9": "back pain", "10": "rheumatism", "11": "osteoporosis",
	}
)
