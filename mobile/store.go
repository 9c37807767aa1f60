package mobile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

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
		return nil, phrase.Errorf("%w: %s is missing or damaged", ErrNoRecipient, s.path(recipientFile))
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
		private.Share(s.path(name), s.folder)
		err = private.SyncFolder(s.folder)
	} else if errors.Is(err, fs.ErrExist) && !isFile(s.path(name)) {
		err = nil
	}
	return s.path(name), err
}

// Add checks a record and returns when it is on disk, encrypted. After an error it is not listed, though Recover may still find it.
func (s *Store) Add(record Record) (Entry, error) {
	if err := record.check(); err != nil {
		return Entry{}, err
	}
	entry, err := s.add(record)
	if err != nil {
		return Entry{}, phrase.Errorf("the card was not stored, and must be read again: %w", err)
	}
	return entry, nil
}

func (s *Store) add(record Record) (Entry, error) {
	recipient, err := s.recipient()
	if err != nil {
		return Entry{}, err
	}
	sealed, err := record.seal(recipient)
	if err != nil {
		return Entry{}, err
	}
	_, _ = s.Recover() // a leftover that stays is no reason to turn a card away
	defer s.lockForWriting()()
	entry, err := s.writeRecord(sealed, record.kind())
	if err != nil {
		return Entry{}, s.unwritable(err)
	}
	return entry, nil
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
	_, err := s.RemoveAll([]Entry{entry})
	return err
}

// RemoveAll deletes records for good, in their order, and returns how many.
// It deletes none if one of them is gone, or if an importer has it.
func (s *Store) RemoveAll(entries []Entry) (removed int, err error) {
	var claims []*claim
	defer func() {
		for _, claimed := range claims {
			claimed.release()
		}
	}()
	for _, entry := range entries {
		claimed, err := s.claim(entry)
		switch {
		case errors.Is(err, errClaimed):
			return 0, phrase.Errorf("a program is importing record %s, so nothing was removed; end the import there, and try again", entry.label())
		case errors.Is(err, fs.ErrNotExist):
			return 0, phrase.Mark(ErrNoRecord, phrase.Errorf("record %s has left the store meanwhile, so nothing was removed", entry.label()))
		case err != nil:
			return 0, s.unwritable(err)
		}
		claims = append(claims, claimed)
	}
	for i, claimed := range claims {
		if err := claimed.erase(); err != nil {
			return i, err
		}
	}
	return len(claims), nil
}
