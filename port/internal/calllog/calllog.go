// Package calllog writes the log file. Its callers give it headers, lengths,
// status words and errors, and never the data of a command or an answer.
package calllog

import (
	"errors"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"ctapi/internal/private"
	"ctapi/internal/product"
	"ctapi/port/config"
)

var silent = slog.New(slog.DiscardHandler)

// New returns a logger, which discards everything if no file is set.
func New(settings config.Log) *slog.Logger {
	if settings.File == "" {
		return silent
	}
	handler := slog.NewTextHandler(destination(settings.File), &slog.HandlerOptions{Level: settings.Level})
	return slog.New(handler).With(slog.Int("pid", os.Getpid()), slog.String("version", product.Version()))
}

// destination is the configured path.
type destination string

// Write opens the file for each entry. So the host keeps no descriptor of ours, and processes can share the file.
func (d destination) Write(entry []byte) (int, error) {
	log, err := d.open()
	if err != nil {
		return 0, err
	}
	if log.isFull(len(entry)) && log.rotate(len(entry)) {
		_ = log.close() // nothing was written to it
		if log, err = d.open(); err != nil {
			return 0, err
		}
	}
	n, err := log.Write(entry)
	return n, errors.Join(err, log.close())
}

// logFile is the log, open for appending.
type logFile struct {
	*os.File
	locked bool
}

func (d destination) open() (logFile, error) {
	path, file, err := choose(string(d), os.O_CREATE)
	if errors.Is(err, fs.ErrNotExist) && os.MkdirAll(filepath.Dir(path), 0o755) == nil {
		_, file, err = choose(string(d), os.O_CREATE)
	}
	if err != nil {
		return logFile{}, err
	}
	log := logFile{File: file, locked: lock(file)}
	log.restrict()
	return log, nil
}

// lock keeps other writers out, since appending is not atomic on a network share. It gives up on a process
// that has been stopped, or on a file system without locks. The entry is then written all the same.
func lock(file *os.File) bool {
	const pause = 200 * time.Microsecond
	for deadline := time.Now().Add(lockTimeout()); ; time.Sleep(pause) {
		if err := tryLock(file); !errors.Is(err, errLocked) || time.Now().After(deadline) {
			lockIsStuck.Store(errors.Is(err, errLocked))
			return err == nil
		}
	}
}

// lockIsStuck is set while the last wait for the lock has timed out, so that a
// stopped process does not slow every call.
var lockIsStuck atomic.Bool

func lockTimeout() time.Duration {
	if lockIsStuck.Load() {
		return 2 * time.Millisecond
	}
	return 100 * time.Millisecond
}

func (l logFile) close() error {
	if l.locked {
		unlock(l.File) // closing is not enough if the host has forked meanwhile
	}
	return l.Close()
}

// restricted has the paths that this process has made private.
var restricted sync.Map

// restrict makes a new file private, and an old one when the process first writes to it.
func (l logFile) restrict() {
	if _, done := restricted.LoadOrStore(l.Name(), true); !done || l.size() == 0 {
		_ = private.Restrict(l.Name()) // only its owner can
	}
}

func (l logFile) size() int64 {
	info, err := l.Stat()
	if err != nil {
		return 0
	}
	return info.Size()
}
