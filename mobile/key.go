package mobile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"filippo.io/age"

	"ctapi/internal/phrase"
	"ctapi/internal/private"
	"ctapi/internal/textfile"
)

// ErrLocked means that the key file is absent or does not fit the store.
var ErrLocked = phrase.Errorf("the mobile store is locked")

// Key is the secret half of a store's key.
type Key struct{ identity *age.X25519Identity }

// Init makes a store and its key file, and overwrites neither. The store gets the public half only.
func Init(folder, keyFile string) error {
	if files, err := os.ReadDir(folder); len(files) > 0 || err != nil && !errors.Is(err, fs.ErrNotExist) {
		return phrase.Errorf("%s exists and is not overwritten; choose a new or empty folder", folder)
	}
	if inside(folder, keyFile) {
		return phrase.Errorf("the key file must not be inside the store, which leaves the practice; choose another place")
	}
	identity, err := age.GenerateX25519Identity()
	if err != nil {
		return err
	}
	public := identity.Recipient().String()
	err = private.Create(keyFile, fmt.Appendf(nil, "# Key of a ctapi mobile store. Keep it in the practice, with a copy.\n# public key: %s\n%s\n", public, identity))
	if errors.Is(err, fs.ErrExist) {
		return phrase.Errorf("%s exists and is not overwritten; choose another name", keyFile)
	}
	if err != nil {
		return err
	}
	_ = private.Restrict(keyFile) // a stick with FAT has no rights
	if err = private.SyncFolder(filepath.Dir(keyFile)); err == nil {
		err = makeStore(folder, public)
	}
	if err != nil {
		_ = os.Remove(keyFile) // it opens nothing
	}
	return err
}

func makeStore(folder, public string) error {
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return err
	}
	recipient := filepath.Join(folder, recipientFile)
	if err := private.Create(recipient, []byte(public+"\n")); err != nil {
		return err
	}
	if err := errors.Join(private.SyncFolder(folder), private.SyncFolder(filepath.Join(folder, ".."))); err != nil {
		return errors.Join(err, os.Remove(recipient))
	}
	return nil
}

// inside follows links. A folder that does not exist yet has none.
func inside(folder, file string) bool {
	resolve := func(path string) string {
		if resolved, err := filepath.EvalSymlinks(path); err == nil {
			path = resolved
		}
		path, _ = filepath.Abs(path)
		return path
	}
	relative, err := filepath.Rel(resolve(folder), resolve(filepath.Dir(file)))
	return err == nil && filepath.IsLocal(relative)
}

// Unlock finds the store's key in an age identity file, or gives ErrLocked.
func (s *Store) Unlock(keyFile string) (Key, error) {
	recipient, err := s.recipient()
	if err != nil {
		return Key{}, phrase.Errorf("%w: %w", ErrLocked, err)
	}
	data, err := textfile.Read(keyFile)
	if err != nil {
		return Key{}, phrase.Errorf("%w: %w; put the key file in place", ErrLocked, err)
	}
	defer clear(data)
	for line := range strings.Lines(textfile.Decode(data)) {
		identity, err := age.ParseX25519Identity(strings.TrimSpace(line))
		if err == nil && identity.Recipient().String() == recipient.String() {
			return Key{identity}, nil
		}
	}
	return Key{}, phrase.Errorf("%w: %s is not its key; use the file that was made with it", ErrLocked, keyFile)
}
