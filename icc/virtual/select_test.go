package virtual_test

import (
	"bytes"
	"testing"

	"ctapi/icc/virtual"
	"ctapi/tests/model"
)

func TestControlParameters(t *testing.T) {
	const hca = "00 A4 04 0C 06 D27600000102"
	for _, c := range []struct {
		blocked               bool
		before, command, want string
	}{
		{command: "00 A4 00 04 02 3F00 00", want: "62 13 820138 83023F00 8407D2760001448000 8A0105 9000"},
		{command: "00 A4 04 00 06 D27600000102 00", want: "6F 0E 820138 8406D27600000102 8A0105 9000"},
		{command: "00 A4 04 04 06 D27600000102 00", want: "62 0E 820138 8406D27600000102 8A0104 6283", blocked: true},
		{command: "00 A4 00 04 02 3F00 00", want: "62 13 820138 83023F00 8407D2760001448000 8A0105 9000", blocked: true},
		{command: "00 A4 02 04 02 2F10 00", want: "62 15 8002000A 82050241000502 83022F10 880180 8A0105 9000"},
		{before: hca, command: "00 A4 02 04 02 D001 00", want: "62 11 80020003 820101 8302D001 880108 8A0105 9000"},
		{before: hca, command: "00 A4 02 04 02 D001 02", want: "62 11 9000"},
		{before: hca, command: "00 A4 02 04 02 D001", want: "9000"},
		{before: hca, command: "00 A4 02 0C 02 D001 00", want: "9000"},
		{command: "00 A4 02 04 02 D001 00", want: "6A82"},
	} {
		files := map[virtual.File][]byte{virtual.FilePD: {1, 2, 3}, virtual.FileVersion: make([]byte, 10)}
		card := virtual.NewEGK(virtual.Contents{Files: files, Blocked: c.blocked})
		card.Answer(model.Hex(c.before))
		if got := card.Answer(model.Hex(c.command)).Append(nil); !bytes.Equal(got, model.Hex(c.want)) {
			t.Errorf("%s: % X, want %s", c.command, got, c.want)
		}
	}
}
