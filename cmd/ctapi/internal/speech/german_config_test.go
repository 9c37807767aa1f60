package speech

import (
	"slices"
	"strings"
	"testing"

	"ctapi/internal/phrase"
	"ctapi/port/config"
)

func TestFaultsOfTheConfigurationInGerman(t *testing.T) {
	for text, want := range map[string]string{
		"[log]\ndefault_wait = 60": "f, Zeile 2: Die Einstellung „default_wait“ gehört nicht in den Abschnitt [log]. Verschieben Sie die Zeile unter [default]",
		"[prot 1]":                 "f, Zeile 1: Den Abschnitt „prot1“ gibt es nicht. Meinten Sie „port 1“?",
		"backend = virtuell":       "f, Zeile 1: Für backend ist der Wert „virtuell“ nicht möglich. Meinten Sie „virtual“?",
		"baud = 9600":              "f, Zeile 1: Bei `backend = pcsc` hat die Einstellung „baud“ keine Wirkung. Sie können die Zeile löschen.",
	} {
		c := config.Parse("f", []byte(text))
		if got := German.Say(phrase.Of("%v", slices.Concat(c.Faults, c.Unused)[0])); !strings.HasPrefix(got, want) {
			t.Errorf("%q gives %q", text, got)
		}
	}
}
