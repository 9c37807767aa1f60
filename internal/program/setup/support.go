package setup

import (
	"slices"
	"strings"

	"ctapi/icc/memcard"
)

// Support says whether a reader reads a kind of card.
type Support string

// The degrees of support.
const (
	Yes      Support = "yes"
	No       Support = "no"
	Unlikely Support = "unlikely"
	Unknown  Support = "unknown"
)

// knownReaders is the table of docs/readers.md, as parts of names in lower case. The first match counts, since
// makers have given one name to two generations.
var knownReaders = []struct {
	support Support
	names   []string
}{
	{support: Unlikely, names: []string{
		"omnikey cardman", "omnikey ag", "omnikey smart card reader usb", "[076b:3021]", "[076b:3022]",
		"cherry gmbh smartterminal xx44", "cherry gmbh smartboard xx44", "st-1044", "cherry smart card reader usb", "cherry tc 1", "smartcard terminal tc 1",
		"[046a:002d]", "[046a:0010]", "[046a:0090]", "[046a:0092]",
	}},
	{support: No, names: []string{
		"scm micro", "scr3", "scr 3", "identiv", "utrust", "gemalto", "gemplus", "st-2", "[08e6:4433]",
		"alcor", "[058f:9540]", "cyberjack go", "cyberjack one", "rfid basis",
	}},
	{support: Unknown, names: []string{"cyberjack pp_a ", "[0c4b:0300]"}},
	{support: Yes, names: []string{
		"acr38", "acr 38", "acr39", "[072f:90cc]", "[072f:b100]",
		"hid global omnikey 3x21", "cherry smartterminal xx44", "st-1144", "cherry kc 1000 sc",
		"[076b:3031]", "[046a:00a7]", "[046a:00a1]",
		"cyberjack",
	}},
}

// memoryCardSupport says what to expect of a reader, before a card has been tried in it.
func memoryCardSupport(name string, configured memcard.Dialect) Support {
	if configured.For(name) != memcard.Auto.For(name) {
		return Unknown // the table holds only for a reader's own dialect
	}
	name = strings.ToLower(name)
	for _, known := range knownReaders {
		if slices.ContainsFunc(known.names, func(part string) bool { return strings.Contains(name, part) }) {
			return known.support
		}
	}
	return Unknown
}
