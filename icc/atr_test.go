package icc_test

import (
	"strings"
	"testing"

	"ctapi/icc"
	"ctapi/tests/model"
)

func TestShortestAndLongestATR(t *testing.T) {
	// Each 80 announces one more byte that names T=0, which needs no check byte.
	ofLength := func(n int) string { return "3B" + strings.Repeat("80", n-2) + "00" }
	for length, want := range map[int]bool{2: true, 3: true, 33: true, 34: false} {
		if _, valid := icc.ATR(model.Hex(ofLength(length))).Parse(); valid != want {
			t.Errorf("%d bytes: valid is %v", length, valid)
		}
	}
}

func TestVoltageClassesLeaveOutTheClockStop(t *testing.T) {
	if p, _ := icc.ATR(model.Hex("3B 80 80 1F C2 DD")).Parse(); p.Classes != 0x02 {
		t.Errorf("classes %02X", p.Classes)
	}
}

func TestHistoricalBytesThatOnlyResembleAMemoryCards(t *testing.T) {
	for _, atr := range []string{
		"3B 05 00 B2 13 10 91", "3B 05 00 A3 13 10 91", "3B 05 00 A2 13 11 91", "3B 05 00 A2 13 10 90",
		"3B 07 4F 0C A0 00 00 03 06", // it ends before the standard
	} {
		if _, memoryCard := icc.ATR(model.Hex(atr)).MemoryCard(); memoryCard {
			t.Errorf("%s counts as a memory card", atr)
		}
	}
}
