package selftest

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"ctapi/client"
	"ctapi/ctbcs"
	"ctapi/egk"
	"ctapi/icc"
	"ctapi/insured"
	"ctapi/internal/bcs"
	"ctapi/internal/phrase"
)

// Every command to a card is sent from this file, and all are SELECT, READ
// BINARY or READ RECORD. No command depends on the card's content, so the
// commands in a report reveal none of it.

type kind int

const (
	anyCard    kind = iota
	healthCard      // an eGK
	memoryCard      // a KVK or a PKV-Card
)

var (
	selectRoot  = icc.Command{INS: icc.InsSelect, P1: 0x04, P2: 0x0C, Data: []byte("\xD2\x76\x00\x01\x44\x80\x00")}
	selectHCA   = icc.Command{INS: icc.InsSelect, P1: 0x04, P2: 0x0C, Data: []byte("\xD2\x76\x00\x00\x01\x02")}
	readVersion = icc.Command{INS: icc.InsReadRecord, P1: 2, P2: 0x84, Ne: icc.MaxShort}
	readCurrent = icc.Command{INS: icc.InsReadBinary, Ne: 32}
)

// file is a transparent file, with the lengths in which it is read whole and in parts.
type file struct {
	p1          byte // with the short file identifier, if it has one
	long, short int
}

// The files in the order of reading.
var filesOf = map[kind][]file{
	memoryCard: {{p1: 0x00, long: icc.MaxShort, short: 32}},
	healthCard: {
		{p1: 0x8C, long: icc.MaxShort, short: 10},               // EF.StatusVD
		{p1: 0x81, long: icc.MaxExtended, short: bcs.ShortRead}, // EF.PD
		{p1: 0x82, long: icc.MaxExtended, short: bcs.ShortRead}, // EF.VD
	},
}

// readStyle says whether each file is read with one command or in parts.
type readStyle bool

const (
	longReads  readStyle = false
	shortReads readStyle = true
)

// reading is one read of a card. It never gets into a report.
type reading struct {
	kind  kind
	atr   []byte
	files [][]byte
	// inParts says that the terminal has refused a long read.
	inParts bool
	took    time.Duration
}

func (r reading) sameAs(other reading) bool {
	return r.kind == other.kind && slices.EqualFunc(r.files, other.files, bytes.Equal)
}

func (r reading) size() (n int) {
	for _, file := range r.files {
		n += len(file)
	}
	return n
}

var wrongKind = map[kind]error{
	healthCard: phrase.Mark(client.ErrWrongKind, phrase.Errorf("the reader takes this card for a memory card, and not for an eGK")),
	memoryCard: phrase.Mark(client.ErrWrongKind, phrase.Errorf("the reader takes this card for a processor card, and not for a KVK or a PKV-Card")),
}

// read makes the usual sequence, from RESET CT through EJECT ICC.
func (s *session) read(ctx context.Context, want kind, style readStyle) (reading, error) {
	start := time.Now()
	if err := s.reset(ctx); err != nil {
		return reading{}, err
	}
	r, err := s.activateAndRead(ctx, want, style)
	if r.kind != anyCard {
		err = cmp.Or(err, s.eject(ctx))
	}
	r.took = time.Since(start)
	return r, err
}

// activateAndRead leaves the card active.
func (s *session) activateAndRead(ctx context.Context, want kind, style readStyle) (r reading, err error) {
	if r.kind, r.atr, err = s.request(ctx); err != nil {
		return r, err
	}
	if want != anyCard && r.kind != want {
		return r, wrongKind[want]
	}
	if !s.mobile {
		if present, err := s.present(ctx); err != nil || !present {
			return r, cmp.Or(err, phrase.Errorf("GET STATUS calls the slot empty, though a card is active in it"))
		}
	}
	if err := s.selectApplication(ctx, r.kind); err != nil {
		return r, err
	}
	for _, f := range filesOf[r.kind] {
		var data []byte
		if style == longReads && !r.inParts {
			data, err = s.readBinary(ctx, icc.Command{INS: icc.InsReadBinary, P1: f.p1, Ne: f.long})
			r.inParts = errors.Is(err, errTooLong) && s.serial // our own terminal reads in parts by itself
		}
		if style == shortReads || r.inParts {
			data, err = s.readInParts(ctx, f)
		}
		if err != nil {
			return r, err
		}
		r.files = append(r.files, data)
	}
	return r, nil
}

func (s *session) selectApplication(ctx context.Context, k kind) error {
	if k == memoryCard {
		return s.selectFolder(ctx, bcs.SelectKVK, phrase.Errorf("this memory card is no KVK or PKV-Card, or a damaged one"))
	}
	if !s.mobile { // a mobile terminal has the health care application alone
		if err := s.selectFolder(ctx, selectRoot, egk.ErrNotEGK); err != nil {
			return err
		}
		if _, err := s.toCard(ctx, readVersion); err != nil { // newer cards may lack the record
			return err
		}
	}
	return s.selectFolder(ctx, selectHCA, egk.ErrNotEGK)
}

