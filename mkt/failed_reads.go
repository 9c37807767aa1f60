package mkt

import (
	"cmp"
	"maps"
	"sync"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/internal/phrase"
)

// insReadNextPart fetches the rest of a file from a mobile terminal that delivers it in parts.
const insReadNextPart = 0xB1

var errUnread = phrase.Errorf("a read of the record has failed, so it is not erased; read it again first")

// failedReads keeps a record from being erased while the host lacks a part of it.
// A mobile terminal marks a record as sent when it is read, whether or not the answer arrives.
type failedReads struct {
	mu      sync.Mutex
	current [ctbcs.MaxSlots + 1]file // each slot's file, for a read that names none
	missing map[file]byteRange
}

// file has a short file identifier, as an eGK's do, or 0, as a KVK's one file does.
type file struct {
	slot int
	sfid byte
	part int // the number of times that INS B1 was sent for it; each part counts as a file of its own
}

// isInEveryRecord is true for a KVK's file, EF.PD, EF.VD and EF.StatusVD. They are "not found" only while nothing is selected.
func (f file) isInEveryRecord() bool { return f.sfid <= 0x02 || f.sfid == 0x0C }

type byteRange struct{ from, to int }

// failedReadsByDevice outlives a Terminal, since hosts meet an error with CT_close and CT_init.
// A terminal that is found by its USB id has the empty name, since replugging can change that of its port.
var failedReadsByDevice = struct {
	sync.Mutex
	of map[string]*failedReads
}{of: map[string]*failedReads{}}

func failedReadsOf(device string) *failedReads {
	failedReadsByDevice.Lock()
	defer failedReadsByDevice.Unlock()
	if failedReadsByDevice.of[device] == nil {
		failedReadsByDevice.of[device] = &failedReads{missing: map[file]byteRange{}}
	}
	return failedReadsByDevice.of[device]
}

// check returns why a command must not be sent, or nil.
func (r *failedReads) check(to ctbcs.Address, command []byte) error {
	if to == ctbcs.CardTerminal || command[1] != icc.InsEraseBinary {
		return nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	for f := range r.missing {
		if f.slot == slotAt(to) {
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
	slot := slotAt(to)
	if c.INS == icc.InsSelect && answer.Status == icc.Success {
		r.current[slot] = file{}
	}
	if c.INS != icc.InsReadBinary && c.INS != insReadNextPart {
		return
	}
	sfid, offset := c.Target()
	f := file{slot: slot, sfid: cmp.Or(sfid, r.current[slot].sfid)}
	if c.INS == insReadNextPart {
		f.part = r.current[slot].part + 1
	}
	r.current[slot] = f
	switch {
	case delivered && f.part > 0:
		delete(r.missing, f)
	case !delivered && len(answer.Data) > 0:
		r.add(f, byteRange{from: offset, to: offset + len(answer.Data)})
	case !delivered:
		r.add(f, byteRange{from: offset, to: offset + c.Ne})
	case answer.Status == icc.FileNotFound && !f.isInEveryRecord(): // there was nothing to lose
		delete(r.missing, f)
	case answer.Status == icc.Success || answer.Status == icc.EndOfFile:
		r.remove(f, byteRange{from: offset, to: offset + len(answer.Data)}, len(answer.Data) < c.Ne || answer.Status == icc.EndOfFile)
	}
}

func (r *failedReads) add(f file, lost byteRange) {
	if before, found := r.missing[f]; found {
		lost = byteRange{from: min(lost.from, before.from), to: max(lost.to, before.to)}
	}
	r.missing[f] = lost
}

func (r *failedReads) remove(f file, got byteRange, endsFile bool) {
	// The other kind of card is another record. The one that failed may have been deleted at the terminal.
	maps.DeleteFunc(r.missing, func(other file, _ byteRange) bool { return other.slot == f.slot && (other.sfid == 0) != (f.sfid == 0) })
	switch lost, found := r.missing[f]; {
	case !found, got.from > lost.from:
	case endsFile, got.to >= lost.to:
		delete(r.missing, f)
	default:
		r.missing[f] = byteRange{from: max(lost.from, got.to), to: lost.to}
	}
}
