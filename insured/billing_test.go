package insured_test

import (
	"testing"

	"ctapi/egk"
	"ctapi/insured"
	"ctapi/testcard"
	"ctapi/vkmodul"
)

func fromKVK(t *testing.T, change func(*vkmodul.Fields)) *insured.Data {
	t.Helper()
	fields := testcard.DemoKVK()
	change(&fields)
	template, _ := fields.Encode()
	data, err := insured.FromMemoryCard(template)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func fromEGK(t *testing.T, change func(*egk.Data)) *insured.Data {
	t.Helper()
	card := testcard.DemoEGK()
	change(card)
	files, _ := card.Encode()
	data, err := insured.FromEGK(files)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestStatusOfAKVKForEachAddition(t *testing.T) {
	for addition, want := range map[string]string{
		"": "50000", "1": "50000", "9": "50000", "Z": "50000", "4": "50400", "6": "50600", "7": "50700", "8": "50800", "4AB": "50400",
		"M": "50001", "X": "50001", "A": "50002", "C": "50002", "K": "50003", "L": "50003",
		"E": "50004", "N": "50004", "D": "50005", "F": "50005", "S": "50006", "P": "50006",
	} {
		b := fromKVK(t, func(f *vkmodul.Fields) { f.Status, f.StatusAddition = "5231", addition }).Billing
		if b.Status != want || b.InsuredKind+b.SpecialGroup+b.Programme != want {
			t.Errorf("%q: %+v, want %s", addition, b, want)
		}
	}
}

func TestBillingOfAKVK(t *testing.T) {
	for _, c := range []struct{ number, vknr, until, want string }{
		{number: "0123456", vknr: "00002", until: "0228", want: "100123456|02|2028-02-29"},
		{number: "9999999", vknr: "38101", until: "0230", want: "109999999||2030-02-28"},
		{number: "9999999", vknr: "00000", want: "109999999||"},
		{number: "9999999", until: "1299", want: "109999999||1999-12-31"},
		{number: "0000000", vknr: "00038", want: "|38|"},
	} {
		b := fromKVK(t, func(f *vkmodul.Fields) { f.InsurerNumber, f.VKNR, f.ValidUntil = c.number, c.vknr, c.until }).Billing
		if got := b.InsurerNumber + "|" + b.WOP + "|" + string(b.End); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func TestBillingOfAnEGK(t *testing.T) {
	for name, c := range map[string]struct {
		card func(*egk.Data)
		want func(*insured.Billing)
	}{
		"another insurer is billed": {
			card: func(d *egk.Data) { d.Insurance.Insurer.Billing = &egk.Insurer{Number: "101111111", Name: "Andere"} },
			want: func(b *insured.Billing) { b.InsurerNumber, b.InsurerName = "101111111", "Andere" },
		},
		"a number that is too short": {
			card: func(d *egk.Data) { d.Insurance.Insurer.Number = "9999999" },
			want: func(b *insured.Billing) { b.InsurerNumber = "" },
		},
		"codes in any form of an integer": {
			card: func(d *egk.Data) { d.Protected.SpecialGroup, d.Protected.Programme = " +9 ", "059" },
			want: func(b *insured.Billing) { b.SpecialGroup, b.Programme, b.Status = "09", "59", "10959" },
		},
		"a code that is no number": {
			card: func(d *egk.Data) { d.Protected.Programme = "=1" },
			want: func(b *insured.Billing) { b.Programme, b.Status = "", "" },
		},
		"no protected data": {
			card: func(d *egk.Data) { d.Protected = nil },
			want: func(b *insured.Billing) { b.SpecialGroup, b.Programme, b.Status = "", "", "" },
		},
		"the short record": {
			card: func(d *egk.Data) { d.Schema, d.Insurance.Statutory = "5.3.0", nil },
			want: func(b *insured.Billing) { b.InsuredKind, b.WOP, b.Status = "", "", "" },
		},
		"an end without its day": {
			card: func(d *egk.Data) { d.Insurance.End = "2030-04" },
			want: func(b *insured.Billing) { b.End = "2030-04-30" },
		},
		"an end without its month": {
			card: func(d *egk.Data) { d.Insurance.End = "2030" },
			want: func(b *insured.Billing) { b.End = "2030-12-31" },
		},
	} {
		want := insured.Billing{
			InsurerNumber: "109999999", InsurerName: "Erfundene Testkasse", InsuredKind: "1",
			SpecialGroup: "00", Programme: "00", WOP: "38", Status: "10000", End: "2030-03-15",
		}
		c.want(&want)
		if got := fromEGK(t, func(d *egk.Data) { d.Insurance.End = "2030-03-15"; c.card(d) }).Billing; *got != want {
			t.Errorf("%s: %+v, want %+v", name, got, want)
		}
	}
}

func TestNothingIsMappedForAPrivateCard(t *testing.T) {
	cards := []*insured.Data{fromKVK(t, func(f *vkmodul.Fields) { *f = testcard.DemoPKV() })}
	for _, schema := range []string{"1.0.0", "5.1.0"} {
		cards = append(cards, fromEGK(t, func(d *egk.Data) {
			d.Schema, d.Protected, d.Insurance.Statutory, d.Insurance.Private = schema, nil, nil, &egk.Private{Tariff: "01"}
		}))
	}
	for _, data := range cards {
		if data.Billing != nil {
			t.Errorf("%s %s: %+v", data.Type, data.Card.Schema, data.Billing)
		}
	}
}

func TestAnOutdatedCardGivesNoValuesForABill(t *testing.T) {
	for _, c := range []struct {
		generation egk.Generation
		schema     string
		outdated   bool
	}{
		{"G1", "5.1.0", true}, {"G1plus", "5.2.0", true}, {"G2", "5.2.0", false}, {"G3", "5.3.0", false},
		{"", "5.1.0", true}, {"", "5.2.0", false}, // a mobile terminal tells no generation
	} {
		card := testcard.DemoEGK()
		card.Schema = c.schema
		files, _ := card.Encode()
		files.Generation = c.generation
		for _, decode := range []func(*egk.Files) (*insured.Data, error){insured.FromEGK, insured.FromStoredEGK} {
			if data, err := decode(files); err != nil || data.Outdated != c.outdated || (data.Billing == nil) != c.outdated {
				t.Errorf("%v: %+v, %v", c, data, err)
			}
		}
	}
}

func TestABirthDateOfZerosIsUnknown(t *testing.T) {
	for _, data := range []*insured.Data{
		fromKVK(t, func(f *vkmodul.Fields) { f.BirthDate = "00000000" }),
		fromEGK(t, func(d *egk.Data) { d.Patient.BirthDate = "" }),
		fromEGK(t, func(d *egk.Data) { d.Patient.BirthDate = "00000717" }),
	} {
		if data.Patient.BirthDate != "" {
			t.Errorf("%s: %q", data.Type, data.Patient.BirthDate)
		}
	}
}
