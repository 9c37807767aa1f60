package ctbcs_test

import (
	"context"
	"testing"
	"time"

	"ctapi/icc"
)

// sparingDesk can take a card without resetting it.
type sparingDesk struct {
	*desk
	spared int
}

func (d *sparingDesk) Request(context.Context, time.Time) (icc.Card, error) {
	d.spared++
	return deskCard{d.desk}, nil
}

func TestOnlyResetOfAnInactiveCardInsistsOnAReset(t *testing.T) {
	d := &sparingDesk{desk: newDesk(icc.Features{})}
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
