package private_test

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"ctapi/internal/private"
)

func expectMode(t *testing.T, path string, want fs.FileMode) {
	t.Helper()
	if info, err := os.Stat(path); err != nil || info.Mode().Perm() != want {
		t.Errorf("%s: %v, %v, want %v", path, info, err, want)
	}
}

func TestShareGivesRightsOnlyToThoseWhoMayChangeTheFolder(t *testing.T) {
	for rights, want := range map[fs.FileMode]fs.FileMode{0o700: 0o700, 0o755: 0o700, 0o775: 0o770, 0o777: 0o777} {
		top := t.TempDir()
		folder, file := filepath.Join(top, "folder"), filepath.Join(top, "folder", "file")
		if err := errors.Join(os.Chmod(top, rights), private.MakeFolder(folder), private.Create(file, nil)); err != nil {
			t.Fatal(err)
		}
		private.Share(folder, top)
		private.Share(file, top)
		expectMode(t, folder, want)
		expectMode(t, file, want&^0o111)
	}
}

func TestShareTouchesNothingOutside(t *testing.T) {
	top, outside := t.TempDir(), t.TempDir()
	key := filepath.Join(outside, "key")
	if err := errors.Join(os.Chmod(top, 0o777), private.Create(key, nil), os.Symlink(key, top+"/link"), os.Symlink(outside, top+"/folder")); err != nil {
		t.Fatal(err)
	}
	private.Share(top+"/link", top)
	private.Share(top+"/folder/key", top)
	if err := os.Link(key, top+"/twin"); err != nil {
		t.Fatal(err)
	}
	private.Share(top+"/twin", top)
	expectMode(t, key, 0o600)
}

func TestRenameMovesALinkItself(t *testing.T) {
	folder := t.TempDir()
	if err := errors.Join(os.Symlink("nowhere", folder+"/old"), private.Rename(folder+"/old", folder+"/new")); err != nil {
		t.Fatal(err)
	}
	if target, _ := os.Readlink(folder + "/new"); target != "nowhere" {
		t.Errorf("the link leads to %q", target)
	}
}
