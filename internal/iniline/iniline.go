// Package iniline is the syntax of one line of ctapi.ini, for the code that reads the file and the code that changes it.
package iniline

import (
	"strconv"
	"strings"
	"unicode"
)

// Kind says what a line is.
type Kind int

// The kinds of lines.
const (
	Blank Kind = iota
	Comment
	Heading
	// BadHeading has no closing bracket, or text after it.
	BadHeading
	Entry
	// Stray is none of the others.
	Stray
)

// Line is a line taken apart.
type Line struct {
	Kind Kind
	// Name is a heading's section or an entry's key, in lower case and without blanks.
	Name string
	// Value is an entry's value without quotes.
	Value string
	// Comment is what follows the value, with the blanks before it.
	Comment string
}

// Parse takes a line apart.
func Parse(text string) Line {
	text = strings.TrimSpace(text)
	key, value, isEntry := strings.Cut(text, "=")
	switch {
	case text == "":
		return Line{Kind: Blank}
	case isComment(text):
		return Line{Kind: Comment}
	case text[0] == '[':
		name, rest, closed := strings.Cut(text[1:], "]")
		if !closed || !isCommentOrBlank(rest) {
			return Line{Kind: BadHeading, Name: normalize(name)}
		}
		return Line{Kind: Heading, Name: normalize(name)}
	case !isEntry:
		return Line{Kind: Stray}
	}
	line := Line{Kind: Entry, Name: normalize(key)}
	line.Value, line.Comment = Unquote(strings.TrimSpace(value))
	return line
}

// PortNumber returns the number of a section such as "port3" or "port_03".
func PortNumber(section string) (number uint16, isPort bool) {
	digits, isPort := strings.CutPrefix(section, "port")
	parsed, err := strconv.ParseUint(strings.TrimLeft(digits, "_-"), 10, 16)
	return uint16(parsed), isPort && err == nil
}

func isComment(text string) bool { return text[0] == ';' || text[0] == '#' }

func isCommentOrBlank(text string) bool {
	text = strings.TrimSpace(text)
	return text == "" || isComment(text)
}

func normalize(name string) string { return strings.ToLower(strings.Join(strings.Fields(name), "")) }

var quotes = [][2]string{{`"`, `"`}, {`'`, `'`}, {"„", "“"}, {"“", "”"}}

// Unquote removes the quotes of a value, and cuts off the comment that follows it.
func Unquote(text string) (value, comment string) {
	for _, quote := range quotes {
		if after, opened := strings.CutPrefix(text, quote[0]); opened {
			if inside, rest, closed := strings.Cut(after, quote[1]); closed && isCommentOrBlank(rest) {
				return inside, rest
			}
		}
	}
	for i := range len(text) {
		if startsComment(text, i) {
			value = strings.TrimRightFunc(text[:i], unicode.IsSpace)
			return value, text[len(value):]
		}
	}
	return text, ""
}

// startsComment reports whether a comment starts at i. A ; needs a blank before
// it, and a # needs blanks around it. The next word must not look like the rest
// of a path.
func startsComment(value string, i int) bool {
	blankAt := func(i int) bool { return i < 0 || i == len(value) || value[i] == ' ' || value[i] == '\t' }
	if !blankAt(i-1) || value[i] != ';' && (value[i] != '#' || !blankAt(i+1)) {
		return false
	}
	next := strings.TrimLeft(value[i+1:], " \t")
	end := strings.IndexAny(next, " \t/\\")
	return end < 0 || next[end] == ' ' || next[end] == '\t'
}
