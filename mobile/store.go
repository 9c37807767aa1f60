package mobile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"filippo.io/age"

	"ctapi/internal/phrase"
	"ctapi/internal/private"
	"ctapi/internal/textfile"
)

const (
	recipientFile = "recipient.txt"
	recordsFolder = "records"
	damagedFolder = "damaged"
	numbersFolder = "numbers"
	workFolder    = "work" // locks, the mark of delivery, and records that are not yet complete

	partSuffix = ".part"
	lockSuffix = ".lock"
)

// Store is a folder of encrypted records. Any number of processes may use it at once.
type Store struct{ folder string }

// Open opens a store that Init has made, or gives ErrAbsent or ErrUnreadable.
func Open(folder string) (*Store, error) {
	s := &Store{folder: folder}
	if _, err := s.recipient(); err != nil && !errors.Is(err, ErrNoRecipient) {
		return nil, err
	}
	return s, nil
}

// recipient is read for each use: another stick may have taken the same drive letter.
func (s *Store) recipient() (*age.X25519Recipient, error) {
	text, err := textfile.Read(s.path(recipientFile))
	if err != nil {
		if absent := s.checkPresent(); absent != nil {
			return nil, absent
		}
		if !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, textfile.ErrTooLarge) {
			return nil, s.unreadable(err)
		}
	}
	recipient, err := age.ParseX25519Recipient(strings.TrimSpace(textfile.Decode(text)))
	if err != nil {
		return nil, phrase.Errorf("%w: %s is missing or damaged; `ctapi mobile list --key FILE` puts it back", ErrNoRecipient, s.path(recipientFile))
	}
	return recipient, nil
}

// Contains reports whether a file at this path would be inside the store, and so travel with it.
func (s *Store) Contains(path string) bool { return inside(s.folder, path) }

func (s *Store) path(parts ...string) string {
	return filepath.Join(append([]string{s.folder}, parts...)...)
}

// subfolder makes the folder if need be, since copying a store can lose empty ones.
func (s *Store) subfolder(name string) (string, error) {
	err := os.Mkdir(s.path(name), 0o700)
	if err == nil {
		err = private.SyncFolder(s.folder)
	} else if errors.Is(err, fs.ErrExist) {
		err = nil
	}
	return s.path(name), err
}

// Add checks a record and returns when it is on disk, encrypted. After an error the records are as they were.
func (s *Store) Add(record Record) (Entry, error) {
	if err := record.check(); err != nil {
		return Entry{}, err
	}
	recipient, err := s.recipient()
	if err != nil {
		return Entry{}, err
	}
	sealed, err := record.seal(recipient)
	if err != nil {
		return Entry{}, err
	}
	entry := Entry{Kind: record.kind()}
	number, err := s.newNumber() // unlike the clock, it never runs backwards
	if err == nil {
		entry.Name = fmt.Sprintf("%0*d-%s.%s%s", numberDigits, number, strings.ToLower(rand.Text()[:16]), entry.Kind, recordSuffix)
		err = s.write(sealed, recordsFolder, entry.Name)
	}
	if err != nil {
		return Entry{}, phrase.Errorf("the card was not stored, and must be read again: %w", s.unwritable(err))
	}
	return entry, nil
}

// write makes a file that appears whole or not at all.
func (s *Store) write(data []byte, subfolder, name string) error {
	work, err := s.subfolder(workFolder)
	if err != nil {
		return err
	}
	folder, err := s.subfolder(subfolder)
	if err != nil {
		return err
	}
	s.sweep()
	part := filepath.Join(work, rand.Text()+partSuffix)
	if err := private.Create(part, data); err != nil {
		return err
	}
	target := filepath.Join(folder, name)
	if err = private.Rename(part, target); err != nil {
		_, _ = private.Remove(part), private.Remove(target)
	}
	return err
}

// sweep removes what killed programs have left in the work folder. No confirmed record is ever there.
func (s *Store) sweep() {
	const abandoned = 24 * time.Hour
	files, _ := s.readFolder(workFolder)
	files = slices.DeleteFunc(files, func(file fs.DirEntry) bool {
		if record, isLock := strings.CutSuffix(file.Name(), lockSuffix); isLock {
			_, err := os.Lstat(s.path(recordsFolder, record))
			return !errors.Is(err, fs.ErrNotExist)
		}
		info, err := file.Info()
		return err != nil || !strings.HasSuffix(file.Name(), partSuffix) || time.Since(info.ModTime()) < abandoned
	})
	for _, file := range files {
		_ = private.Remove(s.path(workFolder, file.Name()))
	}
}

// Read decrypts a record, and leaves it in the store.
func (s *Store) Read(entry Entry, key Key) (Record, error) {
	return s.read(entry, key, Record.checkStored)
}

func (s *Store) read(entry Entry, key Key, check func(Record) error) (Record, error) {
	sealed, err := textfile.Read(s.path(recordsFolder, entry.Name))
	if errors.Is(err, textfile.ErrTooLarge) {
		return Record{}, phrase.Errorf("%w: it is larger than any record", ErrDamaged)
	}
	if err != nil {
		return Record{}, err
	}
	return unseal(sealed, key.identity, entry.Kind, check)
}

// Remove deletes a record for good, unless an importer has it at the moment.
func (s *Store) Remove(entry Entry) error {
	claimed, err := s.claim(entry)
	switch {
	case errors.Is(err, errClaimed):
		return phrase.Errorf("a program is importing this record, so it was not removed; end the import there, and try again")
	case errors.Is(err, fs.ErrNotExist):
		return phrase.Mark(ErrNoRecord, phrase.Errorf("the record has left the store meanwhile"))
	case err != nil:
		return s.unwritable(err)
	}
	defer claimed.release()
	return claimed.erase()
}
