package virtual_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"ctapi/icc"
	"ctapi/icc/virtual"
	"ctapi/testcard"
	"ctapi/tests/model"
)

func TestEGKAnswersAsTheGuideSays(t *testing.T) {
	card := virtual.NewEGK(virtual.Contents{Files: map[virtual.File][]byte{
		virtual.FileATR:     model.Hex("E0 08 02 02 00 20 02 02 00 0C"), // answers of 12 bytes
		virtual.FileVersion: model.Hex("0020020001 0030000001"),
		virtual.FilePD:      model.Hex("000102030405060708090A0B"),
		virtual.FileGVD:     {0},
	}})
	for _, step := range [][2]string{
		{"00 B0 00 00 01", "6986"}, {"00 B2 01 04 00", "6986"}, {"00 B0 81 00 01", "6A82"},
		{"00 B2 01 84 00", "00200200019000"}, {"00 B2 02 04 06", "00300000016282"}, {"00 B2 03 04 00", "6A83"},
		{"00 B0 00 00 01", "6981"}, {"00 B2 01 EC 00", "6981"}, {"00 B2 01 8C 00", "6A82"},
		{"00 A4 02 0C 02 2F01", "9000"}, {"00 B0 00 00 01", "E09000"}, {"00 A4 02 0C 02 D001", "6A82"},
		{"00 A4 04 0C 06 D27600000101", "6A82"}, {"00 A4 04 0C 06 D27600000102", "9000"}, {"00 B0 00 00 01", "6986"},
		{"00 B0 81 02 02", "02039000"}, {"00 B0 00 0A 00", "0A0B9000"}, {"00 B0 00 0A 03", "0A0B6282"}, {"00 B0 00 0C 01", "6B00"},
		{"00 B0 00 00 0A", "000102030405060708099000"}, {"00 B0 00 00 0B", "6700"}, {"00 B0 00 00 00 00 00", "6700"},
		{"00 B0 83 00 01", "6982"}, {"00 A4 02 0C 02 D003", "9000"}, {"00 B0 00 00 01", "6982"}, {"00 D6 81 00 01 00", "6982"},
		{"00 A4 00 0C 02 3F00", "9000"}, {"00 B0 9D 00 01", "E09000"}, {"80 B0 00 00 01", "6E00"}, {"00 CA 00 00 00", "6D00"},
	} {
		if got := fmt.Sprintf("%X", card.Answer(model.Hex(step[0])).Append(nil)); got != step[1] {
			t.Errorf("%s: %s, want %s", step[0], got, step[1])
		}
	}
}

func TestABlankCardIsMute(t *testing.T) {
	zeros, ones := make([]byte, icc.MemorySize), bytes.Repeat([]byte{0xFF}, icc.MemorySize)
	for name, c := range map[string]struct {
		memory []byte
		want   error
	}{
		"all FF": {ones, icc.ErrMute}, "all 00": {zeros, icc.ErrMute},
		"one other byte": {append(ones[1:], 0x00), nil}, "all 20": {bytes.Repeat([]byte{0x20}, icc.MemorySize), nil},
	} {
		path := filepath.Join(t.TempDir(), "card")
		if err := os.WriteFile(path, c.memory, 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := virtual.NewSlot("", testcard.Source(path)).Activate(t.Context()); !errors.Is(err, c.want) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func ExampleNewSlot() {
	slot := virtual.NewSlot("Virtual terminal", testcard.Source("demo:kvk"))
	card, _ := slot.Activate(context.Background())
	defer card.Deactivate()
	fmt.Println(card.ATR())
	// Output: 3B 04 A2 13 10 91
}
