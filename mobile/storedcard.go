package mobile

import (
	"context"
	"errors"
	"slices"

	"ctapi/icc"
	"ctapi/internal/phrase"
	"ctapi/internal/tlv"
	"ctapi/vkmodul"
)

// Short file identifiers in DF.HCA. A KVK's one file goes by 0.
const (
	fileKVK      = 0x00
	filePD       = 0x01
	fileVD       = 0x02
	fileStatusVD = 0x0C
	noFile       = 0xFF

	hcaAID = "\xD2\x76\x00\x00\x01\x02"
)

var (
	errUndelivered = phrase.Errorf("the record has not been read in full since REQUEST ICC, so it is kept")
	errPreview     = phrase.Errorf("this port was opened to look at records, and erases none")
	errGone        = phrase.Errorf("the record is no longer in the store; REQUEST ICC offers the next")
)

// storedCard is a record as the host sees it, from REQUEST ICC to EJECT ICC.
type storedCard struct {
	*claim
	slot *slot

	files map[byte][]byte // nil until unlocked
	// unread marks each byte that the host has yet to read before it may erase.
	unread   map[byte][]bool
	selected bool
	current  byte
	key      Key
	given    digest // of the record's file, as it was read
	marked   bool   // the host has read everything
	markFile string
	gone     bool
}

// ATR is made up: a KVK's own header is not stored.
func (r *storedCard) ATR() icc.ATR {
	if r.entry.Kind == KVK {
		return icc.ATR{0xA2, 0x13, 0x10, 0x91}
	}
	return icc.ATR{0x3B, 0xD0, 0x96, 0xFF, 0x81, 0xB1, 0xFE, 0x45, 0x1F, 0x03, 0x2E}
}

func (r *storedCard) Check(context.Context) error {
	if r.gone {
		return icc.ErrNoCard
	}
	return nil
}

func (r *storedCard) Deactivate() {
	r.wipe()
	r.release()
}

func (r *storedCard) wipe() {
	for _, file := range r.files {
		clear(file)
	}
	r.files, r.key = nil, Key{}
}

// unlock looks at the key file each time, so that taking it away locks at once.
func (r *storedCard) unlock() error {
	key, err := r.store.unlockFor(r.slot.settings.KeyFile, r.entry)
	if err != nil || r.files != nil {
		return err
	}
	record, given, err := r.store.read(r.entry, key, Record.checkStored)
	if errors.Is(err, ErrDamaged) {
		return r.setAside(err)
	}
	if err != nil {
		return phrase.Errorf("%s is passed over: %w", r.path(), err)
	}
	r.entry.Kind, r.key, r.given = record.kind(), key, given
	stamp := Stamp{ReadOn: record.ReadOn, ApprovalNumber: r.slot.settings.ApprovalNumber}
	allUnread := func(file []byte) []bool { return slices.Repeat([]bool{true}, len(file)) }
	if f := record.EGK; f != nil {
		status := stamp.append(tlv.Append(nil, tagStatusVD, f.StatusVD))
		r.files = map[byte][]byte{filePD: f.PD, fileVD: f.VD, fileStatusVD: status}
		r.unread = map[byte][]bool{filePD: allUnread(f.PD), fileVD: allUnread(f.VD)}
		return nil
	}
	r.files = map[byte][]byte{fileKVK: stamp.append(slices.Clone(record.Template))}
	r.unread = map[byte][]bool{fileKVK: allUnread(record.Template)}
	clear(record.Template)
	return nil
}

