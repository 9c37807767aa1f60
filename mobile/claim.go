package mobile

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"

	"ctapi/internal/phrase"
)

// claim is one importer's lock on a record. The system releases it if the
// importer dies.
type claim struct {
	store      *Store
	entry      Entry
	unlockFile func()
}

var errClaimed = phrase.Errorf("another importer has the record")

// claim gives errClaimed, or fs.ErrNotExist if the record has gone meanwhile.
func (s *Store) claim(entry Entry) (*claim, error) {
	unlock, err := s.tryLock(entry.Name + lockSuffix)
	switch {
	case err != nil:
		return nil, err
	case unlock == nil:
		return nil, errClaimed
	}
	c := &claim{store: s, entry: entry, unlockFile: unlock}
	if _, err := s.disk.stat(c.path()); err != nil {
		c.release()
		return nil, err
	}
	return c, nil
}

func (c *claim) path() string { return c.store.path(recordsFolder, c.entry.Name) }

// release removes the lock's file only once the record is gone. If it did so
// sooner, two importers could each lock a different file of that name.
func (c *claim) release() {
	c.unlockFile()
	if c.store.lacks(c.entry.Name) {
		_ = c.store.removeAuxiliary(workFolder, c.entry.Name+lockSuffix)
	}
}

// setAside moves a damaged record out of the way, and returns the report.
func (c *claim) setAside(cause error) error {
	_ = c.store.retireNumber(c.entry) // the user may delete it from there
	folder, err := c.store.subfolder(damagedFolder)
	target := filepath.Join(folder, c.entry.Name)
	for n := 2; err == nil; n++ { // a copy of it may have been set aside before
		if _, err = c.store.disk.stat(target); errors.Is(err, fs.ErrNotExist) { // a rename would overwrite it
			err = c.store.disk.rename(c.path(), target)
			break
		}
		target = filepath.Join(folder, fmt.Sprintf("%d-%s", n, c.entry.Name))
	}
	if err != nil {
		return phrase.Errorf("%s: %w; it could not be set aside: %w", c.path(), cause, err)
	}
	return phrase.Errorf("%w; it was set aside as %s", cause, target)
}
