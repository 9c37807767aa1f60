//go:build linux

package system

import (
	"bytes"
	"fmt"
	"testing"

	"ctapi/tests/model"
)

// pinCases are the value of tag 52, what is typed, and the command that the card must get.
var pinCases = []struct {
	ins, object string
	typed       []string
	want        string
}{
	{"18", "02 06 00200001", []string{"12345"}, "00200001 08 25 12345F FFFFFFFF"},
	{"18", "62 06 00200081 08 0000000000000000", []string{"123456"}, "00200081 08 26 123456 FFFFFFFF"},
	{"18", "02 07 00200001 09 AA FFFFFFFFFFFFFFFF", []string{"123456789012"}, "00200001 09 AA 2C 123456789012 FF"},
	{"18", "40 06 00200001", []string{"1234"}, "00200001 02 1234"},
	{"18", "50 06 00260001", []string{"12345"}, "00260001 03 12345F"},
	{"18", "00 06 00200001", []string{"123"}, "00200001 02 123F"},
	{"18", "00 06 00280001 04 FFFFFFFF", []string{"12345"}, "00280001 04 12345FFF"},
	{"18", "41 06 00200001 00", []string{"1234"}, "00200001 04 31323334"},
	{"18", "01 06 00200001", []string{"123456"}, "00200001 06 313233343536"},
	{"18", "01 08 002C0101 08 AABB000000000000", []string{"1234"}, "002C0101 08 AABB313233340000"},
	{"19", "02 06 0E 00240001", []string{"1234", "567890", "567890"}, "00240001 10 241234FFFFFFFFFF 26567890FFFFFFFF"},
	{"19", "40 06 08 00240001", []string{"1234", "5678", "5678"}, "00240001 04 1234 5678"},
	{"19", "00 06 09 00240001 06 FFFFFFFFFFFF", []string{"1234", "56789", "56789"}, "00240001 06 1234FF 56789F"},
	{"19", "41 06 0A 00240001", []string{"1234", "5678", "5678"}, "00240001 08 31323334 35363738"},
	{"19", "01 06 00 00240001", []string{"1234", "56789", "56789"}, "00240001 09 31323334 3536373839"},
	{"19", "01 07 0D 002C0001 0D AA 000000000000 000000000000", []string{"123456", "7890", "7890"}, "002C0001 0D AA 313233343536 373839300000"},
}

func pinCommand(ins, before, object string) string {
	value := model.Hex(object)
	data := append(append(model.Hex(before), 0x52, byte(len(value))), value...)
	return fmt.Sprintf("send 01 20 %s 01 00 %02X %X", ins, len(data), data)
}

func testPINPad(t *testing.T, r *rig, card *model.Card) {
	pad := r.reader.Pad
	verify, modify := pinCommand("18", "", pinCases[0].object), pinCommand("19", "", "02 06 0E 00240001")
	r.Do("init 1 = 0\n" + verify + " = 64 A1")
	r.insert(card)
	r.Do(verify + " = 64 A2\n" + requestICC + " = 90 01")
	r.reader.Commands() // a T=0 card was asked whether it is a memory card
	for _, c := range pinCases {
		pad.Type(c.typed...)
		r.Do(pinCommand(c.ins, "", c.object) + " = 90 00 from 00")
		if got := r.reader.Commands(); len(got) != 1 || !bytes.Equal(got[0], model.Hex(c.want)) {
			t.Errorf("%s: the card got % X, want %s", c.object, got, c.want)
		}
	}
	pad.Type()
	r.Do(pinCommand("18", "80 01 14 50 03 50494E", pinCases[0].object) + " 00 = 64 00 from 01")
	if pad.Timeout() != 20 {
		t.Errorf("the pad waited %d s, want 20", pad.Timeout())
	}
	pad.Type(model.Cancel)
	r.Do(verify + " = 64 01 from 01")
	pad.Type("1234", "5678", "5679")
	r.Do(modify + " = 64 02 from 01")
	r.Do(pinCommand("18", "", "02 06 00D60000") + " = 67 00")
	if got := r.reader.Commands(); len(got) > 0 {
		t.Errorf("the card got % X", got)
	}
	r.Expect(selectHCA, nil, "9000") // under T=1, the sequence numbers must still agree
}

func padReader(t *testing.T, family model.Family, pad *model.Pad) *model.Reader {
	reader := model.NewReader(t, family)
	reader.Pad = pad
	return reader
}

