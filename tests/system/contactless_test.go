//go:build linux

package system

import (
	"testing"

	"ctapi/tests/lab"
	"ctapi/tests/model"
)

func eGKOnAnAntenna(t *testing.T) *model.Reader {
	reader := readerWith(t, model.Plain, model.Load(t, "demo:egk").WithATR("3B 85 80 01 30 01 01 30 30 34"))
	reader.Run = func([]byte) []byte { return model.Hex("6982") } // without PACE
	return reader
}

func TestLaptopsContactlessReaderDoesNotTakePortOne(t *testing.T) {
	t.Parallel()
	antenna, slot := eGKOnAnAntenna(t), model.NewReader(t, model.Plain)
	daemon := lab.StartPCSCD(t, lab.Named("Microsoft IFD 0", antenna), lab.Named("SCM Microsystems Inc. SCR 3310", slot))
	env := []string{daemon.Env(), lab.Config(t, "")}
	const advice = `Microsoft IFD 0 00 00:\s+the\s+eGK\s+lies.*contact\s+slot`
	expectRun(t, env, 5, advice, "read", "--wait", "0")
	expectRun(t, env, 0, `Microsoft IFD 0 00 00\n +Port +none.*`+advice, "doctor")
	if commands := antenna.Commands(); len(commands) > 0 {
		t.Errorf("the card in another reader got % X", commands)
	}
	card := model.Load(t, "demo:egk")
	slot.Insert(card)
	daemon.Settle()
	h := lab.StartHost(t, env...)
	h.Do("init 1 = 0")
	read(h, card)
}

func TestEGKOnAnAntennaIsToldByItsATR(t *testing.T) {
	t.Parallel()
	env := []string{desk(t, "Nameless reader", eGKOnAnAntenna(t)).Env(), lab.Config(t, "")}
	expectRun(t, env, 6, `^[^\n]*the eGK lies on a contactless reader, where it shows no data;\s+put\s+it\s+in\s+a\s+contact\s+slot\s*$`, "read")
	expectRun(t, env, 6, `contact\s+slot`, "check")
	expectRun(t, env, 6, `port 1: the eGK lies.*contact\s+slot`, "doctor")
	expectRun(t, env, 6, `Die eGK liegt auf einem kontaktlosen Leser.*Kartenschacht\.\s*$`, "read", "--lang", "de")
}

func TestCardInAnotherReaderIsNamed(t *testing.T) {
	t.Parallel()
	card := model.Load(t, "demo:egk")
	daemon := lab.StartPCSCD(t,
		lab.Named("ACS ACR122", model.NewReader(t, model.Plain)), lab.Named("Beta", model.NewReader(t, model.Plain)),
		lab.Named("Yubico YubiKey", readerWith(t, model.Plain, card)), lab.Named("Zeta", readerWith(t, model.Plain, card)))
	env := []string{daemon.Env(), lab.Config(t, "")}
	const named = `Zeta\s+03\s+00\s+holds\s+a\s+card,\s+but\s+this\s+port\s+reads\s+`
	expectRun(t, env, 5, named+`Beta\s+01\s+00;\s+move`, "read", "--port", "2", "--wait", "0")
	expectRun(t, env, 5, named+`ACS.*contactless;\s+set`, "read", "--port", "1", "--wait", "0")
	expectRun(t, env, 0, `port 2: `+named+`Beta`, "doctor")
	expectRun(t, env, 5, `Im Leser „Zeta 03 00“ ist eine Karte.*Stecken\s+Sie\s+die\s+Karte\s+um`, "read", "--port", "2", "--wait", "0", "--lang", "de")
}
