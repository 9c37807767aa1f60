package custom

import (
	"cmp"

	"ctapi/egk"
	"ctapi/insured"
	"ctapi/internal/phrase"
	"ctapi/vkmodul"
)

// Field names something that a Recipe can set. The values are the flags of `ctapi card new`.
type Field string

// The fields. Not every type of card has each.
const (
	Title          Field = "title"
	FirstName      Field = "first-name"
	NameAffix      Field = "name-affix"
	LastName       Field = "last-name"
	BirthDate      Field = "birth-date"
	Sex            Field = "sex"
	Street         Field = "street"
	HouseNumber    Field = "house-number"
	Country        Field = "country"
	Postcode       Field = "postcode"
	Town           Field = "town"
	InsuredID      Field = "insured-id"
	InsurerName    Field = "insurer-name"
	InsurerNumber  Field = "insurer-number"
	WOP            Field = "wop"
	Status         Field = "status"
	StatusAddition Field = "status-addition"
	ValidUntil     Field = "valid-until"
)

var fieldWords = map[Field]phrase.Label{
	Title:          "the title",
	FirstName:      "the first name",
	NameAffix:      "the name affix",
	LastName:       "the last name",
	BirthDate:      "the birth date",
	Street:         "the street",
	HouseNumber:    "the house number",
	Country:        "the country code",
	Postcode:       "the postcode",
	Town:           "the town",
	InsuredID:      "the insured number",
	InsurerName:    "the insurer's name",
	InsurerNumber:  "the insurer's number",
	WOP:            "the VKNR or WOP code",
	Status:         "the status",
	StatusAddition: "the status addition",
	ValidUntil:     "the end of validity",
}

// fieldOfTag has the tags of a memory card.
var fieldOfTag = map[vkmodul.Tag]Field{
	0x80: InsurerName, 0x81: InsurerNumber, 0x82: InsuredID, 0x83: Status, 0x84: Title, 0x85: FirstName, 0x86: NameAffix, 0x87: LastName,
	0x88: BirthDate, 0x89: Street, 0x8A: Country, 0x8B: Postcode, 0x8C: Town, 0x8D: ValidUntil, 0x8F: WOP, 0x90: StatusAddition,
}

func placeOfTag(tag vkmodul.Tag) phrase.Text {
	if field, known := fieldOfTag[tag]; known {
		return phrase.Of("%v (--%s)", fieldWords[field], field)
	}
	return phrase.Of("the template")
}

// place returns where the draft keeps a field, or nil if this type of card has none.
func (d *draft) place(field Field) *string {
	p, i := &d.Patient, &d.Insurance
	places := map[Field]*string{
		Title:         &p.Title,
		FirstName:     &p.FirstName,
		NameAffix:     &p.NameAffix,
		LastName:      &p.LastName,
		BirthDate:     (*string)(&p.BirthDate),
		InsuredID:     &p.InsuredID,
		InsurerName:   &i.Insurer.Name,
		InsurerNumber: &i.Insurer.Number,
		ValidUntil:    (*string)(&i.End),
	}
	switch d.Type {
	case insured.EGK:
		places[Sex] = &p.Sex
		if i.Statutory != nil {
			places[WOP] = &i.Statutory.WOP
			places[Status] = &i.Statutory.InsuredKind
		}
	case insured.PKV:
		places[InsuredID] = &i.ContractNumber
		places[Status] = &i.PersonNumber
	case insured.KVK:
		places[Status] = &i.Status
	}
	if d.Type != insured.EGK {
		places[WOP] = &i.VKNR
		places[StatusAddition] = &i.StatusAddition
	}
	return cmp.Or(places[field], d.placeInAddress(field))
}

// placeInAddress gives the draft an address if the field needs one.
func (d *draft) placeInAddress(field Field) *string {
	address := d.Patient.Address
	if address == nil {
		address = &egk.Address{}
	}
	places := map[Field]*string{Street: &address.Street, Country: &address.Country, Postcode: &address.Postcode, Town: &address.Town}
	if d.Type == insured.EGK {
		places[HouseNumber] = &address.HouseNumber
	}
	if places[field] != nil && d.Patient.Address == nil {
		d.Patient.Address = address
		if d.Type == insured.EGK {
			address.Country = germany
		}
	}
	return places[field]
}
