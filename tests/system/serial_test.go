//go:build linux

package system

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"ctapi/icc/virtual"
	"ctapi/tests/lab"
	"ctapi/tests/model"
)

const eraseRecord = "00 0E 00 00"

func serialPort(number int, device string) string {
	return fmt.Sprintf("[port %d]\nbackend = serial\ndevice = %s\n", number, device)
}

// onCable returns a terminal model, its cable, and the configuration that has it on port 1.
func onCable(t *testing.T, habits model.Habits, settings string) (*model.Terminal, *lab.Cable, string) {
	terminal := model.NewTerminal(t, habits)
	cable := lab.Connect(t, terminal)
	return terminal, cable, lab.Config(t, serialPort(1, cable.Path)+settings)
}

func gematikCards(t *testing.T) (cards []*model.Card) {
	for _, name := range append([]string{"kvk-gematik.bin"}, model.GematikEGKs...) {
		cards = append(cards, model.Load(t, model.Gematik(t, name)))
	}
	return cards
}

// cardScript is how a host reads the card in a terminal, or the oldest record of a mobile one, with every byte that it must get.
func cardScript(card *model.Card, mobile bool) string {
	status, first := "90 00", card.Files[virtual.FileStatusVD]
	if card.Memory != nil {
		first = card.Template()
	}
	if mobile {
		status, first = "95 00", card.Stamped()
	}
	script := fmt.Sprintf("%s 00 = %s from 01\n", resetCT, status)
	if card.Memory != nil {
		return script + fmt.Sprintf("%s 01 01 = 90 00\nsend 00 %s = 90 00 from 00\nsend 00 %s = %X 62 82\n", requestICC, selectKVK, readKVK, first)
	}
	return script + fmt.Sprintf("%s 01 01 = 90 01\nsend 00 %s = 90 00 from 00\nsend 00 00 B0 8C 00 00 = %X 90 00\nsend 00 %s = %X 90 00\nsend 00 %s = %X 90 00\n",
		requestICC, selectHCA, first, readPD, card.Files[virtual.FilePD], readVD, card.Files[virtual.FileVD])
}

func TestCardsOnASerialLine(t *testing.T) {
	t.Parallel()
	for name, habits := range map[string]model.Habits{"ORGA": model.ORGA, "CardStar": model.CardStar} {
		parallel(t, name, func(t *testing.T) {
			terminal, _, configuration := onCable(t, habits, "")
			h := lab.StartHost(t, configuration)
			h.Do("init 1 = 0")
			for _, card := range gematikCards(t) {
				terminal.Insert(1, card)
				read(h, card)
			}
			terminal.Insert(2, model.Load(t, "demo:kvk"))
			h.Do(`send 02 ` + selectKVK + ` = 64 A2 from 01
				send 01 20 12 02 00 = 90 00 from 01
				send 02 ` + selectKVK + ` = 90 00 from 02
				send 02 00 D6 00 00 01 FF = 69 00 from 02
				send 02 ` + eraseRecord + ` = 69 00
				send 01 00 D6 00 00 01 FF = 69 00
				send 00 20 12 02 00 = 69 00
				send 0F ` + readKVK + ` = -1
				buffer 20
				send 02 ` + readKVK + ` = -11
				send 02 00 B0 00 00 01 = 60 90 00
				close = 0`)
		})
	}
}

func TestARecordIsReadInOneProcessAndErasedInTheNext(t *testing.T) {
	t.Parallel()
	terminal, _, configuration := onCable(t, model.MobileORGA, "")
	cards := gematikCards(t)
	terminal.Store(cards...)
	for i, card := range cards {
		lab.StartHost(t, configuration).Do("init 1 = 0\n" + cardScript(card, true) + "close = 0")
		expectRun(t, []string{configuration}, 0, "slot 1 holds a card", "doctor")
		terminal.Commands()
		lab.StartHost(t, configuration).Do("init 1 = 0\nsend 00 " + eraseRecord + " = 90 00\nclose = 0")
		if ran := terminal.Commands(); len(ran) != 1 || terminal.Stored() != len(cards)-i-1 {
			t.Fatalf("the terminal ran % X, and has %d records left", ran, terminal.Stored())
		}
	}
}