func (r *storedCard) Answer(command []byte, room int) (icc.Response, error) {
	c, wellFormed := icc.ParseCommand(command)
	switch {
	case c.CLA != 0x00:
		return icc.Response{Status: icc.UnknownClass}, nil
	case !wellFormed:
		return icc.Response{Status: icc.WrongLength}, nil
	case c.INS == icc.InsSelect:
		return r.selectFile(c), nil
	case c.INS != icc.InsReadBinary && c.INS != icc.InsEraseBinary:
		return vkmodul.Refuse(c), nil // its refusals suit both kinds
	case r.gone:
		return icc.Response{Status: icc.NotAllowed, Cause: errGone}, nil
	}
	if cause := r.unlock(); cause != nil {
		return r.refusal(cause), nil
	}
	if c.INS == icc.InsEraseBinary {
		return r.eraseBinary(c), nil
	}
	response, offset := r.readBinary(c)
	if response.Len() > room {
		return icc.Response{}, icc.ErrShortBuffer
	}
	unread := r.unread[r.current]
	clear(unread[min(offset, len(unread)):min(offset+len(response.Data), len(unread))])
	r.markOnceDelivered()
	return response, nil
}

func (r *storedCard) deliveredInFull() bool {
	for _, unread := range r.unread {
		if slices.Contains(unread, true) {
			return false
		}
	}
	return true
}

// markOnceDelivered does not wait for EJECT ICC, which some hosts never send.
func (r *storedCard) markOnceDelivered() {
	if r.marked || r.slot.preview || !r.deliveredInFull() {
		return
	}
	r.marked = true
	var err error
	if r.markFile, err = r.slot.setMark(r.entry, r.given, r.key); err != nil {
		r.slot.settings.Report(phrase.Errorf("a later run cannot erase %s: %w", r.path(), r.store.unwritable(err)))
	}
}

func (r *storedCard) refusal(cause error) icc.Response {
	if errors.Is(cause, ErrLocked) {
		return icc.Response{Status: icc.NotAllowed, Cause: cause}
	}
	r.gone = true
	return icc.Response{Status: icc.MemoryFailure, Cause: cause}
}

func (r *storedCard) selectFile(c icc.Command) icc.Response {
	switch {
	case r.gone:
		return icc.Response{Status: icc.FileNotFound, Cause: errGone}
	case r.entry.Kind == KVK && vkmodul.Selects(c):
		r.selected, r.current = true, fileKVK
	case r.entry.Kind == EGK && c.P1 == 0x04 && string(c.Data) == hcaAID:
		r.selected, r.current = true, noFile
	case r.entry.Kind == KVK && vkmodul.Selects(icc.Command{P1: c.P1, Data: c.Data}): // only P2 is at fault
		return icc.Response{Status: icc.IncorrectP1P2}
	default:
		return icc.Response{Status: icc.FileNotFound}
	}
	return icc.Response{Status: icc.Success}
}

func (r *storedCard) readBinary(c icc.Command) (response icc.Response, offset int) {
	if r.entry.Kind == KVK {
		if !r.selected {
			return icc.Response{Status: icc.NotAllowed}, 0
		}
		return vkmodul.ReadBinary(r.files[fileKVK], c), int(c.P1)<<8 | int(c.P2)
	}
	sfid, offset := c.Target()
	switch {
	case c.Ne == 0 || c.Data != nil:
		return icc.Response{Status: icc.WrongLength}, 0
	case sfid != 0 && (!r.selected || r.files[sfid] == nil):
		return icc.Response{Status: icc.FileNotFound}, 0
	case sfid != 0:
		r.current = sfid
	case r.files[r.current] == nil:
		return icc.Response{Status: icc.NoCurrentFile}, 0
	}
	return c.ReadFrom(r.files[r.current], offset), offset
}

// eraseBinary is strict because one practice program sends it after failed reads too.
func (r *storedCard) eraseBinary(c icc.Command) icc.Response {
	switch {
	case r.slot.preview:
		return icc.Response{Status: icc.NotAllowed, Cause: errPreview}
	case !r.deliveredInFull():
		return icc.Response{Status: icc.NotAllowed, Cause: errUndelivered}
	}
	response := r.answerErase(c, mark{file: r.markFile, given: r.given})
	if response.Status == icc.Success {
		r.gone = true
		r.wipe()
	}
	return response
}
