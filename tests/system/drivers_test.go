//go:build linux

package system

import (
	"slices"
	"testing"

	"ctapi/tests/lab"
	"ctapi/tests/model"
)

// realDrivers pairs Debian's drivers with the readers that they serve.
var realDrivers = []struct {
	name        string
	driver      lab.Driver
	profile     string
	memoryCards bool
}{
	{name: "libccid", driver: lab.Libccid, profile: "ACR38U-CCID", memoryCards: true},
	{name: "libccid", driver: lab.Libccid, profile: "ACR39U", memoryCards: true},
	{name: "libccid", driver: lab.Libccid, profile: "OMNIKEY 3x21", memoryCards: true},
	{name: "libccid", driver: lab.Libccid, profile: "Gemalto CT30"},
	{name: "acsccid", driver: lab.Acsccid, profile: "ACR38U-CCID", memoryCards: true},
	{name: "acsccid", driver: lab.Acsccid, profile: "ACR39U", memoryCards: true},
	{name: "cyberJack", driver: lab.CyberJack, profile: "cyberJack RFID standard", memoryCards: true},
}

func TestRealDriversReadTheCards(t *testing.T) {
	t.Parallel()
	for _, c := range realDrivers {
		parallel(t, c.name+"/"+c.profile, func(t *testing.T) {
			profile := model.ProfileOf(c.profile)
			r := overDriver(t, c.driver, profile, model.NewReader(t, profile.Family), "")
			r.Do("init 1 = 0")
			insertAndRead := func(card *model.Card) {
				r.insert(card)
				read(r.Host, card)
			}
			for _, bus := range buses {
				card := model.Load(t, "demo:kvk").OnBus(bus)
				if c.memoryCards {
					insertAndRead(card)
				} else if profile.Family == model.Plain {
					r.insert(card)
					r.Do(requestICC + " = 64 00")
				}
			}
			insertAndRead(model.Load(t, "demo:egk"))
			r.insert(nil)
			r.Do(requestICC + " = 62 00")
			for _, name := range model.GematikEGKs {
				insertAndRead(model.Load(t, model.Gematik(t, name)))
			}
		})
	}
}

func TestRealDriversAfterReplugAndRestart(t *testing.T) {
	t.Parallel()
	for _, c := range realDrivers {
		parallel(t, c.name+"/"+c.profile, func(t *testing.T) {
			profile, card := model.ProfileOf(c.profile), model.Load(t, "demo:egk")
			r := overDriver(t, c.driver, profile, model.NewReader(t, profile.Family), "")
			r.insert(card)
			r.Do("init 1 = 0")
			read(r.Host, card)

			r.plug(false)
			r.Do(requestICC + " = -10")
			r.plug(true)
			read(r.Host, card)

			r.pcscd.Kill()
			r.Do(requestICC + " = -10")
			r.pcscd.Start()
			read(r.Host, card)
		})
	}
}

// Debian's configuration of this driver replaces FiDi 96 with 95, so the card offers 95.
func TestCyberJackGetsTheParametersOfItsOwnDriver(t *testing.T) {
	t.Parallel()
	profile := model.ProfileOf("cyberJack RFID standard")
	theirs := overDriver(t, lab.CyberJack, profile, model.NewReader(t, model.Reiner), "")
	ours := overUSB(t, profile, model.NewReader(t, model.Reiner), "")
	egk := model.Load(t, "demo:egk")
	cards := []*model.Card{egk.WithRate(0x95), egk.WithATR(model.ATRSmallT1), egk.WithATR(model.ATRT0)}
	for _, bus := range buses {
		cards = append(cards, model.Load(t, "demo:kvk").OnBus(bus))
	}
	for _, card := range cards {
		for _, r := range []*rig{theirs, ours} {
			r.insert(card)
			r.Do("init 1 = 0")
			read(r.Host, card)
			r.Do("close = 0")
		}
		if got, want := ours.usb.Parameters(), theirs.usb.Parameters(); want == nil || !slices.Equal(got, want) {
			t.Errorf("we send % X, and its driver % X", got, want)
		}
	}
}

// As it may leave the factory, an OMNIKEY starts below 5 V, and libccid leaves the choice to it.
func TestOMNIKEYThatStartsBelowFiveVolts(t *testing.T) {
	t.Parallel()
	reader := model.NewReader(t, model.OMNIKEY)
	reader.Insert(model.Load(t, "demo:kvk"))
	daemon := lab.StartDriver(t, lab.Libccid, model.NewUSB(model.ProfileOf("OMNIKEY 3x21"), reader))
	lab.StartHost(t, daemon.Env(), lab.Config(t, "")).Do("init 1 = 0\n" + requestICC + " = 64 00")
}

// The driver reports success, with a status word of its own, for a card that has lost its power.
func TestCyberJacksMadeUpStatusEndsTheActivation(t *testing.T) {
	t.Parallel()
	profile, card := model.ProfileOf("cyberJack RFID standard"), model.Load(t, "demo:egk")
	r := overDriver(t, lab.CyberJack, profile, model.NewReader(t, profile.Family), "")
	r.insert(card)
	r.Do("init 1 = 0\n" + requestICC + " = 90 01")
	r.reader.SetHook(func() model.Fault {
		r.reader.PowerOff()
		return model.NoFault
	})
	r.Do("send 00 " + selectHCA + " = 6F 00 from 01")
	r.reader.SetHook(nil)
	r.Do("send 00 " + selectHCA + " = 64 A2 from 01\n" + requestICC + " = 90 01\nsend 00 " + selectHCA + " = 90 00 from 00")
}

func TestRealDriversBesideAnIdleProgram(t *testing.T) {
	t.Parallel()
	for _, c := range realDrivers {
		parallel(t, c.name+"/"+c.profile, func(t *testing.T) {
			profile, card := model.ProfileOf(c.profile), model.Load(t, "demo:egk")
			r := overDriver(t, c.driver, profile, model.NewReader(t, profile.Family), "")
			r.insert(card)
			rival := startRival(t, r)
			rival.Do("share = 0\nselect = 0")
			r.Do("init 1 = 0")
			read(r.Host, card)
			rival.Do("select = 0")
			if c.memoryCards { // the handle outlives its card
				card = model.Load(t, "demo:kvk")
				r.insert(card)
				read(r.Host, card)
			}
		})
	}
}

func TestRealDriversPowerAnUnusedCardAsForABareProgram(t *testing.T) {
	t.Parallel()
	for _, c := range realDrivers {
		parallel(t, c.name+"/"+c.profile, func(t *testing.T) {
			profile, card := model.ProfileOf(c.profile), model.Load(t, "demo:egk")
			r := overDriver(t, c.driver, profile, model.NewReader(t, profile.Family), "")
			r.insert(card)
			r.Do("init 1 = 0")
			read(r.Host, card)
			powerUpsOf := func(use func()) int {
				before := r.usb.Contacts()
				use()
				return r.usb.Contacts().Since(before).PowerUps
			}
			ours := powerUpsOf(func() { read(r.Host, card) })
			bare := powerUpsOf(func() { startRival(t, r).Do("hold = 0\nselect = 0") })
			if ours != bare || bare == 0 {
				t.Errorf("%d power-ups, and %d for a bare program", ours, bare)
			}
		})
	}
}
