//go:build linux

package system

import (
	"fmt"
	"slices"
	"testing"

	"ctapi/tests/lab"
	"ctapi/tests/model"
)

const (
	functionalUnits = "send 01 20 13 00 81"
	keypadUnit      = 0x50
)

// falseKeypads declare PIN entry. The first seven have no keys, and the others also hand the PIN to the host.
var falseKeypads = []uint32{
	0x046A00A7, 0x076B3A21, 0x076B3031, 0x076B6632, 0x0BF81024, 0x25DD3111, 0x07830006,
	0x03F01024, 0x03F00036, 0x04F21469, 0x0BF81017,
}

// serveDescriptor finds a reader, reads an eGK at the best rate, and checks what is said of its keypad.
func serveDescriptor(t *testing.T, profile model.Profile, card *model.Card) {
	t.Helper()
	slots := make([]*model.Reader, profile.Slots())
	for i := range slots {
		slots[i] = model.NewReader(t, model.Plain)
	}
	slots[0].Insert(card)
	usb := model.NewUSB(profile, slots...)
	// A security key serves only if it is named.
	config := lab.Config(t, fmt.Sprintf("[default]\nbackend = usb\nreader = %04x:%04x", profile.ID>>16, profile.ID&0xFFFF))
	h := lab.StartHost(t, append(lab.USB(t, usb), config)...)
	h.Do("init 1 = 0")
	read(h, card)
	if want := profile.Fastest(0x96, 0x95, 0x94, 0x93, 0x92); usb.Rate() != want {
		t.Errorf("FiDi %02X, want %02X", usb.Rate(), want)
	}
	wantKeypad := profile.PINSupport != 0 && !slices.Contains(falseKeypads, profile.ID)
	if units := h.Do(functionalUnits + " = 81 * 90 00").Data; slices.Contains(units, keypadUnit) != wantKeypad {
		t.Errorf("the units are % X, and the keypad should be there: %v", units, wantKeypad)
	}
	h.Do("close = 0")
}

func TestEveryRecordedDescriptor(t *testing.T) {
	t.Parallel()
	profiles := lab.Libccid.Serves(t, model.RecordedProfiles(t))
	if len(profiles) < 500 {
		t.Fatalf("only %d interfaces qualify", len(profiles))
	}
	card := model.Load(t, "demo:egk")
	for _, profile := range profiles {
		parallel(t, profile.Name, func(t *testing.T) { serveDescriptor(t, profile, card) })
	}
}

func TestReadersOfClassFF(t *testing.T) {
	t.Parallel()
	profile := model.ProfileOf("SCR331-DI")
	for _, id := range []uint32{
		0x04E65111, 0x04E6511A, 0x04E65120, 0x04E65121, 0x04E6512B, 0x04E6512C, 0x04E65291, 0x04E6E003,
		0x08E61359, 0x08E62202, 0x08E6ACE0, 0x09BE0002, 0x413C2100,
	} {
		parallel(t, fmt.Sprintf("%08X", id), func(t *testing.T) {
			profile := profile
			profile.ID = id
			serveDescriptor(t, profile, model.Load(t, "demo:egk"))
		})
	}
	parallel(t, "another maker's device", func(t *testing.T) {
		profile := profile
		profile.ID = 0x12345678
		overUSB(t, profile, model.NewReader(t, model.Plain), "").Do("init 1 = -127")
	})
}

func TestOnlyTrueKeypadsAreOffered(t *testing.T) {
	t.Parallel()
	const cherryKeyboard = 0x046A00A1
	for _, id := range append([]uint32{cherryKeyboard}, falseKeypads...) {
		parallel(t, fmt.Sprintf("%08X", id), func(t *testing.T) {
			profile := model.ProfileOf("Cherry ST-1144 extended")
			profile.ID = id
			serveDescriptor(t, profile, model.Load(t, "demo:egk"))
		})
	}
}
