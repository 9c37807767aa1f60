// Package egk reads the insured person's data (Versichertenstammdaten, VSD)
// from an electronic health card (elektronische Gesundheitskarte).
//
// Clauses are those of gematik's implementation guide 1.6.0.
package egk

import (
	"encoding/binary"
	"encoding/hex"
	"errors"

	"ctapi/icc"
	"ctapi/internal/phrase"
	"ctapi/internal/tlv"
)

// Card sends a command to the activated card of a terminal.
type Card func(command []byte) (icc.Response, error)

// Generation is "G1", "G1plus", "G2" or "G2.1".
type Generation string

// Files is what is read from a card.
type Files struct {
	Generation Generation // empty from a mobile terminal
	Serial     string     // ICCSN; empty if the card does not tell
	StatusVD   []byte
	PD, VD     []byte // from the file's start to the end of its data
}

// file is a name and a short file identifier (table 15).
type file struct {
	name string
	sfid byte
}

var (
	efATR      = file{"EF.ATR", 0x1D}
	efGDO      = file{"EF.GDO", 0x02}
	efVersion  = file{"EF.Version", 0x10}
	efVersion2 = file{"EF.Version2", 0x11}
	efStatusVD = file{"EF.StatusVD", 0x0C}
	efPD       = file{"EF.PD", 0x01}
	efVD       = file{"EF.VD", 0x02}
)

const (
	rootAID = "\xD2\x76\x00\x01\x44\x80\x00"
	hcaAID  = "\xD2\x76\x00\x00\x01\x02"

	pdHeader, vdHeader = 2, 8
	lastOffset         = 0x7FFF
)

// Read runs the routine of 3.3 on a card in a stationary terminal.
func Read(card Card) (*Files, error) {
	if err := card.selectApplication(rootAID); err != nil {
		return nil, err
	}
	var f Files
	var err error
	if f.Generation, err = card.generation(); err != nil {
		return nil, err
	}
	limit, err := card.readLimit()
	if err != nil {
		return nil, err
	}
	if f.Serial, err = card.serial(); err != nil {
		return nil, err
	}
	if err := card.selectApplication(hcaAID); err != nil {
		return nil, err
	}
	if f.StatusVD, err = card.readStart(efStatusVD, statusLength); err != nil {
		return nil, err
	}
	if _, err := parseStatus(f.StatusVD); err != nil {
		return nil, err
	}
	if f.PD, err = card.readUsed(efPD, pdHeader, limit, pdLength); err != nil {
		return nil, err
	}
	if f.VD, err = card.readUsed(efVD, vdHeader, limit, vdLength); err != nil {
		return nil, err
	}
	return &f, nil
}

// ReadMobile runs the reads of table 1 on a mobile terminal, and erases nothing.
// StatusVD is as that terminal wraps it (table 2).
func ReadMobile(card Card) (*Files, error) {
	if err := card.selectApplication(hcaAID); err != nil {
		return nil, err
	}
	var f Files
	for i, into := range []*[]byte{&f.StatusVD, &f.PD, &f.VD} {
		var err error
		if *into, err = card.readStart([]file{efStatusVD, efPD, efVD}[i], icc.MaxExtended); err != nil {
			return nil, err
		}
	}
	return &f, nil
}

func (card Card) selectApplication(aid string) error {
	response, err := card(icc.Command{INS: icc.InsSelect, P1: 0x04, P2: 0x0C, Data: []byte(aid)}.Bytes())
	switch {
	case err != nil:
		return err
	case response.Status == icc.Success:
		return nil
	case response.Status == icc.FileDeactivated:
		return ErrBlocked
	default:
		return phrase.Errorf("%w (status word %v)", ErrNotEGK, response.Status)
	}
}

func (card Card) read(f file, command icc.Command) ([]byte, error) {
	response, err := card(command.Bytes())
	switch {
	case err != nil:
		return nil, err
	case response.Status == icc.DataCorrupt:
		return nil, phrase.Errorf("%w (%s)", ErrCorrupt, f.name)
	case response.Status != icc.Success && response.Status != icc.EndOfFile:
		return nil, malformed(phrase.Of("%s cannot be read: status word %v", f.name, response.Status))
	}
	return response.Data, nil
}

