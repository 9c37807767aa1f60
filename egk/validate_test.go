package egk_test

import (
	"errors"
	"strings"
	"testing"

	"ctapi/egk"
)

func TestValidateFindsEachFault(t *testing.T) {
	room := egk.Room{Kind: "01", Percent: "50"}
	for _, c := range []struct {
		card   string
		change func(*egk.Data)
		want   string // empty if the data is fine
	}{
		{"statutory", func(d *egk.Data) { d.Insurance.Insurer.Billing.Billing = &egk.Insurer{Number: "1"} }, "of its own"},
		{"statutory", func(d *egk.Data) { d.Insurance.Statutory = nil }, "needs insurance.statutory"},
		{"statutory", func(d *egk.Data) { d.Insurance.Statutory.WOP = "" }, "needs insurance.statutory"},
		{"statutory", func(d *egk.Data) { d.Insurance.Private = &egk.Private{} }, "no insurance.private"},
		{"statutory", func(d *egk.Data) { d.Protected = nil }, ""},
		{"statutory", func(d *egk.Data) { d.Protected.Copayment = nil }, "needs copayment"},
		{"statutory", func(d *egk.Data) { d.Protected.Contracts = nil }, "needs copayment"},
		{"statutory", func(d *egk.Data) { d.Insurance.Statutory.LegalArea = "1" }, "legal_area exists in schema 5.1.0 only"},
		{"statutory", func(d *egk.Data) { d.Patient.LastName = "" }, "last_name must have the form"},
		{"statutory", func(d *egk.Data) { d.Patient.LastName = "Łukasz" }, "last_name has a character"},
		{"statutory", func(d *egk.Data) { d.Patient.LastName = "A\tB" }, "last_name has a character"},
		{"statutory", func(d *egk.Data) { d.Patient.BirthDate = "17.07.1990" }, "birth_date must be a date"},
		{"private", func(d *egk.Data) { d.Insurance.Private = nil }, "needs insurance.private"},
		{"private", func(d *egk.Data) { d.Insurance.Private.Tariff = "" }, "needs insurance.private"},
		{"private", func(d *egk.Data) { d.Insurance.Statutory = &egk.Statutory{InsuredKind: "1"} }, "no insurance.statutory"},
		{"private", func(d *egk.Data) { d.Protected = nil }, ""},
		{"private", func(d *egk.Data) { d.Protected.Programme = "1" }, "has no protected data"},
		{"private", func(d *egk.Data) { d.Insurance.Private.Aid = nil }, ""},
		{"private", func(d *egk.Data) { d.Insurance.Private.Aid.Code = "" }, "needs a code"},
		{"private", func(d *egk.Data) { d.Insurance.Private.Hospital[0].Rooms = []egk.Room{room, room, room} }, ""},
		{"private", func(d *egk.Data) { d.Insurance.Private.Hospital[0].Rooms = []egk.Room{room, room, room, room} }, "three entries"},
	} {
		data := fullData(t, c.card)
		c.change(data)
		if err := data.Validate(); (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: %v, want %q", c.card, err, c.want)
		}
	}
	if err := (&egk.Data{Schema: "5.4.0"}).Validate(); !errors.Is(err, egk.ErrSchema) {
		t.Errorf("an unknown schema: %v", err)
	}
}
