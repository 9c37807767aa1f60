package mobile

import (
	"errors"
	"io/fs"

	"ctapi/icc"
	"ctapi/internal/phrase"
)

// AnswerIdle takes a card command that comes while no record is activated.
// It answers only an ERASE BINARY for a record that this importer has marked.
func (s *slot) AnswerIdle(command []byte) (response icc.Response, answered bool) {
	c, wellFormed := icc.ParseCommand(command)
	if s.preview || !wellFormed || c.CLA != 0x00 || c.INS != icc.InsEraseBinary {
		return icc.Response{}, false
	}
	// Only the first mark counts. If another desk has erased that record, the
	// shared mark must not stand in for it.
	marks, _ := s.possibleMarks()
	if len(marks) == 0 || marks[0].entry.Name == "" {
		return icc.Response{}, false
	}
	m := marks[0]
	claimed, err := s.store.claim(m.entry)
	switch {
	case errors.Is(err, errClaimed):
		return icc.Response{Status: icc.NotAllowed, Cause: err}, true
	case errors.Is(err, fs.ErrNotExist):
		return icc.Response{}, false
	case err != nil:
		return icc.Response{Status: icc.MemoryChanged, Cause: s.store.unwritable(err)}, true
	}
	defer claimed.release()
	if m.locked != nil {
		return icc.Response{Status: icc.NotAllowed, Cause: m.locked}, true
	}
	if s.store.readMark(m.file) != m { // the mark has changed before we had the claim
		return icc.Response{}, false
	}
	if m.file == sharedMark { // the shared mark has no digest
		sealed, _ := s.store.disk.read(claimed.path())
		m.given = digestOf(sealed)
	}
	return claimed.answerErase(c, m), true
}

// answerErase carries out an ERASE BINARY that a mark allows, and removes the
// mark.
func (c *claim) answerErase(command icc.Command, m mark) icc.Response {
	if command.P1 != 0 || command.P2 != 0 {
		return icc.Response{Status: icc.WrongOffset}
	}
	if command.Data != nil { // it would mean a part of the file
		return icc.Response{Status: icc.WrongLength}
	}
	if err := c.eraseGiven(m.given); errors.Is(err, errOtherRecord) {
		return icc.Response{Status: icc.NotAllowed, Cause: err}
	} else if err != nil {
		return icc.Response{Status: icc.MemoryChanged, Cause: phrase.Errorf("the record was not erased: %w", err)}
	}
	if m.file != "" && c.store.readMark(m.file).entry.Name == c.entry.Name {
		_ = c.store.removeAuxiliary(workFolder, m.file) // if it stays, it names a record that is gone
	}
	return icc.Response{Status: icc.Success}
}
