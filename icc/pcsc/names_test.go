package pcsc

import (
	"errors"
	"runtime"
	"slices"
	"testing"

	"ctapi/icc/memcard"
)

func TestOnlyPCSCLiteNumbersItsSlots(t *testing.T) {
	for name, want := range map[string]bool{
		"Reader 0A 01": true, " 00 00": true, "00 00": false, "Reader00 00": false, "Reader 00000": false, "Reader 0x 00": false,
	} {
		model, index, slot, ok := splitName(name)
		if ok != (want && runtime.GOOS != "windows") || ok && model+" "+index+" "+slot != name {
			t.Errorf("%q: %q, %q, %q, %v", name, model, index, slot, ok)
		}
	}
}

func TestListOfNamesEndsAtAnEmptyOne(t *testing.T) {
	list := slices.Concat(encodeName("One"), encodeName("Two"), encodeName(""), encodeName("Left over"))
	if got := splitNames(list); !slices.Equal(got, []string{"One", "Two"}) {
		t.Errorf("%q", got)
	}
}

func TestQuirksBySystemAndName(t *testing.T) {
	const onLinux = connectsOnlyIfUnused | exclusiveReconnectHangs | forgetsToPower | unlocksBeforeReset
	for _, c := range []struct {
		system, reader string
		configured     memcard.Dialect
		want           quirks
	}{
		{"linux", "Any", memcard.Auto, onLinux},
		{"windows", "ACS ACR39U", memcard.Auto, onWindows},
		{"linux", "ACS ACR39U", memcard.Generic, onLinux | memoryCardSeemsMute},
		{"linux", "Relabelled", memcard.ACS, onLinux | memoryCardSeemsMute},
		{"windows", "REINER SCT cyberJack", memcard.Auto, onWindows | inventsStatus},
		{"linux", "SCM SPR 532", memcard.Auto, onLinux | barePINHeader},
	} {
		if got := quirksOf(c.system, c.reader, c.configured); got != c.want {
			t.Errorf("%+v: %b", c, got)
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

func TestAbsentCardIsNotHeld(t *testing.T) {
	if !holdsCard(cardPresent) || holdsCard(cardPresent>>1) {
		t.Error("SCARD_ABSENT comes just before SCARD_PRESENT, on each system")
	}
}
