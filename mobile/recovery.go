package mobile

import (
	"bytes"
	"cmp"
	"errors"
	"io/fs"
	"slices"
	"strings"
	"time"

	"ctapi/internal/phrase"
)

// recoveredSuffix ends the name of an empty file which notes that a part has
// been stored, but could not be deleted. Without that note, an import that runs
// until the store is empty would get that patient for ever.
const recoveredSuffix = ".recovered"

// leftover is a part that nobody has renamed.
type leftover struct {
	path    string
	sealed  []byte
	kind    Kind
	written time.Time
	earlier []Entry // records with these very bytes, which an interrupted rename or recovery has left
}

// Recover stores each whole record that a pulled stick or a killed program has left in the work folder, under a
// new number, and returns how many. It removes other leftovers. Add and the import do the same by themselves.
func (s *Store) Recover() (recovered int, err error) {
	parts := s.tidyWorkFolder()
	if len(parts) == 0 {
		return 0, nil
	}
	unlock, err := s.tryLock(writersLock)
	if unlock != nil {
		defer unlock()
		for _, part := range parts {
			isNew, errPart := s.recoverPart(part)
			if err = errors.Join(err, errPart); isNew {
				recovered++
			}
		}
	}
	if err != nil {
		return recovered, phrase.Errorf("%s may hold a record that could not be recovered: %w", s.path(workFolder), s.unwritable(err))
	}
	return recovered, nil
}

// tidyWorkFolder removes the files that belong to a record or a part that is gone, and returns the parts to recover.
func (s *Store) tidyWorkFolder() (parts []string) {
	files, _ := s.readFolder(workFolder) // records can be read without this folder
	has := func(name string) bool {
		return slices.ContainsFunc(files, func(file fs.DirEntry) bool { return file.Name() == name })
	}
	for _, file := range files {
		record, isLock := strings.CutSuffix(file.Name(), lockSuffix)
		part, isNote := strings.CutSuffix(file.Name(), recoveredSuffix)
		switch {
		case isLock && s.lacks(record), isNote && !has(part):
			_ = s.removeAuxiliary(workFolder, file.Name())
		case isPart(file.Name()) && !has(file.Name()+recoveredSuffix):
			parts = append(parts, file.Name())
		}
	}
	return parts
}

// recoverPart copies a whole part, since on FAT a rename that is cut short could lose it.
func (s *Store) recoverPart(name string) (isNew bool, err error) {
	l, err := s.readLeftover(name)
	switch {
	case errors.Is(err, fs.ErrNotExist): // its writer has finished since the listing
		return false, nil
	case err != nil:
		return false, err
	case !isWhole(l.sealed):
		s.removeFragment(l)
		return false, nil
	}
	l.earlier = s.copiesOf(l.sealed)
	// If the part is still there after this search, none of the copies is its
	// writer's rename. So a record keeps the number that its writer has reported.
	if s.goesAway(l.path) {
		return false, nil
	}
	stored, err := s.replaceCopies(l)
	if !stored {
		return false, err
	}
	if err != nil {
		_ = s.disk.create(l.path+recoveredSuffix, nil)
	}
	s.removeEmptyRecord(l.written)
	return len(l.earlier) == 0, nil
}

func (s *Store) readLeftover(name string) (leftover, error) {
	path := s.path(workFolder, name)
	info, errInfo := s.disk.stat(path)
	sealed, err := s.disk.read(path)
	if err = cmp.Or(errInfo, err); err != nil {
		return leftover{}, err
	}
	named, _ := parseEntry(name)
	return leftover{path: path, sealed: sealed, kind: named.Kind, written: info.ModTime()}, nil
}

// goesAway gives a writer without the lock time to rename its part. A slower writer's card is stored twice.
func (s *Store) goesAway(part string) bool {
	const pause, patience = 100 * time.Millisecond, 500 * time.Millisecond
	for waited := time.Duration(0); waited < patience; waited += pause {
		if _, err := s.disk.stat(part); errors.Is(err, fs.ErrNotExist) {
			return true
		}
		time.Sleep(pause)
	}
	return false
}

// copiesOf finds the records with exactly these bytes. Two readings of one card
// are never encrypted to the same bytes.
func (s *Store) copiesOf(sealed []byte) []Entry {
	entries, _ := s.List() // writeRecord reports what is wrong
	return slices.DeleteFunc(entries, func(entry Entry) bool {
		other, _ := s.disk.read(s.path(recordsFolder, entry.Name))
		return !bytes.Equal(other, sealed)
	})
}
