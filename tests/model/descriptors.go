package model

import (
	"encoding/binary"
	"os"
	"strconv"
	"strings"
	"testing"
)

// RecordedProfiles returns the interfaces of real devices that can carry an eGK: those with bulk pipes that offer
// T=1 above character level. CTAPI_TEST_DESCRIPTORS names their table, which docs/testing.md describes.
func RecordedProfiles(t testing.TB) (profiles []Profile) {
	t.Helper()
	table, err := os.ReadFile(Reference(t, "CTAPI_TEST_DESCRIPTORS"))
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(strings.TrimRight(string(table), "\r\n"), "\n")
	columns := strings.Fields(lines[0])
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, value := range strings.SplitN(line, "\t", len(columns)) {
			row[columns[i]] = value
		}
		if profile, carriesEGK := recordedProfile(t, row); carriesEGK {
			profiles = append(profiles, profile)
		}
	}
	return profiles
}

func recordedProfile(t testing.TB, row map[string]string) (p Profile, carriesEGK bool) {
	t.Helper()
	number := func(text string, base int) int {
		value, err := strconv.ParseUint(text, base, 32)
		if err != nil {
			t.Fatalf("%s: %v", row["name"], err)
		}
		return int(value)
	}
	descriptor, endpoints := Hex(row["descriptor"]), number(row["endpoints"], 10)
	field := func(offset int) uint32 { return binary.LittleEndian.Uint32(descriptor[offset:]) }
	p = Profile{
		Name:        row["name"],
		ID:          uint32(number(row["vid"]+row["pid"], 16)),
		Firmware:    uint16(number(row["bcd"], 16)),
		Features:    field(40),
		MaxMessage:  int(field(44)),
		IFSD:        int(field(28)),
		Clock:       int(field(10)),
		MaxRate:     int(field(23)),
		PINSupport:  descriptor[52],
		Only5V:      descriptor[5] == 0x01,
		VendorClass: row["class"] == "FF",
		NoInterrupt: endpoints == 2,
		Recorded:    descriptor,
	}
	for rate := range strings.FieldsSeq(row["rates"]) {
		p.Rates = append(p.Rates, number(rate, 10))
	}
	const offersT1, levels = 0x02, 0x70000
	return p, endpoints >= 2 && field(6)&offersT1 != 0 && p.Features&levels != 0
}

// Slots is how many the reader declares.
func (p Profile) Slots() int {
	if p.Recorded == nil {
		return 1
	}
	return int(p.Recorded[4]) + 1
}

// Fastest returns the first FiDi that the reader can run at, or the default.
func (p Profile) Fastest(fidis ...byte) byte {
	for _, fidi := range fidis {
		if p.runsAt(p.rateOf(fidi)) {
			return fidi
		}
	}
	return 0x11
}
