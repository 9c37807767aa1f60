package custom

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
)

// Windows has no such test, since Wine does not keep the access list that is set.
func TestOnlyItsOwnerReadsACardFromJSON(t *testing.T) {
	for _, from := range []string{`{"type": "kvk"}`, `{"type": "egk"}`} {
		card, err := New(Recipe{From: []byte(from)})
		path := filepath.Join(t.TempDir(), "card")
		if err = errors.Join(err, card.Save(path)); err != nil {
			t.Fatal(err)
		}
		err = filepath.WalkDir(path, func(name string, _ fs.DirEntry, _ error) error {
			info, err := os.Stat(name)
			if err == nil && info.Mode().Perm()&0o077 != 0 {
				t.Errorf("%s has the rights %v", name, info.Mode())
			}
			return err
		})
		if err != nil {
			t.Error(err)
		}
	}
}
