package mobile

import (
	"errors"
	"io/fs"
	"os"
	"runtime"
	"syscall"

	"ctapi/internal/phrase"
	"ctapi/internal/private"
)

// What can be wrong with a store as a whole, as errors.Is tells.
var (
	// ErrAbsent means that the folder is not there, or is no store.
	ErrAbsent = phrase.Errorf("the mobile store is absent")
	// ErrUnreadable means that the folder is there, and this account cannot read it.
	ErrUnreadable = phrase.Errorf("the mobile store cannot be read")
	// ErrReadOnly means that records can be read, but not stored, imported or removed.
	ErrReadOnly = phrase.Errorf("the mobile store is read-only")
	// ErrNoRecipient means that the store has lost its public key. It stores no card until RestoreRecipient has put it back.
	ErrNoRecipient = phrase.Errorf("the mobile store has lost its public key")
)

// checkPresent recognizes a store by any file or folder that only a store has.
func (s *Store) checkPresent() error {
	info, err := os.Stat(s.folder)
	switch {
	case errors.Is(err, fs.ErrPermission):
		return s.unreadable(err)
	case err != nil: // Windows has many error codes for a missing drive or share
		return phrase.Errorf("%w: %w; attach its stick or drive", ErrAbsent, err)
	case !info.IsDir():
		return phrase.Errorf("%w: %s is a file; name the store's folder", ErrAbsent, s.folder)
	}
	for _, part := range []string{recipientFile, recordsFolder, numbersFolder} {
		if _, err := os.Lstat(s.path(part)); err == nil {
			return nil
		} else if !errors.Is(err, fs.ErrNotExist) {
			return s.unreadable(err)
		}
	}
	return phrase.Errorf("%w: the folder %s holds none; move the store there", ErrAbsent, s.folder)
}

func (s *Store) unreadable(cause error) error {
	if errors.Is(cause, fs.ErrPermission) {
		return phrase.Errorf("%w: %w; give this account the rights to %s and all that is in it", ErrUnreadable, cause, s.folder)
	}
	return phrase.Errorf("%w: %w; check the drive that holds %s", ErrUnreadable, cause, s.folder)
}

// unwritable explains why a change to the store has failed.
func (s *Store) unwritable(cause error) error {
	const windowsWriteProtect = syscall.Errno(19)
	protected := errors.Is(cause, syscall.EROFS) || runtime.GOOS == "windows" && errors.Is(cause, windowsWriteProtect)
	switch absent := s.checkPresent(); {
	case absent != nil:
		return absent
	case errors.Is(cause, ErrUnreadable):
		return cause
	case protected:
		return phrase.Errorf("%w: %w; take off the write protection of the drive that holds %s", ErrReadOnly, cause, s.folder)
	case errors.Is(cause, fs.ErrPermission):
		return phrase.Errorf("%w: %w; let this account change %s and all that is in it", ErrReadOnly, cause, s.folder)
	}
	return phrase.Errorf("the mobile store cannot be written: %w; check the drive and its free space", cause)
}

// CheckWritable reports why this account could not store, import or remove a record. It leaves nothing behind.
func (s *Store) CheckWritable() error {
	for _, name := range []string{recordsFolder, workFolder, numbersFolder} {
		if _, err := s.readFolder(name); err != nil {
			return err
		}
		folder := s.path(name)
		if _, err := os.Lstat(folder); errors.Is(err, fs.ErrNotExist) {
			folder = s.folder // where it would be made
		}
		probe, err := os.CreateTemp(folder, "probe-")
		if err == nil {
			err = errors.Join(probe.Close(), private.Remove(probe.Name()))
		} else if failure, isPathError := errors.AsType[*fs.PathError](err); isPathError {
			failure.Path = folder // the probe's name means nothing to the reader
		}
		if err != nil {
			return s.unwritable(err)
		}
	}
	return nil
}

// CheckRecipient reports why no record could be encrypted for the store.
func (s *Store) CheckRecipient() error {
	_, err := s.recipient()
	return err
}
