package swap

import (
	"os"

	"golang.org/x/sys/windows"

	"ctapi/internal/phrase"
	"ctapi/internal/retry"
)

var (
	inUse    = []error{windows.ERROR_SHARING_VIOLATION, windows.ERROR_LOCK_VIOLATION, windows.ERROR_USER_MAPPED_FILE}
	diskFull = []error{windows.ERROR_DISK_FULL, windows.ERROR_HANDLE_DISK_FULL, windows.ERROR_DISK_QUOTA_EXCEEDED}
	readOnly = []error{windows.ERROR_WRITE_PROTECT}
)

const gainRights phrase.Label = `right-click ctapi.exe and choose "Run as administrator"`

// Move renames a file, over another if there is one.
func Move(from, to string) error {
	return writable(to, func() error {
		return retry.Change(func() error { return os.Rename(from, to) })
	})
}

// CheckFree returns an error if a program has loaded the library. Replacing it
// would fail with "access denied", which looks like a lack of rights.
func CheckFree(path string) error {
	err := retry.Open(func() error {
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err == nil {
			return file.Close()
		}
		return err
	})
	if isAny(err, inUse) {
		return err
	}
	return nil
}

// writable takes the read-only attribute off for a change, and puts it back if that fails.
func writable(path string, change func() error) error {
	info, err := os.Lstat(path)
	if err != nil || info.Mode().Perm()&0o200 != 0 {
		return change()
	}
	if err := os.Chmod(path, 0o666); err != nil {
		return err
	}
	if err = CheckFree(path); err == nil {
		err = change()
	}
	if err != nil {
		_ = os.Chmod(path, info.Mode().Perm())
	}
	return err
}
