package ctbcs_test

import (
	"context"
	"fmt"
	"testing"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/icc/memcard"
	"ctapi/tests/model"
)

// silentReader reports no swap, and powers each new chip by itself.
type silentReader struct {
	*fakeReader
	chip  [icc.MemorySize]byte
	fault error
}

func (r *silentReader) Activate(context.Context) (icc.Card, error) {
	reread := func(context.Context) (*[icc.MemorySize]byte, error) { return new(r.chip), r.fault }
	return memcard.Rereadable(fakeCard{r.fakeReader}, new(r.chip), reread), nil
}

func TestNoByteOfAnEarlierCardGoesOutASecondTime(t *testing.T) {
	const selectFile, selectMaster = "00 A4 04 00 06 D27600000101", "00 A4 00 00 02 3F00"
	kvk, pkv := model.Load(t, "demo:kvk"), model.Load(t, "demo:pkv")
	for name, c := range map[string]struct {
		commands []string
		fault    error
		want     any
	}{
		"the same bytes":         {commands: []string{"00 B0 00 0A 0A"}, want: "64A2"},
		"its first byte":         {commands: []string{"00 B0 00 00 0B"}, want: "64A2"},
		"its last byte":          {commands: []string{"00 B0 00 13 00"}, want: "64A2"},
		"by the chip's address":  {commands: []string{selectMaster, "00 B0 00 28 01"}, want: "64A2"},
		"a chip without power":   {commands: []string{"00 B0 00 0A 0A"}, fault: icc.ErrCardLost, want: "64A2"},
		"a reader that has gone": {commands: []string{"00 B0 00 0A 0A"}, fault: icc.ErrReaderLost, want: icc.ErrReaderLost},
		"REQUEST ICC":            {commands: []string{"20 12 01 00"}, want: "9000"},
	} {
		t.Run(name, func(t *testing.T) {
			reader := &silentReader{fakeReader: newFakeReader(icc.Features{}), chip: *kvk.Memory}
			h := host{Terminal: ctbcs.New([]icc.Slot{reader}, ctbcs.Options{RawMemory: true}), t: t}
			defer h.Close()
			h.expect("20 12 01 00", "9000")
			h.expect(selectFile, "9000 from card")
			for range 2 {
				h.expect("00 B0 00 0A 0A", fmt.Sprintf("%X9000 from card", kvk.Template()[10:20]))
				h.expect("20 12 01 00", "6201")
			}
			reader.chip, reader.fault = *pkv.Memory, c.fault
			last := len(c.commands) - 1
			for _, command := range c.commands[:last] {
				h.expect(command, "9000 from card")
			}
			h.expect(c.commands[last], c.want)
		})
	}
}
