package mobile

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"time"

	"ctapi/internal/phrase"
	"ctapi/internal/private"
	"ctapi/internal/textfile"
)

// A file is written as a part in the work folder, and then renamed. Writers take turns
// by writersLock, so whoever has that lock knows that every part is a leftover.
const writersLock = "writers"

// lockForWriting waits for its turn. It goes on without the lock if the drive has none, or if the holder
// hangs: the worst outcome then is that a card is reported as not stored, and is stored twice.
func (s *Store) lockForWriting() (unlock func()) {
	const pause, timeout = 20 * time.Millisecond, 10 * time.Second
	for waited := time.Duration(0); waited < timeout; waited += pause {
		lock, err := s.tryLock(writersLock)
		if lock != nil {
			return func() { _ = lock.Unlock() }
		}
		if err != nil {
			break
		}
		time.Sleep(pause)
	}
	return func() {}
}

// writeRecord gives a sealed record the next number. The kind may be unknown.
func (s *Store) writeRecord(sealed []byte, kind Kind) (Entry, error) {
	number, err := s.newNumber() // unlike the clock, it never runs backwards
	if err != nil {
		return Entry{}, err
	}
	name := fmt.Sprintf("%0*d-%s", numberDigits, number, strings.ToLower(rand.Text()[:16]))
	if kind != "" {
		name += "." + string(kind)
	}
	entry := Entry{Name: name + recordSuffix, Kind: kind}
	return entry, s.write(sealed, recordsFolder, entry.Name)
}

// write makes a file that appears whole or not at all. The caller holds writersLock.
func (s *Store) write(data []byte, subfolder, name string) error {
	for _, folder := range []string{workFolder, subfolder} {
		if _, err := s.subfolder(folder); err != nil {
			return err
		}
	}
	part, target := s.path(workFolder, rand.Text()+"-"+name+partSuffix), s.path(subfolder, name)
	if err := private.Create(part, data); err != nil {
		return err
	}
	private.Share(part, s.folder)
	err := private.Rename(part, target)
	if err != nil {
		_, _ = private.Remove(part), private.Remove(target)
	}
	return err
}

// Recover stores each whole record that a pulled stick or a killed program has left in the work folder, under a
// new number, and returns how many. It removes other leftovers. Add and the import do the same by themselves.
func (s *Store) Recover() (recovered int, err error) {
	files, _ := s.readFolder(workFolder) // records can be read without this folder
	for _, file := range files {
		if record, isLock := strings.CutSuffix(file.Name(), lockSuffix); isLock && s.lacks(record) {
			_ = private.Remove(s.path(workFolder, file.Name()))
		}
	}
	parts := slices.DeleteFunc(files, func(file fs.DirEntry) bool { return !strings.HasSuffix(file.Name(), partSuffix) })
	if len(parts) == 0 {
		return 0, nil
	}
	lock, err := s.tryLock(writersLock)
	if lock != nil {
		defer lock.Unlock() //nolint:errcheck // closing the file ends the lock in any case
		for _, part := range parts {
			stored, errPart := s.recoverPart(part)
			if err = errors.Join(err, errPart); stored {
				recovered++
			}
		}
	}
	if err != nil {
		return recovered, phrase.Errorf("%s may hold a record that could not be recovered: %w", s.path(workFolder), s.unwritable(err))
	}
	return recovered, nil
}

// recoverPart copies a whole part, since a rename that is cut short could lose it. The copy takes the place of any
// that an interrupted recovery has left. Keeping that one would not do: on FAT it may share the part's clusters.
func (s *Store) recoverPart(part fs.DirEntry) (stored bool, err error) {
	path := s.path(workFolder, part.Name())
	info, errInfo := os.Lstat(path)
	sealed, err := textfile.Read(path)
	if err = cmp.Or(errInfo, err); errors.Is(err, fs.ErrNotExist) { // its writer has finished since the listing
		return false, nil
	} else if err != nil {
		return false, err
	}
	if !isWhole(sealed) {
		if time.Since(info.ModTime()) > 24*time.Hour { // until then it may belong to release 1.1.0, which takes no lock
			_ = private.Remove(path)
		}
		return false, nil
	}
	named, _ := parseEntry(part.Name())
	earlier := s.copiesOf(sealed)
	entry, err := s.writeRecord(sealed, named.Kind)
	if err != nil {
		return false, err
	}
	if _, err = s.RemoveAll(earlier); err == nil {
		err = private.Remove(path)
	}
	if err != nil {
		_ = s.Remove(entry) // or each recovery would store it once more
		return false, err
	}
	s.removeEmptyRecord(info.ModTime())
	return len(earlier) == 0, private.SyncFolder(s.path(workFolder))
}

// copiesOf finds the records with these very bytes. Two readings of one card never have the same.
func (s *Store) copiesOf(sealed []byte) []Entry {
	entries, _ := s.List() // writeRecord reports what is wrong
	return slices.DeleteFunc(entries, func(entry Entry) bool {
		other, _ := textfile.Read(s.path(recordsFolder, entry.Name))
		return !bytes.Equal(other, sealed)
	})
}

// removeEmptyRecord removes the file of 0 bytes that FAT has kept of the rename of a part that was written at this time.
// Of several it takes the last, since each write cleared the part of the one before from the disk.
func (s *Store) removeEmptyRecord(written time.Time) {
	for _, folder := range []string{recordsFolder, damagedFolder} {
		entries, _ := s.list(folder)
		for _, entry := range slices.Backward(entries) {
			path := s.path(folder, entry.Name)
			if info, err := os.Lstat(path); err == nil && info.Size() == 0 && info.ModTime().Sub(written).Abs() < time.Minute {
				_, _ = private.Remove(path), private.SyncFolder(s.path(folder))
				return
			}
		}
	}
}
