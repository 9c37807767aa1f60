package textfile

import (
	"errors"
	"io/fs"
	"os"
	"syscall"
)

// open avoids os.Open's attempt to register a regular file with the poller,
// which takes more system calls than reading it.
func open(path string) (*os.File, error) {
	for {
		descriptor, err := syscall.Open(path, syscall.O_RDONLY|syscall.O_CLOEXEC, 0)
		if err == nil {
			return os.NewFile(uintptr(descriptor), path), nil
		}
		if !errors.Is(err, syscall.EINTR) {
			return nil, &fs.PathError{Op: "open", Path: path, Err: err}
		}
	}
}