func TestARecordIsKeptAfterAFailedRead(t *testing.T) {
	t.Parallel()
	terminal, _, configuration := onCable(t, model.MobileORGA, "")
	card := model.Load(t, "demo:kvk")
	terminal.Store(card, card)
	fail := "init 1 = 0\n" + requestICC + " 01 01 = 90 00\nsend 00 " + selectKVK + " = 90 00\nbuffer 20\nsend 00 " + readKVK + " = -11\nbuffer 300\n"
	refused, erased := "send 00 "+eraseRecord+" = 69 00\n", "send 00 "+eraseRecord+" = 90 00\n"
	h := lab.StartHost(t, configuration)
	h.Do(fail + refused + "send 01 " + eraseRecord + " = 69 00\nclose = 0\nreload\ninit 1 = 0\n" + refused)
	if terminal.Stored() != 2 {
		t.Fatal("the record is lost")
	}
	h.Do(cardScript(card, true) + erased + "close = 0")
}

func TestAnEGKIsKeptAfterAFailedReadOnATerminalThatPosesAsStationary(t *testing.T) {
	t.Parallel()
	terminal, _, configuration := onCable(t, model.Habits{BlockSize: 254, Mobile: true, PosesAsStationary: true}, "")
	terminal.Store(model.Load(t, "demo:egk"))
	const readPD, readVD = "send 00 00 B0 81 00 00 00 00", "send 00 00 B0 82 00 00 00 00"
	start := resetCT + " = 90 00\n" + requestICC + " 01 01 = 90 01\nsend 00 00 A4 04 0C 06 D2 76 00 00 01 02 = 90 00\nbuffer 2000\n" + readPD + " = * 90 00\n"
	h := lab.StartHost(t, configuration)
	h.Do("init 1 = 0\n" + start + "buffer 20\n" + readVD + " = -11\nsend 00 " + eraseRecord + " = 69 00")
	if terminal.Stored() != 1 {
		t.Fatal("the record is lost")
	}
	h.Do(start + readVD + " = * 90 00\nsend 00 " + eraseRecord + " = 90 00\nclose = 0")
}

func TestMobileRecordsPassAsTheyAre(t *testing.T) {
	t.Parallel()
	for name, habits := range map[string]model.Habits{
		"beyond 256 bytes": {Approval: model.Approval37},
		"padded with NULs": {Approval: model.Padded("MODEL", 27, 0)},
		"without a stamp":  {UnstampedKVK: true},
		"Festformat":       {FixedFormat: true},
	} {
		parallel(t, name, func(t *testing.T) {
			habits.BlockSize, habits.Mobile, habits.Answers9501 = 254, true, true
			terminal, _, configuration := onCable(t, habits, "")
			terminal.Store(model.LongestKVK())
			lab.StartHost(t, configuration).Do(fmt.Sprintf("init 1 = 0\n%s = 95 01\n%s 01 01 = 90 00\nsend 00 %s = 90 00\nsend 00 %s = %X 62 82\nsend 00 %s = 90 00\nclose = 0",
				resetCT, requestICC, selectKVK, readKVK, habits.Record(model.LongestKVK()), eraseRecord))
		})
	}
}

func TestOtherMobileTerminals(t *testing.T) {
	t.Parallel()
	card := model.Load(t, "demo:kvk")
	parallel(t, "the other opening", func(t *testing.T) {
		terminal, _, configuration := onCable(t, model.MedMobile, "baud = 9600")
		terminal.Store(card)
		lab.StartHost(t, configuration).Do("init 1 = 0\n" + cardScript(card, true) + "send 00 " + eraseRecord + " = 90 00\nclose = 0")
	})
	for settings, status := range map[string]string{"": "69 00", "mobile = yes": "90 00"} {
		parallel(t, "an old model with "+settings, func(t *testing.T) {
			terminal, _, configuration := onCable(t, model.Habits{BlockSize: 32, Mobile: true, PosesAsStationary: true}, settings)
			terminal.Store(card)
			script := strings.Replace(cardScript(card, true), "95 00 from", "90 00 from", 1)
			lab.StartHost(t, configuration).Do("init 1 = 0\n" + script + "send 00 " + eraseRecord + " = " + status + "\nclose = 0")
		})
	}
}

func TestTheRateOfASerialLine(t *testing.T) {
	t.Parallel()
	habits := model.Habits{Baud: 57600, BlockSize: 32}
	for settings, searches := range map[string]bool{"": true, "baud = 57600": false} {
		_, cable, configuration := onCable(t, habits, settings)
		lab.StartHost(t, configuration).Do("init 1 = 0\n" + resetCT + " = 90 00\nclose = 0")
		if misses := cable.Misses(); misses > 0 != searches {
			t.Errorf("%q: %d blocks at a wrong rate", settings, misses)
		}
	}
	_, _, configuration := onCable(t, habits, "baud = 9600")
	expectRun(t, []string{configuration}, 4, "is not a terminal's answer; check the keys `device` and `baud`", "read")
}

