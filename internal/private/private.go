// Package private makes files that only their owner can read, and that survive a power cut.
package private

import (
	"errors"
	"os"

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
