package calllog

import (
	"os"
	"path/filepath"
	"strings"
	"time"
)

const (
	maxSize = 5 << 20
	backups = 3
	// backupTime is in a backup's name, so that names sort by age.
	backupTime = "2006-01-02T15-04-05.000"
)

const emptiedNotice = `level=WARN msg="earlier entries dropped" cause="rotation failed"` + "\n"

func (l logFile) isFull(adding int) bool { return l.size()+int64(adding) > maxSize }

// rotate renames a full log, and reports whether its path must be opened anew. Whoever
// still has the old file open appends to the backup, so no entry is lost.
func (l logFile) rotate(adding int) (moved bool) {
	path := l.Name()
	info, err := os.Stat(path)
	if err != nil || info.Size()+int64(adding) <= maxSize {
		return true // another process has been quicker
	}
	// Two processes without the lock could both rename, so they leave it to its holder for as long as they can.
	if !l.locked && info.Size() < 2*maxSize {
		return false
	}
	backup := withSuffix(path, time.Now().UTC().Format(backupTime))
	if os.Rename(path, backup) == nil {
		keepOwner(path, info)
		prune(path, filepath.Base(backup))
		return true
	}
	// A log that cannot be renamed may grow to the size that it and its backups
	// would have had together.
	if info.Size() >= (1+backups)*maxSize && os.Truncate(path, 0) == nil {
		_, _ = l.WriteString(emptiedNotice)
	}
	return false
}

// withSuffix gives ctapi-SUFFIX.log for ctapi.log.
func withSuffix(path, suffix string) string {
	extension := filepath.Ext(path)
	return strings.TrimSuffix(path, extension) + "-" + suffix + extension
}

// prune removes the oldest backups, but never the one just made, whatever the clock says.
func prune(path, newest string) {
	folder, extension := filepath.Dir(path), filepath.Ext(path)
	prefix := strings.TrimSuffix(filepath.Base(path), extension) + "-"
	entries, _ := os.ReadDir(folder)
	var older []string
	for _, entry := range entries {
		rest, hasPrefix := strings.CutPrefix(entry.Name(), prefix)
		rest, hasExtension := strings.CutSuffix(rest, extension)
		if _, err := time.Parse(backupTime, rest); hasPrefix && hasExtension && err == nil && !entry.IsDir() && entry.Name() != newest {
			older = append(older, entry.Name())
		}
	}
	for _, name := range older[:max(0, len(older)-(backups-1))] {
		_ = os.Remove(filepath.Join(folder, name)) // the next rotation tries again
	}
}