func TestFaultsOfASerialLine(t *testing.T) {
	t.Parallel()
	card := model.Load(t, "demo:egk")
	parallel(t, "unplugged", func(t *testing.T) {
		terminal, cable, configuration := onCable(t, model.ORGA, "")
		h := lab.StartHost(t, configuration)
		h.Do("init 1 = 0")
		h.Start(requestICC + " 01 FF = -10")
		cable.Await("20 12 01 00 01 FF")
		cable.Unplug()
		h.Finish()
		h.Do(resetCT + " = -10")
		terminal.Insert(1, card) // which ends the model's wait
		cable.Plug()
		terminal.Restart()
		read(h, card)
	})
	parallel(t, "unplugged between calls", func(t *testing.T) {
		terminal, cable, configuration := onCable(t, model.ORGA, "")
		terminal.Insert(1, card)
		h := lab.StartHost(t, configuration)
		h.Do("init 1 = 0\n" + cardScript(card, false))
		cable.Unplug()
		cable.Plug()
		h.Do("send 00 " + readPD + " = -10")
		read(h, card)
	})
	parallel(t, "bad parity", func(t *testing.T) {
		terminal, cable, configuration := onCable(t, model.ORGA, "")
		h := lab.StartHost(t, configuration)
		h.Do("init 1 = 0")
		for _, card := range []*model.Card{card, model.Load(t, "demo:kvk")} {
			terminal.Insert(1, card)
			cable.SpoilNextData()
			h.Do(cardScript(card, false))
		}
	})
	parallel(t, "CT_close ends a wait", func(t *testing.T) {
		terminal, _, configuration := onCable(t, model.ORGA, "")
		h := lab.StartHost(t, configuration)
		h.Do("init 1 = 0\nclose-after 300\n" + requestICC + " 01 FF = -1")
		terminal.Insert(1, card) // its answer comes too late, and must not be taken for the next one
		h.Do("init 1 = 0")
		read(h, card)
	})
	parallel(t, "held", func(t *testing.T) {
		_, cable, _ := onCable(t, model.ORGA, "")
		configuration := lab.Config(t, serialPort(1, cable.Path)+serialPort(2, cable.Device()))
		h := lab.StartHost(t, configuration)
		h.Do("init 1 = 0\nctn 2\ninit 2 = -8")
		expectRun(t, []string{configuration}, 8, "another program has opened", "read")
		h.Do("ctn 1\n" + resetCT + " = 90 00\nclose = 0")
		expectRun(t, []string{configuration}, 5, "no card was inserted", "read", "--wait", "0")
	})
}

func TestMissingRightsNameTheGroup(t *testing.T) {
	t.Parallel()
	if os.Geteuid() != 0 {
		model.Missing(t, "only root can give a pty to another group")
	}
	_, cable, _ := onCable(t, model.ORGA, "")
	folder := lab.Folder(t)
	lab.Must(t, os.Chmod(folder, 0o755))
	program := lab.Write(t, filepath.Join(folder, "ctapi"), lab.Read(t, lab.Program(t)))
	lab.Write(t, filepath.Join(folder, "ctapi.ini"), []byte(serialPort(1, cable.Device())))
	lab.Run(t, "", nil, "chgrp", "dialout", cable.Device())
	for mode, want := range map[os.FileMode]string{0o660: "join the group dialout with `sudo usermod -aG dialout", 0o600: "no group grants it"} {
		lab.Must(t, os.Chmod(cable.Device(), mode))
		output, _ := lab.Command(t, folder, nil, "setpriv", "--reuid=65534", "--regid=65534", "--clear-groups", program, "read").CombinedOutput()
		expectMatch(t, string(output), regexp.QuoteMeta(want))
	}
}

func expectMatch(t *testing.T, output, pattern string) {
	t.Helper()
	if !regexp.MustCompile("(?s)" + pattern).MatchString(output) {
		t.Errorf("want %s in:\n%s", pattern, output)
	}
}

