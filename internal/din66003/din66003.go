// Package din66003 is the German 7-bit code, which puts umlauts where ASCII
// has brackets. golang.org/x/text lacks it.
package din66003

import (
	"slices"
	"strings"
)

const replaced = `@[\]{|}~`

var german = []rune("§ÄÖÜäöüß")

// Decode returns data as text. A byte that is no printable character becomes '?'.
func Decode(data []byte) string {
	var text strings.Builder
	for _, b := range data {
		switch i := strings.IndexByte(replaced, b); {
		case i >= 0:
			text.WriteRune(german[i])
		case b < 0x20 || b > 0x7E:
			text.WriteByte('?')
		default:
			text.WriteByte(b)
		}
	}
	return text.String()
}

// Encode returns text in the code, or false if it lacks one of the characters.
func Encode(text string) ([]byte, bool) {
	data := make([]byte, 0, len(text))
	for _, r := range text {
		switch i := slices.Index(german, r); {
		case i >= 0:
			data = append(data, replaced[i])
		case r < 0x20 || r > 0x7E || strings.ContainsRune(replaced, r):
			return nil, false
		default:
			data = append(data, byte(r))
		}
	}
	return data, true
}
