package private

import (
	"errors"
	"io/fs"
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
//
// FAT gives the new name a length of 0 until the file itself is synced again. The old folder comes first:
// if the stick kept both names, they would share their clusters, and deleting one would free the other's.
func Rename(from, to string) error {
	file, err := os.OpenFile(from, os.O_RDONLY|syscall.O_NOFOLLOW|syscall.O_NONBLOCK, 0)
	if err == nil {
		defer file.Close()
	} else if !errors.Is(err, syscall.ELOOP) && !errors.Is(err, fs.ErrPermission) { // FAT has neither links nor rights
		return err
	}
	if err := os.Rename(from, to); err != nil {
		return err
	}
	if folder := filepath.Dir(from); folder != filepath.Dir(to) {
		if err := SyncFolder(folder); err != nil {
			return err
		}
	}
	if file != nil {
		if err := file.Sync(); err != nil {
			return err
		}
	}
	return SyncFolder(filepath.Dir(to))
}

// Share makes a new file or folder below top accessible to the accounts that
// may change top, whatever the umask. It fails silently if the file system has
// no permissions, or the file belongs to another account. Those accounts could
// plant a link, so it changes nothing that also has a name outside top.
func Share(path, top string) {
	root, err := os.OpenRoot(top)
	if err != nil {
		return
	}
	defer root.Close()
	name, _ := filepath.Rel(top, path)
	file, err := root.OpenFile(name, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return
	}
	defer file.Close()
	var folder, status syscall.Stat_t
	if syscall.Stat(top, &folder) != nil || syscall.Fstat(int(file.Fd()), &status) != nil {
		return
	}
	isFolder := status.Mode&syscall.S_IFMT == syscall.S_IFDIR
	if !isFolder && status.Nlink > 1 {
		return
	}
	const groupWrites, othersWrite = 0o020, 0o002
	mode := fs.FileMode(0o700)
	if os.Geteuid() == 0 && status.Uid != folder.Uid { // under sudo
		_ = file.Chown(int(folder.Uid), -1)
	}
	if folder.Mode&groupWrites != 0 && (status.Gid == folder.Gid || file.Chown(-1, int(folder.Gid)) == nil) {
		mode |= 0o070
	}
	if folder.Mode&othersWrite != 0 {
		mode |= 0o077
	}
	if !isFolder {
		mode &^= 0o111
	}
	if mode != fs.FileMode(status.Mode).Perm() {
		_ = file.Chmod(mode)
	}
}
