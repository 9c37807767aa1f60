// Package private makes files that only their owner can read, and that survive a power cut.
package private

import (
	"errors"
	"os"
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
		_ = os.Remove(path)
	}
	return err
}
