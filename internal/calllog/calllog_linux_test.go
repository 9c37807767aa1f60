package calllog

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"ctapi/internal/config"
)

func TestLogIsRotatedAndPrivate(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "ctapi.log")
	if err := os.WriteFile(path, nil, 0o644); err != nil {
		t.Fatal(err)
	}
	log := New(config.Log{File: path})
	for range megabytes + 2 {
		log.Info(strings.Repeat("x", 1<<20))
	}
	files, _ := os.ReadDir(folder)
	for _, file := range files {
		if info, _ := file.Info(); len(files) != 2 || info.Mode().Perm() != 0o600 || info.Size() > megabytes<<20 {
			t.Errorf("%s, one of %d: %v, %d bytes", file.Name(), len(files), info.Mode(), info.Size())
		}
	}
}

func TestAFolderIsNotRotatedAway(t *testing.T) {
	folder := t.TempDir()
	if err := Probe(config.Log{File: folder}); err == nil {
		t.Error("no error")
	}
	if info, err := os.Stat(folder); err != nil || !info.IsDir() {
		t.Error("the folder is gone")
	}
}
