package custom

import (
	"cmp"

	"ctapi/egk"
	"ctapi/insured"
	"ctapi/internal/phrase"
	"ctapi/vkmodul"
)

// A memory card's two-digit year of expiry stands for one of these.
const firstExpiryYear, lastExpiryYear = "1993", "2092"

// memoryFields is the inverse of insured.FromMemoryCard.
func (d *draft) memoryFields() (vkmodul.Fields, error) {
	p, i := d.Patient, d.Insurance
	address := cmp.Or(p.Address, &egk.Address{})
	onlyOnEGK := []bool{
		d.Card != insured.Card{}, d.Protected != nil, p.Sex != "", p.NamePrefix != "", p.PostBox != nil, address.HouseNumber != "", address.Addition != "",
		i.Start != "", i.Insurer.Country != "", i.Insurer.Billing != nil, i.Statutory != nil, i.Private != nil,
	}
	if cmp.Or(onlyOnEGK...) {
		return vkmodul.Fields{}, phrase.Errorf("--from has fields that only an eGK holds; remove them, or set its type to egk")
	}
	f := vkmodul.Fields{
		InsurerName:    i.Insurer.Name,
		InsurerNumber:  i.Insurer.Number,
		VKNR:           i.VKNR,
		InsuredNumber:  cmp.Or(p.InsuredID, i.ContractNumber),
		Status:         cmp.Or(i.Status, i.PersonNumber),
		StatusAddition: i.StatusAddition,
		Title:          p.Title,
		FirstName:      p.FirstName,
		NameAffix:      p.NameAffix,
		LastName:       p.LastName,
		Street:         address.Street,
		Country:        address.Country,
		Postcode:       address.Postcode,
		Town:           address.Town,
	}
	born, _ := p.BirthDate.Digits()
	f.BirthDate = born[6:] + born[4:6] + born[:4]
	if i.End == "" {
		return f, nil
	}
	end, _ := i.End.Digits()
	if end[:4] < firstExpiryYear || end[:4] > lastExpiryYear {
		return f, phrase.Errorf("the end of validity must be a month from 1993-01 to 2092-12")
	}
	f.ValidUntil = end[4:6] + end[2:4]
	return f, nil
}

// egkData is the inverse of insured.FromEGK.
func (d *draft) egkData() (*egk.Data, error) {
	i := d.Insurance
	held := insured.Insurance{Start: i.Start, End: i.End, Insurer: i.Insurer, Statutory: i.Statutory, Private: i.Private}
	if held != i {
		return nil, phrase.Errorf("--from has fields that only a memory card holds; remove them, or set its type to kvk or pkv")
	}
	updated, err := timeOfUpdate(d.Card.Updated)
	if err != nil {
		return nil, err
	}
	return &egk.Data{
		Schema:    cmp.Or(d.Card.Schema, statutorySchema),
		Updated:   updated,
		Patient:   egk.Patient(d.Patient),
		Insurance: egk.Insurance{Start: i.Start, End: i.End, Insurer: i.Insurer, Statutory: i.Statutory, Private: i.Private},
		Protected: d.Protected,
	}, nil
}
