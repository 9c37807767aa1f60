package setup

import (
	"bytes"
	"errors"
	"io/fs"
	"path/filepath"

	"ctapi/internal/phrase"
	"ctapi/internal/program/inifile"
	"ctapi/internal/program/setup/internal/swap"
	"ctapi/internal/textfile"
	"ctapi/port/config"
)

// ChangeSettings changes single lines of the configuration file at path, and makes the file if there is none.
// The file keeps its owner and its rights. It stays as it is if the library would find a new fault in it.
func ChangeSettings(path string, changes ...inifile.Change) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	before, err := textfile.Read(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	after, err := inifile.Edit(before, changes...)
	if err != nil {
		return phrase.Errorf("%s was not changed: %w", path, err)
	}
	if faults := config.Parse(path, after).Faults; len(faults) > len(config.Parse(path, before).Faults) {
		return phrase.Errorf("%s was not changed: %w", path, errors.Join(faults...))
	}
	if bytes.Equal(before, after) {
		return nil
	}
	return swap.WithRemedy(swap.Put(path, swap.Content{Data: after, RightsOf: path}))
}
