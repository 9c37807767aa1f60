//go:build linux

package system

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"ctapi/tests/lab"
	"ctapi/tests/model"
)

func TestEveryUSBReader(t *testing.T) {
	t.Parallel()
	for _, profile := range model.Profiles {
		parallel(t, profile.Name, func(t *testing.T) {
			settings := fmt.Sprintf("reader = %04X:%04x\n", profile.ID>>16, profile.ID&0xFFFF)
			if profile.Family == model.Alcor {
				settings += "dialect = alcor"
			}
			r := overUSB(t, profile, model.NewReader(t, profile.Family), settings)
			r.Do("init 1 = 0")
			for _, bus := range buses {
				card := model.Load(t, "demo:kvk").OnBus(bus)
				if r.insert(card); profile.Family == model.Plain || profile.Family == model.Deaf {
					r.Do(requestICC + " = 64 00")
				} else {
					read(r.Host, card)
				}
			}
			for _, name := range model.GematikEGKs {
				for _, atr := range []string{model.ATRT1, model.ATRSmallT1, model.ATRT0} {
					if atr == model.ATRT0 && profile.MaxMessage < 10+256+2 {
						continue // no message of this reader holds a whole answer, and T=0 has no blocks
					}
					card := model.Load(t, model.Gematik(t, name)).WithATR(atr)
					r.insert(card)
					read(r.Host, card)
				}
			}
		})
	}
}

func TestAlcorEscapesNeedTheConfiguration(t *testing.T) {
	t.Parallel()
	r := overUSB(t, model.ProfileOf("Alcor AU9540"), model.NewReader(t, model.Plain), "") // Plain refuses every escape
	r.insert(model.Load(t, "demo:kvk"))
	r.Do("init 1 = 0\n" + requestICC + " = 64 00")
}

func TestUSBSlotsAndPolling(t *testing.T) {
	t.Parallel()
	profile := model.ProfileOf("OMNIKEY 3x21")
	profile.NoInterrupt = true
	first, second := model.NewReader(t, model.OMNIKEY), model.NewReader(t, model.OMNIKEY)
	h := lab.StartHost(t, append(lab.USB(t, model.NewUSB(profile, first, second)), lab.Config(t, "[default]\nbackend=usb\nreader=omnikey"))...)
	h.Do("init 1 = 0\nctn 2\ninit 1 = -8\nctn 1\nsend 01 20 13 00 80 = 80 02 00 00 90 00")
	h.Start("send 01 20 12 02 00 01 3C = 90 00")
	time.Sleep(100 * time.Millisecond)
	card := model.Load(t, "demo:pkv")
	second.Insert(card)
	h.Finish()
	h.Do(fmt.Sprintf("send 02 %s = 90 00\nsend 02 %s = %X 62 82 from 02\nsend 00 %[1]s = 64 A1", selectKVK, readKVK, card.Template()))
	h.Start("send 01 20 15 02 00 01 3C = 90 01")
	time.Sleep(100 * time.Millisecond)
	second.Insert(nil)
	h.Finish()
}

// refusal returns the log of a CT_init that must give -127.
func refusal(t *testing.T, env []string) string {
	t.Helper()
	log := filepath.Join(t.TempDir(), "log")
	lab.StartHost(t, append(env, lab.Config(t, "[default]\nbackend = usb\n[log]\nfile = "+log))...).Do("init 1 = -127")
	return string(lab.Read(t, log))
}

func TestUSBRefusalsNameTheRemedy(t *testing.T) {
	t.Parallel()
	character := model.Profile{Name: "Old reader", ID: 0x12345678, Features: 0x30, MaxMessage: 271, IFSD: 254}
	broken := t.TempDir()
	lab.Write(t, filepath.Join(broken, "libusb-1.0.so.0"), nil)
	for remedy, env := range map[string][]string{
		"character level":      lab.USB(t, model.NewUSB(character, model.NewReader(t, model.Plain))),
		"install libusb-1.0-0": {"LD_LIBRARY_PATH=" + broken},
	} {
		if log := refusal(t, env); !strings.Contains(log, remedy) {
			t.Errorf("the log lacks %q:\n%s", remedy, log)
		}
	}
}

// The real libusb and a real kernel, with QEMU's reader.
func TestUSBUnderQEMU(t *testing.T) {
	card := model.Load(t, model.Gematik(t, "egk-8583")).WithATR(model.ATRT0)
	guest := lab.StartUSBGuest(t, model.NewReader(t, model.Plain))
	for _, remedy := range []string{"install the udev rule", "usually pcscd, holds the reader"} {
		if line := guest.Line(); !strings.Contains(line, remedy) || !strings.Contains(line, "code=-127") {
			t.Errorf("want -127 and %q, got %s", remedy, line)
		}
	}
	guest.Do(fmt.Sprintf("init 1 = 0\nsend 01 20 13 00 46 = * %X * 90 00\n%s = 62 00", "[08e6:4433]", requestICC))
	during := func(line string, event func()) {
		guest.Start(line)
		time.Sleep(time.Second)
		event()
		guest.Finish()
	}
	during("send 01 20 12 01 00 01 3C = 90 01", func() { guest.Insert(card) })
	read(guest.Host, card)
	during("send 01 20 15 01 00 01 3C = 90 01", func() { guest.Insert(nil) })
	guest.Do("send 00 " + selectHCA + " = 64 A1")

	during("send 01 20 12 01 00 01 3C = -10", guest.Unplug)
	guest.Do(resetCT + " = -10")
	guest.Replug()
	lab.Await(t, "the kernel to find the reader", func() bool { return guest.Do("sleep 200\n"+resetCT).Code == 0 })
	guest.Insert(card)
	read(guest.Host, card)
	guest.Do("close = 0")
}
