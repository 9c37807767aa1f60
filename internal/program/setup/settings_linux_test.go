package setup

import (
	"os"
	"path/filepath"
	"testing"

	"ctapi/internal/program/inifile"
)

func TestChangeSettings(t *testing.T) {
	folder := t.TempDir()
	file, link := filepath.Join(folder, "central.ini"), filepath.Join(folder, "ctapi.ini")
	wait := func(seconds string) inifile.Change {
		return inifile.Change{Section: "default", Key: "default_wait", Value: seconds}
	}
	expect := func(err error, fails bool, text string, mode os.FileMode) {
		t.Helper()
		data, _ := os.ReadFile(file)
		if info, _ := os.Stat(file); (err != nil) != fails || string(data) != text || info.Mode() != mode {
			t.Fatalf("%v, and the file has %q and the mode %v", err, data, info.Mode())
		}
	}
	expect(ChangeSettings(file, wait("5")), false, "[default]\ndefault_wait = 5\n", 0o644)
	if err := os.Chmod(file, 0o640); err != nil {
		t.Fatal(err)
	}
	if err := os.Symlink(file, link); err != nil {
		t.Fatal(err)
	}
	expect(ChangeSettings(link, wait("6")), false, "[default]\ndefault_wait = 6\n", 0o640)
	expect(ChangeSettings(link, wait("256")), true, "[default]\ndefault_wait = 6\n", 0o640)
}
