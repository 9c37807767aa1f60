package icc_test

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"ctapi/icc"
	"ctapi/tests/model"
)

var memoryATRs = map[string]icc.Bus{
	"3B 04 A2 13 10 91": icc.TwoWire, "3B 04 92 23 10 91": icc.ThreeWire, "3B 04 82 13 10 91": icc.I2C,
	"3B 04 49 32 43 2E": icc.I2C, "3B 04 FF FF FF FF": icc.I2C, "3B 04 00 00 00 00": icc.I2C, "3B 04 12 34 56 78": icc.UnknownBus,
	"A2 13 10 91": icc.TwoWire, "92 13 10 91": icc.ThreeWire, "82 13 10 91": icc.I2C,
	"3B 06 A2 13 10 91 90 00":                                     icc.TwoWire,
	"3B 85 80 01 01 A2 13 10 91 35":                               icc.TwoWire,
	fmt.Sprintf("3B 4F 00 %X A2 13 10 91", "Sle4432-42="):         icc.TwoWire,
	fmt.Sprintf("3B 4F 00 %X", "I2C_Card=123456"):                 icc.I2C,
	"3B 8F 80 01 80 4F 0C A0 00 00 03 06 0D 00 00 00 00 00 00 65": icc.I2C,
	"3B 8F 80 01 80 4F 0C A0 00 00 03 06 10 00 00 00 00 00 00 78": icc.ThreeWire,
	"3B 0F 80 4F 0C A0 00 00 03 06 0F 00 00 00 00 00 00":          icc.TwoWire,
	"3B 0E BC E1 CA AF C2 DF BC AD BC D3 C3 DC BF A8":             icc.UnknownBus,
	"3B 24 00 FF FF FF FF":                                        icc.I2C,
	"3B 37 11 00 46 4C 4F 4D 41 90 00":                            icc.UnknownBus,
	"3B 85 80 01 01 A2 13 10 91 36":                               icc.TwoWire,    // a wrong check byte
	"3B 80 80 1F 03 00":                                           icc.UnknownBus, // a wrong check byte, and no T=1
	"3B D0 96 FF 81 B1 FE 45 1F 03":                               icc.UnknownBus, // no check byte
	"3B":                                                          icc.UnknownBus, "": icc.UnknownBus,
}

var processorATRs = []string{
	"3BDD96FF81B1FE451F03006404050803739621D0009000C9", "3BD818FF81B1FE451F038064041AB403810561", "3BD096FF81B1FE451F032E",
	"3BD396FF81B1FE451F078081052D", "3BD097FF81B1FE451F072B", "3B858001300101301014", model.ATRT0, model.ATRSmallT1,
	model.ATRWrongCheck, "3BD096FF81B1FE451F032F",
}

func TestKindOfCard(t *testing.T) {
	for atr, want := range memoryATRs {
		if bus, memoryCard := icc.ATR(model.Hex(atr)).MemoryCard(); !memoryCard || bus != want {
			t.Errorf("%s: memory card %v on bus %v, want %v", atr, memoryCard, bus, want)
		}
	}
	for _, atr := range processorATRs {
		if _, memoryCard := icc.ATR(model.Hex(atr)).MemoryCard(); memoryCard {
			t.Errorf("%s counts as a memory card", atr)
		}
	}
}

func TestParameters(t *testing.T) {
	for atr, want := range map[string]icc.Parameters{
		model.ATRT1: {
			Protocols: []icc.Protocol{icc.T1}, FiDi: 0x96, GuardTime: 0xFF, WI: 10, IFSC: 254, BWICWI: 0x45, Classes: 7,
			Historical: model.Hex("808105"),
		},
		"3F 90 13 D0 01 20 41 01 32": {
			Inverse: true, Specific: true, Protocols: []icc.Protocol{icc.T1}, FiDi: 0x13, WI: 0x20, IFSC: 32, BWICWI: 0x4D, CRC: true,
			Historical: []byte{},
		},
	} {
		got, _ := icc.ATR(model.Hex(atr)).Parse()
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s: %s", atr, diff)
		}
	}
}

func TestParseCommand(t *testing.T) {
	for body, want := range map[string]string{
		"": " 0", "00": " 256", "05": " 5", "01 AA": "AA 0", "01 AA 00": "AA 256", "00 00 00": " 65536", "00 01 00": " 256",
		"00 00 01 AA": "AA 0", "00 00 01 AA 01 02": "AA 258",
		"00 00": "bad", "02 AA": "bad", "01 AA 00 00": "bad", "00 00 00 00 00": "bad", "00 00 01 AA 00": "bad",
	} {
		got := "bad"
		if c, ok := icc.ParseCommand(model.Hex("00 B0 00 00" + body)); ok {
			got = fmt.Sprintf("%X %d", c.Data, c.Ne)
		}
		if got != want {
			t.Errorf("%s: %s, want %s", body, got, want)
		}
	}
}

func FuzzCommand(f *testing.F) {
	f.Add(model.Hex("00 A4 04 00 02 3F 00 00"))
	f.Add(model.Hex("00 B0 81 00 00 00 01 AA 00 00"))
	f.Fuzz(func(t *testing.T, apdu []byte) {
		if c, ok := icc.ParseCommand(apdu); ok && !bytes.Equal(c.Bytes(), apdu) {
			t.Errorf("% X came back as % X", apdu, c.Bytes())
		}
	})
}

func FuzzATR(f *testing.F) {
	for atr := range memoryATRs {
		f.Add(model.Hex(atr))
	}
	f.Add(model.Hex(model.ATRT1))
	f.Fuzz(func(t *testing.T, atr []byte) {
		p, valid := icc.ATR(atr).Parse()
		_, memoryCard := icc.ATR(atr).MemoryCard()
		if !valid && !memoryCard && !slices.Contains(p.Protocols, icc.T1) || valid && (len(p.Protocols) == 0 || len(p.Historical) != int(atr[1]&0x0F)) {
			t.Errorf("% X: %+v", atr, p)
		}
	})
}

func ExampleATR_MemoryCard() {
	fmt.Println(icc.ATR{0x3B, 0x04, 0xA2, 0x13, 0x10, 0x91}.MemoryCard())
	// Output: 2-wire true
}
