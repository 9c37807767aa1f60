package speech

import (
	"errors"
	"io/fs"
	"testing"

	"ctapi/insured"
	"ctapi/internal/phrase"
)

func TestGerman(t *testing.T) {
	missing := &fs.PathError{Op: "open", Path: "100% Born", Err: fs.ErrNotExist}
	for want, text := range map[string]phrase.Text{
		"29.02.1964, 07/1950, 1950": phrase.Of("%v, %v, %v", insured.Date("1964-02-29"), insured.Date("1950-07"), insured.Date("1950")),
		"kein-Datum":                phrase.Of("%v", insured.Date("kein-Datum")),
		"8192":                      phrase.Of("%d", 8192),
		"Geboren: Born":             phrase.Of("%v: %v", phrase.Label("Born"), phrase.Verbatim("Born")),
		"100% Born: Die Datei oder der Ordner wurde nicht gefunden.\nGeboren": phrase.Of("%v", phrase.Mark(fs.ErrInvalid, errors.Join(missing, phrase.Errorf("Born")))),
	} {
		if got := German.Say(text); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestNames(t *testing.T) {
	for name, want := range map[string]Language{"de": German, "DE": German, "de_AT.UTF-8": German, "de_DE@euro": German, "de-CH": German, "Deutsch": German, "en_GB": English} {
		if got, known := Named(name); got != want || !known {
			t.Errorf("%s: got %v, %t", name, got, known)
		}
	}
	for _, name := range []string{"", "fr", "C", "und-DE", "denglisch"} {
		if _, known := Named(name); known {
			t.Errorf("%q counts as a language that we speak", name)
		}
	}
}
