//go:build linux

package system

import (
	"encoding/binary"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"ctapi/icc/virtual"
	"ctapi/tests/lab"
	"ctapi/tests/model"
)

func TestGematikEGKsThroughPCSC(t *testing.T) {
	t.Parallel()
	for name, setUp := range map[string]func(*model.Reader, *model.Card){
		"extended":      func(*model.Reader, *model.Card) {},
		"short reader":  func(r *model.Reader, _ *model.Card) { r.ShortOnly = true },
		"short answers": func(r *model.Reader, _ *model.Card) { r.ShortOnly, r.LongestAnswer = true, 200 },
		"T=0":           func(_ *model.Reader, c *model.Card) { c.ATR = model.Hex(model.ATRT0) },
		"small buffer":  func(_ *model.Reader, c *model.Card) { copy(c.Files[virtual.FileATR][8:], []byte{0x00, 0x01, 0x2C}) },
	} {
		for _, folder := range model.GematikEGKs {
			parallel(t, name+"/"+folder, func(t *testing.T) {
				path := model.Gematik(t, folder)
				card, reader := model.Load(t, path), model.NewReader(t, model.Plain)
				if !slices.Equal(card.Files[virtual.FileVD], lab.Read(t, filepath.Join(path, "EF.VD.bin"))) {
					t.Fatal("the card was not loaded as it is")
				}
				setUp(reader, card)
				reader.Insert(card)
				r := overPCSC(t, "Identiv uTrust 2700 R", reader, "")
				r.Do("init 1 = 0")
				read(r.Host, card)
			})
		}
	}
}

// The commands of the guide's annex B, with the lengths of this card.
func TestAnnexB(t *testing.T) {
	onEachBackend(t, func(t *testing.T, r *rig) {
		card := model.Load(t, model.Gematik(t, "egk-8583"))
		pd, vd := card.Files[virtual.FilePD], card.Files[virtual.FileVD]
		r.Do("init 1 = 0\nsend 01 20 11 00 00 00 = 90 00")
		r.Start("send 01 20 12 01 00 01 3C = 90 01")
		time.Sleep(100 * time.Millisecond)
		r.insert(card)
		r.Finish()
		r.Expect(selectRoot, nil, "9000")
		r.Expect("00 B0 9D 00 00", card.Files[virtual.FileATR], "9000")
		r.Expect("00 B0 82 00 00", card.Files[virtual.FileGDO], "9000")
		for _, record := range []string{"01 84", "02 04", "03 04"} {
			r.Expect("00 B2 "+record+" 00", model.Hex("0040000000"), "9000")
		}
		r.Expect(selectHCA, nil, "9000")
		r.Expect("00 B0 8C 00 19", card.Files[virtual.FileStatusVD], "9000")
		r.Expect("00 B0 81 00 02", pd[:2], "9000")
		r.Expect(fmt.Sprintf("00 B0 00 02 00 %X", pd[:2]), pd[2:], "9000")
		r.Expect("00 B0 82 00 08", vd[:8], "9000")
		split := len(vd) - 0x30
		r.Expect(fmt.Sprintf("00 B0 00 08 00 %04X", split-8), vd[8:split], "9000")
		r.Expect(fmt.Sprintf("00 B0 %04X 30", split), vd[split:], "9000")
		gvd := int(binary.BigEndian.Uint16(vd[4:])) // B2: in separate reads
		r.Expect(fmt.Sprintf("00 B0 00 08 00 %04X", gvd-8), vd[8:gvd], "9000")
		r.Expect(fmt.Sprintf("00 B0 %04X %02X", gvd, len(vd)-gvd), vd[gvd:], "9000")
		r.Start("send 01 20 15 01 00 01 3C = 90 01")
		time.Sleep(100 * time.Millisecond)
		r.insert(nil)
		r.Finish()
		r.Do("close = 0")
	})
}