func TestTerminalsAreFoundByUSBIdAndNoOtherPortIsTouched(t *testing.T) {
	t.Parallel()
	machine := lab.NewMachine(t)
	run := func(settings string, args ...string) string {
		output, _ := machine.Command("", []string{lab.Config(t, settings)}, lab.Program(t), args...).CombinedOutput()
		return string(output)
	}
	const automatic = "[default]\nbackend = serial\n"
	_, modem, _ := onCable(t, model.ORGA, "")
	machine.Attach(modem, "ttyACM0", "12d1:1506", "")
	expectMatch(t, run(automatic, "read"), "no terminal with a known USB id is attached")

	terminal, desk, _ := onCable(t, model.ORGA, "")
	terminal.Insert(1, model.Load(t, "demo:kvk"))
	machine.Attach(desk, "ttyACM1", "0780:1302", "usb-ORGA_6000-if00")
	lines := "\\[default\\]\nbackend = serial\ndevice = /dev/serial/by-id/usb-ORGA_6000-if00\n"
	advice := run("", "doctor")
	expectMatch(t, advice, `ORGA 6000 \(0780:1302\) on /dev/serial.*Port +none.*add these lines.*`+lines)
	expectMatch(t, run(automatic+"devise = /dev/ttyACM0", "doctor"), "not opened, since the configuration is faulty")
	if desk.Bytes() > 0 {
		t.Error("a terminal that nobody had chosen was opened")
	}
	for _, settings := range []string{automatic, regexp.MustCompile(lines).FindString(advice), automatic + "device = /dev/ttyACM1"} {
		expectMatch(t, run(settings, "read"), "Jürgen Testpatient")
		expectMatch(t, run(settings, "doctor"), `Port +default\n\nPorts.* at 9600 baud; DEORG MCT93 V5.03; slot 1 holds a card; slot 2 is empty.*No faults`)
	}

	_, second, _ := onCable(t, model.MobileORGA, "")
	machine.Attach(second, "ttyACM2", "0780:1202", "")
	expectMatch(t, run(automatic, "read"), `several terminals are attached \(.*ORGA_6000-if00, /dev/ttyACM2\)`)
	expectMatch(t, run(serialPort(1, "/dev/ttyACM1"), "doctor", "--json"), `"ports": \[\s+"1".*"usb_id": "0780:1202".*"\[port 2\]"`)
	if modem.Bytes()+second.Bytes() > 0 {
		t.Error("a port that nobody had chosen was opened")
	}
}

func TestProgramAndLogOnASerialLine(t *testing.T) {
	t.Parallel()
	folder := lab.Folder(t)
	log := filepath.Join(folder, "log")
	terminal, cable, configuration := onCable(t, model.ORGA, "[log]\nlevel = debug\nfile = "+log)
	env, store, key := []string{configuration}, filepath.Join(folder, "store"), filepath.Join(folder, "key")
	expectRun(t, env, 0, "", "mobile", "init", "--store", store, "--key", key)
	for card, name := range map[string]string{"demo:kvk": "Testpatient", "demo:egk": "Testpatientin"} {
		terminal.Insert(1, model.Load(t, card))
		expectRun(t, env, 0, name, "read")
		expectRun(t, env, 0, "Stored the", "mobile", "capture", "--store", store)
		expectRun(t, env, 0, name+`\b`, "mobile", "list", "--store", store, "--key", key)
	}
	card := model.Load(t, "demo:kvk")
	terminal.Insert(1, card)
	expectRun(t, env, 7, "checks the card itself", "check")
	// The program has left no card active, which would give the practice software 6201.
	lab.StartHost(t, env...).Do("init 1 = 0\n" + requestICC + " = 90 00\n" + cardScript(card, false) + "send 00 00 D6 00 00 04 CAFEBABE = 69 00\nclose = 0")
	written := string(lab.Read(t, log))
	expectMatch(t, written, "device="+cable.Path+" baud=9600.*header=00B00000 .*sw=6282.*header=00D60000 .*sw=6900.*only commands that read")
	if secret := regexp.MustCompile(`(?i)Testpatient|54657374|CAFEBABE`).FindString(written); secret != "" {
		t.Errorf("the log has %s", secret)
	}

	mobile, _, configuration := onCable(t, model.MobileORGA, "")
	env = []string{configuration}
	expectRun(t, env, 5, "no card is stored in this mobile terminal", "read")
	mobile.Store(model.Load(t, "demo:egk"))
	expectRun(t, env, 0, "Testpatientin.*"+model.StampDate+".*"+model.StampApproval, "read")
	expectRun(t, env, 2, "a mobile terminal itself", "mobile", "capture", "--store", store)
	mobile.Lock(true)
	expectRun(t, env, 9, "enter its PIN", "read")
}
