package mkt

import (
	"cmp"
	"encoding/binary"
	"slices"
	"sync"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/internal/phrase"
)

// insReadNextPart fetches the rest of a file from a mobile terminal that delivers it in parts.
const insReadNextPart = 0xB1

// The short file identifiers of an eGK's record. A KVK's one file has none.
const (
	fileKVK      = 0x00
	filePD       = 0x01
	fileVD       = 0x02
	fileGVD      = 0x03
	fileStatusVD = 0x0C
)

var errUnread = phrase.Errorf("a read of the record has failed, so it is not erased; read it again first")

// failedReads blocks the erase of a record while the host lacks a part of it.
// A mobile terminal marks a record as sent when it is read, whether or not the answer arrives.
type failedReads struct {
	mu      sync.Mutex
	cursors [ctbcs.MaxSlots + 1]cursor
	// missing has each loss on its own, since the host may never ask for the bytes between two of them.
	missing []gap
}

type file struct {
	slot int
	sfid byte
}

func (f file) isOfEGK() bool {
	return f.sfid == filePD || f.sfid == fileVD || f.sfid == fileGVD || f.sfid == fileStatusVD
}

func (f file) isInEveryRecord() bool { return f.sfid == fileKVK || f.isOfEGK() && f.sfid != fileGVD }

// gap is the range of a file's bytes that the host has asked for and not got. It may reach past the file's end.
type gap struct {
	file
	from, to int
	// lastPart is where the last lost part begins, or 0. Until that has arrived, a short answer does not mean the file's end.
	lastPart int
}

// cursor is how far the host has come in a slot's current file.
type cursor struct {
	sfid byte
	// read is the number of bytes that have arrived in one unbroken run from the file's start. INS B1 continues there.
	// It is 0 after a loss, since nobody knows whether the terminal has moved on.
	read int
	// length is what the file's first bytes say, or 0.
	length int
}

// failedReadsByDevice outlives a Terminal, since hosts react to an error with
// CT_close and CT_init. A terminal that is found by its USB id is kept under
// the empty name, since replugging can change its port's name.
var failedReadsByDevice = struct {
	sync.Mutex
	of map[string]*failedReads
}{of: map[string]*failedReads{}}

func failedReadsOf(device string) *failedReads {
	failedReadsByDevice.Lock()
	defer failedReadsByDevice.Unlock()
	if failedReadsByDevice.of[device] == nil {
		failedReadsByDevice.of[device] = new(failedReads)
	}
	return failedReadsByDevice.of[device]
}