func TestEachDialectOnEachBus(t *testing.T) {
	t.Parallel()
	for _, reader := range []struct {
		name, settings string
		family         model.Family
	}{
		{"ACS ACR39U ICC Reader", "", model.ACS},
		{"ACS ACR 38U-CCID", "", model.OldACS},
		{"HID Global OMNIKEY 3x21 Smart Card Reader", "", model.OMNIKEY},
		{"Cherry SmartTerminal XX44", "", model.OMNIKEY},
		{"REINER SCT cyberJack RFID standard", "", model.Reiner},
		{"Nameless reader", "", model.Unlisted},
		{"Relabelled ACR", "dialect = acs", model.ACS},
	} {
		parallel(t, reader.name, func(t *testing.T) {
			r := overPCSC(t, reader.name, model.NewReader(t, reader.family), reader.settings)
			r.Do("init 1 = 0")
			for _, name := range []string{"demo:pkv", model.Gematik(t, "kvk-gematik.bin")} {
				for _, bus := range buses {
					card := model.Load(t, name).OnBus(bus)
					r.insert(card)
					read(r.Host, card)
				}
			}
		})
	}
}

func TestReaderThatCannotReadMemoryCards(t *testing.T) {
	t.Parallel()
	for name, family := range map[string]model.Family{"SCR 3310": model.Plain, "Nameless": model.Deaf, "Relabelled": model.ACS} {
		parallel(t, name, func(t *testing.T) {
			r := overPCSC(t, name, model.NewReader(t, family), "")
			r.insert(model.Load(t, "demo:kvk"))
			r.Do("init 1 = 0\nsend 01 20 12 01 01 = 64 00\nsend 01 20 11 01 01 = 64 00\nsend 00 " + selectKVK + " = 64 A2")
			for _, command := range r.reader.Commands() {
				if command[1] != 0xB0 {
					t.Errorf("an unknown reader got % X", command)
				}
			}
			card := model.Load(t, "demo:egk")
			r.insert(card)
			read(r.Host, card)
		})
	}
}

func TestLabelledCasesThroughAReader(t *testing.T) {
	t.Parallel()
	r := overPCSC(t, "OMNIKEY 3x21", model.NewReader(t, model.OMNIKEY), "")
	r.Do("init 1 = 0")
	for _, c := range model.Cases(t) {
		card := &model.Card{Contents: virtual.Contents{Memory: c.Memory}}
		r.insert(card)
		switch {
		case c.Name == "blank-ff": // a reader cannot tell it from a card that is upside down
			r.Do(requestICC + " = 64 00")
		case c.Verdict == "ok":
			read(r.Host, card)
		case c.Verdict == "6A82":
			r.Do(requestICC + " = 90 00")
			r.Expect(selectKVK, nil, "6A82")
			r.Expect(readKVK, nil, "6900")
		default:
			r.Do(requestICC + " = 90 00")
			r.Expect(selectKVK, nil, "9000")
			r.Expect(readKVK, nil, c.Verdict)
			r.Expect("00 B0 00 10 01", nil, c.Verdict)
		}
	}
}

// writes would change a memory card, its retry counter or its reader.
var writes = []string{
	"FFD000200100", "FFD1000001A2", "FFD2000103000000", "FF20000003FFFFFF", "FFA400000102",
	"FFD600200100", "FF21000006FFFFFF000000", "FF300003060100000000A2", "FF30000606010000002000",
	"FF70076B0AA608A2060201A020005500", "FFCC00000101", "FF7004E60101",
	"408000000000030038 2000", "408201000001030033 2000", "406101000000000055",
	"408800000000030038 2000", "408A01000001030033 2000", "406901000000000055",
	"20180100085206020600200001", "201901000952070206 0E00240001",
}

