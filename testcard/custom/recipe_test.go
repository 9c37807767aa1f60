package custom

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"ctapi/egk"
	"ctapi/icc"
	"ctapi/icc/virtual"
	"ctapi/insured"
	"ctapi/testcard"
	"ctapi/vkmodul"
)

func TestEachBreakBreaksItsRuleAlone(t *testing.T) {
	if len(memoryRules()) != 23 {
		t.Errorf("%d rules can be broken", len(memoryRules()))
	}
	for _, kind := range []insured.Type{insured.KVK, insured.PKV} {
		for _, rule := range memoryRules() {
			card, err := New(Recipe{Type: kind, Break: rule})
			if err != nil {
				t.Fatalf("%s, %s: %v", kind, rule, err)
			}
			if found := (*vkmodul.Image)(card.Contents.Memory).Check(); len(found) != 1 || string(found[0].Rule) != rule {
				t.Errorf("%s, %s: %v", kind, rule, found)
			}
		}
	}
}

func TestAFieldOfTheOtherKindOfCardIsNotLostSilently(t *testing.T) {
	for from, want := range map[string]string{
		`{"type": "kvk", "patient": {"sex": "W"}}`:        "only an eGK holds",
		`{"type": "egk", "insurance": {"vknr": "00038"}}`: "only a memory card holds",
	} {
		if _, err := New(Recipe{From: []byte(from)}); !errors.Is(err, ErrRecipe) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", from, err)
		}
	}
}

