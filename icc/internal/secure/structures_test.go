package secure

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"ctapi/icc"
)

func TestFieldsOfEachEncoding(t *testing.T) {
	entry := func(encoding icc.PINEncoding, block int, offsets ...int) icc.PINEntry {
		return icc.PINEntry{
			Command: []byte{0, 0x20, 0, 1, 0}, Encoding: encoding, BlockSize: block, Offsets: offsets,
			MinDigits: 4, MaxDigits: 12, Timeout: 20 * time.Second,
		}
	}
	bcd, ascii := entry(icc.PINBCD, 6, 2), entry(icc.PINASCII, 12, 3)
	format2, modify := entry(icc.PINFormat2, 8, 1), entry(icc.PINFormat2, 8, 1, 9)
	for _, c := range []struct {
		got  []byte
		want string
	}{
		{Part10(bcd, Pad{}), "1400 910600 0C04 02 00 0704 00 000000 05000000"},
		{Part10(ascii, Pad{BareHeader: true}), "1400 9A0C00 0C04 02 00 0704 00 000000 05000000"},
		{Part10(format2, Pad{Prompts: true}), "1400 91470C 0C04 02 01 0704 00 000000 05000000"},
		{Part10(modify, Pad{}), "1400 894704 0109 0C04 03 02 00 0704 000102 000000 05000000"},
		{CCID(bcd, Pad{Prompts: true}, [3]byte{}), "0014 910600 0C04 02 01 0704 00 000000"},
		{CCID(modify, Pad{}, [3]byte{}), "0114 894704 0109 0C04 03 02 00 0704 00 000000"},
		{CCID(modify, Pad{Prompts: true}, [3]byte{}), "0114 894704 0109 0C04 03 02 03 0704 000102 000000"},
		// The pad's limits leave just one length.
		{CCID(bcd, Pad{MaxDigits: 4}, [3]byte{}), "0014 910600 0404 02 00 0704 00 000000"},
		{CCID(bcd, Pad{MinDigits: 12}, [3]byte{}), "0014 910600 0C0C 02 00 0704 00 000000"},
	} {
		if want := strings.ReplaceAll(c.want, " ", "") + "0020000100"; fmt.Sprintf("%X", c.got) != want {
			t.Errorf("got %X, want %s", c.got, want)
		}
	}
	if one, three := Timeout(bcd), Timeout(modify); one != 110*time.Second || three != 3*one {
		t.Errorf("timeout of %v for one PIN and %v for three", one, three)
	}
}
