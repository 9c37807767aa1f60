package mobile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"ctapi/internal/private"
	"ctapi/internal/retry"
	"ctapi/internal/textfile"
)

// disk has the file operations by which processes that share a store affect
// each other. It is an interface so that a test can try them in every order.
type disk interface {
	list(folder string) ([]fs.DirEntry, error)
	stat(path string) (fs.FileInfo, error)
	read(path string) ([]byte, error)
	// makeFolder also succeeds if the folder exists.
	makeFolder(path string) error
	syncFolder(path string) error
	// create never overwrites a file, and returns when the data is on disk.
	create(path string, data []byte) error
	// overwrite does not wait for the disk.
	overwrite(path string, data []byte) error
	// rename returns when the new name is on disk.
	rename(from, to string) error
	// remove is called only in deletion.go.
	remove(path string) error
	// tryLock gives nil if another process has the lock.
	tryLock(path string) (unlock func(), err error)
}

// realDisk makes each new file accessible to the accounts that may change the
// store's folder.
type realDisk struct{ store string }

func (realDisk) list(folder string) (files []fs.DirEntry, err error) {
	err = retry.Open(func() (err error) {
		files, err = os.ReadDir(folder)
		return err
	})
	return files, err
}

func (realDisk) stat(path string) (fs.FileInfo, error) { return os.Lstat(path) }
func (realDisk) read(path string) ([]byte, error)      { return textfile.Read(path) }
func (realDisk) syncFolder(path string) error          { return private.SyncFolder(path) }
func (realDisk) rename(from, to string) error          { return private.Rename(from, to) }
func (realDisk) remove(path string) error              { return private.Remove(path) }

func (d realDisk) makeFolder(path string) error {
	err := os.Mkdir(path, 0o700)
	if err == nil {
		private.Share(path, d.store)
		return private.SyncFolder(filepath.Dir(path))
	}
	if errors.Is(err, fs.ErrExist) && !isFile(path) {
		return nil
	}
	return err
}

func (d realDisk) create(path string, data []byte) error {
	err := retry.Open(func() error { return private.Create(path, data) })
	if err == nil && len(data) > 0 { // nobody opens an empty file
		private.Share(path, d.store)
	}
	return err
}

// overwrite retries, since Windows denies the name of a deleted file for as long as a virus scanner has that file open.
func (d realDisk) overwrite(path string, data []byte) error {
	defer private.Share(path, d.store)
	return retry.Change(func() error { return os.WriteFile(path, data, 0o600) })
}

// shareDelay is how long another account is given to share a lock that it has just made.
const shareDelay = 100 * time.Millisecond

func (d realDisk) tryLock(path string) (unlock func(), err error) {
	// NFS locks only a file that is open for writing.
	unlock, err = d.tryLockWith(path, os.O_RDWR)
	if errors.Is(err, fs.ErrPermission) {
		time.Sleep(shareDelay)
		unlock, err = d.tryLockWith(path, os.O_RDWR)
	}
	if errors.Is(err, fs.ErrPermission) { // release 1.1.0 made locks that other accounts can only read
		if unlock, errReadOnly := d.tryLockWith(path, os.O_RDONLY); errReadOnly == nil {
			return unlock, nil
		}
	}
	return unlock, err
}

func (d realDisk) tryLockWith(path string, access int) (unlock func(), err error) {
	err = retry.Open(func() error {
		lock := flock.New(path, flock.SetFlag(os.O_CREATE|access))
		locked, err := lock.TryLock()
		if locked {
			unlock = func() { _ = lock.Unlock() } // closing the file ends the lock in any case
			private.Share(path, d.store)
		}
		return err
	})
	return unlock, err
}
