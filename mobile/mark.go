package mobile

import (
	"cmp"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"ctapi/internal/private"
)

// A mark is a file in the work folder that names the record which an importer has last read in full. It serves hosts
// that read in one run and erase in the next. A mark that is lost costs a repeat; one that stays too long could cost a record.
type mark struct {
	file  string
	entry Entry  // empty if the file was cut short
	given digest // empty in a shared mark
	// locked is why the key is not available. Without the key, nobody can tell
	// whose mark this is.
	locked error
}

const (
	// sharedMark is the one mark that releases 1.1.0 and 1.2.0 keep for all importers.
	sharedMark = "delivered"
	markPrefix = sharedMark + "-"
)

// importer is an account on a computer.
type importer struct{ computer, account string }

func thisImporter() (importer, error) {
	computer, errComputer := os.Hostname()
	account, errAccount := private.Account()
	return importer{computer: computer, account: account}, cmp.Or(errComputer, errAccount)
}

// markName depends on the secret key, since whoever finds a stick could otherwise try likely names.
func (i importer) markName(key Key) string {
	mac := hmac.New(sha256.New, []byte(key.identity.String()))
	mac.Write([]byte("ctapi importer\x00" + i.computer + "\x00" + i.account))
	return markPrefix + hex.EncodeToString(mac.Sum(nil)[:16])
}

// setMark returns the name of the mark's file.
func (s *slot) setMark(entry Entry, given digest, key Key) (string, error) {
	who, err := s.importer()
	if err != nil {
		return "", err
	}
	file := who.markName(key)
	return file, s.store.disk.overwrite(s.store.path(workFolder, file), []byte(entry.Name+"\n"+string(given)+"\n"))
}

// possibleMarks returns all marks but those that are known to be another importer's. The shared one comes last.
func (s *slot) possibleMarks() ([]mark, error) {
	files, err := s.store.readFolder(workFolder)
	var own, shared []mark
	for _, file := range files {
		if file.Name() != sharedMark && !strings.HasPrefix(file.Name(), markPrefix) {
			continue
		}
		m := s.store.readMark(file.Name())
		key, locked := s.store.unlockFor(s.settings.KeyFile, m.entry)
		who, unknown := s.importer()
		if m.file == sharedMark {
			m.locked = locked
			shared = append(shared, m)
		} else if m.locked = cmp.Or(locked, unknown); m.locked != nil || m.file == who.markName(key) {
			own = append(own, m)
		}
	}
	return append(own, shared...), err
}

func (s *Store) readMark(file string) mark {
	data, _ := s.disk.read(s.path(workFolder, file))
	text, whole := strings.CutSuffix(string(data), "\n")
	name, given, _ := strings.Cut(text, "\n")
	entry, isRecord := parseEntry(name)
	if !whole || !isRecord || filepath.Base(name) != name || given == "" && file != sharedMark {
		return mark{file: file}
	}
	return mark{file: file, entry: entry, given: digest(given)}
}

// clearMarks returns when no power cut can bring back a mark that may be this importer's.
func (s *slot) clearMarks() error {
	marks, err := s.possibleMarks()
	if err != nil || len(marks) == 0 {
		return err
	}
	for _, m := range marks {
		if err := s.store.removeAuxiliary(workFolder, m.file); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return s.store.disk.syncFolder(s.store.path(workFolder))
}
