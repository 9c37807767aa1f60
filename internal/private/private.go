// Package private makes files that only their owner can read, and that survive a power cut.
package private

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"ctapi/internal/retry"
)

// Create writes a new file through to the disk. It never overwrites one, and leaves none after an error.
func Create(path string, data []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	if _, err = file.Write(data); err == nil {
		err = file.Sync()
	}
	if err = errors.Join(err, file.Close()); err != nil {
		_ = Remove(path)
	}
	return err
}

// Remove deletes a file, and waits for a virus scanner that holds it.
func Remove(path string) error {
	return retry.Change(func() error { return os.Remove(path) })
}

// MakeFolder makes a folder and those above it, and returns when they are on disk. One that exists is no error.
func MakeFolder(path string) error {
	path = filepath.Clean(path)
	parent := filepath.Dir(path)
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) || parent == path {
		return err
	}
	if err := MakeFolder(parent); err != nil {
		return err
	}
	if err := os.Mkdir(path, 0o700); err != nil {
		return err
	}
	return SyncFolder(parent)
}