func TestNoCommandReachesAMemoryCard(t *testing.T) {
	onEachBackendWith(t, keypadACS, func(t *testing.T, r *rig) {
		card := model.Load(t, "demo:kvk")
		r.insert(card)
		r.Do("init 1 = 0\n" + requestICC + " = 90 00\nsend 00 " + selectKVK + " = 90 00")
		if n := len(r.reader.Commands()); n != 3 {
			t.Errorf("%d exchanges for a KVK on ACS, want 3", n)
		}
		vectors := slices.Clone(writes)
		for _, chip := range []string{"A00338", "A0033C", "A00339", "A00333", "A10330", "A10331", "A10333", "A10373", "A103F2", "A103CD"} {
			vectors = append(vectors, "FF70076B07A605"+chip+"200000")
		}
		for _, class := range []string{"00", "01", "03", "04", "0C", "40"} {
			for ins := range strings.FieldsSeq("D6 D7 D0 D1 0E 0F 20 24 2C DC E2 DA C2") {
				vectors = append(vectors, class+ins+"00200155", class+ins+"002000000155")
			}
		}
		for _, vector := range vectors {
			r.Do("send 00 " + vector + " = 6? 00\nsend 01 " + vector + " = 6? 00")
		}
		for pair := range 1 << 16 {
			if pair>>8 != 0 && r.pcscd == nil && pair%61 != 0 { // the guard is above both back ends; USB gets a sample
				continue
			}
			want := "6D00"
			switch {
			case pair>>8 != 0:
				want = "6E00"
			case pair == 0xA4:
				want = "6A82"
			case pair == 0xB0:
				want = "6700"
			case slices.Contains(model.Hex("0E 0F 20 24 2C D0 D1 D6 D7 DA DC E2"), byte(pair)):
				want = "6900"
			}
			r.Expect(fmt.Sprintf("%04X 00 20 01 55", pair), nil, want)
		}
		var template []byte
		for status := "9000"; status == "9000"; {
			answer := r.Do(fmt.Sprintf("send 00 00 B0 %04X 1E", len(template)))
			template, status = append(template, answer.Data...), answer.String()
		}
		if !slices.Equal(template, card.Template()) {
			t.Errorf("read in slices: % X", template)
		}
		if got := r.reader.Commands(); len(got) > 0 {
			t.Errorf("the reader got % X", got)
		}
	})
}

func TestSwapBetweenTwoCalls(t *testing.T) {
	onEachBackend(t, func(t *testing.T, r *rig) {
		kvk, pkv, egk := model.Load(t, "demo:kvk"), model.Load(t, "demo:pkv"), model.Load(t, "demo:egk")
		r.Do("init 1 = 0\nsend 00 " + selectKVK + " = 64 A1 from 01\nsend 00 " + selectHCA + " = 64 A1 from 01")
		r.Do("send 01 20 11 01 00 = 64 00\nsend 01 20 14 01 00 = 64 A1\nsend 01 20 12 01 00 01 01 = 62 00\nsend 01 20 15 01 00 01 05 = 90 01")
		r.insert(kvk)
		r.Do(requestICC + " = 90 00\nsend 00 " + selectKVK + " = 90 00")
		r.insert(pkv)
		r.Do("send 00 " + readKVK + " = 64 A2 from 01\nsend 01 20 13 00 80 = 80 01 03 90 00\n" + requestICC + " = 90 00")
		r.Expect(readKVK, nil, "6900")
		r.insert(egk)
		r.Do(requestICC + " = 90 01\nsend 00 " + selectHCA + " = 90 00")
		r.insert(kvk) // a command for the eGK must not reach this card
		if answer := r.Do("send 00 00 D6 00 00 01 55"); answer.From != 1 {
			t.Errorf("the new card answered %v", answer)
		}
		r.Do(requestICC + " = 90 00\nsend 01 20 15 01 00 01 01 = 62 00\n" + requestICC + " = 90 00")
		r.insert(pkv)
		r.Do("send 01 20 15 01 00 01 3C = 90 01\n" + requestICC + " = 90 00\nclose = 0")
		if r.reader.Active() != nil {
			t.Error("CT_close left the card powered")
		}
	})
}

