package vkmodul

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"ctapi/icc"
	"ctapi/internal/tlv"
)

var sample = Fields{
	InsurerName: "Testkasse", InsurerNumber: "9999999", VKNR: "00038", InsuredNumber: "123456789", Status: "1000",
	StatusAddition: "1", FirstName: "Jürgen", LastName: "Weiß", BirthDate: "29021964", Street: "Weg 1",
	Postcode: "12345", Town: "Köln", ValidUntil: "1230",
}

func imageOf(t testing.TB, f Fields) *Image {
	t.Helper()
	template, err := f.Encode()
	if err != nil {
		t.Fatal(err)
	}
	image, err := NewImage(template)
	if err != nil {
		t.Fatal(err)
	}
	return image
}

// withBody makes a card from fields that are written out, with a right checksum and filler.
func withBody(body string) *Image {
	template := tlv.Append(nil, 0x60, []byte(body+"\x8E\x01\x00"))
	template[len(template)-1] = tlv.XOR(template)
	image, _ := NewImage(template)
	return image
}

const (
	insurer = "\x80\x09Testkasse\x81\x079999999"      // at 32
	insured = "\x82\x06123456\x83\x011"               // at 52
	name    = "\x87\x04Name"                          // at 63
	born    = "\x88\x0829021964"                      // at 69
	place   = "\x8B\x0512345\x8C\x03Ort"              // at 79
	usual   = insurer + insured + name + born + place // the checksum is at 91, the filler at 94
)

func changed(address int, values ...byte) *Image {
	image := withBody(usual)
	copy(image[address:], values)
	return image
}

func replaced(old, with string) *Image { return withBody(strings.Replace(usual, old, with, 1)) }

func TestEachRule(t *testing.T) {
	tested := map[Rule]bool{}
	for _, c := range []struct {
		image *Image
		want  Violation
	}{
		{changed(0, 0xB2), Violation{RuleHeader, 0, 0}},
		{changed(22, 0x77), Violation{RuleHeader, 0, 22}},
		{changed(12, 0x00), Violation{RuleFabricator, 0, 12}},
		{changed(30, 0x61), Violation{RuleTemplateTag, 0x60, 30}},
		{changed(31, 0x81, 215), Violation{RuleTemplateLength, 0x60, 31}},
		{replaced("\x87\x04", "\x87\x81\x04"), Violation{RuleLengthForm, 0x87, 64}},
		{replaced(name, name+"\x91\x01x"), Violation{RuleUnknownTag, 0x91, 69}},
		{replaced(name, name+"M\x01x"), Violation{RuleUnknownTag, 0, 69}},
		{replaced(name, name+name), Violation{RuleRepeatedTag, 0x87, 69}},
		{replaced(name+born, born+name), Violation{RuleTagOrder, 0x87, 73}},
		{replaced(name, ""), Violation{RuleMissingTag, 0x87, 63}},
		{replaced(name, "\x87\x01N"), Violation{RuleFieldLength, 0x87, 63}},
		{replaced("\x83\x011", "\x83\x0210"), Violation{RuleFieldLength, 0x83, 60}},
		{replaced("\x8C\x03", "\x8C\x09"), Violation{RuleFieldOverrun, 0x8C, 86}},
		{replaced("Name", "Na,e"), Violation{RuleCharacters, 0x87, 63}},
		{replaced("123456", "12345A"), Violation{RuleDigits, 0x82, 52}},
		{replaced("1964", "1900"), Violation{RuleBirthDate, 0x88, 69}},
		{replaced("2902", "2900"), Violation{RuleBirthDate, 0x88, 69}},
		{replaced("12345\x8C", "1234A\x8C"), Violation{RulePostcode, 0x8B, 79}},
		{replaced("Ort", "Ort\x8D\x040030"), Violation{RuleExpiryMonth, 0x8D, 91}},
		{replaced(name, "\x84\x03Dr.\x85\x19"+strings.Repeat("x", 25)+name), Violation{RuleNameLength, 0x85, 68}},
		{replaced("\x03Ort", "\x17"+strings.Repeat("x", 23)), Violation{RuleAddressLength, 0x8C, 86}},
		{changed(65, 'M'), Violation{RuleChecksum, 0x8E, 93}},
		{changed(94, 0xC1), Violation{RuleFillerTag, 0xC0, 94}},
		{changed(96, 0x9D), Violation{RuleFillerLength, 0xC0, 95}},
		{changed(254, 0x00), Violation{RuleFillerValue, 0xC0, 254}},
		{changed(255, 0xFF), Violation{RuleLastByte, 0, 255}},
	} {
		tested[c.want.Rule] = true
		t.Run(string(c.want.Rule), func(t *testing.T) {
			if got := c.image.Check(); !slices.Equal(got, []Violation{c.want}) {
				t.Errorf("got %v, want %v", got, c.want)
			}
			session := NewSession(c.image)
			selected := session.Answer([]byte("\x00\xA4\x04\x00\x06" + aid)).Status
			read := session.Answer([]byte{0x00, 0xB0, 0x00, 0x00, 0x00})
			want := [2]icc.StatusWord{icc.Success, icc.MemoryFailure}
			if c.want.Address < addressTemplate {
				want = [2]icc.StatusWord{icc.FileNotFound, icc.NotAllowed}
			}
			if got := [2]icc.StatusWord{selected, read.Status}; got != want || read.Data != nil {
				t.Errorf("answers %v with % X, want %v", got, read.Data, want)
			}
		})
	}
	if len(tested) != len(rules) {
		t.Errorf("%d of %d rules are tested", len(tested), len(rules))
	}
}

