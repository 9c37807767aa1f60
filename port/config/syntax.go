package config

import (
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"ctapi/internal/iniline"
	"ctapi/internal/phrase"
	"ctapi/internal/textfile"
)

// The syntax is read here, since INI libraries report no line numbers and merge repeated sections.

type section struct {
	name    string // in lower case and without blanks
	line    int
	entries []entry
	implied bool // it is the keys above the first heading, which count as [default]
}

type entry struct {
	key, value string
	line       int
}

// maxFaults keeps a file that is no configuration at all from flooding the log.
const maxFaults = 20

func (c *Config) errorAt(line int, message phrase.Text) error {
	return phrase.Errorf("%s, line %d: %v", c.Path, line, message)
}

func (c *Config) fault(line int, message phrase.Text) {
	if len(c.Faults) < maxFaults {
		c.Faults = append(c.Faults, c.errorAt(line, message))
	}
}

func (c *Config) sections(text string) (sections []section) {
	number := 0
	for text := range strings.Lines(text) {
		number++
		switch line := iniline.Parse(text); line.Kind {
		case iniline.Blank, iniline.Comment:
		case iniline.BadHeading:
			c.fault(number, phrase.Of("a section's name stands alone in brackets, as in [port 1]"))
			fallthrough
		case iniline.Heading:
			sections = append(sections, section{name: line.Name, line: number})
		case iniline.Stray:
			c.fault(number, phrase.Of("this is neither `key = value`, a [section] nor a comment that starts with ; or #"))
		case iniline.Entry:
			if len(sections) == 0 {
				sections = append(sections, section{name: "default", line: number, implied: true})
			}
			last := &sections[len(sections)-1]
			last.entries = append(last.entries, entry{key: line.Name, value: line.Value, line: number})
		}
	}
	return sections
}

// joinDefaults puts the keys above the first heading into a [default] that follows.
func joinDefaults(sections []section) []section {
	if len(sections) == 0 || !sections[0].implied {
		return sections
	}
	above, rest := sections[0], sections[1:]
	for i := range rest {
		if rest[i].name == above.name {
			rest[i].entries = slices.Concat(above.entries, rest[i].entries)
			return rest
		}
	}
	return sections
}

// unquote removes quotes and a comment.
func unquote(text string) string {
	value, _ := iniline.Unquote(text)
	return value
}

// keyword is a value that cannot hold ; or #, so either starts a comment.
func keyword(value string) string {
	if i := strings.IndexAny(value, ";#"); i >= 0 {
		value = value[:i]
	}
	return strings.ToLower(strings.TrimSpace(value))
}

// nearestTo returns a wrong word as it can be shown, and the valid one that is most like it.
func nearestTo(word string, valid []string) (shown, nearest string) {
	const longest = 40
	shown = textfile.Printable(fmt.Sprintf("%.*s", longest, word))
	return shown, slices.MinFunc(valid, func(a, b string) int {
		return levenshtein.ComputeDistance(shown, a) - levenshtein.ComputeDistance(shown, b)
	})
}
