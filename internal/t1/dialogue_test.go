package t1

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"ctapi/internal/tlv"
	"ctapi/tests/model"
)

// dialogue is each block that the host must send, with the other side's
// answer, as "NAD PCB INF > NAD PCB INF". An answer may also be "lost", or
// "broken" for a fault of the line. A block that has no answer stands alone.
type dialogue []string

func (d dialogue) play(t *testing.T, options Options, run func(*Host)) {
	t.Helper()
	next := func(frame []byte) string {
		sent := fmt.Sprintf("%X%X", frame[:2], frame[3:len(frame)-1])
		if len(d) == 0 {
			t.Fatalf("sent %s after the end", sent)
		}
		want, answer, _ := strings.Cut(d[0], " > ")
		if sent != strings.ReplaceAll(want, " ", "") {
			t.Fatalf("sent %s, with %q to come", sent, d)
		}
		d = d[1:]
		return answer
	}
	options.Transfer = func(_ context.Context, frame []byte, _ byte) ([]byte, error) {
		switch answer := next(frame); answer {
		case "lost":
			return nil, ErrBadBlock
		case "broken":
			return nil, io.ErrClosedPipe
		default:
			b := model.Hex(answer)
			frame = append([]byte{b[0], b[1], byte(len(b) - 2)}, b[2:]...)
			return append(frame, tlv.XOR(frame)), nil
		}
	}
	options.Send = func(_ context.Context, frame []byte) error {
		if next(frame) == "broken" {
			return io.ErrClosedPipe
		}
		return nil
	}
	options.IFSC, options.MaxIFSC, options.Limit, options.MaxAnswer = 2, maxBlockSize, time.Minute, 3
	run(New(options))
	if len(d) > 0 {
		t.Errorf("never sent %q", d)
	}
}

func TestAnnouncingTheBlockSize(t *testing.T) {
	const ask = "00 C1 FE > "
	for name, c := range map[string]struct {
		options Options
		blocks  dialogue
		want    error
	}{
		"granted":                  {Options{IFSD: 254}, dialogue{ask + "00 E1 FE"}, nil},
		"another size is no grant": {Options{IFSD: 254}, dialogue{ask + "00 E1 20", ask + "00 E1 FE"}, nil},
		"nor is another response":  {Options{IFSD: 254}, dialogue{ask + "00 E3 FE", ask + "00 E1 FE"}, nil},
		"nor is a card's RESYNCH":  {Options{IFSD: 254}, dialogue{ask + "00 C0", ask + "00 E1 FE"}, nil},
		"never granted":            {Options{IFSD: 254}, dialogue{ask + "lost", ask + "lost", ask + "00 82"}, nil},
		"the line breaks":          {Options{IFSD: 254}, dialogue{ask + "broken"}, io.ErrClosedPipe},
		"the reader has asked":     {Options{IFSD: 254, IFSDAnnounced: true}, nil, nil},
		"the default":              {Options{IFSD: 32}, nil, nil},
	} {
		t.Run(name, func(t *testing.T) {
			c.blocks.play(t, c.options, func(h *Host) {
				if err := h.AnnounceIFSD(t.Context()); !errors.Is(err, c.want) {
					t.Error(err)
				}
			})
		})
	}
}

func TestDialoguesWithACard(t *testing.T) {
	const command, answer = "00 00 AABB > ", "00 00 9000"
	failing := dialogue{command + "lost", "00 81 > lost", "00 81 > lost", "00 81 > lost"}
	for name, c := range map[string]struct {
		blocks dialogue
		want   error
	}{
		"a full block is not chained": {dialogue{command + answer}, nil},
		"the longest answer":          {dialogue{command + "00 20 01", "00 90 > 00 40 9000"}, nil},
		"one byte more":               {dialogue{command + "00 20 0102", "00 90 > 00 40 9000"}, ErrOversized},
		"three faults":                {dialogue{command + "lost", "00 81 > lost", "00 81 > lost", "00 81 > " + answer}, nil},
		"four faults":                 {append(failing[:4:4], "00 C0 > 00 E0"), ErrBlocks},
		"four, and the line breaks":   {append(failing[:4:4], "00 C0 > broken"), io.ErrClosedPipe},
		"the line breaks":             {dialogue{command + "broken"}, io.ErrClosedPipe},
		"an R-block with data":        {dialogue{command + "00 80 01", "00 82 > " + answer}, nil},
		"an empty S-response":         {dialogue{command + "00 E0", "00 82 > " + answer}, nil},
		"an address":                  {dialogue{command + "21 00 9000", "00 81 > " + answer}, nil},
		"a chain out of step":         {dialogue{command + "00 60 01", "00 82 > " + answer}, nil},
		"RESYNCH from a card":         {dialogue{command + "00 C0", "00 82 > " + answer}, nil},
		"WTX without a factor":        {dialogue{command + "00 C3", "00 82 > " + answer}, nil},
		"IFS of 0 and of 255":         {dialogue{command + "00 C1 00", "00 82 > 00 C1 FF", "00 82 > " + answer}, nil},
		"requests are no faults": {dialogue{
			command + "00 C1 01", "00 E1 01 > 00 C1 FE", "00 E1 FE > 00 C3 01", "00 E3 01 > 00 C3 02", "00 E3 02 > " + answer,
		}, nil},
		"unknown requests are": {dialogue{command + "00 C4", "00 82 > 00 C4", "00 82 > 00 C4", "00 82 > 00 C4", "00 C0 > 00 E0"}, ErrBlocks},
	} {
		t.Run(name, func(t *testing.T) {
			c.blocks.play(t, Options{}, func(h *Host) {
				got, err := h.Transceive(t.Context(), model.Hex("AABB"))
				if !errors.Is(err, c.want) || err == nil && !strings.HasSuffix(string(got), "\x90\x00") {
					t.Errorf("% X, %v", got, err)
				}
			})
		})
	}
}

