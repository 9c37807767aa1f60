//go:build linux

package system

import (
	"testing"

	"ctapi/tests/lab"
)

// The short form of the benchmark's endurance run. Memory is left to that.
func TestSixteenTerminalsLeakNothing(t *testing.T) {
	t.Parallel()
	values := lab.Measure(t, "endurance", append(lab.ManyReaders(t, 16), "TERMINALS=16", "CYCLES=100")...)
	// Go keeps a thread for each call that has ever blocked beside the others.
	if values["end-descriptors"] != values["early-descriptors"] || values["end-descriptors"] == 0 || values["end-threads"] > 2*16+8 {
		t.Errorf("%v", values)
	}
}
