package testcard

import (
	"io/fs"
	"syscall"
)

// identity changes when a file is replaced.
func identity(info fs.FileInfo) int64 {
	return info.Sys().(*syscall.Win32FileAttributeData).CreationTime.Nanoseconds()
}
