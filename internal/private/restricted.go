package private

import (
	"errors"
	"io"
	"os"
	"path/filepath"

	"ctapi/internal/retry"
)

// CreateRestricted is Create for plain patient data. The file is restricted
// before its first byte is written, since on Windows it inherits its folder's rights.
func CreateRestricted(path string, write func(io.Writer) error) error {
	var file *os.File
	err := retry.Open(func() (err error) {
		file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
		return err
	})
	if err != nil {
		return err
	}
	if err = Restrict(path); err == nil {
		err = write(file)
	}
	if err == nil {
		err = file.Sync()
	}
	if err = errors.Join(err, file.Close()); err != nil {
		_ = Remove(path)
		return err
	}
	_ = SyncFolder(filepath.Dir(path)) // a drop folder may be writable and not readable
	return nil
}