// readStart selects a file and reads up to ne bytes of it.
func (card Card) readStart(f file, ne int) ([]byte, error) {
	return card.read(f, icc.Command{INS: icc.InsReadBinary, P1: 0x80 | f.sfid, Ne: ne})
}

// readOptional gives no bytes and no error if the card lacks the file.
func (card Card) readOptional(f file) ([]byte, error) {
	data, err := card.readStart(f, icc.MaxShort)
	if errors.Is(err, ErrMalformed) {
		return nil, nil
	}
	return data, err
}

// readUsed reads no further than the file's header says: not every card allows more (3.3.6).
func (card Card) readUsed(f file, header, limit int, length func(header []byte) int) ([]byte, error) {
	data, err := card.readStart(f, header)
	if err != nil {
		return nil, err
	}
	if len(data) != header {
		return nil, malformed(phrase.Of("%s is shorter than its header", f.name))
	}
	total := length(data)
	if total > lastOffset {
		return nil, malformed(phrase.Of("%s states an impossible length", f.name))
	}
	data = append(make([]byte, 0, total), data...)
	for len(data) < total {
		ne := min(total-len(data), limit)
		part, err := card.read(f, icc.Command{INS: icc.InsReadBinary, P1: byte(len(data) >> 8), P2: byte(len(data)), Ne: ne})
		if err != nil {
			return nil, err
		}
		if len(part) != ne {
			return nil, malformed(phrase.Of("%s is not as long as its header says", f.name))
		}
		data = append(data, part...)
	}
	return data, nil
}

// readLimit returns the most data that one read may ask for (3.3.3).
func (card Card) readLimit() (int, error) {
	data, err := card.readOptional(efATR)
	const tagLengths, statusWord = 0xE0, 2
	template, _, _ := tlv.Next(data)
	lengths, _ := tlv.Split(template.Value)
	if template.Tag != tagLengths || len(lengths) < 2 || len(lengths[1].Value) > 3 {
		return icc.MaxShort, err // short reads need no limit
	}
	var padded [4]byte // two bytes in the guide, three on a G2.1
	copy(padded[4-len(lengths[1].Value):], lengths[1].Value)
	return max(1, int(binary.BigEndian.Uint32(padded[:]))-statusWord), nil
}

func (card Card) serial() (string, error) {
	data, err := card.readOptional(efGDO)
	const tagICCSN = 0x5A
	if object, _, _ := tlv.Next(data); object.Tag == tagICCSN {
		return hex.EncodeToString(object.Value), nil
	}
	return "", err
}

// generation goes by the version of the object system, record 2 of EF.Version (4.3).
func (card Card) generation() (Generation, error) {
	record, err := card.read(efVersion, icc.Command{INS: icc.InsReadRecord, P1: 2, P2: efVersion.sfid<<3 | 0x04, Ne: icc.MaxShort})
	if err != nil && !errors.Is(err, ErrMalformed) {
		return "", err
	}
	switch v, ok := parseVersion(record); {
	case !ok:
		return "", phrase.Errorf("%w (EF.Version cannot be read)", ErrGeneration)
	case v.major < 3, v == version{3, 0, 0}:
		return "G1", nil
	case v.major == 3:
		return "G1plus", nil
	case v.major > 4:
		return "", phrase.Errorf("%w (version %v)", ErrGeneration, v)
	}
	// EF.Version stays at 4.0.0. EF.Version2 has the true version, which is 4.4.0 or later on a G2.1.
	data, err := card.readOptional(efVersion2)
	const tagObjectSystem = 0xC1
	template, _, _ := tlv.Next(data)
	versions, _ := tlv.Split(template.Value)
	for _, v := range versions {
		if v.Tag == tagObjectSystem && string(v.Value) >= "\x04\x04" {
			return "G2.1", nil
		}
	}
	return "G2", err
}
