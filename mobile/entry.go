package mobile

import (
	"cmp"
	"errors"
	"io/fs"
	"slices"
	"strconv"
	"strings"

	"ctapi/internal/phrase"
)

const (
	recordSuffix = ".age"
	numberDigits = 10
	unnumbered   = highestNumber + 1
)

// ErrNoRecord means that a number or a name does not lead to exactly one record.
var ErrNoRecord = phrase.Errorf("there is no such record")

// Entry is a record's file. Its name is a number, a random part and the kind.
type Entry struct {
	Name string
	Kind Kind // empty if the file was renamed and its name no longer tells
}

// Number returns the record's number, or 0 if the file was renamed and its name no longer has one.
func (e Entry) Number() uint64 {
	if number := e.sortKey(); number != unnumbered {
		return number
	}
	return 0
}

// label names the record in a message.
func (e Entry) label() string {
	if e.Number() == 0 {
		return e.Name
	}
	return strconv.FormatUint(e.Number(), 10)
}

// sortKey is the number by which the record is sorted.
func (e Entry) sortKey() uint64 {
	// A file manager may have put words before the number, and setAside a count.
	isNoDigit := func(r rune) bool { return r < '0' || r > '9' }
	for digits := range strings.FieldsFuncSeq(e.Name, isNoDigit) {
		if len(digits) == numberDigits {
			number, _ := strconv.ParseUint(digits, 10, 64)
			return number
		}
	}
	return unnumbered
}

// parseEntry takes every age file for a record, whatever a file manager has made of its name.
func parseEntry(name string) (entry Entry, isRecord bool) {
	lower := strings.ToLower(name)
	entry.Name = name
	for _, kind := range []Kind{KVK, EGK} {
		if strings.Contains(lower, "."+string(kind)) {
			entry.Kind = kind
		}
	}
	hidden := strings.HasPrefix(name, ".") // macOS puts a "._NAME" beside each file on a stick
	return entry, strings.HasSuffix(lower, recordSuffix) && !hidden
}

// List returns the records, oldest first. Those without a number come last.
func (s *Store) List() ([]Entry, error) { return s.list(recordsFolder) }

// Damaged returns the records that were set aside.
func (s *Store) Damaged() ([]Entry, error) { return s.list(damagedFolder) }

func (s *Store) list(folder string) ([]Entry, error) {
	files, err := s.readFolder(folder)
	var entries []Entry
	for _, file := range files {
		if entry, isRecord := parseEntry(file.Name()); isRecord && !file.IsDir() {
			entries = append(entries, entry)
		}
	}
	slices.SortStableFunc(entries, func(a, b Entry) int {
		return cmp.Or(cmp.Compare(a.sortKey(), b.sortKey()), cmp.Compare(len(a.Name), len(b.Name))) // a copy comes after its original
	})
	return entries, err
}

// readFolder takes a missing folder for an empty one, unless the whole store is gone.
func (s *Store) readFolder(folder string) (files []fs.DirEntry, err error) {
	files, err = s.disk.list(s.path(folder))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, s.checkPresent()
	}
	if err != nil {
		return nil, s.unreadable(err)
	}
	return files, nil
}

// Find returns the record that has this number or this file name. It gives
// ErrNoRecord if no record has the number, or if several do.
func (s *Store) Find(numberOrName string) (Entry, error) {
	number, _ := strconv.ParseUint(numberOrName, 10, 64)
	isOther := func(entry Entry) bool {
		return entry.Name != numberOrName && (number == 0 || entry.Number() != number)
	}
	entries, err := s.List()
	if err != nil {
		return Entry{}, err
	}
	entries = slices.DeleteFunc(entries, isOther)
	if len(entries) == 1 {
		return entries[0], nil
	}
	if len(entries) > 1 {
		var names []string
		for _, entry := range entries {
			names = append(names, strconv.Quote(entry.Name))
		}
		err = phrase.Errorf("several records have the number %d; give one of their names in its place: %s", number, strings.Join(names, ", "))
		return Entry{}, phrase.Mark(ErrNoRecord, err)
	}
	err = phrase.Errorf("%s has no record %s", s.folder, numberOrName)
	damaged, _ := s.Damaged() // they only make the message better
	if damaged = slices.DeleteFunc(damaged, isOther); len(damaged) > 0 {
		err = phrase.Errorf("record %s is damaged, and was set aside as %s", numberOrName, s.path(damagedFolder, damaged[0].Name))
	}
	return Entry{}, phrase.Mark(ErrNoRecord, err)
}

func (s *Store) has(entry Entry) bool {
	_, err := s.disk.stat(s.path(recordsFolder, entry.Name))
	return err == nil
}

// lacks is true only if the record is certainly gone.
func (s *Store) lacks(name string) bool {
	_, err := s.disk.stat(s.path(recordsFolder, name))
	return errors.Is(err, fs.ErrNotExist)
}
