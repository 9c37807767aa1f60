package vkmodul

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"ctapi/icc"
	"ctapi/internal/tlv"
)

func TestViolationsAtTheFirstAndLastPlace(t *testing.T) {
	twoLastBytes := imageOf(t, ofLength(93))
	twoLastBytes[254] = 0xFF
	longForm := imageOf(t, ofLength(127))
	copy(longForm[addressTemplate+2:], slices.Clone(longForm[addressTemplate+1:addressTemplate+129]))
	longForm[addressTemplate+1] = 0x81
	longForm[addressTemplate+129] ^= 0x81
	longForm, _ = NewImage(longForm[addressTemplate:][:130])
	fullLine := "\x85\x1C" + strings.Repeat("x", 28)
	for place, c := range map[string]struct {
		image *Image
		want  Violation
	}{
		"the maker's first letter":   {changed(8, 0x00), Violation{Rule: RuleFabricator, Address: 8}},
		"the first blank":            {changed(97, 0x00), Violation{Rule: RuleFillerValue, Tag: 0xC0, Address: 97}},
		"the first of two last":      {twoLastBytes, Violation{Rule: RuleLastByte, Address: 254}},
		"127 in the long form":       {longForm, Violation{Rule: RuleLengthForm, Tag: 0x60, Address: 31}},
		"an affix after a full line": {replaced(name, fullLine+"\x86\x01v"+name), Violation{Rule: RuleNameLength, Tag: 0x86, Address: 93}},
		"a letter in the birth date": {replaced("2902", "2x02"), Violation{Rule: RuleDigits, Tag: 0x88, Address: 69}},
		"a short birth date":         {replaced(born, "\x88\x0229"), Violation{Rule: RuleFieldLength, Tag: 0x88, Address: 69}},
	} {
		if got := c.image.Check(); !slices.Equal(got, []Violation{c.want}) {
			t.Errorf("%s: %v, want %v", place, got, c.want)
		}
	}
}

func TestViolationsAreSortedByAddress(t *testing.T) {
	// Tags are checked before values, so the later fault is found first.
	image := withBody(strings.Replace(usual, "Name", "Na,e", 1) + "\x91\x01x")
	want := []Violation{{Rule: RuleCharacters, Tag: 0x87, Address: 63}, {Rule: RuleUnknownTag, Tag: 0x91, Address: 91}}
	if got := image.Check(); !slices.Equal(got, want) {
		t.Errorf("%v, want %v", got, want)
	}
}

func TestLongestTemplateThatFitsACard(t *testing.T) {
	const longest = 223 // 30 bytes before it, and an empty filler and the last byte after it
	image, err := NewImage(tlv.Append(nil, 0x60, make([]byte, longest-3)))
	if err != nil || string(image[253:]) != "\xC0\x00\x00" {
		t.Errorf("the longest: %v", err)
	}
	if _, err := NewImage(make([]byte, longest+1)); err == nil {
		t.Error("one byte more was put on a card")
	}
}

func TestEncodeNamesThePlaceOfTheFirstFault(t *testing.T) {
	for want, change := range map[Violation]func(*Fields){
		{Rule: RuleCharacters, Tag: 0x81, Address: 43}: func(f *Fields) { f.InsurerNumber = "å" },
		{Rule: RuleDigits, Tag: 0x81, Address: 43}:     func(f *Fields) { f.InsurerNumber, f.InsuredNumber = "999999A", "12345A" },
		{Rule: RuleTemplateLength, Tag: 0x60, Address: 31}: func(f *Fields) {
			*f = ofLength(maxTemplate)
			f.Town += "x"
		},
	} {
		fields := sample
		change(&fields)
		var got Violation
		if _, err := fields.Encode(); !errors.As(err, &got) || got != want {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

func TestPrivateCardsHaveZerosForBothNumbers(t *testing.T) {
	for numbers, want := range map[[2]string]bool{{"0000000", "00000"}: true, {"0000000", ""}: true, {"0000000", "00038"}: false, {"9999999", ""}: false} {
		if got := (Fields{InsurerNumber: numbers[0], VKNR: numbers[1]}).Private(); got != want {
			t.Errorf("%v: %v", numbers, got)
		}
	}
}

func TestNamesThatJustFitAreKept(t *testing.T) {
	x := func(n int) string { return strings.Repeat("x", n) }
	for given, want := range map[Fields]Fields{
		{LastName: x(28)}:                     {LastName: x(28)},
		{FirstName: x(22) + " Maria"}:         {FirstName: x(22) + " Maria"},
		{FirstName: x(25) + " Maria"}:         {FirstName: x(25) + " M."},
		{FirstName: x(28) + " Jo"}:            {FirstName: x(24) + ". Jo"},
		{FirstName: x(25) + " Eva"}:           {FirstName: x(25) + " E."},
		{Title: x(15), NameAffix: x(15)}:      {NameAffix: x(15)},
		{Title: x(15), FirstName: x(12)}:      {Title: x(15), FirstName: x(12)},
		{FirstName: x(12) + "-" + x(15)}:      {FirstName: x(12) + "-" + x(15)},
		{FirstName: "Anna", NameAffix: x(24)}: {FirstName: "An.", NameAffix: x(24)},
	} {
		if got := given.Shortened(); got != want {
			t.Errorf("%+v became %+v", given, got)
		}
	}
}

func TestFirstAndLastCodeOfEachTable(t *testing.T) {
	for _, c := range [][2]string{
		{StatusMeaning("1064"), "member"},
		{StatusMeaning("1164"), "member; in the risk sample: female, born 1964"},
		{StatusMeaning("1804"), "member; in the risk sample: male, born 2004"},
		{StatusMeaning("1904"), "member"},
		{StatusAdditionMeaning("M"), "disease management programme for type 2 diabetes; legal area West"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestOriginNeedsBothTagAndLength(t *testing.T) {
	for _, address := range []int{4, 5} {
		if got := changed(address, 0x00).Origin(); got != (Origin{Bus: icc.TwoWire}) {
			t.Errorf("without byte %d: %+v", address, got)
		}
	}
}

func TestSelectNeedsEachPartRight(t *testing.T) {
	for fault, command := range map[string]string{
		"P1":   "\x00\xA4\x00\x00\x06" + aid,
		"name": "\x00\xA4\x04\x00\x06\xD2\x76\x00\x00\x01\x02",
	} {
		if got := NewSession(withBody(usual)).Answer([]byte(command)).Status; got != icc.FileNotFound {
			t.Errorf("a wrong %s gives %v", fault, got)
		}
	}
}

func TestATemplateOfAWrongLengthIsNamedAtItsLengthByte(t *testing.T) {
	want := Violation{Rule: RuleTemplateLength, Tag: 0x60, Address: 31}
	if _, err := NewImage(make([]byte, 250)); !errors.Is(err, want) {
		t.Error(err)
	}
	if _, err := Decode([]byte{0x60, 0x00}); !errors.Is(err, want) {
		t.Error(err)
	}
}
