package egk

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"ctapi/internal/phrase"
)

type version struct{ major, minor, patch int }

func (v version) String() string { return fmt.Sprintf("%d.%d.%d", v.major, v.minor, v.patch) }

const versionLength = 5

// parseVersion reads five bytes of BCD, XXXYYYZZZZ (4.2.1).
func parseVersion(bcd []byte) (version, bool) {
	if len(bcd) != versionLength {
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
	schema53  = version{5, 3, 0}
	schemaPKV = version{1, 0, 0}
)

func (v version) schema() version { return version{v.major, v.minor, 0} }

func checkSchema(v version, readable bool) error {
	switch s := v.schema(); {
	case !readable:
		return phrase.Errorf("%w (the version is not a number)", ErrSchema)
	case s == schema51, s == schema52, s == schema53, s == schemaPKV:
		return nil
	case s.major > schemaPKV.major && s.major < schema51.major, s == version{major: schema51.major}:
		return phrase.Errorf("%w (version %v); the card is outdated, so ask the patient for a newer one", ErrSchema, v)
	default:
		return phrase.Errorf("%w (version %v); a newer ctapi may read it", ErrSchema, v)
	}
}

const (
	statusLength = 25
	timeLayout   = "20060102150405"
)

// parseStatus checks EF.StatusVD (4.2.2), and returns the time of the last
// update, or the zero time if that is no valid time.
func parseStatus(status []byte) (time.Time, error) {
	switch {
	case len(status) != statusLength:
		return time.Time{}, malformed(phrase.Of("EF.StatusVD is not 25 bytes long"))
	case status[0] == '1':
		return time.Time{}, ErrOpenTransaction
	case status[0] != '0':
		return time.Time{}, malformed(phrase.Of("EF.StatusVD has an unknown transaction state"))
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

// vdLengthAlone leaves out a copy of the GVD that lies behind the VD.
func vdLengthAlone(header []byte) int {
	vd, _ := vdSpans(header)
	return max(vdHeader, vd.end)
}

// Documents are the XML files as the card has them, normally in ISO 8859-15.
// GVD is nil if EF.VD holds no copy of the protected data that unpacks.
type Documents struct{ PD, VD, GVD []byte }

// Documents unpacks the XML files (3.4). If PD or VD does not unpack, it gives
// the error together with the documents that do.
func (f *Files) Documents() (docs Documents, err error) {
	var pdErr, vdErr error
	docs.PD, pdErr = f.unpackPD()
	if len(f.VD) < vdHeader {
		return docs, cmp.Or(pdErr, errNoHeader(efVD))
	}
	vd, gvd := vdSpans(f.VD)
	docs.VD, vdErr = unpack(efVD, f.VD, vdHeader, vd)
	docs.GVD, _ = unpack(efVD, f.VD, vdHeader, gvd) // patient and insurance do not depend on it
	return docs, cmp.Or(pdErr, vdErr)
}

func (f *Files) unpackPD() ([]byte, error) {
	if len(f.PD) < pdHeader {
		return nil, errNoHeader(efPD)
	}
	return unpack(efPD, f.PD, pdHeader, span{start: pdHeader, end: pdLength(f.PD)})
}

// declaresProtected reports whether the header of EF.VD, which must be whole, tells of a copy of the GVD.
func (f *Files) declaresProtected() bool {
	_, gvd := vdSpans(f.VD)
	return gvd != span{}
}

func errNoHeader(f file) error { return malformed(phrase.Of("%s is shorter than its header", f.name)) }

// unpack allows a span to end past the file, since gzip's own checksum tells whether the document is whole.
func unpack(f file, content []byte, header int, at span) ([]byte, error) {
	if at.start < header || at.start > min(at.end, len(content)) {
		return nil, malformed(phrase.Of("%s has impossible offsets", f.name))
	}
	stream, err := gzip.NewReader(bytes.NewReader(content[at.start:min(at.end, len(content))]))
	if err != nil {
		return nil, malformed(phrase.Of("%s is not in gzip format", f.name))
	}
	stream.Multistream(false) // padding may follow
	data, err := io.ReadAll(io.LimitReader(stream, maxDocument+1))
	switch {
	case len(data) > maxDocument:
		return nil, malformed(phrase.Of("%s unpacks to more than the limit of 1 MB", f.name))
	case err != nil && at.end > len(content):
		return nil, malformed(phrase.Of("%s is not as long as its header says", f.name))
	case err != nil:
		return nil, malformed(phrase.Of("%s cannot be unpacked", f.name))
	}
	return data, nil
}
