//go:build linux

package system

import (
	"fmt"
	"sync/atomic"
	"testing"

	"ctapi/tests/lab"
	"ctapi/tests/model"
)

// The real client library loses its place at each SCardGetStatusChange of a read in turn.
func TestUnusableContextIsRenewedUnnoticed(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"demo:egk", "demo:kvk"} {
		for _, shared := range []bool{false, true} {
			parallel(t, fmt.Sprint(name, "/shared=", shared), func(t *testing.T) {
				r, card := backends["pcsc"](t, plainACS(t)), model.Load(t, name)
				r.insert(card)
				if shared {
					startRival(t, r).Do("share = 0")
				}
				var left atomic.Int32 // calls until the fault
				h := lab.StartHost(t, r.pcscd.WithStrayEvents(func() bool { return left.Add(-1) == 0 }), lab.Config(t, ""))
				faults := 0
				for ; left.Load() <= 0; faults++ {
					left.Store(int32(faults + 1))
					h.Do("init 1 = 0")
					read(h, card)
					h.Do("send 01 20 13 00 80 = 80 01 03 90 00\nclose = 0")
				}
				if faults <= 3 {
					t.Errorf("only %d reads met the fault", faults-1)
				}
			})
		}
	}
}

func TestUnusableContextIsRenewedDuringAWait(t *testing.T) {
	t.Parallel()
	r := backends["pcsc"](t, plainACS(t))
	var calls atomic.Int32
	h := lab.StartHost(t, r.pcscd.WithStrayEvents(func() bool { return calls.Add(1) == 2 }), lab.Config(t, ""))
	h.Do("init 1 = 0")
	h.Start(requestWaiting + " = 90 01")
	lab.Await(t, "the wait on a new context", func() bool { return calls.Load() > 2 })
	r.insert(model.Load(t, "demo:egk"))
	h.Finish()
}

func TestContextThatStaysUnusableIsReported(t *testing.T) {
	t.Parallel()
	r := backends["pcsc"](t, plainACS(t))
	h := lab.StartHost(t, r.pcscd.WithStrayEvents(func() bool { return true }), lab.Config(t, ""))
	h.Do("init 1 = 0\n" + requestICC + " = -10\n" + resetCT + " = -10")
}
