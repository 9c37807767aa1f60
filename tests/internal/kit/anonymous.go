package kit

import (
	"regexp"
	"strings"
)

// Secret is a name or a path that must not stand in the report, with the word that takes its place.
type Secret struct{ Text, Placeholder string }

var (
	separators  = regexp.MustCompile(`(\\\\|/)+`) // in a quoted pattern
	beyondASCII = regexp.MustCompile(`[^\x00-\x7F]`)

	// These are removed even if the system has not told us the name. A profile's folder has a short name too.
	profileFolder = regexp.MustCompile(`(?i)([a-z]:[\\/]+Users[\\/]+)[^\\/\r\n]+`)
	accountID     = regexp.MustCompile(`S-1-(5-21|12-1)(-\d+)+`)
)

// Anonymous removes the secrets from a program's output, in their order, and then every account's id and profile folder.
func Anonymous(output string, secrets []Secret) string {
	for _, secret := range secrets {
		if secret.Text != "" {
			output = spellings(secret.Text).ReplaceAllLiteralString(output, secret.Placeholder)
		}
	}
	output = profileFolder.ReplaceAllString(output, "${1}[user]")
	return strings.ToValidUTF8(accountID.ReplaceAllLiteralString(output, "[account]"), "?")
}

// spellings matches a text in any letter case and with any slashes. A letter beyond ASCII may be an escape,
// or any character at all, since a C program prints it in the PC's code page.
func spellings(text string) *regexp.Regexp {
	pattern := separators.ReplaceAllLiteralString(regexp.QuoteMeta(text), `[\\/]+`)
	if beyondASCII.ReplaceAllString(text, "") == "" {
		return regexp.MustCompile("(?i)" + pattern) // or it would match every word
	}
	pattern = beyondASCII.ReplaceAllLiteralString(pattern, `(?:\\u[0-9a-f]{4}|\\x[0-9a-f]{2}|.)`)
	return regexp.MustCompile("(?i)" + wordBoundary(text[0]) + pattern + wordBoundary(text[len(text)-1]))
}

// wordBoundary keeps a short name from being found within other words.
func wordBoundary(end byte) string {
	if letter := end | 0x20; 'a' <= letter && letter <= 'z' || '0' <= end && end <= '9' {
		return `\b`
	}
	return ""
}
