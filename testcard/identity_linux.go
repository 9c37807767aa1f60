package testcard

import (
	"io/fs"
	"syscall"
)

// identity changes when a file is replaced, or moved away and back.
func identity(info fs.FileInfo) [2]uint64 {
	stat := info.Sys().(*syscall.Stat_t)
	return [2]uint64{stat.Ino, uint64(stat.Ctim.Nano())}
}
