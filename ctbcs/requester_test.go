package ctbcs_test

import (
	"context"
	"testing"
	"time"

	"ctapi/icc"
)

// sparingReader can take a card without resetting it.
type sparingReader struct {
	*fakeReader
	spared int
}

func (d *sparingReader) Request(context.Context, time.Time) (icc.Card, error) {
	d.spared++
	return fakeCard{d.fakeReader}, nil
}

func TestOnlyResetOfAnInactiveCardInsistsOnAReset(t *testing.T) {
	d := &sparingReader{fakeReader: newFakeReader(icc.Features{})}
	h := newHost(t, d)
	for _, c := range []struct {
		command, status string
		spared          int
	}{
		{"20 11 01 00", "9001", 0}, {"20 11 01 00", "9001", 1}, {"20 15 01 00", "9000", 0}, {"20 12 01 00", "9001", 1},
	} {
		d.spared = 0
		h.expect(c.command, c.status)
		if d.spared != c.spared {
			t.Errorf("%s spared %d resets, want %d", c.command, d.spared, c.spared)
		}
	}
}