func TestLengthOfAFrame(t *testing.T) {
	for length, want := range map[int]bool{0: true, 254: true, 255: false} {
		if _, ok := parseBlock(block{info: make([]byte, length)}.frame(false), false); ok != want {
			t.Errorf("%d bytes of information: %v", length, ok)
		}
	}
	for length := range 4 {
		if _, ok := parseBlock(make([]byte, length), false); ok {
			t.Errorf("%d bytes are a block", length)
		}
	}
}

func TestDialoguesWithATerminal(t *testing.T) {
	// The host is 2, and speaks to the slot with address 3.
	const command, answer = "32 00 AA > ", "23 00 9000"
	const first, second, last = "32 20 0102 > ", "32 60 0304 > ", "32 00 05 > "
	for name, c := range map[string]struct {
		command string
		blocks  dialogue
		want    string
	}{
		"the slot answers":         {"AA", dialogue{command + answer}, "9000 from 3"},
		"the terminal answers":     {"AA", dialogue{command + "21 00 64A1"}, "64A1 from 1"},
		"another slot answers":     {"AA", dialogue{command + "24 00 9000", "32 81 > " + answer}, "9000 from 3"},
		"an answer to another":     {"AA", dialogue{command + "53 00 9000", "32 81 > " + answer}, "9000 from 3"},
		"an answer to nobody":      {"AA", dialogue{command + "00 00 9000", "32 81 > " + answer}, "9000 from 3"},
		"a request from any unit":  {"AA", dialogue{command + "24 C3 01", "42 E3 01 > " + answer}, "9000 from 3"},
		"a repeat is asked for":    {"AA", dialogue{command + "21 81", command + answer}, "9000 from 3"},
		"an R-block to nobody":     {"AA", dialogue{command + "21 C3 01", "12 E3 01 > 00 81", "12 E3 01 > " + answer}, "9000 from 3"},
		"no repeat after a pause":  {"AA", dialogue{command + "lost", "32 81 > 21 80", "32 82 > " + answer}, "9000 from 3"},
		"no repeat once taken":     {"AA", dialogue{command + "21 C1 02", "12 E1 02 > 21 80", "32 82 > " + answer}, "9000 from 3"},
		"RESYNCH":                  {"AA", dialogue{command + "21 C0", "12 E0"}, ErrRestarted.Error()},
		"RESYNCH on a broken line": {"AA", dialogue{command + "21 C0", "12 E0 > broken"}, io.ErrClosedPipe.Error()},
		"a chain out of step":      {"AA", dialogue{command + "23 60 01"}, ErrRestarted.Error()},
		"no RESYNCH of our own":    {"AA", dialogue{command + "lost", "32 81 > lost", "32 81 > lost", "32 81 > lost"}, ErrBlocks.Error()},
		"a chain":                  {"0102030405", dialogue{first + "21 90", second + "21 80", last + answer}, "9000 from 3"},
		"a receipt after a pause": {"0102030405", dialogue{
			first + "21 C3 01", "12 E3 01 > 21 90", second + "21 80", last + answer,
		}, "9000 from 3"},
		"a repeat within a chain": {"0102030405", dialogue{first + "21 90", second + "21 91", second + "21 80", last + answer}, "9000 from 3"},
		"a refusal is no receipt": {"0102030405", dialogue{first + "21 90", second + "21 82", "32 82 > 21 80", last + answer}, "9000 from 3"},
		"a repeated grant is a fault": {"AA", dialogue{
			command + "21 C3 01", "12 E3 01 > 00 81", "12 E3 01 > 00 81", "12 E3 01 > 00 81", "12 E3 01 > 00 81",
		}, ErrBlocks.Error()},
		"a chain is aborted": {"0102030405", dialogue{first + "21 C2", "32 E2 > 21 80"}, ErrAborted.Error()},
	} {
		t.Run(name, func(t *testing.T) {
			c.blocks.play(t, Options{}, func(h *Host) {
				data, source, err := h.Exchange(t.Context(), Route{To: 3, From: 2}, model.Hex(c.command), time.Minute)
				got := fmt.Sprintf("%X from %d", data, source)
				if err != nil {
					got = err.Error()
				}
				if got != c.want {
					t.Errorf("%s, want %s", got, c.want)
				}
			})
		})
	}
}

func TestResynchronizingATerminal(t *testing.T) {
	const ask = "12 C0 > "
	for name, blocks := range map[string]dialogue{
		"granted":              {ask + "21 E0"},
		"after other blocks":   {ask + "lost", ask + "21 81", ask + "21 E0"},
		"both ask at one time": {ask + "21 C0", "12 E0"},
	} {
		t.Run(name, func(t *testing.T) {
			blocks.play(t, Options{}, func(h *Host) {
				if err := h.Resynchronize(t.Context(), 2); err != nil {
					t.Error(err)
				}
			})
		})
	}
}

func TestAtStartMeansThatBothCountersAreZero(t *testing.T) {
	dialogue{
		"12 00 AA > 21 20 90", "12 90 > 21 40 00", // ours is 1, and its is 0
		"12 40 AA > 21 00 9000", // ours is 0, and its is 1
		"12 00 AA > 21 40 9000",
		"12 40 AA > 21 20 90", "12 90 > 21 40 00",
	}.play(t, Options{}, func(h *Host) {
		for i, want := range []bool{false, false, false, true} {
			if _, _, err := h.Exchange(t.Context(), Route{To: 1, From: 2}, []byte{0xAA}, time.Minute); err != nil || h.IsAtStart() != want {
				t.Errorf("after command %d: %v, %v", i, h.IsAtStart(), err)
			}
		}
	})
}
