package swap

import (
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
