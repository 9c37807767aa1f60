//go:build linux

package lab

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"ctapi/icc/virtual"
	"ctapi/tests/model"
)

// Libctapimkt is Debian's library for serial terminals.
const Libctapimkt = "libctapimkt.so.1"

// Step is a command, after its address, and the answer that it must get.
type Step struct {
	Command string
	Answer  []byte
}

// ReadSteps returns how a host reads a card in slot 1 of a stationary terminal.
// It reads in parts, since libctapimkt follows a chain for only ten blocks.
func ReadSteps(card *model.Card) []Step {
	ok := model.Hex("90 00")
	steps := []Step{{Command: "01 20 11 00 00 00", Answer: ok}}
	if card.Memory != nil {
		steps = append(steps,
			Step{Command: "01 20 12 01 00 01 01", Answer: ok},
			Step{Command: "00 00 A4 04 00 06 D27600000101", Answer: ok},
			Step{Command: "00 00 B0 00 00 00", Answer: slices.Concat(card.Template(), model.Hex("62 82"))})
	} else {
		steps = append(steps,
			Step{Command: "01 20 12 01 00 01 01", Answer: model.Hex("90 01")},
			Step{Command: "00 00 A4 04 0C 06 D27600000102", Answer: ok})
		for _, id := range []virtual.File{virtual.FileStatusVD, virtual.FilePD, virtual.FileVD} {
			const partSize = 250
			address, offset := 0x8000|int(id)&0x1F<<8, 0
			for part := range slices.Chunk(card.Files[id], partSize) {
				steps = append(steps, Step{Command: fmt.Sprintf("00 00 B0 %04X %02X", address, len(part)), Answer: slices.Concat(part, ok)})
				offset += partSize
				address = offset
			}
		}
	}
	return append(steps, Step{Command: "01 20 15 01 00", Answer: ok})
}

// PlaySteps has a library carry out the steps on /dev/ttyACM0 of a machine that has no other
// port, and returns the milliseconds from CT_init through CT_close. libctapimkt takes the port from ctn.
func PlaySteps(t testing.TB, cable *Cable, library string, ctn int, steps []Step) float64 {
	t.Helper()
	machine := NewMachine(t)
	machine.Attach(cable, "ttyACM0", "0780:1202", "")
	args := []string{library, strconv.Itoa(ctn)}
	for _, step := range steps {
		args = append(args, strings.ReplaceAll(step.Command, " ", ""))
	}
	client := Compile(t, "gcc", "serial_client", "serial_client.c", "-ldl", "-pthread")
	lines := strings.Fields(machine.Run("", []string{Config(t, "[default]\nbackend = serial")}, client, args...))
	for i, step := range steps {
		if want := fmt.Sprintf("%X", step.Answer); lines[i] != want {
			t.Fatalf("%s: %s gives %s, want %s", library, step.Command, lines[i], want)
		}
	}
	milliseconds, err := strconv.ParseFloat(lines[len(steps)], 64)
	Must(t, err)
	return milliseconds
}
