package calllog

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"ctapi/port/config"
)

func TestLogIsRotatedAndPrivate(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "ctapi.log")
	if err := os.WriteFile(path, nil, 0o644); err != nil {
		t.Fatal(err)
	}
	log := New(config.Log{File: path})
	for range maxSize>>20 + 2 {
		log.Info(strings.Repeat("x", 1<<20))
	}
	files, _ := os.ReadDir(folder)
	for _, file := range files {
		if info, _ := file.Info(); len(files) != 2 || info.Mode().Perm() != 0o600 || info.Size() > maxSize {
			t.Errorf("%s, one of %d: %v, %d bytes", file.Name(), len(files), info.Mode(), info.Size())
		}
	}
}

func TestOldFilesAreGoneWhenTheCallReturns(t *testing.T) {
	folder := t.TempDir()
	kept := []string{"ctapi-2020-01-03T00-00-00.000.log", "ctapi-2020-01-04T00-00-00.000.log", "ctapi-notes.log", "other-2020-01-01T00-00-00.000.log"}
	gone := []string{"ctapi-2020-01-01T00-00-00.000.log", "ctapi-2020-01-02T00-00-00.000.log"}
	for _, name := range slices.Concat(kept, gone) {
		if err := os.WriteFile(filepath.Join(folder, name), nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	path := filepath.Join(folder, "ctapi.log")
	if err := os.WriteFile(path, make([]byte, maxSize), 0o600); err != nil {
		t.Fatal(err)
	}
	New(config.Log{File: path}).Info("this line rotates the file")
	for _, name := range slices.Concat(gone, kept) {
		if _, err := os.Stat(filepath.Join(folder, name)); (err == nil) != slices.Contains(kept, name) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestProbeLeavesNothing(t *testing.T) {
	folder := t.TempDir()
	for _, name := range []string{"ctapi.log", "new/deeper/ctapi.log"} {
		if err := Probe(config.Log{File: filepath.Join(folder, name)}); err != nil {
			t.Error(err)
		}
	}
	if left, _ := os.ReadDir(folder); len(left) > 0 {
		t.Errorf("it left %v", left)
	}
	if err := Probe(config.Log{File: filepath.Join(os.DevNull, "ctapi.log")}); err == nil {
		t.Error("a log beneath a device passes")
	}
}

func TestAFolderIsNotRotatedAway(t *testing.T) {
	folder := t.TempDir()
	New(config.Log{File: folder}).Error("line")
	if err := Probe(config.Log{File: folder}); err == nil {
		t.Error("no error")
	}
	if info, err := os.Stat(folder); err != nil || !info.IsDir() {
		t.Error("the folder is gone")
	}
}

func TestTheNewestBackupOutlivesThoseFromTheFuture(t *testing.T) {
	folder := t.TempDir()
	for _, name := range []string{"ctapi-2997-01-01T00-00-00.000.log", "ctapi-2998-01-01T00-00-00.000.log", "ctapi-2999-01-01T00-00-00.000.log", "ctapi.log"} {
		if err := os.WriteFile(filepath.Join(folder, name), make([]byte, maxSize), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	New(config.Log{File: filepath.Join(folder, "ctapi.log")}).Info("this entry rotates the file")
	files, _ := filepath.Glob(filepath.Join(folder, "ctapi-*"))
	if len(files) != backups || strings.Contains(files[0], "ctapi-299") {
		t.Errorf("the backups are %v", files)
	}
}

func TestAStoppedWriterDoesNotHoldUpTheLog(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ctapi.log")
	stopped, err := destination(path).open()
	if err != nil || !stopped.locked {
		t.Fatalf("the lock was not taken: %v", err)
	}
	defer stopped.Close()
	written := make(chan struct{})
	go func() {
		New(config.Log{File: path}).Info("the entry")
		close(written)
	}()
	select {
	case <-written:
	case <-time.After(time.Minute):
		t.Fatal("the writer hangs")
	}
	if log, _ := os.ReadFile(path); !strings.Contains(string(log), "the entry") {
		t.Errorf("the log has %q", log)
	}
	whileStuck := lockTimeout()
	unlock(stopped.File)
	New(config.Log{File: path}).Info("the lock is free again")
	if whileStuck >= lockTimeout() {
		t.Errorf("an entry waits %v for a stuck lock, and %v otherwise", whileStuck, lockTimeout())
	}
}
