package private

import (
	"os"
	"path/filepath"
	"strconv"
	"syscall"
)

// Restrict takes every right to a file or folder from all but its owner.
func Restrict(path string) error {
	info, err := os.Stat(path)
	if err != nil || info.Mode().Perm()&0o077 == 0 {
		return err
	}
	return os.Chmod(path, info.Mode().Perm()&0o700)
}

// Account returns the user id under which the process runs.
func Account() (string, error) { return strconv.Itoa(os.Geteuid()), nil }

// Owner returns the user id that owns a file, and whether the process runs under it.
func Owner(path string) (account string, own bool, err error) {
	var status syscall.Stat_t
	if err := syscall.Stat(path, &status); err != nil {
		return "", false, &os.PathError{Op: "stat", Path: path, Err: err}
	}
	return strconv.Itoa(int(status.Uid)), int(status.Uid) == os.Geteuid(), nil
}

// SyncFolder puts a change of the folder's entries on disk.
func SyncFolder(path string) error {
	folder, err := os.Open(path)
	if err != nil {
		return err
	}
	defer folder.Close()
	return folder.Sync()
}

// Rename moves a file, and returns when the new name is on disk.
func Rename(from, to string) error {
	if err := os.Rename(from, to); err != nil {
		return err
	}
	return SyncFolder(filepath.Dir(to))
}