func TestPINPads(t *testing.T) {
	t.Parallel()
	for _, display := range []bool{false, true} {
		units := map[bool]string{false: "81 02 01 50", true: "81 03 01 40 50"}[display]
		run := func(t *testing.T, r *rig, atr string) {
			testPINPad(t, r, model.Load(t, "demo:egk").WithATR(atr))
			r.Do("send 01 20 13 00 81 = " + units + " 90 00")
		}
		parallel(t, fmt.Sprint("pcsc/display=", display), func(t *testing.T) {
			run(t, overPCSC(t, "Pad", padReader(t, model.Plain, &model.Pad{Display: display}), ""), model.ATRT1)
		})
		for _, name := range []string{"cyberJack one", "cyberJack pinpad(a)", "OMNIKEY 3021", "Cherry ST-2000"} {
			for _, atr := range []string{model.ATRT1, model.ATRT0} {
				parallel(t, fmt.Sprint(name, "/", atr, "/display=", display), func(t *testing.T) {
					pad := &model.Pad{Display: display, AllIndexes: name == "Cherry ST-2000"}
					r := overUSB(t, model.ProfileOf(name), padReader(t, model.Plain, pad), "")
					run(t, r, atr)
					r.Do("send 01 20 17 40 00 03 50 01 41 = 6D 00\nsend 01 20 16 50 00 = 6D 00")
				})
			}
		}
	}
}

func TestPINCommandsWithoutAKeypad(t *testing.T) {
	onEachBackend(t, func(t *testing.T, r *rig) {
		verify := pinCommand("18", "", pinCases[0].object)
		r.Do("init 1 = 0\nsend 01 20 13 00 81 = 81 01 01 90 00\n" + verify + " = 6D 00")
		r.Do("send 01 20 17 40 00 03 50 01 41 = 6D 00\nsend 01 20 16 50 00 = 6D 00")
		r.insert(model.Load(t, "demo:egk"))
		r.Do(requestICC + " = 90 01\n" + verify + " = 6D 00")
		r.insert(model.Load(t, "demo:kvk"))
		r.Do(requestICC + " = 90 00\n" + verify + " = 69 00\n" + pinCommand("18", "", "03 06 00200001") + " = 67 00")
	})
}

func TestPINPadNeverReachesAMemoryCard(t *testing.T) {
	onEachBackendWith(t, keypadACS, func(t *testing.T, r *rig) {
		verify := pinCommand("18", "", pinCases[0].object)
		r.reader.Pad.Type("1234", "1234", "1234")
		r.insert(model.Load(t, "demo:egk"))
		r.Do("init 1 = 0\n" + requestICC + " = 90 01")
		r.insert(model.Load(t, "demo:kvk"))
		r.Do(verify + " = 64 A2\n" + requestICC + " = 90 00\n" + verify + " = 69 00")
	})
}

func TestDisplayAndKeys(t *testing.T) {
	t.Parallel()
	pad := &model.Pad{Display: true}
	r := overPCSC(t, "Pad", padReader(t, model.Plain, pad), "")
	r.Do("init 1 = 0")
	for text, want := range map[string][2]string{
		"Gr}~ Gott":               {"Grüß Gott       ", "                "},
		"Bitte\rKarte\x1B":        {"Bitte           ", "Karte?          "},
		"0123456789ABCDEFumbruch": {"0123456789ABCDEF", "umbruch         "},
	} {
		r.Do(fmt.Sprintf("send 01 20 17 40 00 %02X 50 %02X %X = 90 00", len(text)+2, len(text), text))
		if pad.Rows() != want {
			t.Errorf("the display shows %q, want %q", pad.Rows(), want)
		}
		r.insert(model.Load(t, "demo:egk")) // the next text goes through the card's connection
		r.Do(requestICC + " = 90 01")
	}
	r.Do(fmt.Sprintf("send 01 20 17 40 00 23 50 21 %X = 67 00\nsend 01 20 17 50 00 03 50 01 41 = 6A 00", make([]byte, 33)))
	for want, c := range map[string]struct {
		command string
		keys    []string
	}{
		"31 33 90 00": {"01 07 80 01 05 50 02 4E72 00", []string{"1", "2", "\b", "*", "3", "\r"}},
		"34 35 90 00": {"02 02", []string{"4", "5", "6"}},
		"64 01":       {"00", []string{"1", model.Cancel}},
		"64 00":       {"00 01 01", []string{"1"}},
		"6A 00":       {"03", nil},
	} {
		pad.Type(c.keys...)
		r.Do("send 01 20 16 50 " + c.command + " = " + want + " from 01")
	}
}
