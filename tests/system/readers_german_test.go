//go:build linux

package system

import (
	"strings"
	"testing"

	"ctapi/tests/lab"
	"ctapi/tests/model"
)

func TestFaultsOfReadersInGerman(t *testing.T) {
	t.Parallel()
	expect := func(env []string, want string, args ...string) {
		t.Helper()
		output, _ := lab.Command(t, "", env, lab.Program(t), append([]string{"read", "--lang", "de"}, args...)...).CombinedOutput()
		if said := strings.Join(strings.Fields(string(output)), " "); !strings.Contains(said, want) {
			t.Errorf("got  %s\nwant %s", said, want)
		}
	}
	const mute = "Die Karte antwortet nicht. Vielleicht steckt sie verkehrt herum, oder es ist eine KVK oder PKV-Card. " +
		"Dafür brauchen Sie einen Leser wie den ACS ACR39U, den Cherry ST-1144 oder den REINER SCT cyberJack RFID standard."
	kvk := model.Load(t, "demo:kvk")
	daemon := lab.StartPCSCD(t, lab.Named("Alpha", readerWith(t, model.Plain, kvk)), lab.Named("Beta", readerWith(t, model.Deaf, kvk)))
	env := []string{daemon.Env(), lab.Config(t, "")}
	expect(env, mute+" (Für die Technik: PC/SC-Fehler 80100067)")
	expect(env, "Dieser Leser konnte die KVK oder PKV-Card nicht lesen. Nehmen Sie einen Leser wie den ACS ACR39U,", "--port", "2")
	expect(env, "Bei 2 Lesern gibt es keinen Port 3. Wählen Sie eine kleinere Nummer,", "--port", "3")
	expect([]string{daemon.WithOtherProtocolVersion(), env[1]}, "läuft, passt aber nicht zur Version von libpcsclite")
	daemon.Kill()
	expect(env, "Der Dienst für Kartenleser (PC/SC) läuft nicht. Installieren Sie das Paket pcscd,")

	usb := lab.USB(t, model.NewUSB(model.ProfileOf("Gemalto CT30"), readerWith(t, model.Plain, kvk)))
	expect(append(usb, lab.Config(t, "[default]\nbackend = usb")), mute+" (Für die Technik: Karte antwortet nicht, CCID-Fehler FE")
}
