// Package calllog writes the log file. Its callers give it headers, lengths,
// status words and errors, and never the data of a command or an answer.
package calllog

import (
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"gopkg.in/natefinch/lumberjack.v2"

	"ctapi/internal/private"
	"ctapi/port/config"
)

const (
	megabytes = 5
	backups   = 3
)

// files holds one writer for each path, since each owns a goroutine that never ends.
var files = struct {
	sync.Mutex
	at map[string]*file
}{at: map[string]*file{}}

// New returns a logger, which discards everything if no file is set.
func New(settings config.Log) *slog.Logger {
	if settings.File == "" {
		return slog.New(slog.DiscardHandler)
	}
	handler := slog.NewTextHandler(destination(settings.File), &slog.HandlerOptions{Level: settings.Level})
	return slog.New(handler).With(slog.Int("pid", os.Getpid()))
}

func fileAt(path string) *file {
	files.Lock()
	defer files.Unlock()
	if files.at[path] == nil {
		files.at[path] = &file{rotor: &lumberjack.Logger{Filename: path, MaxSize: megabytes}}
	}
	return files.at[path]
}

type file struct {
	sync.Mutex
	rotor      *lumberjack.Logger
	restricted bool
}

// Write keeps no descriptor open in the host, and so lets several processes share the file.
func (f *file) Write(line []byte) (int, error) {
	f.Lock()
	defer f.Unlock()
	path := f.rotor.Filename
	n, err := f.rotor.Write(line)
	if err = errors.Join(err, f.rotor.Close()); err != nil {
		return n, err
	}
	if info, err := os.Stat(path); err == nil && (!f.restricted || info.Size() <= int64(n)) {
		f.restricted = true
		prune(path)
		return n, private.Restrict(path)
	}
	return n, nil
}

// prune removes all but the newest rotated files. With MaxBackups, lumberjack would list the
// folder in the background after every line, and a host that exits meanwhile can hang under Wine.
func prune(path string) {
	const stamp = "2006-01-02T15-04-05.000" // as lumberjack names them, so that names sort by age
	folder, extension := filepath.Dir(path), filepath.Ext(path)
	prefix := strings.TrimSuffix(filepath.Base(path), extension) + "-"
	entries, _ := os.ReadDir(folder)
	var rotated []string
	for _, entry := range entries {
		rest, hasPrefix := strings.CutPrefix(entry.Name(), prefix)
		rest, hasExtension := strings.CutSuffix(rest, extension)
		if _, err := time.Parse(stamp, rest); hasPrefix && hasExtension && err == nil && !entry.IsDir() {
			rotated = append(rotated, entry.Name())
		}
	}
	for _, name := range rotated[:max(0, len(rotated)-backups)] {
		_ = os.Remove(filepath.Join(folder, name)) // the next rotation tries again
	}
}