func read(t *testing.T, recipe Recipe) *insured.Data {
	t.Helper()
	card, err := New(recipe)
	if err != nil {
		t.Fatalf("%s: %v", recipe.From, err)
	}
	var data *insured.Data
	if card.Type == insured.EGK {
		chip := virtual.NewEGK(card.Contents)
		files, _ := egk.Read(func(command []byte) (icc.Response, error) { return chip.Answer(command), nil })
		data, err = insured.FromEGK(files)
	} else {
		template, _ := (*vkmodul.Image)(card.Contents.Memory).Template()
		data, err = insured.FromMemoryCard(template)
	}
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestDatesAsTheyAreTyped(t *testing.T) {
	for typed, want := range map[insured.Date][2]insured.Date{
		"12.08.1964": {"1964-08-12", "1964-08-12"}, "1. 8. 1964": {"1964-08-01", "1964-08-01"}, "00.00.1950": {"1950", "1950"},
		"08.1964": {"1964-08", "1964-08"}, "8/1964": {"1964-08", "1964-08"}, "1964-08": {"1964-08", "1964-08"},
		"12/30": {"12/30", "2030-12"}, "12/92": {"12/92", "2092-12"}, "1.93": {"1.93", "1993-01"}, "31.12.30": {"31.12.30", "2030-12-31"},
		"31.02.1964": {"31.02.1964", "31.02.1964"}, "13/30": {"13/30", "13/30"}, "01/02/1964": {"01/02/1964", "01/02/1964"},
	} {
		if got := [2]insured.Date{inISO(typed, false), inISO(typed, true)}; got != want {
			t.Errorf("%s: got %v, want %v", typed, got, want)
		}
	}
}

func TestSpelling(t *testing.T) {
	for typed, want := range map[string][2]string{
		"Zoë Yılmaz": {"Zoe Yilmaz", "Zoë Yilmaz"}, "Łukasz Żółć": {"Lukasz Zolc", "Lukasz Zólc"}, "Nguyễn": {"Nguyen", "Nguyên"},
		"Søren O’Neil": {"Soeren O'Neil", "Søren O'Neil"}, "Mu\u0308ller–Lǖ": {"Müller-Lü", "Müller-Lü"},
	} {
		for i, kind := range []insured.Type{insured.KVK, insured.EGK} {
			if got := read(t, Recipe{Type: kind, Fields: map[Field]string{LastName: typed}}).Patient.LastName; got != want[i] {
				t.Errorf("%s on %s: got %s, want %s", typed, kind, got, want[i])
			}
		}
	}
}

func TestACardHoldsExactlyWhatItsChecksAllow(t *testing.T) {
	for character := range rune(0x2100) {
		fields := testcard.DemoKVK()
		fields.LastName = "a" + string(character)
		_, errKVK := fields.Encode()
		if holds(insured.KVK, character) != (errKVK == nil) {
			t.Errorf("%U: %v", character, errKVK)
		}
		if spelled, _ := respell(insured.KVK, character); strings.ContainsFunc(spelled, func(r rune) bool { return !holds(insured.KVK, r) }) {
			t.Errorf("%U becomes %q", character, spelled)
		}
	}
}

func TestPartialJSON(t *testing.T) {
	for from, holds := range map[string]func(*insured.Data) bool{
		`{}`: func(d *insured.Data) bool { return d.Type == insured.KVK && d.Patient.LastName == "Testpatient" },
		`{"type": "pkv", "insurance": {"contract_number": "111111"}}`: func(d *insured.Data) bool {
			return d.Type == insured.PKV && d.Insurance.ContractNumber == "111111" && d.Patient.LastName == "Testprivat"
		},
		`{"type": "egk", "patient": {"address": {"street": "Weg 5"}}}`: func(d *insured.Data) bool {
			return *d.Patient.Address == egk.Address{Street: "Weg 5", Postcode: "00003", Town: "Musterstadt", Country: "D"}
		},
		`{"type": "egk", "card": {"updated": "2.1.2026 03:04:05"}}`: func(d *insured.Data) bool { return d.Card.Updated == "2026-01-02T03:04:05" },
		`{"type": "egk", "insurance": {"private": {"tariff": "03"}}}`: func(d *insured.Data) bool {
			return d.Card.Schema == "1.0.0" && d.Insurance.Private.Tariff == "03"
		},
		`{"type": "egk", "card": {"schema": "5.3.0", "serial": "80276001011699900861"}}`: func(d *insured.Data) bool {
			return d.Card.Serial == "80276001011699900861" && d.Patient.Address == nil
		},
	} {
		if data := read(t, Recipe{From: []byte(from)}); !holds(data) {
			t.Errorf("%s: %+v", from, data)
		}
	}
	converted := read(t, Recipe{Type: insured.EGK, From: []byte(`{"type": "kvk", "patient": {"last_name": "Meier"}}`)})
	if converted.Type != insured.EGK || converted.Patient.LastName != "Meier" {
		t.Errorf("%+v", converted)
	}
}

func TestAPaddedEGKHoldsTheSamePatient(t *testing.T) {
	card, err := New(Recipe{Padded: true})
	if pd, vd := card.Contents.Files[virtual.FilePD], card.Contents.Files[virtual.FileVD]; err != nil || len(pd) != 850 || len(vd) != 1250 {
		t.Errorf("%d and %d bytes, %v", len(pd), len(vd), err)
	}
	if difference := cmp.Diff(read(t, Recipe{Type: insured.EGK}), read(t, Recipe{Padded: true})); difference != "" {
		t.Error(difference)
	}
	if _, err := New(Recipe{Type: insured.KVK, Padded: true}); !errors.Is(err, ErrRecipe) {
		t.Errorf("a padded KVK gives %v", err)
	}
	if pad(map[virtual.File][]byte{virtual.FilePD: make([]byte, 851)}) == nil {
		t.Error("a file that is too long passes")
	}
}

func TestTheBrokenRuleIsReportedAsRulesSpellsIt(t *testing.T) {
	if card, err := New(Recipe{Break: "CheckSum"}); err != nil || card.Broken != "checksum" {
		t.Errorf("%q, %v", card.Broken, err)
	}
}

func TestAnUnknownBirthDateStaysUnknown(t *testing.T) {
	for _, kind := range []insured.Type{insured.KVK, insured.PKV, insured.EGK} {
		original := read(t, Recipe{Type: kind, Fields: map[Field]string{BirthDate: "00.00.0000"}})
		printed, _ := json.Marshal(original)
		if difference := cmp.Diff(original, read(t, Recipe{From: printed})); difference != "" {
			t.Errorf("%s: %s", kind, difference)
		}
		if born := read(t, Recipe{Type: insured.KVK, From: printed}).Patient.BirthDate; born != "" {
			t.Errorf("a KVK from the %s has %s", kind, born)
		}
	}
	if read(t, Recipe{Type: insured.KVK, From: []byte(`{"type": "egk", "patient": {"last_name": "Meier"}}`)}).Patient.BirthDate == "" {
		t.Error("a part of the JSON gets no birth date")
	}
}
