package egk

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"
	"time"

	"ctapi/internal/phrase"
)

type version struct{ major, minor, patch int }

func (v version) String() string { return fmt.Sprintf("%d.%d.%d", v.major, v.minor, v.patch) }

// parseVersion reads five bytes of BCD, XXXYYYZZZZ (4.2.1).
func parseVersion(bcd []byte) (version, bool) {
	if len(bcd) != 5 {
		return version{}, false
	}
	digits := hex.EncodeToString(bcd)
	return parseDotted(digits[:3] + "." + digits[3:6] + "." + digits[6:])
}

func parseDotted(text string) (version, bool) {
	var numbers [3]int
	parts := strings.Split(strings.TrimSpace(text), ".")
	if len(parts) != len(numbers) {
		return version{}, false
	}
	for i, part := range parts {
		n, err := strconv.ParseUint(part, 10, 14)
		if err != nil {
			return version{}, false
		}
		numbers[i] = int(n)
	}
	return version{numbers[0], numbers[1], numbers[2]}, true
}

func (v version) bcd() []byte {
	bcd, _ := hex.DecodeString(fmt.Sprintf("%03d%03d%04d", v.major, v.minor, v.patch))
	return bcd
}

// The schemas that we know, with any patch number.
var (
	schema51  = version{5, 1, 0}
	schema52  = version{5, 2, 0}
	schemaPKV = version{1, 0, 0}
)

func (v version) schema() version { return version{v.major, v.minor, 0} }

func checkSchema(v version, readable bool) error {
	switch s := v.schema(); {
	case !readable:
		return phrase.Errorf("%w (the version is not a number)", ErrSchema)
	case s != schema51 && s != schema52 && s != schemaPKV:
		return phrase.Errorf("%w (version %v)", ErrSchema, v)
	}
	return nil
}

const (
	statusLength = 25
	timeLayout   = "20060102150405"
)

// parseStatus checks EF.StatusVD (4.2.2), and returns the time of the last
// update, or the zero time if that is not one.
func parseStatus(status []byte) (time.Time, error) {
	switch {
	case len(status) != statusLength:
		return time.Time{}, malformed(efStatusVD.name, "is not 25 bytes long")
	case status[0] == '1':
		return time.Time{}, ErrOpenTransaction
	case status[0] != '0':
		return time.Time{}, malformed(efStatusVD.name, "has an unknown transaction state")
	}
	updated, _ := time.Parse(timeLayout, string(status[1:15]))
	return updated, checkSchema(parseVersion(status[15:20]))
}

func pdLength(header []byte) int { return pdHeader + int(binary.BigEndian.Uint16(header)) }

// span is a part of EF.VD. Unlike the file's own offsets, end is exclusive.
type span struct{ start, end int }

// vdSpans reads the header of EF.VD (4.2.4). Without a copy of the GVD, its span is zero.
func vdSpans(header []byte) (vd, gvd span) {
	offset := func(i int) int { return int(binary.BigEndian.Uint16(header[2*i:])) }
	vd, gvd = span{offset(0), offset(1) + 1}, span{offset(2), offset(3) + 1}
	if offset(2) == offset(3) { // FFFF FFFF, or 0000 0000
		gvd = span{}
	}
	return vd, gvd
}

func vdLength(header []byte) int {
	vd, gvd := vdSpans(header)
	return max(vdHeader, vd.end, gvd.end)
}

// Documents are the XML files as the card has them, normally in ISO 8859-15.
// GVD is nil if EF.VD holds no copy of the protected data.
type Documents struct{ PD, VD, GVD []byte }

// Documents unpacks the XML files (3.4).
func (f *Files) Documents() (docs Documents, err error) {
	if len(f.PD) < pdHeader || len(f.PD) < pdLength(f.PD) {
		return docs, malformed(efPD.name, "is not as long as its header says")
	}
	if len(f.VD) < vdHeader || len(f.VD) < vdLength(f.VD) {
		return docs, malformed(efVD.name, "is not as long as its header says")
	}
	vd, gvd := vdSpans(f.VD)
	if vd.start < vdHeader || vd.start >= vd.end || gvd != (span{}) && (gvd.start < vdHeader || gvd.start >= gvd.end) {
		return docs, malformed(efVD.name, "has impossible offsets")
	}
	if docs.PD, err = decompress(efPD.name, f.PD[pdHeader:pdLength(f.PD)]); err != nil {
		return Documents{}, err
	}
	if docs.VD, err = decompress(efVD.name, f.VD[vd.start:vd.end]); err != nil {
		return Documents{}, err
	}
	if gvd != (span{}) {
		if docs.GVD, err = decompress(gvdName, f.VD[gvd.start:gvd.end]); err != nil {
			return Documents{}, err
		}
	}
	return docs, nil
}
