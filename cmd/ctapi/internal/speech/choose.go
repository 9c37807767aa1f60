package speech

import (
	"strings"

	"golang.org/x/text/language"
)

// Named returns the language of a code such as "de", "de_AT.UTF-8" or "en-GB", or of its name.
func Named(name string) (Language, bool) {
	name, _, _ = strings.Cut(strings.ToLower(name), ".")
	name, _, _ = strings.Cut(name, "@")
	base, confidence := language.Make(name).Base()
	code := base.String()
	if confidence != language.Exact {
		code = name
	}
	switch code {
	case "de", "deutsch", "german":
		return German, true
	case "en", "englisch", "english":
		return English, true
	}
	return English, false
}

// OfSystem returns the first of the user's languages that the program speaks, or else English.
func OfSystem() Language {
	for _, name := range preferred() {
		if spoken, known := Named(name); known {
			return spoken
		}
	}
	return English
}
