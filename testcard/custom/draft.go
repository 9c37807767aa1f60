package custom

import (
	"cmp"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"ctapi/egk"
	"ctapi/insured"
	"ctapi/internal/phrase"
	"ctapi/internal/textfile"
)

// germany is the country code that an eGK states and a memory card leaves out.
const germany = "D"

// draft is a card in the making, in the form of read's JSON.
type draft struct {
	insured.Data
	// Event is there in a line of `read --watch --json`, and is not used.
	Event string `json:"event"`
	// XML is there after `read --xml --json`, and is not used.
	XML json.RawMessage `json:"xml"`
	// Expired is in every output of read. If it is missing, the JSON was written by hand and may be partial.
	Expired *bool `json:"expired"`

	notes []phrase.Text
}

func (d *draft) note(text phrase.Text) { d.notes = phrase.AppendNew(d.notes, text) }

// decode sets the fields that the JSON names, and leaves the others.
func (d *draft) decode(data []byte) error {
	decoder := json.NewDecoder(strings.NewReader(norm.NFC.String(textfile.Decode(data))))
	decoder.DisallowUnknownFields() // a mistyped key would be lost without a word
	if err := decoder.Decode(d); err != nil {
		return phrase.Errorf("--from: %w; it takes the output of `ctapi read --json`, or a part of it", jsonFault(err))
	}
	if decoder.More() {
		return phrase.Errorf("--from has more after the card; give it one card")
	}
	if d.Expired != nil { // read leaves out a birth date that is unknown
		d.Patient.BirthDate = cmp.Or(d.Patient.BirthDate, unknownDate)
	}
	d.Type = insured.Type(strings.ToLower(strings.TrimSpace(string(d.Type))))
	if d.Type != "" && d.Type.Name() == "" {
		return phrase.Errorf(`--from: "type" must be "kvk", "pkv" or "egk"`)
	}
	return nil
}

// jsonFault names a place, where the decoder's own message would quote the text.
func jsonFault(err error) error {
	if mismatch, found := errors.AsType[*json.UnmarshalTypeError](err); found && mismatch.Field != "" {
		return phrase.Errorf("%s has the wrong kind of value; numbers and dates stand in quotes too", strings.TrimPrefix(mismatch.Field, "Data."))
	}
	if syntax, found := errors.AsType[*json.SyntaxError](err); found {
		return phrase.Errorf("the JSON has a fault at byte %d", syntax.Offset)
	}
	if _, key, found := strings.Cut(err.Error(), "unknown field "); found {
		return phrase.Errorf("unknown field %s", key)
	}
	return phrase.Errorf("this is no whole JSON object")
}

// completed returns the invented patient, overwritten with the fields that data names. d must have been decoded from data.
func (d *draft) completed(data []byte, schema string) (draft, error) {
	if d.Insurance.Private != nil {
		schema = privateSchema
	}
	whole, err := invented(d.Type, cmp.Or(schema, d.Card.Schema))
	if err != nil {
		return draft{}, err
	}
	if d.Patient.Address != nil && d.Patient.Address.Street != "" && whole.Patient.Address != nil {
		whole.Patient.Address.HouseNumber = ""
	}
	err = whole.decode(data)
	whole.Type = d.Type
	return whole, err
}

func (d *draft) set(values map[Field]string) error {
	if _, newStreet := values[Street]; newStreet && d.Type == insured.EGK {
		*d.place(HouseNumber) = ""
	}
	if values[WOP]+values[Status] != "" && d.Card.Schema == shortSchema && d.Insurance.Statutory == nil {
		d.Insurance.Statutory = &egk.Statutory{}
	}
	for _, field := range slices.Sorted(maps.Keys(values)) {
		place := d.place(field)
		if place == nil {
			return phrase.Errorf("this %s has no field for --%s; leave it out", d.Type.Name(), field)
		}
		*place = norm.NFC.String(strings.TrimSpace(values[field]))
		if field == Country {
			*place = strings.ToUpper(*place)
		}
	}
	d.Patient.Sex = strings.ToUpper(d.Patient.Sex)
	d.Patient.InsuredID = strings.ToUpper(d.Patient.InsuredID)
	return nil
}

// takePerson copies name, birth date and address from another type of card.
func (d *draft) takePerson(from draft) {
	for _, field := range []Field{Title, FirstName, NameAffix, LastName, BirthDate} {
		*d.place(field) = *from.place(field)
	}
	if d.Type != insured.EGK {
		d.Patient.NameAffix = strings.TrimSpace(from.Patient.NameAffix + " " + from.Patient.NamePrefix)
	}
	given := from.Patient.Address
	if given == nil {
		d.note(phrase.Of("--from has no street address, so the card has an invented one."))
		return
	}
	address := egk.Address{
		Street:   strings.TrimSpace(given.Street + " " + given.HouseNumber),
		Country:  given.Country,
		Postcode: given.Postcode,
		Town:     given.Town,
	}
	if d.Type == insured.EGK {
		address.Country = cmp.Or(address.Country, germany)
	} else if from.Type == insured.EGK && address.Country == germany {
		address.Country = ""
	}
	d.Patient.Address = &address
}