func TestNoCheckOfOurOwn(t *testing.T) {
	i2c := changed(255, 0xFF)
	i2c[0] = 0x82
	for name, image := range map[string]*Image{
		"usual": withBody(usual), "old AID": changed(22, 0x80), "unknown chip": changed(6, 0xFF, 0xFF), "I2C": i2c,
		"no day": replaced("2902", "0002"), "no month": replaced("2902", "0000"), "expired": replaced("Ort", "Ort\x8D\x040194"),
		"foreign postcode": replaced("\x8B\x0512345", "\x8A\x02NL\x8B\x061234AB"),
	} {
		if found := image.Check(); len(found) > 0 {
			t.Errorf("%s: %v", name, found)
		}
	}
}

func TestCharacterSet(t *testing.T) {
	var allowed []byte
	for b := range 256 {
		if len(replaced("Name", "Nam"+string([]byte{byte(b)})).Check()) == 0 {
			allowed = append(allowed, byte(b))
		}
	}
	if want := ` &'()+-./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ[\]_abcdefghijklmnopqrstuvwxyz{|}~`; string(allowed) != want {
		t.Errorf("allowed: %s", allowed)
	}
}

// ofLength grows the smallest card to a template of this length.
func ofLength(length int) Fields {
	f := Fields{InsurerName: "AB", InsurerNumber: "1234567", InsuredNumber: "123456", Status: "1", LastName: "ÄÖ", BirthDate: "00001990", Postcode: "1234", Town: "Au"}
	missing := length - minTemplate
	for _, option := range []struct {
		field *string
		value string
	}{
		{&f.VKNR, "12345"}, {&f.ValidUntil, "1230"}, {&f.Status, "1000"}, {&f.StatusAddition, "1AB"}, {&f.Title, "Prof. Dr."},
		{&f.FirstName, "Jörg-Uwe"}, {&f.NameAffix, "Graf von "}, {&f.Country, "NLD"}, {&f.Street, strings.Repeat("ß", 28)},
	} {
		cost := len([]rune(option.value)) + 2
		if *option.field != "" {
			cost -= len(*option.field) + 2
		}
		if cost <= missing {
			*option.field, missing = option.value, missing-cost
		}
	}
	for field, most := range map[*string]int{&f.InsurerName: 28, &f.InsuredNumber: 12, &f.LastName: 28, &f.Town: 19} {
		more := min(missing, most-len([]rune(*field)))
		*field, missing = *field+strings.Repeat("7", more), missing-more
	}
	return f
}

func TestRoundTripOfEveryLength(t *testing.T) {
	for length := minTemplate; length <= maxTemplate; length++ {
		fields := ofLength(length)
		image := imageOf(t, fields)
		template, err := image.Template()
		if err != nil {
			t.Fatalf("length %d: %v", length, err)
		}
		if outer, _, _ := tlv.Next(template); len(outer.Value) != length {
			t.Fatalf("made length %d, want %d", len(outer.Value), length)
		}
		if got, err := Decode(template); got != fields || err != nil {
			t.Errorf("length %d: %+v, %v", length, got, err)
		}
		wantTail := map[bool]string{true: " \x00\x00", false: "  \x00"}[length == 93]
		if string(image[253:]) != wantTail {
			t.Errorf("length %d ends in % X", length, image[253:])
		}
	}
}

func TestReadBinary(t *testing.T) {
	image := withBody(usual) // a template of 64 bytes
	session := NewSession(image)
	for _, c := range []struct {
		command  string
		from, to int
		want     icc.StatusWord
	}{
		{"\x00\xB0\x00\x00\x00", 0, 0, icc.NotAllowed},
		{"\x00\xA4\x04\x0C\x06" + oldAID + "\x00", 0, 0, icc.Success},
		{"\x00\xA4\x00\x00\x02\x3F\x00", 0, 0, icc.FileNotFound},
		{"\x00\xB0\x00\x00\x00", 0, 64, icc.EndOfFile},
		{"\x00\xB0\x00\x04\x00\x00\x00", 4, 64, icc.EndOfFile},
		{"\x00\xB0\x00\x00\x40", 0, 64, icc.Success},
		{"\x00\xB0\x00\x00\x41", 0, 64, icc.EndOfFile},
		{"\x00\xB0\x00\x1E\x1E", 30, 60, icc.Success},
		{"\x00\xB0\x00\x40\x1E", 0, 0, icc.EndOfFile},
		{"\x00\xB0\x00\x41\x01", 0, 0, icc.WrongOffset},
		{"\x00\xB0\x81\x00\x00", 0, 0, icc.WrongOffset},
		{"\x00\xB0\x00\x00", 0, 0, icc.WrongLength},
	} {
		got := session.Answer([]byte(c.command))
		if got.Status != c.want || !bytes.Equal(got.Data, image[30+c.from:30+c.to]) {
			t.Errorf("% X: % X %v", c.command, got.Data, got.Status)
		}
	}
}

