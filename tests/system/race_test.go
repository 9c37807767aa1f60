//go:build linux

package system

import (
	"bytes"
	"flag"
	"runtime"
	"sync"
	"testing"

	"ctapi/icc/virtual"
	"ctapi/tests/lab"
	"ctapi/tests/model"
)

var activations = flag.Int("activations", 100, "how often TestRaceWithABusyProgram takes the card, for each kind of service")

// Another program selects DF.HCA as fast as it can, while the host takes the card and reads a file of the root.
// Load lets the kernel stop pcscd between two steps of one call. The test is not parallel, since it takes every core.
func TestRaceWithABusyProgram(t *testing.T) {
	server := lab.StartTerminalServer(t)
	for name, setUp := range map[string]func(*testing.T, *rig){
		"pcsc-lite":    func(*testing.T, *rig) {},
		"WinPR":        func(t *testing.T, r *rig) { inSession(t, server, r) },
		"hidden names": func(t *testing.T, r *rig) { inSession(t, server, r).Disguise() },
	} {
		t.Run(name, func(t *testing.T) {
			r, card := backends["pcsc"](t, plainACS(t)), model.Load(t, "demo:egk")
			r.reader.Forget()
			setUp(t, r)
			r.insert(card)
			r.Do("init 1 = 0")
			rival := startRival(t, r)
			rival.Start("busy = 0")
			keepCoresBusy(t)
			wrong := 0
			for range *activations {
				r.Do(requestWaiting + " = 90 01")
				if answer := r.Do("send 00 " + readGDO + " = * 90 00"); !bytes.Equal(answer.Data, card.Files[virtual.FileGDO]) {
					wrong++
				}
				r.Do(ejectICC + " = 90 00")
			}
			rival.Do("release") // its answer is that of busy, which fails unless it got a command through
			if t.Logf("%d of %d activations gave another file", wrong, *activations); wrong > 0 {
				t.Fail()
			}
		})
	}
}

func keepCoresBusy(t *testing.T) {
	var spinning sync.WaitGroup
	// Two more, so that the reader model still answers at once.
	before := runtime.GOMAXPROCS(runtime.NumCPU() + 2)
	for range runtime.NumCPU() {
		spinning.Go(func() {
			for running := true; running; {
				running = t.Context().Err() == nil
			}
		})
	}
	t.Cleanup(func() {
		spinning.Wait()
		runtime.GOMAXPROCS(before)
	})
}
