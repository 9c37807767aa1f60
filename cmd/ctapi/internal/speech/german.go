package speech

import (
	"maps"
	"slices"
	"sync"
)

// translation is a format or a label of the project with its German, which takes the same arguments.
type translation struct{ en, de string }

// germanTranslations has every message of the project. A test finds those that are missing.
var germanTranslations = slices.Concat(
	germanCards, germanMobile, germanPorts, germanProgram, germanReaders, germanRefusals, germanSetup, germanTerminals, germanTestCards,
)

var germanOf = sync.OnceValue(func() map[string]string {
	german := maps.Clone(germanSystem)
	for _, t := range germanTranslations {
		german[t.en] = t.de
	}
	return german
})
