package mobile

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"time"

	"ctapi/internal/phrase"
)

// This file has every deletion in a store. They all follow one rule: the last
// copy of a record is deleted only by an importer that was given that very
// record (eraseGiven), or by the user (RemoveAll). Any other file that is
// deleted has a newer copy (replaceCopies), was never reported as stored
// (abandonPart), or holds no record. When in doubt, a file stays: a repeat
// costs a minute, but a lost visit cannot be billed.

// digest tells one record from another even if a user has given both the same name.
type digest string

func digestOf(sealed []byte) digest {
	sum := sha256.Sum256(sealed)
	return digest(hex.EncodeToString(sum[:]))
}

var errOtherRecord = phrase.Errorf("the file holds another record than the one that was read, so it is kept")

// eraseGiven deletes the record that an importer was given, or gives errOtherRecord.
func (c *claim) eraseGiven(given digest) error {
	sealed, err := c.store.disk.read(c.path())
	if err != nil {
		return c.store.unwritable(err)
	}
	if digestOf(sealed) != given {
		return errOtherRecord
	}
	return c.deleteRecord()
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
		if err := claimed.deleteRecord(); err != nil {
			return i, err
		}
	}
	return len(claims), nil
}

func (c *claim) deleteRecord() error {
	_ = c.store.retireNumber(c.entry) // a full disk must not keep a record from being erased
	if err := c.store.disk.remove(c.path()); err != nil {
		return c.store.unwritable(err)
	}
	// If this fails, a power cut can bring the record back, which loses nothing.
	_ = c.store.disk.syncFolder(filepath.Dir(c.path()))
	return nil
}

// replaceCopies stores a leftover as a new record, and then deletes the copies
// that were there before. The new record is never rolled back, so the newest
// copy stays even if several processes do this at once. stored reports that the
// new record is on disk.
//
// An earlier copy cannot be kept in place of a new one: on FAT it may share its
// clusters with the part.
func (s *Store) replaceCopies(l leftover) (stored bool, err error) {
	if _, err := s.writeRecord(l.sealed, l.kind); err != nil {
		return false, err
	}
	for _, entry := range l.earlier {
		_ = s.Remove(entry) // one that stays, because an importer has it, is a repeat
	}
	if err := s.disk.remove(l.path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return true, err
	}
	return true, s.disk.syncFolder(s.path(workFolder))
}

// abandonPart deletes the caller's own part after its rename has failed. If the rename itself
// went through and only a sync has failed, the part is gone already, and the record stays.
func (s *Store) abandonPart(path string) { _ = s.disk.remove(path) }

// removeFragment deletes a part that is cut short, once it is a day old. Until then it may belong to a writer without the lock.
func (s *Store) removeFragment(l leftover) {
	if !isWhole(l.sealed) && time.Since(l.written) > 24*time.Hour {
		_ = s.disk.remove(l.path)
	}
}

// removeEmptyRecord removes the file of 0 bytes that an interrupted rename
// leaves on FAT. written is the time of the renamed part. If several files fit,
// it takes the last, since each write has cleared the previous write's part
// from the disk.
func (s *Store) removeEmptyRecord(written time.Time) {
	for _, folder := range []string{recordsFolder, damagedFolder} {
		entries, _ := s.list(folder)
		for _, entry := range slices.Backward(entries) {
			path := s.path(folder, entry.Name)
			if info, err := s.disk.stat(path); err != nil || info.Size() > 0 || info.ModTime().Sub(written).Abs() >= time.Minute {
				continue
			}
			if data, err := s.disk.read(path); err == nil && len(data) == 0 { // a network share may report an old size
				_, _ = s.disk.remove(path), s.disk.syncFolder(s.path(folder))
				return
			}
		}
	}
}

// removeAuxiliary deletes a lock, a mark, a number or the like. It refuses any name that a record could have.
func (s *Store) removeAuxiliary(folder, name string) error {
	if _, isRecord := parseEntry(name); isRecord || isPart(name) {
		return &fs.PathError{Op: "remove", Path: s.path(folder, name), Err: fs.ErrInvalid}
	}
	return s.disk.remove(s.path(folder, name))
}
