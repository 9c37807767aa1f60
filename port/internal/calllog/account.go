package calllog

import (
	"errors"
	"io/fs"
	"os"
	"runtime"
	"strings"
	"unicode"

	"ctapi/internal/phrase"
	"ctapi/internal/private"
)

// choose opens the configured file, unless this account may not write it. A log is private, so on a shared
// PC each further account gets its own. Rights can change at any time, so each entry asks anew.
func choose(configured string, create int) (path string, file *os.File, err error) {
	file, err = openRegular(configured, create)
	if !errors.Is(err, fs.ErrPermission) {
		return configured, file, err
	}
	own := withSuffix(configured, accountName())
	file, err = openRegular(own, create)
	return own, file, err
}

var errNotRegular = phrase.Errorf("the log must be a regular file")

// openRegular refuses a pipe, which would block, and a device, which a rotation would rename.
func openRegular(path string, create int) (*os.File, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, errNotRegular
	}
	return openToAppend(path, create)
}

// accountName asks no directory service, which could keep the host waiting.
func accountName() string {
	name := os.Getenv("USERNAME")
	if name == "" || runtime.GOOS != "windows" {
		name, _ = private.Account()
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '-' {
			return r
		}
		return '_'
	}, name)
}
