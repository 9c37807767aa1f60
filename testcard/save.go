package testcard

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"ctapi/icc/virtual"
	"ctapi/internal/phrase"
	"ctapi/internal/private"
)

// Save writes a card at a path that is still free. The card appears whole, so
// a terminal that watches the path never sees half of it.
func Save(target string, contents virtual.Contents) error { return save(target, contents, false) }

// SavePrivately is Save for a card that only its owner may read.
func SavePrivately(target string, contents virtual.Contents) error {
	return save(target, contents, true)
}

func save(target string, contents virtual.Contents, restricted bool) error {
	target = filepath.Clean(target)
	if _, err := os.Lstat(target); !errors.Is(err, fs.ErrNotExist) {
		return phrase.Errorf("%s exists and is not overwritten; remove it or choose another name", target)
	}
	staging, err := os.MkdirTemp(filepath.Dir(target), ".ctapi-")
	if err != nil {
		return phrase.Errorf("cannot write in %s: %w", filepath.Dir(target), errors.Unwrap(err))
	}
	defer os.RemoveAll(staging)
	mode := fs.FileMode(0o777)
	if restricted {
		mode = 0o700
		if err := private.Restrict(staging); err != nil { // on Windows, the card inherits these rights
			return err
		}
	}
	card := filepath.Join(staging, "card")
	if contents.Memory != nil {
		err = os.WriteFile(card, contents.Memory[:], mode&0o666)
	} else {
		err = saveFolder(card, contents, mode)
	}
	if err == nil && restricted {
		err = private.Restrict(card) // its own rights, which a move does not change
	}
	if err != nil {
		return err
	}
	return os.Rename(card, target)
}

func saveFolder(folder string, contents virtual.Contents, mode fs.FileMode) error {
	err := os.Mkdir(folder, mode)
	for _, file := range egkFiles {
		data := contents.Files[file.id]
		if file.id == virtual.FileVersion {
			var lines []byte
			for record := range slices.Chunk(data, virtual.VersionRecordSize) {
				lines = fmt.Appendf(lines, "%X\n", record)
			}
			data = lines
		}
		if err == nil && data != nil {
			err = os.WriteFile(filepath.Join(folder, file.name), data, mode&0o666)
		}
	}
	if err == nil && contents.Blocked {
		err = os.WriteFile(filepath.Join(folder, blockedMark), nil, mode&0o666)
	}
	return err
}
