// Package inifile changes single lines of a ctapi.ini. All other bytes stay as they are, and so do the comments, the
// encoding and the line ends.
package inifile

import (
	"slices"
	"sort"
	"strings"
	"unicode"

	"ctapi/internal/iniline"
	"ctapi/internal/phrase"
	"ctapi/internal/textfile"
)

// Change gives a key a value.
type Change struct {
	// Section is "default", "log", or a port such as "port 3".
	Section string
	Key     string
	// Value is empty to turn the key's line into a comment.
	Value string
}

// Edit returns the contents of a file with the changes made. A key or section that is missing is added.
func Edit(data []byte, changes ...Change) ([]byte, error) {
	f := split(data)
	for _, change := range changes {
		if err := f.apply(change); err != nil {
			return nil, err
		}
	}
	edited := f.join()
	if len(edited) > textfile.Limit {
		return nil, phrase.Errorf("with the change the file would be larger than the limit of 1 MB; remove some of its comments")
	}
	// A file has no note of its encoding, so a change could make it look like another.
	if !slices.EqualFunc(f.lines, split(edited).lines, func(meant, read line) bool { return meant.Line == read.Line }) {
		return nil, phrase.Errorf("the file would be misread after the change; save it as UTF-8, and try again")
	}
	return edited, nil
}

func (f *file) apply(change Change) error {
	own := f.linesOf(change.Section)
	withKey := slices.DeleteFunc(slices.Clone(own), func(i int) bool { return f.lines[i].Kind != iniline.Entry || f.lines[i].Name != change.Key })
	if change.Value == "" {
		for _, i := range withKey {
			f.lines[i] = f.newLine(slices.Concat(f.constant(";"), f.lines[i].bytes), f.lines[i].end)
		}
		return nil
	}
	if len(withKey) == 0 {
		return f.add(own, change)
	}
	for _, i := range withKey {
		if err := f.setValue(i, change.Value); err != nil {
			return err
		}
	}
	return nil
}

// linesOf returns the indexes of a section's heading and entries. Entries above the first heading belong to [default].
func (f *file) linesOf(section string) (indexes []int) {
	wanted, current := iniline.Parse("["+section+"]").Name, "default"
	for i, l := range f.lines {
		switch l.Kind {
		case iniline.Heading, iniline.BadHeading:
			current = l.Name
		case iniline.Blank, iniline.Comment, iniline.Stray:
			continue
		case iniline.Entry:
		}
		if sameSection(current, wanted) {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

func sameSection(one, other string) bool {
	first, firstIsPort := iniline.PortNumber(one)
	second, secondIsPort := iniline.PortNumber(other)
	return one == other || firstIsPort && secondIsPort && first == second
}

// add puts a key after the last line of its section, or into a new section at the end of the file.
func (f *file) add(section []int, change Change) error {
	value, err := spell(change.Value, "")
	if err != nil {
		return err
	}
	entry, err := f.encode(change.Key + " = " + value)
	if err != nil {
		return err
	}
	if len(section) > 0 {
		f.insert(section[len(section)-1]+1, entry)
		return nil
	}
	if len(f.lines) > 0 && f.lines[len(f.lines)-1].Kind != iniline.Blank {
		f.insert(len(f.lines), nil)
	}
	f.insert(len(f.lines), f.constant("["+change.Section+"]"))
	f.insert(len(f.lines), entry)
	return nil
}

// setValue keeps the bytes of the key, of the blanks around the equals sign, and of the comment.
func (f *file) setValue(index int, value string) error {
	old := f.lines[index]
	if old.Value == value {
		return nil
	}
	text := f.decode(old.bytes)
	_, afterSign, _ := strings.Cut(text, "=")
	oldValue := strings.TrimSuffix(strings.TrimSpace(afterSign), old.Comment)
	before := text[:len(text)-len(strings.TrimLeftFunc(afterSign, unicode.IsSpace))]
	after := text[len(before)+len(oldValue):]
	gap := ""
	if old.Comment != "" && !strings.ContainsAny(after[:1], " \t") {
		gap = " "
	}
	spelled, err := spell(value, gap+after)
	if err != nil {
		return err
	}
	encoded, err := f.encode(spelled + gap)
	if err != nil {
		return err
	}
	start, end := f.offsetOf(old.bytes, before), f.offsetOf(old.bytes, before+oldValue)
	f.lines[index] = f.newLine(slices.Concat(old.bytes[:start], encoded, old.bytes[end:]), old.end)
	return nil
}

// offsetOf returns how many of a line's bytes hold the given beginning of its text.
func (f *file) offsetOf(data []byte, beginning string) int {
	unit := len(f.constant("\n"))
	return unit * sort.Search(len(data)/unit, func(units int) bool {
		return strings.HasPrefix(f.decode(data[:units*unit]), beginning)
	})
}

// spell returns a value as it must be written before the comment: in quotes, if
// it would be misread without them.
func spell(value, comment string) (string, error) {
	if textfile.Printable(value) == value {
		for _, spelled := range []string{value, `"` + value + `"`, `'` + value + `'`} {
			if iniline.Parse("key="+spelled+comment).Value == value {
				return spelled, nil
			}
		}
	}
	return "", phrase.Errorf("%q cannot be written into a configuration; leave out its control characters and quotes", value)
}
