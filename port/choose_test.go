package port

import (
	"testing"

	"ctapi/icc"
)

func readersNamed(names ...string) (attached []icc.SlotInfo) {
	for _, name := range names {
		attached = append(attached, icc.SlotInfo{Name: name, Reader: name})
	}
	return attached
}

func expectChoice(t *testing.T, attached []icc.SlotInfo, reader string, number uint16, want string) {
	t.Helper()
	chosen, err := Choose(attached, []string{reader}, number)
	if err != nil || len(chosen) != 1 || chosen[0].Name != want {
		t.Errorf("port %d with reader %q: %v, %v; want %s", number, reader, chosen, err, want)
	}
}

func TestLoneDualReaderIsItsContactSide(t *testing.T) {
	for _, names := range [][]string{ // the first is the one to get
		{"Identiv uTrust 4701 F Contact Reader 0", "Identiv uTrust 4701 F CL Reader 0"},
		{
			"Identiv uTrust 4701 F Dual Interface Reader [uTrust 4701 F Contact Reader] (55CL41) 01 00",
			"Identiv uTrust 4701 F Dual Interface Reader [uTrust 4701 F CL Reader] (55CL41) 00 00",
		},
		{"ACS ACR1281 1S Dual Reader ICC 0", "ACS ACR1281 1S Dual Reader PICC 0", "ACS ACR1281 1S Dual Reader SAM 0"},
		{"OMNIKEY CardMan 5x21 0", "OMNIKEY CardMan 5x21-CL 0"},
		{"HID Global OMNIKEY Smartcard Reader 5422 0", "HID Global OMNIKEY 5422CL Smartcard Reader 0"},
		{"Broadcom Corp 5880 [Contacted SmartCard] (0123) 00 00", "Broadcom Corp 5880 [Contactless SmartCard] (0123) 01 00"},
		{"Feitian R502 [R502 Contact Reader] 01 00", "Feitian R502 [R502 Contactless Reader] 00 00", "Feitian R502 [R502 SAM1 Reader] 02 00"},
		{"REINER SCT cyberJack RFID standard (12SAM3) 00 00", "REINER SCT cyberJack RFID basis 01 00"},
		{"Samsung Clever Reader 0", "ACS ACR122U PICC Interface 0"},
		// With nothing else there:
		{"Identiv uTrust 3700 F CL Reader 0", "Windows Hello for Business 1"},
		{"uTrust 4711 F CL + SAM Reader [uTrust 4711 F CL Reader] 01 00", "uTrust 4711 F CL + SAM Reader [Its SAM Reader] 00 00"},
		{"ACS ACR1252 1S CL Reader PICC 0", "ACS ACR1252 1S CL Reader SAM 0"},
	} {
		for _, number := range []uint16{0, 1, 2, 3, 8192} {
			expectChoice(t, readersNamed(names...), "", number, names[0])
		}
	}
}

func TestOtherSidesAreReachedByName(t *testing.T) {
	const contact, contactless, other = "uTrust 4701 F Contact Reader 0", "uTrust 4701 F CL Reader 0", "zeta 0"
	attached := readersNamed(other, contactless, contact)
	expectChoice(t, attached, "", 1, contact)
	expectChoice(t, attached, "", 2, other)
	expectChoice(t, attached, "utrust", 1, contact)
	expectChoice(t, attached, "CL Reader", 1, contactless)
}

func TestReaderWithoutContactsYieldsToALoneContactReader(t *testing.T) {
	const contact, second = "SCM Microsystems Inc. SCR 3310 0", "zeta 0"
	for _, antenna := range []string{"Microsoft IFD 0", "ACS ACR122 0", "HID Global OMNIKEY 5022 Smart Card Reader 00 00"} {
		for _, number := range []uint16{0, 1, 2, 8192} {
			expectChoice(t, readersNamed(antenna, contact), "", number, contact)
			expectChoice(t, readersNamed(antenna), "", number, antenna)
		}
		expectChoice(t, readersNamed(antenna, contact), antenna, 1, antenna)
		for i, name := range []string{antenna, contact, second} { // with several, no number moves
			expectChoice(t, readersNamed(antenna, contact, second), "", uint16(i+1), name)
		}
	}
	expectChoice(t, readersNamed("ACS ACR122 0", "ACS ACR39U 0"), "ACS", 1, "ACS ACR39U 0")
}

func TestVirtualReadersTakeNoPort(t *testing.T) {
	const reader = "SCM Microsystems Inc. SCR 3310 0"
	attached := readersNamed("AKS ifdh 0", "AKS ifdh 1", "AKS VR 0", "NXP PR533 0", reader)
	for _, number := range []uint16{0, 1, 2, 8192} {
		expectChoice(t, attached, "", number, reader)
	}
	if readers := Readers(attached[:4]); len(readers) > 0 {
		t.Errorf("%q count as readers", readers)
	}
}
