package mobile

import (
	"errors"
	"io/fs"
	"path/filepath"
	"strings"

	"filippo.io/age"

	"ctapi/internal/phrase"
	"ctapi/internal/textfile"
)

const (
	recipientFile = "recipient.txt"
	recordsFolder = "records"
	damagedFolder = "damaged"
	numbersFolder = "numbers"
	workFolder    = "work" // locks, marks of delivery, and records that are not yet complete

	lockSuffix = ".lock"
)

// Store is a folder of encrypted records. Any number of processes may use it at once.
type Store struct {
	folder string
	disk   disk
}

func storeAt(folder string) *Store { return &Store{folder: folder, disk: realDisk{store: folder}} }

// Open opens a store that Init has made, or gives ErrAbsent or ErrUnreadable.
func Open(folder string) (*Store, error) {
	s := storeAt(folder)
	if _, err := s.recipient(); err != nil && !errors.Is(err, ErrNoRecipient) {
		return nil, err
	}
	return s, nil
}

// recipient is read for each use: another stick may have taken the same drive letter.
func (s *Store) recipient() (*age.X25519Recipient, error) {
	text, err := s.disk.read(s.path(recipientFile))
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
	return s.path(name), s.disk.makeFolder(s.path(name))
}

// tryLock locks a file of the work folder. It gives nil if another process has the lock.
func (s *Store) tryLock(name string) (unlock func(), err error) {
	if _, err := s.subfolder(workFolder); err != nil {
		return nil, err
	}
	return s.disk.tryLock(s.path(workFolder, name))
}

// Add checks a record and returns when it is on disk, encrypted. After an error it may or may not be in the store.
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
	record, _, err := s.read(entry, key, Record.checkStored)
	return record, err
}

func (s *Store) read(entry Entry, key Key, check func(Record) error) (Record, digest, error) {
	sealed, err := s.disk.read(s.path(recordsFolder, entry.Name))
	if errors.Is(err, textfile.ErrTooLarge) {
		return Record{}, "", phrase.Errorf("%w: it is larger than any record", ErrDamaged)
	}
	if err != nil {
		return Record{}, "", err
	}
	record, err := unseal(sealed, key.identity, entry.Kind, check)
	return record, digestOf(sealed), err
}
