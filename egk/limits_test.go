package egk_test

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"ctapi/egk"
	"ctapi/icc"
	"ctapi/icc/virtual"
	"ctapi/testcard"
	"ctapi/tests/model"
)

func TestFilesShorterThanTheirHeadersSay(t *testing.T) {
	whole, _ := testcard.DemoEGK().Encode()
	for _, c := range []struct {
		pd, vd []byte
		want   string
	}{
		{whole.PD[:1], whole.VD, "EF.PD is shorter than its header"},
		{whole.PD[:len(whole.PD)-1], whole.VD, "EF.PD is not as long"},
		{pdFile(nil), whole.VD, "EF.PD is not in gzip"},
		{whole.PD, whole.VD[:7], "EF.VD is shorter than its header"},
		{whole.PD, whole.VD[:100], "EF.VD is not as long"},
		{whole.PD, vdFile(nil, 8, 6, 0, 0), "EF.VD has impossible offsets"},
		{whole.PD, vdFile(make([]byte, 9), 7, 12, 0, 0), "EF.VD has impossible offsets"},
		{whole.PD, vdFile(make([]byte, 9), 18, 30, 0, 0), "EF.VD has impossible offsets"},
	} {
		// Clipped, so that a read past the end cannot find the missing bytes.
		_, err := (&egk.Files{PD: slices.Clip(c.pd), VD: slices.Clip(c.vd)}).Documents()
		if !errors.Is(err, egk.ErrMalformed) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%d and %d bytes: %v, want %q", len(c.pd), len(c.vd), err, c.want)
		}
	}
}

func TestLargestDocumentAndLongestFile(t *testing.T) {
	files, _ := testcard.DemoEGK().Encode()
	files.PD = pdFile(packed(strings.Repeat(" ", 1<<20)))
	if _, err := files.Documents(); err != nil {
		t.Error(err)
	}
	for _, length := range []int{0x7FFF, 0x8000, 0xFFFF} {
		card := model.Load(t, "demo:egk")
		card.Files[virtual.FilePD] = pdFile(make([]byte, length-2))
		if files, err := egk.Read(cardOf(card.Contents)); err != nil || len(files.PD) != 0x7FFF {
			t.Errorf("%d bytes: %v", length, err)
		}
	}
}

func TestEncodingIsUTF8OnlyIfDeclaredAndValid(t *testing.T) {
	for doc, want := range map[string]string{
		"<?xml?>\xC3\xA9":                "<?xml?>Ã©",
		`<?xml encoding="UTF-8"?>` + "é": `<?xml encoding="UTF-8"?>é`,
		"\uFEFF\xE9":                     "é",
	} {
		if got := egk.Text([]byte(doc)); got != want {
			t.Errorf("%q became %q", doc, got)
		}
	}
}

func TestLengthOfReadsFollowsEFATR(t *testing.T) {
	for lengths, want := range map[string]int{
		"E009 02020100 0203000066":   100,
		"E108 02020100 02020066":     256, // another object
		"E004 02020100":              256,
		"E00A 02020100 020400000066": 256,
	} {
		contents := model.Load(t, "demo:egk").Contents
		card, longest := cardOf(contents), 0
		_, err := egk.Read(func(command []byte) (icc.Response, error) {
			if bytes.HasPrefix(command, model.Hex("00 B0 9D")) {
				return icc.Response{Data: model.Hex(lengths), Status: icc.Success}, nil
			}
			if c, _ := icc.ParseCommand(command); c.INS == icc.InsReadBinary && c.P1 < 0x80 {
				longest = max(longest, c.Ne)
			}
			return card(command)
		})
		if err != nil || longest != want {
			t.Errorf("%s: reads of %d bytes, %v", lengths, longest, err)
		}
	}
}

func TestUnreadableVersionIsNotALostCard(t *testing.T) {
	contents := model.Load(t, "demo:egk").Contents
	for fault, want := range map[error]error{nil: egk.ErrGeneration, icc.ErrCardLost: icc.ErrCardLost} {
		card := cardOf(contents)
		_, err := egk.Read(func(command []byte) (icc.Response, error) {
			if command[1] == icc.InsReadRecord {
				return icc.Response{Status: icc.AccessDenied}, fault
			}
			return card(command)
		})
		if !errors.Is(err, want) {
			t.Errorf("%v, want %v", err, want)
		}
	}
}

func TestReadMobileStopsAtTheFirstRefusal(t *testing.T) {
	for refused, want := range map[int]string{0: "A404 B08C B081 B082 ", 1: "A404 ", 3: "A404 B08C B081 "} {
		var sent string
		count := 0
		files, err := egk.ReadMobile(func(command []byte) (icc.Response, error) {
			sent += fmt.Sprintf("%X ", command[1:3])
			count++
			if count == refused {
				return icc.Response{Status: icc.NotAllowed}, nil
			}
			return icc.Response{Data: command[2:3], Status: icc.Success}, nil
		})
		if sent != want || (err == nil) != (refused == 0) || err == nil && string(slices.Concat(files.StatusVD, files.PD, files.VD)) != "\x8C\x81\x82" {
			t.Errorf("command %d refused: sent %s, got %+v, %v", refused, sent, files, err)
		}
	}
}

func TestDatesOfEachExactness(t *testing.T) {
	for digits, want := range map[string]egk.Date{"19900717": "1990-07-17", "19900700": "1990-07", "19900000": "1990"} {
		if back, ok := want.Digits(); egk.ParseDate(digits) != want || !ok || back != digits {
			t.Errorf("%s: %s, and back %s", digits, egk.ParseDate(digits), back)
		}
	}
	for _, text := range []string{"1990071", "1990071x"} {
		if _, ok := egk.Date(text).Digits(); ok || string(egk.ParseDate(text)) != text {
			t.Errorf("%s counts as a date", text)
		}
	}
}