func TestEncodeNamesTheField(t *testing.T) {
	for want, change := range map[Violation]func(*Fields){
		{RuleCharacters, 0x87, 0}:  func(f *Fields) { f.LastName = "Dåmmer" },
		{RuleCharacters, 0x8C, 0}:  func(f *Fields) { f.Town = "K|ln" },
		{RuleFieldLength, 0x89, 0}: func(f *Fields) { f.Street = strings.Repeat("x", 300) },
		{RuleMissingTag, 0x80, 0}:  func(f *Fields) { *f = Fields{} },
	} {
		fields := sample
		change(&fields)
		var got Violation
		if _, err := fields.Encode(); !errors.As(err, &got) || got.Rule != want.Rule || got.Tag != want.Tag {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

func TestShortened(t *testing.T) {
	for given, want := range map[string]string{
		"Dr.|Anna Maria||Kurz":                           "Dr.|Anna Maria||Kurz",
		"Prof. Dr.|Friedrich Wilhelm|Graf|Lang":          "Prof. Dr.|Friedrich W.|Graf|Lang",
		"|Kriemhild Amelie Abigail Hannelore||Bruser":    "|Kriemhild Amelie Abigail H.||Bruser",
		"Prof. Dr.|Maximiliane-Sophie|Freifrau|Lang":     "Prof. Dr.|Maxim.-S.|Freifrau|Lang",
		"Prof. Dr. Dr.|Bartholomäus|Freiherr von zu|Alt": "|B.|Freiherr von zu|Alt",
		"|Jo||Müller-Lüdenscheidt-Schnarrenberger":       "|Jo||Müller-Lüdenscheidt-Schnarr.",
	} {
		parts := strings.Split(given, "|")
		f := Fields{Title: parts[0], FirstName: parts[1], NameAffix: parts[2], LastName: parts[3]}.Shortened()
		if got := strings.Join([]string{f.Title, f.FirstName, f.NameAffix, f.LastName}, "|"); got != want {
			t.Errorf("%s became %s, want %s", given, got, want)
		}
	}
}

func TestCodes(t *testing.T) {
	for _, c := range [][2]string{
		{StatusMeaning("3"), "family member"},
		{StatusMeaning("5699"), "pensioner; in the risk sample: male, born 1899"},
		{StatusMeaning("2000"), ""},
		{StatusAdditionMeaning("X"), "disease management programme for type 2 diabetes; legal area East"},
		{Region("00071") + Region("02") + Region("99101"), "BayernHamburg"},
		{changed(6, 0x81, 0x05, 'D', 'E', 'G', '+', 'D').Origin().Fabricator.Meaning, "Giesecke & Devrient"},
		{changed(4, []byte("\x87\x0AMustermann")...).Origin().Fabricator.Value, ""},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

// A card that passes is exactly what its fields encode to, and one that fails gives no byte.
func FuzzImage(f *testing.F) {
	f.Add(imageOf(f, sample)[:], []byte("\x00\xB0\x00\x00\x00"), true)
	f.Add(imageOf(f, ofLength(93))[:], []byte("\x00\xB0\x00\x10\x00\x00\x20"), false)
	f.Add(imageOf(f, ofLength(214))[:], []byte("\x00\xD6\x00\x00\x01\x00"), true)
	f.Fuzz(func(t *testing.T, memory, command []byte, mendChecksum bool) {
		var image Image
		copy(image[:], memory)
		if outer, rest, err := tlv.Next(image[addressTemplate:]); mendChecksum && err == nil && len(outer.Value) > 0 {
			outer.Value[len(outer.Value)-1] ^= tlv.XOR(image[addressTemplate : len(image)-len(rest)])
		}
		image.Origin()
		session := NewSession(&image)
		session.Answer([]byte("\x00\xA4\x04\x00\x06" + aid))
		answer := session.Answer(command)
		template, err := image.Template()
		if !bytes.Contains(template, answer.Data) {
			t.Fatalf("% X is not from a checked template", answer.Data)
		}
		if err != nil {
			return
		}
		fields, err := Decode(template)
		if again := imageOf(t, fields); err != nil || !bytes.Equal(again[addressTemplate:254], image[addressTemplate:254]) {
			t.Fatalf("%v: %+v", err, fields)
		}
	})
}

func Example() {
	template, _ := Fields{
		InsurerName: "Testkasse", InsurerNumber: "9999999", InsuredNumber: "123456", Status: "1",
		LastName: "Weiß", BirthDate: "00001964", Postcode: "12345", Town: "Köln",
	}.Encode()
	fields, _ := Decode(template)
	fmt.Println(fields.LastName, fields.Town)

	image, _ := NewImage(template)
	image[40]++
	fmt.Println(image.Check()[0])
	// Output:
	// Weiß Köln
	// rule checksum (VK-Modul 5.4), tag 8E, address 94: the checksum is wrong
}
