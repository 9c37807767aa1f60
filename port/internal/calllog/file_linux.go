package calllog

import (
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

var errLocked = syscall.EWOULDBLOCK

// openToAppend takes os.O_CREATE or 0.
func openToAppend(path string, create int) (*os.File, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_APPEND|create, 0o600)
}

func tryLock(file *os.File) error {
	return syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
}

func unlock(file *os.File) { _ = syscall.Flock(int(file.Fd()), syscall.LOCK_UN) }

func ownerOf(info fs.FileInfo) (user, group int) {
	if status, ok := info.Sys().(*syscall.Stat_t); ok {
		return int(status.Uid), int(status.Gid)
	}
	return -1, -1
}

// keepOwner creates the new log for the old one's owner, who would otherwise
// lose it to a run under sudo.
func keepOwner(path string, old fs.FileInfo) {
	if file, err := openToAppend(path, os.O_CREATE|os.O_EXCL); err == nil {
		_ = file.Chown(ownerOf(old)) // only root can, and only root needs to
		_ = file.Close()
	}
}

// mayRename checks for a sticky folder, such as /tmp, in which only root and
// the owner of the file or the folder may rename.
func mayRename(path string) error {
	file, err := os.Lstat(path)
	if err != nil {
		return err
	}
	folder, err := os.Stat(filepath.Dir(path))
	if err != nil || folder.Mode()&fs.ModeSticky == 0 {
		return err
	}
	fileOwner, _ := ownerOf(file)
	folderOwner, _ := ownerOf(folder)
	if self := os.Geteuid(); self != 0 && self != fileOwner && self != folderOwner {
		return &fs.PathError{Op: "rename", Path: path, Err: syscall.EPERM}
	}
	return nil
}
