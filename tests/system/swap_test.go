//go:build linux

package system

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"ctapi/tests/lab"
	"ctapi/tests/model"
)

// swapper is a host with a memory card in its slot, and a way to replace the card that no reader reports.
type swapper func(t *testing.T, first *model.Card) (h *lab.Host, swap func(*model.Card))

func swapIn(start func(*testing.T) *rig) swapper {
	return func(t *testing.T, first *model.Card) (*lab.Host, func(*model.Card)) {
		r := start(t)
		r.insert(first)
		return r.Host, r.reader.SwapUnnoticed
	}
}

func swappers() map[string]swapper {
	usb := func(name, settings string) swapper {
		return swapIn(func(t *testing.T) *rig {
			return overUSB(t, model.ProfileOf(name), model.NewReader(t, model.ProfileOf(name).Family), settings)
		})
	}
	all := map[string]swapper{
		"usb/ACS": usb("ACR39U", ""), "usb/cyberJack": usb("cyberJack RFID standard", ""), "usb/Alcor": usb("Alcor AU9540", "dialect = alcor"),
		"pcsc": swapIn(func(t *testing.T) *rig { return backends["pcsc"](t, plainACS(t)) }),
		"pcsc/shared": swapIn(func(t *testing.T) *rig {
			r := backends["pcsc"](t, plainACS(t))
			r.insert(model.Load(t, "demo:egk"))
			startRival(t, r).Do("share = 0")
			return r
		}),
		// The file keeps its size and its time.
		"virtual": func(t *testing.T, first *model.Card) (*lab.Host, func(*model.Card)) {
			path := lab.Write(t, filepath.Join(lab.Folder(t), "card.bin"), first.Memory[:])
			info, err := os.Stat(path)
			lab.Must(t, err)
			return lab.StartHost(t, lab.Config(t, virtualPort(1, path))), func(next *model.Card) {
				lab.Must(t, os.Chtimes(lab.Write(t, path, next.Memory[:]), info.ModTime(), info.ModTime()))
			}
		},
	}
	for _, c := range realDrivers {
		if c.memoryCards {
			all[c.name+"/"+c.profile] = swapIn(func(t *testing.T) *rig { return overRealDriver(t, c.driver, c.profile) })
		}
	}
	return all
}

func TestSwapThatNobodyReportsNeverGivesTheEarlierPatient(t *testing.T) {
	t.Parallel()
	all := swappers()
	for _, name := range slices.Sorted(maps.Keys(all)) {
		parallel(t, name, func(t *testing.T) {
			// On another bus, a read for the earlier card could write to the next one. The model refuses that.
			kvk, pkv := model.Load(t, "demo:kvk").OnBus(0xA2), model.Load(t, "demo:pkv").OnBus(0x92)
			h, swap := all[name](t, kvk)
			expectPatient := func(card *model.Card) {
				t.Helper()
				h.Expect(selectKVK, nil, "9000")
				h.Expect(readKVK, card.Template(), "6282")
			}
			h.Do("init 1 = 0\n" + requestWaiting + " = 90 00")
			expectPatient(kvk)
			h.Do(requestICC + " = 62 01")
			expectPatient(kvk)

			swap(pkv)
			h.Do(requestWaiting + " = 90 00")
			expectPatient(pkv)

			swap(kvk)
			h.Do("send 00 00 B0 00 05 01 = 64 A? from 01\n" + requestWaiting + " = 90 00")
			expectPatient(kvk)

			swap(pkv)
			h.Do(ejectICC + " = 90 00\nclose = 0\ninit 1 = 0\n" + requestWaiting + " = 90 00")
			expectPatient(pkv)
		})
	}
}

func TestOnlyARepeatedReadAsksTheChipAgain(t *testing.T) {
	onEachBackend(t, func(t *testing.T, r *rig) {
		card := model.Load(t, "demo:kvk")
		r.insert(card)
		expectExchanges := func(want int, script string) {
			t.Helper()
			if r.Do(script); len(r.reader.Commands()) != want {
				t.Errorf("%s\ndid not take %d exchanges", script, want)
			}
		}
		expectExchanges(3, "init 1 = 0\n"+requestICC+" = 90 00\nsend 00 "+selectKVK+" = 90 00\nsend 00 00 B0 00 00 1E\nsend 00 00 B0 00 1E 00")
		expectExchanges(0, "send 01 20 13 00 80 = 80 01 05 90 00\nsend 00 "+selectKVK+" = 90 00")
		expectExchanges(2, fmt.Sprintf("send 00 00 B0 00 1D 01 = %X 90 00", card.Template()[0x1D:0x1E]))
		expectExchanges(2, requestICC+" = 62 01")
	})
}
