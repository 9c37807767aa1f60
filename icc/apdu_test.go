package icc_test

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"ctapi/icc"
	"ctapi/tests/model"
)

func TestCommandsAreExtendedOnlyWhereTheyMustBe(t *testing.T) {
	for _, c := range []struct {
		command icc.Command
		body    string
	}{
		{icc.Command{}, ""},
		{icc.Command{Ne: 256}, "00"},
		{icc.Command{Ne: 257}, "00 0101"},
		{icc.Command{Ne: 65536}, "00 0000"},
		{icc.Command{Ne: 1, Extended: true}, "00 0001"},
		{icc.Command{Data: make([]byte, 255)}, "FF" + strings.Repeat("00", 255)},
		{icc.Command{Data: make([]byte, 256), Ne: 2}, "00 0100" + strings.Repeat("00", 256) + "0002"},
	} {
		if got := c.command.Bytes()[4:]; !bytes.Equal(got, model.Hex(c.body)) {
			t.Errorf("got % X, want %s", got, c.body)
		}
	}
}

func TestTargetOfARead(t *testing.T) {
	for parameters, want := range map[string]string{"0000": "00 0000", "7F12": "00 7F12", "8112": "01 0012", "9DFF": "1D 00FF"} {
		c, _ := icc.ParseCommand(model.Hex("00B0" + parameters))
		sfid, offset := c.Target()
		if got := fmt.Sprintf("%02X %04X", sfid, offset); got != want {
			t.Errorf("%s: %s, want %s", parameters, got, want)
		}
	}
}

func TestReadsAroundTheEndOfAFile(t *testing.T) {
	file := []byte{1, 2, 3}
	for _, c := range []struct {
		offset   int
		le, want string
	}{
		{1, "01", "029000"}, {1, "02", "02039000"}, {1, "03", "02036282"}, {3, "01", "6B00"},
		{2, "00", "039000"}, {2, "000000", "039000"}, {2, "000100", "036282"},
	} {
		command, _ := icc.ParseCommand(model.Hex("00B00000" + c.le))
		response := command.ReadFrom(file, c.offset)
		if got := fmt.Sprintf("%X", response.Append(nil)); got != c.want || response.Len() != len(c.want)/2 {
			t.Errorf("%+v: %s of length %d", c, got, response.Len())
		}
	}
}

func TestParseResponse(t *testing.T) {
	for answer, want := range map[string]string{"6A82": " 6A82", "01026281": "0102 6281"} {
		if got, err := icc.ParseResponse(model.Hex(answer)); err != nil || fmt.Sprintf("%X %v", got.Data, got.Status) != want {
			t.Errorf("%s: %+v, %v", answer, got, err)
		}
	}
	if _, err := icc.ParseResponse([]byte{0x90}); !errors.Is(err, icc.ErrCardLost) {
		t.Errorf("half a status word: %v", err)
	}
}

func TestTwoPINsModify(t *testing.T) {
	if (icc.PINEntry{Offsets: []int{0}}).Modifies() || !(icc.PINEntry{Offsets: []int{0, 8}}).Modifies() {
		t.Error("one PIN verifies, and two modify")
	}
}
