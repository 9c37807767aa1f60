//go:build linux

package system

import (
	"bytes"
	"fmt"
	"testing"

	"ctapi/icc/virtual"
	"ctapi/tests/model"
)

// unknownATR is valid, offers T=0 alone, and is in no list.
const unknownATR = "3B 65 00 00 4D 45 4D 30 31"

// onEachDialect runs a test with each family of readers, behind pcscd and at each level of USB.
func onEachDialect(t *testing.T, test func(*testing.T, *rig)) {
	t.Parallel()
	for _, reader := range []struct {
		family           model.Family
		dialect, profile string
	}{
		{model.ACS, "acs", "ACR38U-CCID"},
		{model.OMNIKEY, "omnikey", "OMNIKEY 3x21"},
		{model.Reiner, "reiner", "Cherry TC 1100 short"},
		{model.Unlisted, "generic", "Gemalto CT30"},
		{model.Unlisted, "alcor", "uTrust 2700 R"},
	} {
		settings := "dialect = " + reader.dialect
		parallel(t, reader.dialect+"/usb", func(t *testing.T) {
			r := overUSB(t, model.ProfileOf(reader.profile), model.NewReader(t, reader.family), settings)
			r.Do("init 1 = 0")
			test(t, r)
		})
		if reader.dialect == "alcor" { // a dialect of USB only
			continue
		}
		parallel(t, reader.dialect+"/pcsc", func(t *testing.T) {
			r := overPCSC(t, "Nameless reader", model.NewReader(t, reader.family), settings)
			r.Do("init 1 = 0")
			test(t, r)
		})
	}
}

// expectShielded sends a write, a PIN and a read of unchecked bytes, none of which may reach the reader.
func expectShielded(t *testing.T, r *rig, status string) {
	t.Helper()
	r.reader.Commands()
	for _, command := range []string{"00 D6 00 20 01 55", "00 20 00 00 03 FF FF FF", readKVK} {
		r.Do("send 00 " + command + " = " + status)
	}
	if got := r.reader.Commands(); len(got) > 0 {
		t.Errorf("the reader got % X", got)
	}
}

func TestMemoryCardWithAnUnknownATR(t *testing.T) {
	onEachDialect(t, func(t *testing.T, r *rig) {
		for _, bus := range buses {
			card := model.Load(t, "demo:kvk").OnBus(bus).Disguised(unknownATR)
			r.insert(card)
			if r.reader.Family == model.ACS { // it must be told the bus, and a wrong guess can write
				r.Do(requestICC + " = 64 00")
				expectShielded(t, r, "64 A2")
				continue
			}
			read(r.Host, card)

			faulty := card.OnBus(bus).Disguised(unknownATR)
			faulty.Memory[100] ^= 0x01
			r.insert(faulty)
			r.Do(requestICC + " = 90 00")
			expectShielded(t, r, "69 00")
			r.Expect(selectKVK, nil, "9000")
			r.Expect(readKVK, nil, "6501")
		}
		damaged := model.Load(t, "demo:kvk").OnBus(0x12).Disguised(unknownATR)
		r.insert(damaged)
		r.Do(requestICC + " = 64 00")
		expectShielded(t, r, "64 A2")
	})
}

func TestListedATRsNeedNoSuccessfulRead(t *testing.T) {
	t.Parallel()
	for _, r := range []*rig{
		overPCSC(t, "Nameless reader", model.NewReader(t, model.Deaf), ""),
		overUSB(t, model.ProfileOf("OMNIKEY 3021"), model.NewReader(t, model.Deaf), ""),
	} {
		r.Do("init 1 = 0")
		for _, atr := range []string{"3B0EBCE1CAAFC2DFBCADBCD3C3DCBFA8", "3B2400FFFFFFFF", "3B371100464C4F4D419000"} {
			r.insert(model.Load(t, "demo:kvk").Disguised(atr))
			r.Do(requestICC + " = 64 00")
			expectShielded(t, r, "64 A2")
		}
	}
}

func TestProcessorCardsAreStillProcessorCards(t *testing.T) {
	onEachDialect(t, func(t *testing.T, r *rig) {
		egk := model.Load(t, "demo:egk")
		touchy := egk.WithATR(unknownATR)
		touchy.MuteAtFF = true
		for _, card := range []*model.Card{egk.WithATR(model.ATRT0), touchy, egk.WithATR(model.ATRWrongCheck)} {
			r.insert(card)
			read(r.Host, card)
			r.Do(requestICC + " = 90 01")
			r.Expect("00 20 00 01 02 12 34", nil, "9000")
			r.Do("send 00 FF B0 00 00 20 = 6E 00 from 01")
		}
		r.Do(fmt.Sprintf("send 01 20 11 01 02 = %X 90 01", model.Hex(model.ATRWrongCheck)[10:23]))

		r.reader.Commands()
		r.insert(egk)
		r.Do(requestICC + " = 90 01")
		if got := r.reader.Commands(); len(got) > 0 {
			t.Errorf("an eGK was asked % X", got)
		}
	})
}

func TestCardUpsideDownIsMute(t *testing.T) {
	onEachDialect(t, func(t *testing.T, r *rig) {
		for _, level := range []byte{0x00, 0xFF} {
			line := bytes.Repeat([]byte{level}, 256)
			r.insert(&model.Card{Contents: virtual.Contents{Memory: (*[256]byte)(line)}})
			r.Do(requestICC + " = 64 00")
			expectShielded(t, r, "64 A2")
		}
	})
}
