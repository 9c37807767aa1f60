// Package mobile is a mobile terminal: it keeps cards that were read on a
// house call in an encrypted store, and plays them back to practice software.
//
// Clauses are those of gematik's implementation guide 1.6.0.
//
// It is not meant for outside use: other programs need only [ctapi/client] and [ctapi/insured].
package mobile

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"time"

	"filippo.io/age"

	"ctapi/egk"
	"ctapi/internal/phrase"
	"ctapi/internal/textfile"
	"ctapi/vkmodul"
)

const (
	formatVersion = 1
	paddingStep   = 1024 // so that a file's size does not tell the length of a name
)

// Kind is the kind of card in a record. A PKV-Card counts as a KVK.
type Kind string

// The kinds of record.
const (
	KVK Kind = "kvk"
	EGK Kind = "egk"
)

var (
	// ErrDamaged means that a record cannot be decrypted, or holds no card.
	ErrDamaged = phrase.Errorf("the record is damaged")

	errNewer = phrase.Errorf("the record has a newer format; update ctapi")
)

// Record is one card as it was read.
type Record struct {
	ReadOn time.Time // the date alone is kept
	// Template is a KVK's, without the card's header, which must not be stored
	// with it ("Technische Spezifikation der Versichertenkarte", 5.3).
	Template []byte
	EGK      *egk.Files
}

// recordJSON is the plain text of a record's file.
type recordJSON struct {
	Version  int    `json:"version"`
	Kind     Kind   `json:"kind"`
	ReadOn   string `json:"read_on"`
	Template []byte `json:"template,omitempty"`
	StatusVD []byte `json:"status_vd,omitempty"`
	PD       []byte `json:"pd,omitempty"`
	VD       []byte `json:"vd,omitempty"`
	// Generation is kept only if it makes the card invalid.
	Generation egk.Generation `json:"generation,omitempty"`
}

func (r Record) kind() Kind {
	if r.EGK != nil {
		return EGK
	}
	return KVK
}

// check is what a card must pass to be stored.
func (r Record) check() (err error) {
	if r.EGK != nil {
		_, err = r.EGK.Decode()
	} else {
		_, err = vkmodul.Decode(r.Template)
	}
	return err
}

// checkStored checks a record when it is read, since anyone can encrypt to the
// store's public key. It must never become stricter: the card cannot be read
// again, so a record that is refused is a lost visit.
func (r Record) checkStored() error {
	if r.EGK == nil {
		return r.check()
	}
	_, err := r.EGK.DecodeStored()
	return err
}

func (r Record) seal(recipient age.Recipient) ([]byte, error) {
	s := recordJSON{Version: formatVersion, Kind: r.kind(), ReadOn: r.ReadOn.Format(time.DateOnly), Template: r.Template}
	if r.EGK != nil {
		s.Template, s.StatusVD, s.PD, s.VD = nil, r.EGK.StatusVD, r.EGK.PD, r.EGK.VD
		if r.EGK.Generation.Outdated() {
			s.Generation = r.EGK.Generation
		}
	}
	plain, err := json.Marshal(s)
	if err != nil {
		return nil, err
	}
	plain = append(plain, bytes.Repeat([]byte{' '}, paddingStep-len(plain)%paddingStep)...)
	defer clear(plain)
	var sealed bytes.Buffer
	stream, err := age.Encrypt(&sealed, recipient)
	if err != nil {
		return nil, err
	}
	_, err = stream.Write(plain)
	if err = errors.Join(err, stream.Close()); err != nil {
		return nil, err
	}
	return sealed.Bytes(), nil
}

// isWhole tells without the key whether a sealed record is complete. In an age file, the line of the header's
// MAC is followed by a nonce, and then by the plain text in chunks that each end with a tag.
func isWhole(sealed []byte) bool {
	const nonceSize, chunkSize, tagSize = 16, 64 << 10, 16
	_, macLine, _ := bytes.Cut(sealed, []byte("\n--- "))
	_, payload, _ := bytes.Cut(macLine, []byte("\n"))
	lastChunk := (len(payload)-nonceSize-1)%(chunkSize+tagSize) + 1 - tagSize
	return bytes.HasPrefix(sealed, []byte("age-encryption.org/")) && lastChunk > 0 && lastChunk%paddingStep == 0
}

func unseal(sealed []byte, identity age.Identity, kind Kind, check func(Record) error) (Record, error) {
	stream, err := age.Decrypt(bytes.NewReader(sealed), identity)
	if isForOtherKey(err) {
		return Record{}, ErrOtherKey
	}
	if err != nil {
		return Record{}, phrase.Errorf("%w: it is no whole age file", ErrDamaged)
	}
	plain, err := io.ReadAll(io.LimitReader(stream, textfile.Limit))
	defer clear(plain)
	if err != nil {
		return Record{}, phrase.Errorf("%w: it was changed or cut short", ErrDamaged)
	}
	return parseRecord(plain, kind, check)
}

// parseRecord passes on no message of the JSON parser, since those quote the text.
func parseRecord(plain []byte, kind Kind, check func(Record) error) (Record, error) {
	var s recordJSON
	err := json.Unmarshal(plain, &s)
	if s.Version > formatVersion {
		return Record{}, errNewer
	}
	if kind == "" && (s.Kind == KVK || s.Kind == EGK) { // the file's name no longer tells
		kind = s.Kind
	}
	readOn, dateErr := time.Parse(time.DateOnly, s.ReadOn)
	if err != nil || dateErr != nil || s.Version != formatVersion || s.Kind != kind {
		return Record{}, phrase.Errorf("%w: it is not in the record format", ErrDamaged)
	}
	r := Record{ReadOn: readOn, Template: s.Template}
	if kind == EGK {
		r = Record{ReadOn: readOn, EGK: &egk.Files{StatusVD: s.StatusVD, PD: s.PD, VD: s.VD}}
		if s.Generation.Outdated() {
			r.EGK.Generation = s.Generation
		}
	}
	if err := check(r); err != nil {
		return Record{}, phrase.Errorf("%w: %w", ErrDamaged, err)
	}
	return r, nil
}
