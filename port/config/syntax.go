package config

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"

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
	for line := range strings.Lines(text) {
		number++
		line = strings.TrimSpace(line)
		key, value, isEntry := strings.Cut(line, "=")
		switch {
		case line == "" || isComment(line):
		case line[0] == '[':
			name, rest, closed := strings.Cut(line[1:], "]")
			rest = strings.TrimSpace(rest)
			if !closed || rest != "" && !isComment(rest) {
				c.fault(number, phrase.Of("a section's name stands alone in brackets, as in [port 1]"))
			}
			sections = append(sections, section{name: normalize(name), line: number})
		case !isEntry:
			c.fault(number, phrase.Of("this is neither `key = value`, a [section] nor a comment that starts with ; or #"))
		default:
			if len(sections) == 0 {
				sections = append(sections, section{name: "default", line: number, implied: true})
			}
			last := &sections[len(sections)-1]
			last.entries = append(last.entries, entry{key: normalize(key), value: unquote(strings.TrimSpace(value)), line: number})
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

func isComment(text string) bool { return text[0] == ';' || text[0] == '#' }

func normalize(name string) string { return strings.ToLower(strings.Join(strings.Fields(name), "")) }

var quotes = [][2]string{{`"`, `"`}, {`'`, `'`}, {"„", "“"}, {"“", "”"}}

// unquote removes quotes and a comment.
func unquote(value string) string {
	for _, quote := range quotes {
		if after, opened := strings.CutPrefix(value, quote[0]); opened {
			inside, rest, closed := strings.Cut(after, quote[1])
			rest = strings.TrimSpace(rest)
			if closed && (rest == "" || isComment(rest)) {
				return inside
			}
		}
	}
	for i := range len(value) {
		if startsComment(value, i) {
			return strings.TrimRightFunc(value[:i], unicode.IsSpace)
		}
	}
	return value
}

// startsComment wants a blank before ; and blanks around #, and no path going on in the next word.
func startsComment(value string, i int) bool {
	blankAt := func(i int) bool { return i < 0 || i == len(value) || value[i] == ' ' || value[i] == '\t' }
	if !blankAt(i-1) || value[i] != ';' && (value[i] != '#' || !blankAt(i+1)) {
		return false
	}
	next := strings.TrimLeft(value[i+1:], " \t")
	end := strings.IndexAny(next, " \t/\\")
	return end < 0 || next[end] == ' ' || next[end] == '\t'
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
