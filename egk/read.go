// Package egk reads the insured person's data (Versichertenstammdaten, VSD)
// from an electronic health card (elektronische Gesundheitskarte).
//
// Clauses are those of gematik's implementation guide 1.6.0.
//
// It is not meant for outside use: other programs need only [ctapi/client] and [ctapi/insured].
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

// Generation is "G1", "G1plus", "G2", "G2.1" or "G3".
type Generation string

// Outdated reports whether cards of this generation are no longer valid. Generation 1 and 1plus ended with 2018.
func (g Generation) Outdated() bool { return g == "G1" || g == "G1plus" }

// Files is what is read from a card.
type Files struct {
	Generation Generation // empty if the card comes from a mobile terminal, does not tell, or is later than G3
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
	if err := card.selectRoot(); err != nil {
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
	if f.VD, err = card.readVD(limit); err != nil {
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

// Salvage reads EF.PD and EF.VD as far as the card gives them, without the
// checks of Read. The result is for Documents, to help find a fault. It must
// not be used as patient data.
func Salvage(card Card) *Files {
	var f Files
	if card.selectApplication(hcaAID) == nil {
		lenient := Card(card.ignoringCorruption)
		f.PD, _ = lenient.readUsed(efPD, pdHeader, icc.MaxShort, pdLength)
		f.VD, _ = lenient.readVD(icc.MaxShort)
	}
	return &f
}

func (card Card) ignoringCorruption(command []byte) (icc.Response, error) {
	response, err := card(command)
	if response.Status == icc.DataCorrupt {
		response.Status = icc.Success
	}
	return response, err
}

// selectRoot selects the root application. If that is missing, it tries DF.HCA:
// a card that has it is an eGK from before generation 1, and any other is no
// eGK (3.3.2).
func (card Card) selectRoot() error {
	err := card.selectApplication(rootAID)
	if !errors.Is(err, ErrNotEGK) {
		return err
	}
	switch errHCA := card.selectApplication(hcaAID); {
	case errHCA == nil:
		return errOutdated
	case errors.Is(errHCA, ErrNotEGK):
		return err
	default:
		return errHCA
	}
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
	case isTransient(response.Status):
		return transientFault(response.Status)
	default:
		return phrase.Errorf("%w (status word %v); insert the patient's health card", ErrNotEGK, response.Status)
	}
}

// readVD reads EF.VD. If the card refuses only the copy of the GVD, that copy
// is left out.
func (card Card) readVD(limit int) ([]byte, error) {
	data, err := card.readUsed(efVD, vdHeader, limit, vdLength)
	if errors.Is(err, ErrMalformed) || errors.Is(err, ErrCorrupt) {
		return card.readUsed(efVD, vdHeader, limit, vdLengthAlone)
	}
	return data, err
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
// A card without that record is read all the same, since its data carry their own version.
func (card Card) generation() (Generation, error) {
	command := icc.Command{INS: icc.InsReadRecord, P1: 2, P2: efVersion.sfid<<3 | 0x04, Ne: icc.MaxShort}
	response, err := card.send(command)
	if err == nil && response.Status == icc.WrongLength {
		command.Ne = versionLength
		response, err = card.send(command)
	}
	if err != nil {
		return "", err
	}
	if response.Status == icc.FileNotFound || response.Status == icc.RecordNotFound {
		return card.newerGeneration(version{})
	}
	record, err := dataOf(efVersion, response)
	if err != nil && !errors.Is(err, ErrMalformed) {
		return "", err
	}
	v, ok := parseVersion(record)
	switch {
	case !ok:
		return "", phrase.Mark(ErrGeneration, phrase.Errorf("the card's generation is unknown, since EF.Version holds no readable version; "+
			"read the card again, and if the fault stays, ask the insurer about it"))
	case v.major < 3, v == version{3, 0, 0}:
		return "G1", nil
	case v.major == 3:
		return "G1plus", nil
	}
	return card.newerGeneration(v)
}

// newerGeneration reads EF.Version2, since EF.Version says 4.0.0 on every card from generation 2 on.
// stated is what EF.Version says, or zero if the card has no such record.
func (card Card) newerGeneration(stated version) (Generation, error) {
	data, err := card.readOptional(efVersion2)
	const tagObjectSystem = 0xC1
	template, _, _ := tlv.Next(data)
	objects, _ := tlv.Split(template.Value)
	actual := stated
	for _, object := range objects {
		if object.Tag == tagObjectSystem && len(object.Value) >= 2 {
			actual = version{major: int(object.Value[0]), minor: int(object.Value[1])}
		}
	}
	switch {
	case stated.major > max(4, actual.major): // the card contradicts itself
		return "", phrase.Errorf("%w (version %v)", ErrGeneration, stated)
	case actual.major > 5:
		return "", err
	case actual.major == 5: // as gematik's Konnektor simulator has it
		return "G3", err
	case actual.major == 4 && actual.minor >= 4:
		return "G2.1", err
	case actual.major == 4, stated.major == 4:
		return "G2", err
	}
	return "", err
}
