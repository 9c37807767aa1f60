package calllog

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"unicode"

	"ctapi/internal/phrase"
	"ctapi/internal/private"
	"ctapi/port/config"
)

// destination is the configured path. Who may write that file can change at any time, so each line asks anew.
type destination string

func (d destination) Write(line []byte) (int, error) {
	path, err := choose(string(d))
	if err != nil {
		return 0, err
	}
	return fileAt(path).Write(line)
}

// File returns the file that this account logs to.
func File(settings config.Log) string {
	path, _ := choose(settings.File)
	return path
}

// Probe reports why the log cannot be written, and leaves nothing behind. The library itself carries on without it.
func Probe(settings config.Log) error {
	path, err := choose(settings.File)
	if err != nil {
		return err
	}
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return mayCreateIn(filepath.Dir(path))
}

// mayCreateIn tries the nearest folder that exists, since the log makes the others.
func mayCreateIn(folder string) error {
	trial, err := os.CreateTemp(folder, "ctapi-trial-")
	if parent := filepath.Dir(folder); errors.Is(err, fs.ErrNotExist) && parent != folder {
		return mayCreateIn(parent)
	}
	if failure, isPathError := errors.AsType[*fs.PathError](err); isPathError {
		failure.Path = folder // the trial's name means nothing to the reader
	}
	if err != nil {
		return err
	}
	return errors.Join(trial.Close(), private.Remove(trial.Name()))
}

// choose returns the configured path, unless this account may not write that
// file. A log is private, so on a shared PC each further account gets its own.
func choose(configured string) (string, error) {
	err := mayAppend(configured)
	if !errors.Is(err, fs.ErrPermission) {
		return configured, err
	}
	extension := filepath.Ext(configured)
	own := strings.TrimSuffix(configured, extension) + "-" + accountName() + extension
	return own, mayAppend(own)
}

var errNotRegular = phrase.Errorf("the log must be a regular file")

// mayAppend is asked first, because lumberjack moves away a file that it cannot open.
// It would also rename a folder or a device, and block on a pipe.
func mayAppend(path string) error {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() {
		return errNotRegular
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	return file.Close()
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
