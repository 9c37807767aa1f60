package ccid

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"ctapi/tests/model"
)

func TestUdevRuleNamesEveryReaderOfClassFF(t *testing.T) {
	rules, err := os.ReadFile("../../build/70-ctapi.rules")
	if err != nil {
		t.Fatal(err)
	}
	var named, known []string
	for _, line := range regexp.MustCompile(`idVendor}=="(.*?)", ATTR{idProduct}=="(.*?)"`).FindAllStringSubmatch(string(rules), -1) {
		for product := range strings.SplitSeq(line[2], "|") {
			named = append(named, line[1]+":"+product)
		}
	}
	for id := range quirks {
		if isReader(id, classVendor) {
			known = append(known, id.String())
		}
	}
	slices.Sort(named)
	slices.Sort(known)
	if !slices.Equal(named, known) {
		t.Errorf("the rule names\n%v, and the library finds\n%v", named, known)
	}
}

func TestShortBlocksOnlyForOldSCMFirmware(t *testing.T) {
	for _, c := range []struct {
		id       usbID
		firmware uint16
		only5V   bool
		ifsd     int
	}{
		{id: 0x04E6_E001, firmware: 0x0515, only5V: true, ifsd: 48},
		{id: 0x04E6_E001, firmware: 0x0516, only5V: true, ifsd: 252},
		{id: 0x04E6_5115, firmware: 0x0416, only5V: true, ifsd: 48},
		{id: 0x04E6_5115, firmware: 0x0204, ifsd: 252},
		{id: 0x04E6_5116, only5V: true, ifsd: 252},
	} {
		profile := model.ProfileOf("SCR3310")
		profile.Only5V = c.only5V
		usb := model.NewUSB(profile, model.NewReader(t, model.Plain))
		d, err := parseDescriptor(attachment{id: c.id, firmware: c.firmware, descriptor: usb.Descriptor()})
		if err != nil || d.ifsd != c.ifsd {
			t.Errorf("%+v: IFSD %d, %v", c, d.ifsd, err)
		}
	}
}

func TestReaderWithAShiftedDescriptor(t *testing.T) {
	usb, _ := withCard(t, "Gemalto CT30", model.Load(t, "demo:egk"))
	usb.ID, usb.MaxRate, usb.Rates = 0x09BE0002, 129032, nil
	sound := usb.Descriptor()
	usb.Recorded = slices.Concat(sound[:5], []byte{0, 0}, sound[6:22], sound[23:27], sound[28:32], []byte{0}, sound[32:])
	expectEcho(t, activate(t, usb))
	if usb.Rate() != 0x95 {
		t.Errorf("FiDi %02X", usb.Rate())
	}
}

// From pcsc-lite 2.4 on, pcscd needs the group that the driver's own rule gives a reader.
func TestUdevRuleAdmitsTheSeatAndTakesNothingFromPCSCD(t *testing.T) {
	rules, err := os.ReadFile("../../build/70-ctapi.rules")
	if err != nil {
		t.Fatal(err)
	}
	_, forReaders, _ := strings.Cut(string(rules), `LABEL="ctapi_reader"`)
	if !strings.Contains(forReaders, `TAG+="uaccess"`) {
		t.Error("the user at the seat gets no access")
	}
	for _, key := range []string{"GROUP", "OWNER", "MODE"} {
		if strings.Contains(string(rules), key) {
			t.Errorf("the rule sets %s", key)
		}
	}
}
