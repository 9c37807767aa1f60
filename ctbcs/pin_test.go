package ctbcs_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"ctapi/icc"
)

func performObject(value string) string { return withData("52", value) }

var (
	verifyPIN = withData("20 18 01 00", performObject("02 06 00200001"))
	modifyPIN = withData("20 19 01 00", performObject("02 06 0E 00240001"))
)

func padWithCard(t *testing.T, features icc.Features) (*fakeReader, host) {
	d := newFakeReader(features)
	h := newHost(t, d)
	h.expect("20 12 01 00", "9001")
	return d, h
}

func TestWhatAPadIsAskedToDo(t *testing.T) {
	ff := func(n int) string { return strings.Repeat("FF", n) }
	format2 := "20" + ff(7)
	for _, c := range []struct{ ins, object, want string }{
		{"18", "02 06 00200001", "format 2, 4-12 digits, 8 at [0] in 0020000108" + format2},
		{"18", "62 06 00200001 00", "format 2, 6-6 digits, 8 at [0] in 0020000108" + format2},
		{"18", "02 07 00200001 09 AA" + ff(8), "format 2, 4-12 digits, 8 at [1] in 0020000109AA" + format2},
		{"18", "02 08 00200001 0A AAAA" + ff(8), ""},
		{"18", "00 06 00200001", "BCD, 1-15 digits, 0 at [0] in 0020000100"},
		{"18", "50 06 00200001", "BCD, 5-5 digits, 3 at [0] in 0020000103" + ff(3)},
		{"18", "00 06 00200001 03" + ff(3), "BCD, 1-6 digits, 3 at [0] in 0020000103" + ff(3)},
		{"18", "01 06 00200001", "ASCII, 1-15 digits, 0 at [0] in 0020000100"},
		{"18", "01 06 00200001 03" + ff(3), "ASCII, 1-3 digits, 3 at [0] in 0020000103" + ff(3)},
		{"18", "01 15 00200001 10" + ff(16), "ASCII, 1-1 digits, 1 at [15] in 0020000110" + ff(16)},
		{"18", "01 06 002000", ""},
		{"19", "02 06 0E 00240001", "format 2, 4-12 digits, 8 at [0 8] in 0024000110" + format2 + format2},
		{"19", "02 0E 06 00240001", "format 2, 4-12 digits, 8 at [8 0] in 0024000110" + format2 + format2},
		{"19", "01 06 00 00240001", "ASCII, 1-15 digits, 0 at [0 0] in 0024000100"},
		{"19", "01 16 18 00240001 17" + ff(23), "ASCII, 1-2 digits, 2 at [16 18] in 0024000117" + ff(23)},
		{"19", "01 06", ""},
	} {
		d, h := padWithCard(t, icc.Features{VerifyPIN: true, ModifyPIN: true})
		h.expect(withData("20"+c.ins+"01 00", performObject(c.object)), map[bool]string{true: "6700", false: "9000 from card"}[c.want == ""])
		got := ""
		for _, e := range d.entries {
			encoding := []string{"BCD", "ASCII", "format 2"}[e.Encoding]
			got += fmt.Sprintf("%s, %d-%d digits, %d at %v in %X", encoding, e.MinDigits, e.MaxDigits, e.BlockSize, e.Offsets, e.Command)
		}
		if got != c.want {
			t.Errorf("%s:\ngot  %s\nwant %s", c.object, got, c.want)
		}
	}
}

func TestPINTimeIsCutToWhatAPadTakes(t *testing.T) {
	d, h := padWithCard(t, icc.Features{VerifyPIN: true})
	h.expect(withData("20 18 01 00", "80 02 0100"+performObject("02 06 00200001")), "9000 from card")
	if got := d.entries[0].Timeout; got != 255*time.Second {
		t.Error(got)
	}
}

func TestPINCommandsThatNeverReachThePad(t *testing.T) {
	object := performObject("02 06 00200001")
	d, h := padWithCard(t, icc.Features{VerifyPIN: true})
	h.expect(withData("20 18 01 00", object+"51 01 00"), "6700")
	h.expect(withData("20 18 01 00", object+object), "6700")
	h.expect(withData("20 18 02 00", object), "6A00")
	h.expect(withData("20 18 01 01", object), "6A00")
	h.expect(modifyPIN, "6D00")
	d.features = icc.Features{ModifyPIN: true}
	h.expect(verifyPIN, "6D00")
	d.faults["Features"] = icc.ErrReaderLost
	h.expect(modifyPIN, icc.ErrReaderLost)
	d.faults = map[string]error{"Check": icc.ErrNoCard}
	h.expect(modifyPIN, "64A2")
	if len(d.entries) > 0 {
		t.Errorf("the pad got %+v", d.entries)
	}
}

func TestWhoAnswersAPINCommand(t *testing.T) {
	d, h := padWithCard(t, icc.Features{ModifyPIN: true})
	for status, want := range map[icc.StatusWord]string{
		0x63C2: "63C2 from card", 0x6400: "6400", 0x6401: "6401", 0x6402: "6402", 0x6403: "6403 from card",
	} {
		d.status = status
		h.expect(modifyPIN, want)
	}
	d.faults["EnterPIN"] = icc.ErrCardLost
	h.expect(modifyPIN, "6F00")
}
