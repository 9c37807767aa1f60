//go:build linux

package system

import (
	"testing"

	"ctapi/tests/lab"
	"ctapi/tests/model"
)

// `mktlin 1 2` takes the library for ORGA's, and calls CT_setbaud with 115200 before CT_init.
func TestDebiansClientSetsTheRate(t *testing.T) {
	t.Parallel()
	run := mktlin(t)
	card := model.Load(t, "demo:kvk")
	folder, err := run([]string{demoConfig}, "1", "2")
	lab.Must(t, err)
	expectFiles(t, folder, card)

	for library, setsRate := range map[string]bool{"2": true, "3": false} {
		habits := model.CardStar
		habits.Baud = 115200
		terminal := model.NewTerminal(t, habits)
		terminal.Insert(1, card)
		cable := lab.Connect(t, terminal)
		folder, err := run([]string{lab.Config(t, "[port 1]\nbackend = serial\ndevice = "+cable.Path)}, "1", library)
		lab.Must(t, err)
		expectFiles(t, folder, card)
		if misses := cable.Misses(); (misses == 0) != setsRate {
			t.Errorf("mktlin 1 %s sent %d blocks at a wrong rate", library, misses)
		}
	}
}
