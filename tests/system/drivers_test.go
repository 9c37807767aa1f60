//go:build linux

package system

import (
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
	{name: "libccid", driver: lab.Libccid, profile: "ACR39U"},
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

// As it may leave the factory, an OMNIKEY starts below 5 V, and libccid leaves the choice to it.
func TestOMNIKEYThatStartsBelowFiveVolts(t *testing.T) {
	t.Parallel()
	reader := model.NewReader(t, model.OMNIKEY)
	reader.Insert(model.Load(t, "demo:kvk"))
	daemon := lab.StartDriver(t, lab.Libccid, model.NewUSB(model.ProfileOf("OMNIKEY 3x21"), reader))
	lab.StartHost(t, daemon.Env(), lab.Config(t, "")).Do("init 1 = 0\n" + requestICC + " = 64 00")
}
