package vkmodul

import (
	"strings"
	"unicode/utf8"
)

// Shortened returns the fields with the name cut to fit a card (card 6.6.2).
// The name affix is never cut.
func (f Fields) Shortened() Fields {
	if last := []rune(f.LastName); len(last) > printedLine {
		f.LastName = string(last[:printedLine-1]) + "."
	}
	names := splitNames(f.FirstName)
	// a) Further first names shrink to their initials, the last one first.
	for i := len(names) - 1; i > 0 && f.excess() > 0; i-- {
		names[i] = abbreviate(names[i], 1)
		f.FirstName = strings.Join(names, "")
	}
	// b) The first one loses as much as it must, down to its initial.
	if f.excess() > 0 {
		letters := utf8.RuneCountInString(strings.TrimRight(names[0], " -"))
		names[0] = abbreviate(names[0], max(1, letters-f.excess()-len(".")))
		f.FirstName = strings.Join(names, "")
	}
	// c) The title is dropped.
	if f.excess() > 0 {
		f.Title = ""
	}
	return f
}

// excess is the number of characters by which title, first name and affix
// overrun their line.
func (f Fields) excess() int {
	width := -1
	for _, part := range []string{f.Title, f.FirstName, f.NameAffix} {
		if part != "" {
			width += utf8.RuneCountInString(part) + 1
		}
	}
	return width - printedLine
}

// splitNames cuts after each blank or hyphen. It returns at least one name, if only an empty one.
func splitNames(firstNames string) (names []string) {
	for _, word := range strings.SplitAfter(firstNames, " ") {
		names = append(names, strings.SplitAfter(word, "-")...)
	}
	return names
}

// abbreviate cuts a name to keep letters and a full stop, if that makes it
// shorter. It keeps the separator.
func abbreviate(name string, keep int) string {
	bare := strings.TrimRight(name, " -")
	if letters := []rune(bare); len(letters) > keep+1 {
		return string(letters[:keep]) + "." + name[len(bare):]
	}
	return name
}