func (s *session) selectFolder(ctx context.Context, command icc.Command, missing error) error {
	response, err := s.toCard(ctx, command)
	switch {
	case err != nil, response.Status == icc.Success:
		return err
	case response.Cause != nil:
		return refusal(response.Cause)
	case response.Status == icc.FileDeactivated:
		return refusal(egk.ErrBlocked)
	case response.Status == icc.FileNotFound:
		return refusal(missing)
	}
	return phrase.Mark(client.ErrUnreadable, unexpected("SELECT", response))
}

func refusal(cause error) error { return phrase.Errorf("%w: %w", client.ErrRefused, cause) }

var (
	errTooLong = phrase.Mark(client.ErrUnreadable, phrase.Errorf("READ BINARY was refused for its length"))
	errPastEnd = phrase.Mark(client.ErrUnreadable, phrase.Errorf("READ BINARY was refused for its offset"))
)

func (s *session) readBinary(ctx context.Context, command icc.Command) ([]byte, error) {
	response, err := s.toCard(ctx, command)
	switch status := response.Status; {
	case err != nil:
		return nil, err
	case status == icc.Success, status == icc.EndOfFile:
		return response.Data, nil
	case status == icc.WrongLength:
		return nil, errTooLong
	case status == icc.WrongOffset:
		return nil, errPastEnd
	case status == icc.DataCorrupt:
		return nil, refusal(egk.ErrCorrupt)
	case status == icc.NotAllowed && s.mobile:
		return nil, phrase.Mark(client.ErrLocked, cmp.Or(response.Cause, errNoRecord))
	case status == icc.MemoryFailure:
		return nil, refusal(unexpected("READ BINARY", response))
	}
	return nil, phrase.Mark(client.ErrUnreadable, unexpected("READ BINARY", response))
}

func (s *session) readInParts(ctx context.Context, f file) (data []byte, err error) {
	const lastOffset = 0x7FFF
	command := icc.Command{INS: icc.InsReadBinary, P1: f.p1, Ne: f.short}
	for len(data) <= lastOffset {
		part, err := s.readBinary(ctx, command)
		if errors.Is(err, errPastEnd) && len(data) > 0 { // the file has ended with the last part
			break
		}
		if data = append(data, part...); err != nil || len(part) != f.short {
			return data, err
		}
		command.P1, command.P2 = byte(len(data)>>8), byte(len(data))
	}
	return data, nil
}

// toCard fails if the terminal answers in the card's place.
func (s *session) toCard(ctx context.Context, command icc.Command) (icc.Response, error) {
	response, call, err := s.send(ctx, ctbcs.FirstSlot, command)
	if err != nil {
		return response, err
	}
	if s.serial && bcs.SaysCardIsLost(response.Status) || !s.serial && call.From == byte(ctbcs.CardTerminal) {
		return response, phrase.Mark(icc.ErrCardLost, cmp.Or(response.Cause, phrase.Errorf("%w (the terminal answers %v)", icc.ErrCardLost, response.Status)))
	}
	return response, nil
}

var (
	errStillAnswers     = phrase.Errorf("the card that was read before still answers")
	errSilentActivation = phrase.Errorf("a card was active though nobody had asked for it, so one patient's data could pass for another's")
)

// expectNoAnswer makes sure that commands reach no card. last is what was read from the card that was active, if any.
func (s *session) expectNoAnswer(ctx context.Context, last reading) error {
	for _, command := range []icc.Command{readCurrent, selectHCA, bcs.SelectKVK} {
		response, call, err := s.send(ctx, ctbcs.FirstSlot, command)
		switch {
		case err != nil:
			return err
		case len(response.Data) > 0 && len(last.files) > 0 && bytes.HasPrefix(last.files[len(last.files)-1], response.Data):
			return errStillAnswers
		case len(response.Data) > 0, response.Status == icc.Success, !s.serial && call.From != byte(ctbcs.CardTerminal):
			return errSilentActivation
		}
	}
	return nil
}

// decode tells whether the data are whole. Both kinds of card have checksums.
func (r reading) decode() (err error) {
	if r.kind == memoryCard {
		var template []byte
		if template, err = bcs.WithoutHeader(r.files[0]); err == nil {
			_, err = insured.FromMemoryCard(template)
		}
	} else {
		_, err = insured.FromEGK(&egk.Files{StatusVD: r.files[0], PD: r.files[1], VD: r.files[2]})
	}
	if err != nil {
		return refusal(err)
	}
	return nil
}
