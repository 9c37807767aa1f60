package calllog

import (
	"errors"
	"io/fs"
	"os"

	"golang.org/x/sys/windows"
)

var errLocked = windows.ERROR_LOCK_VIOLATION

// openToAppend takes os.O_CREATE or 0. A lock needs the right to read.
func openToAppend(path string, create int) (*os.File, error) {
	disposition := uint32(windows.OPEN_EXISTING)
	if create != 0 {
		disposition = windows.OPEN_ALWAYS
	}
	return openShared(path, windows.GENERIC_READ|windows.FILE_APPEND_DATA, disposition)
}

// openShared differs from os.OpenFile in that others may rename the file meanwhile.
func openShared(path string, access, disposition uint32) (*os.File, error) {
	const sharing = windows.FILE_SHARE_READ | windows.FILE_SHARE_WRITE | windows.FILE_SHARE_DELETE
	var handle windows.Handle
	name, err := windows.UTF16PtrFromString(path)
	if err == nil {
		handle, err = windows.CreateFile(name, access, sharing, nil, disposition, windows.FILE_ATTRIBUTE_NORMAL, 0)
	}
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: path, Err: err}
	}
	return os.NewFile(uintptr(handle), path), nil
}

// lockedByte lies far past the end, since Windows lets nobody else read what is locked.
func lockedByte() *windows.Overlapped { return &windows.Overlapped{OffsetHigh: 1} }

func tryLock(file *os.File) error {
	return windows.LockFileEx(windows.Handle(file.Fd()), windows.LOCKFILE_EXCLUSIVE_LOCK|windows.LOCKFILE_FAIL_IMMEDIATELY, 0, 1, 0, lockedByte())
}

func unlock(file *os.File) {
	_ = windows.UnlockFileEx(windows.Handle(file.Fd()), 0, 1, 0, lockedByte())
}

// keepOwner has nothing to do, since an elevated process still lets its user in.
func keepOwner(string, fs.FileInfo) {}

// mayRename asks for the right that renaming needs. A viewer that has the file open is no lasting fault.
func mayRename(path string) error {
	file, err := openShared(path, windows.DELETE, windows.OPEN_EXISTING)
	if errors.Is(err, windows.ERROR_SHARING_VIOLATION) {
		return nil
	}
	if err != nil {
		return err
	}
	return file.Close()
}
