// Package codes says in words what the codes on a card stand for. A code
// that it does not know has the empty text.
package codes

import (
	"strings"

	"ctapi/internal/phrase"
)

// Status explains the status of a KVK ("Technische Spezifikation der Versichertenkarte", 6.8), or an eGK's one digit.
func Status(status string) phrase.Text {
	if status == "" {
		return phrase.Text{}
	}
	kind := insuredKinds[status[0]]
	if kind == "" || len(status) != 4 || status[1] < '1' || status[1] > '8' {
		return kind.Text()
	}
	sample := samples[status[1]-'1']
	return phrase.Of("%v; in the risk sample: %v, born %s", kind, sample.group, sample.century+status[2:])
}

// StatusAddition explains the status addition of a KVK (6.8).
func StatusAddition(addition string) phrase.Text {
	if addition == "" {
		return phrase.Text{}
	}
	if programme, area := ProgrammeOfAddition(addition[0]); programme != "" {
		return phrase.Of("disease management programme for %v; %v", Programmes[programme], additions[area])
	}
	return additions[addition[0]].Text()
}

// ProgrammeOfAddition returns the code in Programmes for which a KVK's status addition stands,
// and the legal area, '1' or '9'. Both are zero if it stands for none.
func ProgrammeOfAddition(addition byte) (programme string, area byte) {
	for letters, programme := range programmeOfLetters {
		if at := strings.IndexByte(letters, addition); at >= 0 {
			return programme, "19"[at]
		}
	}
	return "", 0
}

var insuredKinds = map[byte]phrase.Label{'1': "member", '3': "family member", '5': "pensioner"}

var samples = [8]struct {
	group   phrase.Label
	century string
}{
	{group: "female", century: "19"},
	{group: "male", century: "19"},
	{group: "female, with a disability pension", century: "19"},
	{group: "male, with a disability pension", century: "19"},
	{group: "female", century: "18"},
	{group: "male", century: "18"},
	{group: "female", century: "20"},
	{group: "male", century: "20"},
}

var additions = map[byte]phrase.Label{
	'1': "legal area West",
	'9': "legal area East",
	'4': "on social assistance, § 264 SGB V",
	'6': "social compensation (SER, formerly BVG)",
	'7': "international agreement (SVA), billed by expense",
	'8': "international agreement (SVA), flat rate",
}

// programmeOfLetters has the letter for West, then the one for East, and the code in Programmes.
var programmeOfLetters = map[string]string{"MX": "1", "AC": "2", "KL": "3", "EN": "4", "DF": "5", "SP": "6"}