func TestCloseEndsAWait(t *testing.T) {
	onEachBackend(t, func(t *testing.T, r *rig) {
		r.Do("init 1 = 0\nclose-after 300\nsend 01 20 12 01 00 01 FF = -1\nsleep 200\ninit 1 = 0")
		card := model.Load(t, "demo:kvk")
		r.insert(card)
		read(r.Host, card)
	})
}

func TestPortNumbers(t *testing.T) {
	t.Parallel()
	slots := map[string]*model.Reader{}
	for _, name := range []string{"acs", "cherry 1", "cherry 2", "token"} {
		slots[name] = model.NewReader(t, model.Unlisted)
	}
	cards := map[string]*model.Card{"acs": model.Load(t, "demo:egk"), "cherry 1": model.Load(t, "demo:kvk"), "cherry 2": model.Load(t, "demo:pkv")}
	for name := range maps.Keys(cards) {
		slots[name].Insert(cards[name])
	}
	token := lab.Named("Yubico YubiKey OTP+FIDO+CCID", slots["token"])
	twin := lab.Named("Cherry twin", slots["cherry 1"], slots["cherry 2"])
	daemon := lab.StartPCSCD(t, token, twin, lab.Named("ACS ACR39U", slots["acs"]))
	h := lab.StartHost(t, daemon.Env(), lab.Config(t, "[port 7]\nreader = cherry\nslot2 = ACR39\n[port 8]\nreader = absent"))
	for port, card := range []string{"acs", "acs", "cherry 1"} {
		h.Do(fmt.Sprintf("init %d = 0", port))
		read(h, cards[card])
	}
	h.Do("send 01 20 13 00 81 = 81 02 01 02 90 00\nsend 01 20 12 02 00 = 90 00\nsend 01 20 13 00 80 = 80 02 03 05 90 00")
	h.Do(fmt.Sprintf("send 02 %s = 90 00 from 02\nsend 02 %s = %X 62 82 from 02", selectKVK, readKVK, cards["cherry 2"].Template()))
	h.Do("ctn 2\ninit 2 = -8\ninit 3 = -127\ninit 8 = -127\nctn 1\ninit 7 = 0")
	h.Do("send 01 20 12 02 00 = 90 01\nsend 02 " + selectHCA + " = 90 00 from 02\nsend 03 " + selectHCA + " = -1\nclose = 0")

	slots["acs"].Plug(false)
	daemon.Settle()
	for _, port := range []int{0, 1, 3, 80, 8192} {
		h.Do(fmt.Sprintf("init %d = 0", port))
		read(h, cards["cherry 1"])
	}
}

// Two readers of one model differ only in a number that replugging can change.
func TestUnpluggedReaderIsNotMistakenForItsTwin(t *testing.T) {
	t.Parallel()
	ours, theirs := model.NewReader(t, model.ACS), model.NewReader(t, model.ACS)
	theirs.Insert(model.Load(t, "demo:pkv"))
	daemon := lab.StartPCSCD(t, lab.Named("ACS ACR39U", ours), lab.Named("ACS ACR39U", theirs))
	h := lab.StartHost(t, daemon.Env(), lab.Config(t, ""))
	h.Do("init 1 = 0\n" + requestICC + " = 62 00")
	h.Start("send 01 20 12 01 00 01 3C = -10")
	time.Sleep(100 * time.Millisecond)
	ours.Plug(false)
	daemon.Settle()
	h.Finish()
	h.Do(resetCT + " = -10\n" + requestICC + " = -10")
}

func TestNoServiceAndNoReader(t *testing.T) {
	t.Parallel()
	daemon := lab.StartPCSCD(t)
	h := lab.StartHost(t, daemon.Env(), lab.Config(t, ""))
	h.Do("init 1 = -127")
	daemon.Kill()
	h.Do("init 1 = -127\n" + resetCT + " = -1")
}

