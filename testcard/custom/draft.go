package custom

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"ctapi/egk"
	"ctapi/insured"
	"ctapi/internal/phrase"
	"ctapi/internal/textfile"
	"ctapi/testcard"
)

// germany is the country code that an eGK states and a memory card leaves out.
const germany = "D"

// draft is a card in the making, in the form of read's JSON. The zero value is no card.
type draft struct {
	insured.Data
	// XML is there after `read --xml --json`, and is not used.
	XML json.RawMessage `json:"xml"`
}

func parseDraft(data []byte) (draft, error) {
	var d draft
	if data == nil {
		return d, nil
	}
	decoder := json.NewDecoder(strings.NewReader(norm.NFC.String(textfile.Decode(data))))
	decoder.DisallowUnknownFields() // a mistyped key would be lost without a word
	err := decoder.Decode(&d)
	if err == nil && decoder.More() {
		err = phrase.Errorf("there is more after the card")
	}
	if err == nil && d.Type.Name() == "" {
		err = phrase.Errorf(`"type" must be "kvk", "pkv" or "egk"`)
	}
	if err != nil {
		return d, phrase.Errorf("--from: %w; it takes the output of `ctapi read --json`", err)
	}
	return d, nil
}

// defaultDraft is the invented patient.
func defaultDraft(kind insured.Type, private bool) (draft, error) {
	invented := inventedMemoryCard
	if kind == insured.EGK {
		invented = inventedEGK
	}
	data, err := invented(private || kind == insured.PKV)
	if err != nil {
		return draft{}, err
	}
	return draft{Data: *data}, nil
}

func inventedEGK(private bool) (*insured.Data, error) {
	data := testcard.DemoEGK()
	if private {
		data.Schema = "1.0.0"
		data.Protected = nil
		data.Insurance.Insurer.Name = testcard.DemoPKV().InsurerName
		data.Insurance.Statutory = nil
		data.Insurance.Private = &egk.Private{Tariff: "01"}
	}
	files, err := data.Encode()
	if err != nil {
		return nil, err
	}
	return insured.FromEGK(files)
}

func inventedMemoryCard(private bool) (*insured.Data, error) {
	fields := testcard.DemoKVK()
	if private {
		fields = testcard.DemoPKV()
	}
	fields.Title = ""
	fields.NameAffix = ""
	template, err := fields.Encode()
	if err != nil {
		return nil, err
	}
	return insured.FromMemoryCard(template)
}

func (d *draft) set(values map[Field]string) error {
	if _, newStreet := values[Street]; newStreet && d.Type == insured.EGK {
		*d.place(HouseNumber) = ""
	}
	for _, field := range slices.Sorted(maps.Keys(values)) {
		place := d.place(field)
		if place == nil {
			return phrase.Errorf("this %s has no field for --%s; leave it out", d.Type.Name(), field)
		}
		*place = norm.NFC.String(strings.TrimSpace(values[field]))
	}
	return nil
}

// takePerson copies name, birth date and address from another type of card.
func (d *draft) takePerson(from draft) {
	if from.Type == "" {
		return
	}
	for _, field := range personFields {
		*d.place(field) = *from.place(field)
	}
	address := d.Patient.Address
	switch {
	case d.Type == insured.EGK:
		address.HouseNumber = ""
		address.Country = cmp.Or(address.Country, germany)
	case from.Type == insured.EGK:
		d.Patient.NameAffix = strings.TrimSpace(from.Patient.NameAffix + " " + from.Patient.NamePrefix)
		address.Street = strings.TrimSpace(address.Street + " " + from.Patient.Address.HouseNumber)
		if address.Country == germany {
			address.Country = ""
		}
	}
}
