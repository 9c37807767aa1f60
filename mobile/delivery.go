package mobile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"ctapi/icc"
	"ctapi/internal/phrase"
	"ctapi/internal/private"
	"ctapi/internal/retry"
	"ctapi/internal/textfile"
)

// deliveredFile is the mark: it names the record that a host has last read in
// full, for hosts that read in one run and erase in the next. A mark that is
// lost costs a second import. One that stays too long could cost a record.
const deliveredFile = "delivered"

func (s *Store) markPath() string { return s.path(workFolder, deliveredFile) }

// markDelivered retries, since Windows denies the name of a deleted mark for as long as a virus scanner has that file open.
func (c *claim) markDelivered() error {
	path := c.store.markPath()
	defer private.Share(path, c.store.folder)
	return retry.Change(func() error { return os.WriteFile(path, []byte(c.entry.Name+"\n"), 0o600) })
}

// delivered returns the marked record. A mark that was cut short names none.
func (s *Store) delivered() (entry Entry, marked bool) {
	data, err := textfile.Read(s.markPath())
	name, whole := strings.CutSuffix(string(data), "\n")
	entry, isRecord := parseEntry(name)
	return entry, err == nil && whole && isRecord && filepath.Base(name) == name
}

// clearMark returns when no power cut can bring the mark back.
func (s *Store) clearMark() error {
	err := private.Remove(s.markPath())
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	return private.SyncFolder(s.path(workFolder))
}

func (c *claim) isMarked() bool {
	entry, marked := c.store.delivered()
	return marked && entry.Name == c.entry.Name
}

// AnswerIdle takes a card command that comes while no record is activated.
// It answers only an ERASE BINARY for which there is a marked record.
func (s *slot) AnswerIdle(command []byte) (response icc.Response, answered bool) {
	c, wellFormed := icc.ParseCommand(command)
	if s.preview || !wellFormed || c.CLA != 0x00 || c.INS != icc.InsEraseBinary {
		return icc.Response{}, false
	}
	entry, marked := s.store.delivered()
	if !marked {
		return icc.Response{}, false
	}
	claimed, err := s.store.claim(entry)
	switch {
	case errors.Is(err, errClaimed):
		return icc.Response{Status: icc.NotAllowed, Cause: err}, true
	case errors.Is(err, fs.ErrNotExist):
		return icc.Response{}, false
	case err != nil:
		return icc.Response{Status: icc.MemoryChanged, Cause: s.store.unwritable(err)}, true
	}
	defer claimed.release()
	if !claimed.isMarked() { // it was offered again before we had the claim
		return icc.Response{}, false
	}
	if _, err := s.store.unlockFor(s.settings.KeyFile, entry); err != nil {
		return icc.Response{Status: icc.NotAllowed, Cause: err}, true
	}
	return claimed.answerErase(c), true
}

// answerErase carries out an ERASE BINARY to which the host has the right.
func (c *claim) answerErase(command icc.Command) icc.Response {
	if command.P1 != 0 || command.P2 != 0 {
		return icc.Response{Status: icc.WrongOffset}
	}
	if command.Data != nil { // it would mean a part of the file
		return icc.Response{Status: icc.WrongLength}
	}
	if err := c.erase(); err != nil {
		return icc.Response{Status: icc.MemoryChanged, Cause: phrase.Errorf("the record was not erased: %w", err)}
	}
	return icc.Response{Status: icc.Success}
}