// check returns why a command must not be sent, or nil. A terminal that has
// called itself stationary may be an old mobile one, so an eGK is guarded there too.
func (r *failedReads) check(to ctbcs.Address, command []byte, mayHoldRecords bool) error {
	c, _ := icc.ParseCommand(command)
	if to == ctbcs.CardTerminal || c.INS != icc.InsEraseBinary {
		return nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, lost := range r.missing {
		if lost.slot == slotAt(to) && (mayHoldRecords || lost.isOfEGK() && c.P1 == 0 && c.P2 == 0) {
			return errUnread
		}
	}
	return nil
}

// learn takes note of a command, and of whether the host gets its answer. An answer that never came is empty.
func (r *failedReads) learn(to ctbcs.Address, command []byte, answer icc.Response, delivered bool) {
	c, wellFormed := icc.ParseCommand(command)
	if to == ctbcs.CardTerminal || !wellFormed {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case c.INS == icc.InsSelect && answer.Status == icc.Success:
		r.selected(slotAt(to), c)
	case c.INS == icc.InsReadBinary, c.INS == insReadNextPart:
		r.read(slotAt(to), c, answer, delivered)
	}
}

func (r *failedReads) selected(slot int, c icc.Command) {
	const byName, eGKFiles, hcaAID = 0x04, 0xD0, "\xD2\x76\x00\x00\x01\x02"
	r.cursors[slot] = cursor{}
	if len(c.Data) == 2 && c.Data[0] == eGKFiles { // such as D001 for EF.PD
		r.cursors[slot].sfid = c.Data[1]
	}
	if c.P1 != byName || string(c.Data) != hcaAID {
		return
	}
	// The host starts again. A file that not every record has may never arrive, so EF.PD and EF.VD
	// must be read in its place. Their start is enough, since a host need not read all of them.
	if r.forget(func(lost gap) bool { return lost.slot == slot && !lost.isInEveryRecord() }) {
		r.lose(gap{file: file{slot: slot, sfid: filePD}, to: 1})
		r.lose(gap{file: file{slot: slot, sfid: fileVD}, to: 1})
	}
}

func (r *failedReads) read(slot int, c icc.Command, answer icc.Response, delivered bool) {
	at, isPart := &r.cursors[slot], c.INS == insReadNextPart
	sfid, offset := c.Target()
	f := file{slot: slot, sfid: cmp.Or(sfid, at.sfid)}
	if f.sfid != at.sfid {
		*at = cursor{sfid: f.sfid}
	}
	if isPart {
		offset = at.read
	}
	hasData := len(answer.Data) > 0 && (answer.Status == icc.Success || answer.Status == icc.EndOfFile)
	switch {
	case !delivered:
		lost := gap{file: f, from: offset, to: offset + cmp.Or(len(answer.Data), c.Ne)}
		if isPart {
			lost.lastPart = offset
		}
		r.lose(lost)
		at.read = 0
	case isPart && (!hasData || at.read == 0): // nothing has arrived, or nobody knows which part
	case hasData:
		at.advance(offset, answer.Data)
		isWhole := answer.Status == icc.EndOfFile && !isPart || at.length > 0 && at.read >= at.length
		r.arrive(f, offset, offset+len(answer.Data), isWhole, len(answer.Data) < c.Ne)
	case (answer.Status == icc.EndOfFile || answer.Status == icc.WrongOffset) && offset > 0 && offset == at.read:
		r.arrive(f, 0, offset, true, false) // the file has arrived from its start, and ends here
	case answer.Status == icc.FileNotFound && !f.isInEveryRecord(): // there was nothing to lose
		r.forget(func(lost gap) bool { return lost.file == f })
	}
}

func (c *cursor) advance(offset int, data []byte) {
	switch {
	case offset == 0:
		c.read, c.length = len(data), statedLength(c.sfid, data)
	case offset <= c.read:
		c.read = offset + len(data)
	default:
		c.read = 0
	}
}

// statedLength reads the length at the start of EF.PD, or the offsets at the
// start of EF.VD. It gives 0 for anything else. Some cards overstate the
// length, so it may unblock an erase but must never keep one blocked.
func statedLength(sfid byte, start []byte) int {
	const absent = 0xFFFF
	word := func(i int) int { return int(binary.BigEndian.Uint16(start[2*i:])) }
	switch {
	case sfid == filePD && len(start) >= 2:
		return 2 + word(0)
	case sfid != fileVD || len(start) < 8:
		return 0
	case word(3) == absent: // there is no copy of the protected data
		return word(1) + 1
	}
	return max(word(1), word(3)) + 1
}

func (r *failedReads) lose(lost gap) {
	if !slices.Contains(r.missing, lost) {
		r.missing = append(r.missing, lost)
	}
}

// forget removes the gaps that match, and reports whether there were any.
func (r *failedReads) forget(matches func(gap) bool) bool {
	before := len(r.missing)
	r.missing = slices.DeleteFunc(r.missing, matches)
	return len(r.missing) < before
}

// arrive takes note of bytes that the host has got.
func (r *failedReads) arrive(f file, from, to int, endsFile, isShort bool) {
	// Data of the other kind of card must come from another record. The record
	// that failed may have been deleted at the terminal.
	r.forget(func(lost gap) bool { return lost.slot == f.slot && (lost.sfid == fileKVK) != (f.sfid == fileKVK) })
	var remaining []gap
	for _, lost := range r.missing {
		switch {
		case lost.file != f, from > lost.from:
		case endsFile, to > lost.lastPart && (isShort || to >= lost.to):
			continue
		default:
			lost.from = max(lost.from, to)
		}
		remaining = append(remaining, lost)
	}
	r.missing = remaining
}
