package mobile

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"ctapi/internal/phrase"
	"ctapi/internal/private"
)

// claim is one importer's hold on a record. The system lifts it if the importer dies.
type claim struct {
	store *Store
	entry Entry
	lock  *flock.Flock
}

var errClaimed = phrase.Errorf("another importer has the record")

// claim gives errClaimed, or fs.ErrNotExist if the record has gone meanwhile.
func (s *Store) claim(entry Entry) (*claim, error) {
	lock, err := s.tryLock(entry.Name + lockSuffix)
	switch {
	case err != nil:
		return nil, err
	case lock == nil:
		return nil, errClaimed
	}
	c := &claim{store: s, entry: entry, lock: lock}
	if _, err := os.Lstat(c.path()); err != nil {
		c.release()
		return nil, err
	}
	return c, nil
}

func (c *claim) path() string { return c.store.path(recordsFolder, c.entry.Name) }

// release removes the lock's file only once the record is gone. Earlier, two
// importers could each lock a file of that name.
func (c *claim) release() {
	_ = c.lock.Unlock()
	if c.store.lacks(c.entry.Name) {
		_ = private.Remove(c.lock.Path())
	}
}

func (c *claim) erase() error {
	_ = c.store.retireNumber(c.entry) // a full disk must not keep a record from being erased
	if err := private.Remove(c.path()); err != nil {
		return c.store.unwritable(err)
	}
	// If this fails, a power cut can bring the record back, which loses nothing.
	_ = private.SyncFolder(filepath.Dir(c.path()))
	if c.isMarked() {
		_ = c.store.clearMark() // if it stays, it names a record that is gone
	}
	return nil
}

// setAside moves a damaged record out of the way, and returns the report.
func (c *claim) setAside(cause error) error {
	_ = c.store.retireNumber(c.entry) // the user may delete it from there
	folder, err := c.store.subfolder(damagedFolder)
	target := filepath.Join(folder, c.entry.Name)
	for n := 2; err == nil; n++ { // a copy of it may have been set aside before
		if _, taken := os.Lstat(target); taken != nil {
			err = private.Rename(c.path(), target)
			break
		}
		target = filepath.Join(folder, fmt.Sprintf("%d-%s", n, c.entry.Name))
	}
	if err != nil {
		return phrase.Errorf("%s: %w; it could not be set aside: %w", c.path(), cause, err)
	}
	return phrase.Errorf("%w; it was set aside as %s", cause, target)
}
