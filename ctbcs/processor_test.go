package ctbcs

import (
	"fmt"
	"strings"
	"testing"

	"ctapi/icc"
	"ctapi/tests/model"
)

func TestOnlyPlainExtendedReadsAreSplit(t *testing.T) {
	for fault, command := range map[string]string{
		"another instruction": "00B2000000 0101",
		"secure messaging":    "0CB0000000 0101",
		"data":                "00B0000000 0001 AA 0101",
		"a length too many":   "00B0000000 0101 00",
	} {
		card := &transcript{t: t, protocol: icc.T0, steps: []string{command, "6700"}}
		if response, err := passThrough(t.Context(), card, model.Hex(command), make([]byte, 300)); err != nil || response.Status != icc.WrongLength {
			t.Errorf("%s: %v, %v", fault, response.Status, err)
		}
	}
}

func TestEdgesOfPassingThrough(t *testing.T) {
	full, half := strings.Repeat("AA", 256), strings.Repeat("AA", 128)
	for name, c := range map[string]struct {
		protocol      icc.Protocol
		command, want string
		steps         []string
	}{
		"a short wildcard is not repeated": {icc.T1, "00B0000000", "6700", []string{"00B0000000", "6700"}},
		"a read without Le has no limit":   {icc.T1, "00B00000", "AA9000", []string{"00B00000", "AA9000"}},
		"as much as was asked for":         {icc.T0, "00B00000000101", full + "BB9000", []string{"00B0000000", full + "9000", "00B0010001", "BB9000"}},
		"corrupt and short":                {icc.T0, "00B00000000101", "AA6281", []string{"00B0000000", "AA6281"}},
		"a part at the last offset":        {icc.T0, "00B07EFF000000", full + "BB9000", []string{"00B07EFF00", full + "9000", "00B07FFF00", "BB9000"}},
		"a reader for short answers": {icc.T0, "00B08100000000", half + half + "BB9000", []string{
			"00B0810000", "6700", "00B0810080", half + "9000", "00B0008080", half + "9000", "00B0010080", "BB6282",
		}},
		"a part that is refused later": {icc.T0, "00B00000000104", full + "BBCCDDEE9000", []string{
			"00B0000000", full + "9000", "00B0010004", "6700", "00B0010002", "BBCC9000", "00B0010202", "DDEE9000",
		}},
		"refused at every length": {icc.T0, "00B00000000002", "6700", []string{"00B0000002", "6700", "00B0000001", "6700"}},
		"the card names the length": {icc.T1, "00B00000000000", "AABB9000", []string{
			"00B00000000000", "6700", "00B0000000", "6C02", "00B0000002", "AABB9000", "00B0000202", "6B00",
		}},
		"a further logical channel":     {icc.T0, "E5CA000000", "AA9000", []string{"E5CA000000", "6101", "45C0000001", "AA9000"}},
		"secure messaging on channel 1": {icc.T0, "0DCA000000", "AA9000", []string{"0DCA000000", "6101", "01C0000001", "AA9000"}},
	} {
		t.Run(name, func(t *testing.T) {
			card := &transcript{t: t, protocol: c.protocol, steps: c.steps}
			response, err := passThrough(t.Context(), card, model.Hex(c.command), make([]byte, icc.MaxExtended+2))
			if got := fmt.Sprintf("%X", response.Append(nil)); err != nil || got != c.want || len(card.steps) > 0 {
				t.Errorf("%s, %v, with %d steps left", got, err, len(card.steps))
			}
		})
	}
}
