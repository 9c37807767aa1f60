package virtual_test

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"ctapi/icc"
	"ctapi/icc/virtual"
	"ctapi/tests/model"
)

func TestWaysToSelect(t *testing.T) {
	for command, want := range map[string]string{
		"00 A4 04 0C 07 D2760001448000": "9000 root", "00 A4 04 04": "9000 root", "00 A4 00 00": "9000 root", "00 A4 03 0C": "9000 root",
		"00 A4 00 0C 02 D001": "9000 HCA", "00 A4 02 0C 02 3F00": "6A82 HCA", "00 A4 02 0C": "6A82 HCA", "00 A4 01 0C 02 D001": "6A82 HCA",
		"00 A4 00 0C 02 1234": "6A82 HCA", "00 A4 00 0C 07 D2760001448000": "6A82 HCA", "00 A4 04 08": "6A86 HCA",
		"00 B0 81 00": "6700 HCA", "00 B0 81 00 01 AA 01": "6700 HCA",
	} {
		card := virtual.NewEGK(virtual.Contents{Files: map[virtual.File][]byte{virtual.FilePD: {1}}})
		card.Answer(model.Hex("00 A4 04 0C 06 D27600000102"))
		status := card.Answer(model.Hex(command)).Status
		folder := map[bool]string{true: "HCA", false: "root"}[card.Answer(model.Hex("00 B0 81 00 01")).Status == icc.Success]
		if got := fmt.Sprint(status, " ", folder); got != want {
			t.Errorf("%s: %s, want %s", command, got, want)
		}
	}
}

func TestLongestAnswerFollowsEFATR(t *testing.T) {
	for lengths, longest := range map[string]int{"E009 02020100 020300012E": 300, "E00A 02020100 02040000012E": 256, "E004 02020100": 256} {
		card := virtual.NewEGK(virtual.Contents{Files: map[virtual.File][]byte{virtual.FileATR: model.Hex(lengths)}})
		for ne, want := range map[int]icc.StatusWord{longest: icc.EndOfFile, longest + 1: icc.WrongLength} {
			if got := card.Answer(icc.Command{INS: icc.InsReadBinary, P1: 0x9D, Ne: ne, Extended: true}.Bytes()).Status; got != want {
				t.Errorf("%s: a read of %d gives %v", lengths, ne, got)
			}
		}
	}
}

// changingSource has the stamp that its function gives, and an eGK of one file.
type changingSource struct {
	stamp  func() string
	onLoad func()
}

func (s changingSource) Stamp() string { return s.stamp() }

func (s changingSource) Load() (virtual.Contents, error) {
	if s.onLoad != nil {
		s.onLoad()
	}
	return virtual.Contents{Files: map[virtual.File][]byte{virtual.FileGDO: {1}}}, nil
}

func TestWaitReportsACardOnceItHasSettled(t *testing.T) {
	const ms = time.Millisecond
	for name, c := range map[string]struct {
		stampAt      func(time.Duration) string
		limit, until time.Duration
		cancel       bool
		want         error
	}{
		"no card":                {stampAt: func(time.Duration) string { return "" }, limit: 900 * ms, until: 900 * ms, want: context.DeadlineExceeded},
		"copied for a while":     {stampAt: func(d time.Duration) string { return min(d, 450*ms).String() }, limit: 900 * ms, until: 480 * ms},
		"there as the time ends": {stampAt: time.Duration.String, limit: 100 * ms, until: 100 * ms},
		"there, but cancelled":   {stampAt: time.Duration.String, limit: 100 * ms, until: 100 * ms, cancel: true, want: context.Canceled},
	} {
		synctest.Test(t, func(t *testing.T) { // its clock is simulated
			start := time.Now()
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			if c.cancel {
				time.AfterFunc(c.limit, cancel)
			} else {
				var stop context.CancelFunc
				ctx, stop = context.WithTimeout(ctx, c.limit)
				defer stop()
			}
			slot := virtual.NewSlot("", changingSource{stamp: func() string { return c.stampAt(time.Since(start)) }})
			state, err := slot.Wait(ctx, icc.State{})
			if !errors.Is(err, c.want) || state.Present != (c.want == nil) || time.Since(start) != c.until {
				t.Errorf("%s: %+v, %v after %v", name, state, err, time.Since(start))
			}
		})
	}
}

func TestActivationIsOfOneCard(t *testing.T) {
	stamp := ""
	source := &changingSource{stamp: func() string { return stamp }}
	slot := virtual.NewSlot("", source)
	if _, err := slot.Activate(t.Context()); !errors.Is(err, icc.ErrNoCard) {
		t.Errorf("an empty slot: %v", err)
	}
	stamp, source.onLoad = "first", func() { stamp = "second" }
	if _, err := slot.Activate(t.Context()); !errors.Is(err, icc.ErrNoCard) {
		t.Errorf("a swap while it is loaded: %v", err)
	}
	card, err := slot.Activate(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	read := func(room int) error {
		_, err := card.(icc.ProcessorCard).Transmit(t.Context(), model.Hex("00 B0 82 00 01"), make([]byte, room))
		return err
	}
	if fits, tooLong := read(3), read(2); fits != nil || !errors.Is(tooLong, icc.ErrShortBuffer) {
		t.Error(fits, tooLong)
	}
	stamp = "third"
	if err := read(3); !errors.Is(err, icc.ErrNoCard) {
		t.Errorf("after a swap: %v", err)
	}
}
