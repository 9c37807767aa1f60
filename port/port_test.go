package port

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"go.uber.org/goleak"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/port/config"
)

func virtualPorts(t *testing.T) config.Location {
	path := filepath.Join(t.TempDir(), "ctapi.ini")
	if err := os.WriteFile(path, []byte("[default]\nbackend = virtual\ncard = demo:kvk"), 0o600); err != nil {
		t.Fatal(err)
	}
	return config.Location{Named: path}
}

func request(ctn uint16) Call {
	return Call{CTN: ctn, Complete: true, To: ctbcs.CardTerminal, From: addressHost, Command: []byte{0x20, 0x12, 0x01, 0x00}, Buffer: make([]byte, 2)}
}

func TestCallsFromManyThreadsOnFewNumbers(t *testing.T) {
	defer goleak.VerifyNone(t)
	var table Table
	var threads sync.WaitGroup
	location := virtualPorts(t)
	for thread := range uint16(16) {
		threads.Go(func() {
			for round := range uint16(100) {
				ctn := (thread + round) % 3
				opened := table.Init(ctn, round%4, location)
				_, sent := table.Data(request(ctn))
				if closed := table.Close(ctn); opened != OK && opened != Busy || sent != OK && sent != Invalid || closed != OK && closed != Invalid {
					t.Errorf("codes %d, %d, %d", opened, sent, closed)
				}
			}
		})
	}
	threads.Wait()
	for ctn := range uint16(4) {
		if table.Close(ctn); table.Init(ctn, ctn, location) != OK {
			t.Errorf("port %d stays reserved", ctn)
		}
	}
}

type panickingSlot struct{ icc.Slot }

func (panickingSlot) State(context.Context) (icc.State, error) { panic("Mustermann") }

func TestPanicBecomesACodeAndTheTerminalStaysUsable(t *testing.T) {
	var table Table
	table.Init(1, 1, virtualPorts(t))
	table.entries[1].port.Terminal = ctbcs.New([]icc.Slot{panickingSlot{}}, ctbcs.Options{})
	for range 2 {
		if _, code := table.Data(request(1)); code != Internal {
			t.Errorf("code %d", code)
		}
	}
	if _, err := request(1).run(table.entries[1].port); strings.Contains(err.Error(), "Mustermann") || table.Close(1) != OK {
		t.Error(err)
	}
}
