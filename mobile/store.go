package mobile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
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
	workFolder    = "work" // locks, and records that are not yet complete

	partSuffix = ".part"
	lockSuffix = ".lock"
)

// Store is a folder of encrypted records. Any number of processes may use it at once.
type Store struct{ folder string }

// Open opens a store that Init has made.
func Open(folder string) (*Store, error) {
	s := &Store{folder}
	if _, err := s.recipient(); err != nil {
		return nil, err
	}
	return s, nil
}

// recipient is read for each use: another stick may have taken the same drive letter.
func (s *Store) recipient() (*age.X25519Recipient, error) {
	text, err := textfile.Read(s.path(recipientFile))
	if err != nil {
		return nil, phrase.Errorf("%s is not a mobile store (%w); `ctapi mobile init` makes one", s.folder, err)
	}
	recipient, err := age.ParseX25519Recipient(strings.TrimSpace(textfile.Decode(text)))
	if err != nil {
		return nil, phrase.Errorf("%s holds no public key; put back the one in the key file's comment", s.path(recipientFile))
	}
	return recipient, nil
}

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

// Entry is a record's file. Its name is a serial number, a random part and the kind.
type Entry struct {
	Name string
	Kind Kind
}

func parseEntry(name string) (entry Entry, serial uint64, ok bool) {
	stem, isRecord := strings.CutSuffix(name, ".age")
	kind := Kind(strings.TrimPrefix(filepath.Ext(stem), "."))
	digits, _, _ := strings.Cut(stem, "-")
	serial, err := strconv.ParseUint(digits, 10, 62)
	return Entry{name, kind}, serial, isRecord && err == nil && (kind == KVK || kind == EGK)
}

// List returns the records, oldest first.
func (s *Store) List() ([]Entry, error) { return s.list(recordsFolder) }

// Damaged returns the records that were set aside.
func (s *Store) Damaged() ([]Entry, error) { return s.list(damagedFolder) }

func (s *Store) list(folder string) ([]Entry, error) {
	files, err := os.ReadDir(s.path(folder))
	if errors.Is(err, fs.ErrNotExist) {
		_, err = os.Stat(s.path(recipientFile)) // the folder was empty, unless the whole store is gone
	}
	var entries []Entry
	for _, file := range files {
		if entry, _, ok := parseEntry(file.Name()); ok {
			entries = append(entries, entry)
		}
	}
	return entries, err
}

// Add checks a record and returns when it is on disk, encrypted. After an error the store is as it was.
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
	entries, err := s.List()
	if err != nil {
		return Entry{}, err
	}
	var last uint64 // a serial number, unlike the clock, never runs backwards
	if len(entries) > 0 {
		_, last, _ = parseEntry(entries[len(entries)-1].Name)
	}
	entry := Entry{fmt.Sprintf("%010d-%s.%s.age", last+1, strings.ToLower(rand.Text()[:16]), record.kind()), record.kind()}
	if err := s.write(entry, sealed); err != nil {
		return Entry{}, phrase.Errorf("the card was not stored: %w; check the free space and the rights, and read it again", err)
	}
	return entry, nil
}

func (s *Store) write(entry Entry, sealed []byte) error {
	work, errWork := s.subfolder(workFolder)
	records, errRecords := s.subfolder(recordsFolder)
	if err := errors.Join(errWork, errRecords); err != nil {
		return err
	}
	s.sweep()
	part := filepath.Join(work, entry.Name+partSuffix)
	if err := private.Create(part, sealed); err != nil {
		return err
	}
	target := filepath.Join(records, entry.Name)
	err := private.Rename(part, target)
	if err != nil {
		_, _ = private.Remove(part), private.Remove(target)
	}
	return err
}

// sweep removes what killed programs have left in the work folder. No confirmed record is ever there.
func (s *Store) sweep() {
	const abandoned = 24 * time.Hour
	files, _ := os.ReadDir(s.path(workFolder))
	files = slices.DeleteFunc(files, func(file fs.DirEntry) bool {
		if record, isLock := strings.CutSuffix(file.Name(), lockSuffix); isLock {
			_, err := os.Lstat(s.path(recordsFolder, record))
			return !errors.Is(err, fs.ErrNotExist)
		}
		info, err := file.Info()
		return err != nil || !strings.HasSuffix(file.Name(), partSuffix) || time.Since(info.ModTime()) < abandoned
	})
	for _, file := range files {
		_ = os.Remove(s.path(workFolder, file.Name()))
	}
}

// Read decrypts a record, and leaves it in the store.
func (s *Store) Read(entry Entry, key Key) (Record, error) {
	sealed, err := textfile.Read(s.path(recordsFolder, entry.Name))
	if errors.Is(err, textfile.ErrTooLarge) {
		return Record{}, phrase.Errorf("%w: it is larger than any record", ErrDamaged)
	}
	if err != nil {
		return Record{}, err
	}
	return unseal(sealed, key.identity, entry.Kind)
}

func (s *Store) has(entry Entry) bool {
	_, err := os.Lstat(s.path(recordsFolder, entry.Name))
	return err == nil
}