func TestFrozenServiceDoesNotHangTheHost(t *testing.T) {
	t.Parallel()
	r := backends["pcsc"](t, model.NewReader(t, model.ACS))
	card := model.Load(t, "demo:kvk")
	r.insert(card)
	r.Do("init 1 = 0\n" + requestICC + " = 90 00")
	r.pcscd.Freeze()
	r.Do("send 00 " + selectKVK + " = -10\n" + resetCT + " = -10\nclose = 0\ninit 1 = -127")
	r.pcscd.Thaw()
	r.Do("init 1 = 0")
	read(r.Host, card)
}

func TestFrozenServiceLeavesFewThreadsBehind(t *testing.T) {
	t.Parallel()
	r := backends["pcsc"](t, plainACS(t))
	card := model.Load(t, "demo:kvk")
	r.insert(card)
	r.pcscd.Freeze()
	threadsAfter := func(tries int) int {
		r.Do(strings.Repeat("init 1 = -127\n", tries))
		return r.Threads()
	}
	const more = 8
	if early, late := threadsAfter(4), threadsAfter(more); late-early > more/2 { // Go's own number moves a little
		t.Errorf("%d threads, and %d after %d more tries", early, late, more)
	}
	r.pcscd.Thaw()
	r.Do("init 1 = 0")
	read(r.Host, card)
}

func TestDriverThatHangsOnAMemoryCardDoesNotHangTheHost(t *testing.T) {
	t.Parallel()
	r := backends["pcsc"](t, model.NewReader(t, model.ACS))
	card := model.Load(t, "demo:kvk")
	r.insert(card)
	resume := make(chan struct{})
	r.reader.SetHook(func() model.Fault {
		if len(r.reader.Commands()) > 0 { // after the choice of the card type
			<-resume
		}
		return model.NoFault
	})
	r.Do("init 1 = 0\n" + requestICC + " = -10")
	close(resume)
	read(r.Host, card)
}

func TestRepluggedReaderIsFoundUnderItsNewNumber(t *testing.T) {
	t.Parallel()
	repluggedReaderIsFound(t, func(daemon *lab.PCSCD) *lab.Host { return lab.StartHost(t, daemon.Env(), lab.Config(t, "")) })
}

func repluggedReaderIsFound(t *testing.T, startHost func(*lab.PCSCD) *lab.Host) {
	ours, other := model.NewReader(t, model.ACS), model.NewReader(t, model.ACS)
	other.Plug(false)
	card := model.Load(t, "demo:kvk")
	ours.Insert(card)
	daemon := lab.StartPCSCD(t, lab.Named("ACS ACR39U", ours), lab.Named("ACS ACR38U", other))
	h := startHost(daemon)
	h.Do(fmt.Sprintf("init 1 = 0\nsend 01 20 13 00 46 = * %X 90 00", "ACR39U 00 00"))
	for _, change := range []func(){func() { ours.Plug(false) }, func() { other.Plug(true) }, func() { ours.Plug(true) }} {
		change()
		daemon.Settle()
	}
	h.Do(requestICC + " = 90 00")
	read(h, card)
	h.Do(fmt.Sprintf("send 01 20 13 00 46 = * %X 90 00", "ACR39U 01 00"))
}

// A second reader of the model, attached later and opened as another port, is not taken for the first.
func TestUnpluggedReaderIsNotMistakenForAnotherPortsTwin(t *testing.T) {
	t.Parallel()
	ours, theirs := model.NewReader(t, model.ACS), model.NewReader(t, model.ACS)
	card := model.Load(t, "demo:pkv")
	theirs.Insert(card)
	theirs.Plug(false)
	daemon := lab.StartPCSCD(t, lab.Named("ACS ACR39U", ours), lab.Named("ACS ACR39U", theirs))
	h := lab.StartHost(t, daemon.Env(), lab.Config(t, ""))
	h.Do("init 1 = 0")
	theirs.Plug(true)
	daemon.Settle()
	h.Do("ctn 2\ninit 2 = 0")
	ours.Plug(false)
	daemon.Settle()
	read(h, card)
	h.Do("ctn 1\n" + resetCT + " = -10\n" + requestICC + " = -10")
}
