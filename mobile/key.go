package mobile

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"filippo.io/age"

	"ctapi/internal/phrase"
	"ctapi/internal/private"
	"ctapi/internal/textfile"
)

// ErrLocked means that the key file is absent or does not fit the store.
var ErrLocked = phrase.Errorf("the mobile store is locked")

// ErrOtherKey means that a record was encrypted for another store's key. It is not damaged.
var ErrOtherKey = phrase.Errorf("the record was made for another key; read it with the key of the store that it came from")

// Key is the secret half of a store's key.
type Key struct{ identity *age.X25519Identity }

// Init makes a store, which gets only the public half of its key. If the key
// file exists, the store is made for that key; otherwise Init makes the file. It overwrites nothing.
func Init(folder, keyFile string) error {
	if files, err := os.ReadDir(folder); len(files) > 0 || err != nil && !errors.Is(err, fs.ErrNotExist) || isFile(folder) {
		return phrase.Errorf("%s exists and is not overwritten; choose a new or empty folder", folder)
	}
	if inside(folder, keyFile) {
		return phrase.Errorf("the key file must not be inside the store, which leaves the practice; choose another place")
	}
	if _, err := os.Lstat(keyFile); err == nil {
		return initForKey(folder, keyFile)
	}
	key, err := makeKey(keyFile)
	if err != nil {
		return err
	}
	if err = private.SyncFolder(filepath.Dir(keyFile)); err == nil {
		err = makeStore(folder, key)
	}
	if err != nil {
		_ = private.Remove(keyFile) // it opens nothing
	}
	return err
}

func initForKey(folder, keyFile string) error {
	keys, err := readKeys(keyFile)
	if errors.Is(err, fs.ErrPermission) {
		return err
	}
	if len(keys) == 0 {
		return phrase.Errorf("%s exists and is not overwritten, but holds no key; name the key file of a store, or choose a new name", keyFile)
	}
	return makeStore(folder, keys[0])
}

func makeKey(keyFile string) (Key, error) {
	identity, err := age.GenerateX25519Identity()
	if err != nil {
		return Key{}, err
	}
	key := Key{identity: identity}
	text := fmt.Appendf(nil, "# ctapi mobile store: secret key / geheimer Schluessel\n# public key: %s\n%s\n", key.public(), identity)
	if err := private.Create(keyFile, text); err != nil {
		return Key{}, err
	}
	_ = private.Restrict(keyFile) // a stick with FAT has no rights
	return key, nil
}

func makeStore(folder string, key Key) error {
	if err := private.MakeFolder(folder); err != nil {
		return err
	}
	s := storeAt(folder)
	recipient := s.path(recipientFile)
	if err := private.Create(recipient, []byte(key.public()+"\n")); err != nil {
		return err
	}
	private.Share(recipient, folder)
	// The records' folder marks this as a store even if the recipient gets lost.
	// Making it also syncs the recipient's entry.
	if records, err := s.subfolder(recordsFolder); err != nil {
		_ = private.Remove(records)
		return errors.Join(err, private.Remove(recipient))
	}
	return nil
}

// isFile is needed because Windows reports "not found" for a file that is used
// as a folder.
func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

// inside reports whether file is within folder. It follows links, as far as the
// folders exist.
func inside(folder, file string) bool {
	resolve := func(path string) string {
		if resolved, err := filepath.EvalSymlinks(path); err == nil {
			path = resolved
		}
		path, _ = filepath.Abs(path)
		return path + string(filepath.Separator) // Rel never returns for a share's root with and without it
	}
	relative, err := filepath.Rel(resolve(folder), resolve(filepath.Dir(file)))
	return err == nil && filepath.IsLocal(relative)
}

// Unlock finds the store's key in an age identity file, or gives ErrLocked.
// Another key will do if it opens a record, which may have come from another store.
func (s *Store) Unlock(keyFile string) (Key, error) { return s.unlock(keyFile, s.List) }

// unlockFor is Unlock for an importer, which cannot try a wrong key on every record at every command.
func (s *Store) unlockFor(keyFile string, entry Entry) (Key, error) {
	return s.unlock(keyFile, func() ([]Entry, error) { return []Entry{entry}, nil })
}

func (s *Store) unlock(keyFile string, candidates func() ([]Entry, error)) (Key, error) {
	recipient, err := s.recipient()
	lost := errors.Is(err, ErrNoRecipient)
	if err != nil && !lost {
		return Key{}, phrase.Errorf("%w: %w", ErrLocked, err)
	}
	keys, err := readKeys(keyFile)
	if err != nil {
		return Key{}, err
	}
	for _, key := range keys {
		if !lost && key.public() == recipient.String() {
			return key, nil
		}
	}
	if lost {
		candidates = s.List
	}
	entries, err := candidates()
	if err != nil {
		return Key{}, phrase.Errorf("%w: %w", ErrLocked, err)
	}
	for _, key := range keys {
		opens, refused := s.tryKey(key, entries)
		if opens || lost && !refused {
			return key, nil
		}
	}
	return Key{}, phrase.Errorf("%w: %s is not its key; use the file that was made with it", ErrLocked, keyFile)
}

func (k Key) public() string { return k.identity.Recipient().String() }

func readKeys(keyFile string) (keys []Key, err error) {
	data, err := textfile.Read(keyFile)
	if errors.Is(err, fs.ErrPermission) {
		return nil, phrase.Errorf("%w: %w; let this account read the key file", ErrLocked, err)
	}
	if err != nil {
		return nil, phrase.Errorf("%w: %w; put the key file in place", ErrLocked, err)
	}
	defer clear(data)
	for line := range strings.Lines(textfile.Decode(data)) {
		if identity, err := age.ParseX25519Identity(strings.TrimSpace(line)); err == nil {
			keys = append(keys, Key{identity: identity})
		}
	}
	return keys, nil
}

// tryKey reports whether the key opens one of the records, and whether an
// earlier record is for another key.
func (s *Store) tryKey(key Key, entries []Entry) (opens, refused bool) {
	for _, entry := range entries {
		sealed, err := s.disk.read(s.path(recordsFolder, entry.Name))
		if err == nil {
			_, err = age.Decrypt(bytes.NewReader(sealed), key.identity)
		}
		if err == nil {
			return true, refused
		}
		refused = refused || isForOtherKey(err)
	}
	return false, refused
}

func isForOtherKey(err error) bool {
	_, noMatch := errors.AsType[*age.NoIdentityMatchError](err)
	return noMatch
}

// RestoreRecipient puts back the public key of a store that has lost it, and reports whether it did.
// If some records are for another key, it is unclear whose store this is, so it
// does nothing without force.
func (s *Store) RestoreRecipient(key Key, force bool) (bool, error) {
	if !errors.Is(s.CheckRecipient(), ErrNoRecipient) {
		return false, nil
	}
	entries, err := s.List()
	if err != nil {
		return false, err
	}
	isForeign := func(entry Entry) bool {
		_, refused := s.tryKey(key, []Entry{entry})
		return refused
	}
	if !force && slices.ContainsFunc(entries, isForeign) {
		return false, phrase.Mark(ErrOtherKey, phrase.Errorf("%s was not put back, since some records are for another key", s.path(recipientFile)))
	}
	defer s.lockForWriting()()
	err = s.removeAuxiliary(".", recipientFile)
	if err == nil || errors.Is(err, fs.ErrNotExist) {
		err = s.write([]byte(key.public()+"\n"), ".", recipientFile)
	}
	if err != nil {
		return false, phrase.Errorf("%s was not put back: %w", s.path(recipientFile), s.unwritable(err))
	}
	return true, nil
}
