package model

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"ctapi/icc"
	"ctapi/testcard"
	"ctapi/vkmodul"
)

func TestTheLongestRecordExceedsAShortAnswer(t *testing.T) {
	if record := (Habits{Approval: Approval27}).Record(LongestKVK()); len(record) <= icc.MaxShort || len(Approval27) != 27 || len(Approval37) != 37 {
		t.Errorf("it has %d bytes", len(record))
	}
}

func TestFixedFormatAgreesWithTheReference(t *testing.T) {
	want, err := os.ReadFile(filepath.Join(Reference(t, "CTAPI_TEST_INPUTS"), "kvk-fixed-format.bin"))
	if err != nil {
		t.Fatal(err)
	}
	contents, err := testcard.MemoryCard(vkmodul.Fields{
		InsurerName: "Beispielkasse Nord", InsurerNumber: "9999991", VKNR: "99101", InsuredNumber: "4711081542", Status: "1000", StatusAddition: "1",
		FirstName: "Jürgen", LastName: "Weißmüller", BirthDate: "29021968", Street: "Probeweg 12 a", Postcode: "50667", Town: "Köln", ValidUntil: "1230",
	})
	if err != nil {
		t.Fatal(err)
	}
	if got := (&Card{Contents: contents}).FixedFormat(); !bytes.Equal(got, want) {
		t.Errorf("%q, want\n%q", got, want)
	}
}
