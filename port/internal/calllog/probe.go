package calllog

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"ctapi/internal/phrase"
	"ctapi/internal/private"
	"ctapi/port/config"
)

// File returns the file that this account logs to.
func File(settings config.Log) string {
	path, _ := probeFile(settings.File)
	return path
}

// Probe reports why the log cannot be written or rotated, and leaves nothing behind. The library itself carries on.
func Probe(settings config.Log) error {
	path, err := probeFile(settings.File)
	folder := filepath.Dir(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		err = mayRotateIn(folder)
	case err == nil:
		if cause := cmp.Or(mayRotateIn(folder), mayRename(path)); cause != nil {
			return phrase.Errorf("the log %s cannot be renamed when it is full, so it will lose entries: %w; choose a folder that this user may write", path, cause)
		}
	}
	if err != nil {
		return phrase.Errorf("the log %s cannot be written: %w; choose a file that this user may write", path, err)
	}
	return nil
}

func probeFile(configured string) (string, error) {
	path, file, err := choose(configured, 0)
	if err != nil {
		return path, err
	}
	return path, file.Close()
}

// mayRotateIn creates and removes a file in the nearest folder that exists, since the log makes the others.
func mayRotateIn(folder string) error {
	trial, err := os.CreateTemp(folder, "ctapi-trial-")
	if parent := filepath.Dir(folder); errors.Is(err, fs.ErrNotExist) && parent != folder {
		return mayRotateIn(parent)
	}
	if err == nil {
		err = errors.Join(trial.Close(), private.Remove(trial.Name()))
	}
	if failure, isPathError := errors.AsType[*fs.PathError](err); isPathError {
		failure.Path = folder // the trial's name means nothing to the reader
	}
	return err
}
