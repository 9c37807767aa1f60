package secure

import (
	"fmt"
	"strings"
	"testing"

	"ctapi/icc"
)

// The ordinary structures are tested against a PIN pad model, through the built library.
func TestQuirksAndLimitsOfAPad(t *testing.T) {
	verify := icc.PINEntry{Command: []byte{0, 0x20, 0, 1, 0}, Encoding: icc.PINASCII, MinDigits: 1, MaxDigits: 15, Offsets: []int{0}}
	modify := verify
	modify.Offsets = []int{0, 0}
	for want, got := range map[string][]byte{
		"0000 820000 0F01 02 00 0704 00 000000 04000000 00200001":      Part10(verify, Pad{BareHeader: true}),
		"0000 820000 0804 02 00 0704 00 000000 05000000 0020000100":    Part10(verify, Pad{MinDigits: 4, MaxDigits: 8}),
		"0100 820000 0000 0F01 03 02 00 0704 000000 004005 0020000100": CCID(modify, Pad{BlankIndexes: true}, [3]byte{0, 0x40, 5}),
	} {
		if fmt.Sprintf("%X", got) != strings.ReplaceAll(want, " ", "") {
			t.Errorf("got % X, want %s", got, want)
		}
	}
}
