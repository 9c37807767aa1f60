package speech

import (
	"slices"
	"sync"
)

// translation is a format or a label of the project with its German.
//
// The German of an error, a fault or a note is whole sentences: the cause, and then the remedy. So a format can
// put such an argument beside its own sentences with a blank between them, or leave it out with %.0w.
type translation struct {
	en, de string
	// detail is what only a technician can use. It goes on with de's arguments, and is said after the whole message.
	detail string
}

// germanTranslations has every message of the project. A test finds those that are missing.
var germanTranslations = slices.Concat(
	germanCards, germanClient, germanConfig, germanMenu, germanMobile, germanProgram, germanReaders, germanRefusals,
	germanSelftest, germanSetup, germanTerminals, germanTestCards,
)

var germanOf = sync.OnceValue(func() map[string]translation {
	german := map[string]translation{}
	for en, de := range germanSystem {
		german[en] = translation{en: en, de: de}
	}
	for _, t := range germanTranslations {
		german[t.en] = t
	}
	return german
})
