package mkt

import (
	"bytes"
	"testing"
	"testing/synctest"

	"ctapi/icc"
	"ctapi/tests/model"
)

// The blocks that a real ORGA 930 care exchanged, from the wire log in
// antimatter-studios/egk-card-reader (docs/orga-driver/05-probe-log.md). That
// log only describes the two IFS blocks, so they are rebuilt.
var (
	recordedOpening = [][2]string{{"12 C0 00 D2", "21 E0 00 C1"}}
	recordedReset   = [][2]string{
		{"12 00 05 20 11 00 00 00 26", "21 C1 01 FE 1F"},
		{"12 E1 01 FE 0C", "21 C3 01 1E FD"},
		{"12 E3 01 1E EE", "21 00 02 90 00 B3"},
	}
)

const (
	recordedWrongNumber = "21 92 00 B3"
	recordedUnreadable  = "00 81 00 81"
)

// replaying demands exactly the blocks of the script, and all of them.
func replaying(t *testing.T, parts ...[][2]string) *cable {
	var script [][2]string
	for _, part := range parts {
		script = append(script, part...)
	}
	c := new(cable)
	c.other = func(block []byte) {
		if len(script) == 0 || !bytes.Equal(block, model.Hex(script[0][0])) {
			t.Fatalf("we sent % X; the script goes on with %v", block, script)
		}
		c.deliver(0, model.Hex(script[0][1]))
		script = script[1:]
	}
	t.Cleanup(func() {
		if len(script) > 0 {
			t.Errorf("we did not send %v", script)
		}
	})
	return c
}

func TestRecordedORGA(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := replaying(t, recordedOpening, recordedReset).host(t, Options{})
		if result := h.expect(resetCT, "90 00"); result.Source != 1 {
			t.Errorf("%+v", result)
		}
	})
}

func TestRecordedRefusals(t *testing.T) {
	t.Run("a block that it cannot read is repeated", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			refused := func(step [2]string) [][2]string { return [][2]string{{step[0], recordedUnreadable}, step} }
			c := replaying(t, refused(recordedOpening[0]), refused(recordedReset[0]), recordedReset[1:2], refused(recordedReset[2]),
				refused([2]string{"12 40 05 20 13 00 80 00 E4", "21 40 06 80 02 00 03 90 00 76"}))
			h := c.host(t, Options{})
			h.expect(resetCT, "90 00")
			h.expect("01 20 13 00 80 00", "80 02 00 03 90 00")
		})
	})
	t.Run("a block of the wrong number is not", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			asking := [2]string{"12 82 00 90", recordedWrongNumber}
			c := replaying(t, recordedOpening, [][2]string{{recordedReset[0][0], recordedWrongNumber}, asking, asking, asking}, recordedOpening, recordedReset)
			h := c.host(t, Options{})
			h.expectError(resetCT, icc.ErrReaderLost)
			h.expect(resetCT, "90 00")
		})
	})
}

// The other tests rest on the model, so it must say what the real terminal said.
func TestModelAgreesWithTheRecording(t *testing.T) {
	terminal := model.NewTerminal(t, model.ORGA)
	script := append(append(recordedOpening[:1:1], recordedReset...),
		[2]string{recordedReset[0][0], recordedWrongNumber}, [2]string{"FF", recordedUnreadable}, [2]string{"20 11 00 00 00", recordedUnreadable})
	for _, step := range script {
		if answer := terminal.Receive(model.Hex(step[0])); !bytes.Equal(answer, model.Hex(step[1])) {
			t.Errorf("%s: % X, want %s", step[0], answer, step[1])
		}
	}
}
