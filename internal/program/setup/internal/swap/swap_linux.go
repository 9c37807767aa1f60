package swap

import (
	"io/fs"
	"os"
	"syscall"

	"ctapi/internal/phrase"
	"ctapi/internal/private"
)

var (
	inUse    = []error{syscall.EBUSY}
	diskFull = []error{syscall.ENOSPC, syscall.EDQUOT}
	readOnly = []error{syscall.EROFS}
)

const gainRights phrase.Label = "run the command with sudo"

// Move renames a file, over another if there is one.
func Move(from, to string) error { return private.Rename(from, to) }

// CheckFree finds no fault: a program that has loaded a library keeps the old file until it ends.
func CheckFree(string) error { return nil }

// takeOwner matters under sudo. Anyone else cannot give a file away, and need not.
func takeOwner(path string, like fs.FileInfo) {
	if status, ok := like.Sys().(*syscall.Stat_t); ok {
		_ = os.Lchown(path, int(status.Uid), int(status.Gid))
	}
}
