package main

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

func request(ctn uint16) dataCall {
	return dataCall{ctn: ctn, complete: true, to: ctbcs.CardTerminal, from: addressHost, command: []byte{0x20, 0x12, 0x01, 0x00}, buffer: make([]byte, 2)}
}

func TestCallsFromManyThreadsOnFewNumbers(t *testing.T) {
	defer goleak.VerifyNone(t)
	var terminals table
	var threads sync.WaitGroup
	location := virtualPorts(t)
	for thread := range uint16(16) {
		threads.Go(func() {
			for round := range uint16(100) {
				ctn := (thread + round) % 3
				opened := terminals.open(ctn, round%4, location)
				_, sent := terminals.data(request(ctn))
				if closed := terminals.close(ctn); opened != codeOK && opened != codeBusy || sent != codeOK && sent != codeInvalid || closed != codeOK && closed != codeInvalid {
					t.Errorf("codes %d, %d, %d", opened, sent, closed)
				}
			}
		})
	}
	threads.Wait()
	for ctn := range uint16(4) {
		if terminals.close(ctn); terminals.open(ctn, ctn, location) != codeOK {
			t.Errorf("port %d stays reserved", ctn)
		}
	}
}

type panickingSlot struct{ icc.Slot }

func (panickingSlot) State(context.Context) (icc.State, error) { panic("Mustermann") }

func TestPanicBecomesACodeAndTheTerminalStaysUsable(t *testing.T) {
	var terminals table
	terminals.open(1, 1, virtualPorts(t))
	terminals.terminals[1].port.Terminal = ctbcs.New([]icc.Slot{panickingSlot{}}, ctbcs.Options{})
	for range 2 {
		if _, code := terminals.data(request(1)); code != codeInternal {
			t.Errorf("code %d", code)
		}
	}
	if _, err := request(1).run(terminals.terminals[1].port); strings.Contains(err.Error(), "Mustermann") || terminals.close(1) != codeOK {
		t.Error(err)
	}
}
