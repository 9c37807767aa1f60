package pcsc

import (
	"errors"
	"slices"
	"testing"

	"ctapi/icc/memcard"
)

func TestOnlyPCSCLiteNumbersItsSlots(t *testing.T) {
	for name, want := range map[string]bool{
		"Reader 0A 01": true, " 00 00": true, "00 00": false, "Reader00 00": false, "Reader 00000": false, "Reader 0x 00": false, "Reader 3121 0": false,
	} {
		model, index, slot, ok := splitName(name)
		if ok != want || ok && model+" "+index+" "+slot != name {
			t.Errorf("%q: %q, %q, %q, %v", name, model, index, slot, ok)
		}
	}
}

func TestListOfNamesEndsAtAnEmptyOne(t *testing.T) {
	list := slices.Concat(encodeName("One"), encodeName("Two"), encodeName(""), encodeName("Left over"))
	if got := splitNames(list); !slices.Equal(got, []string{"One", "Two"}) {
		t.Errorf("%q", got)
	}
	if got := splitNames(encodeName("")); len(got) > 0 {
		t.Errorf("%q", got)
	}
}

func TestQuirksByTheReadersName(t *testing.T) {
	for _, c := range []struct {
		reader     string
		configured memcard.Dialect
		want       quirks
	}{
		{"Any 00 00", memcard.Auto, quirks{pcscLite: true}},
		{"Any 0", memcard.Auto, quirks{}},
		{"Any, on a Mac", memcard.Auto, quirks{}},
		{"ACS ACR39U 0", memcard.Auto, quirks{memoryCardSeemsMute: true}},
		{"ACS ACR39U 01 00", memcard.Generic, quirks{pcscLite: true, memoryCardSeemsMute: true}},
		{"Relabelled 00 00", memcard.ACS, quirks{pcscLite: true, memoryCardSeemsMute: true}},
		{"REINER SCT cyberJack 0", memcard.Auto, quirks{inventsStatus: true}},
		{"SCM SPR 532 00 00", memcard.Auto, quirks{pcscLite: true, barePINHeader: true}},
	} {
		if got := quirksOf(c.reader, c.configured); got != c.want {
			t.Errorf("%+v: %+v", c, got)
		}
	}
}

func TestDriverMayFillTheBufferButNoMore(t *testing.T) {
	if n, err := filled(2, make([]byte, 2), nil); n != 2 || err != nil {
		t.Error(n, err)
	}
	if _, err := filled(3, make([]byte, 2), nil); !errors.Is(err, errInsufficientBuffer) {
		t.Error(err)
	}
}
