package main

import (
	"cmp"

	"ctapi/egk"
	"ctapi/mobile"
	"ctapi/vkmodul"
)

// memoryReport is a KVK or a PKV-Card. Where an eGK has the same field, it has the same key.
type memoryReport struct {
	Type    cardType `json:"type"`
	Patient struct {
		InsuredID string   `json:"insured_id,omitempty"`
		BirthDate egk.Date `json:"birth_date"`
		FirstName string   `json:"first_name,omitempty"`
		LastName  string   `json:"last_name"`
		NameAffix string   `json:"name_affix,omitempty"`
		Title     string   `json:"title,omitempty"`
		Address   struct {
			Postcode string `json:"postcode"`
			Town     string `json:"town"`
			Country  string `json:"country,omitempty"`
			Street   string `json:"street,omitempty"`
		} `json:"address"`
	} `json:"patient"`
	Insurance struct {
		End     egk.Date `json:"end,omitempty"`
		Insurer struct {
			Number string `json:"number"`
			Name   string `json:"name"`
		} `json:"insurer"`
		VKNR                  string `json:"vknr,omitempty"`
		Region                string `json:"region,omitempty"`
		ContractNumber        string `json:"contract_number,omitempty"`
		PersonNumber          string `json:"person_number,omitempty"`
		Status                string `json:"status,omitempty"`
		StatusMeaning         string `json:"status_meaning,omitempty"`
		StatusAddition        string `json:"status_addition,omitempty"`
		StatusAdditionMeaning string `json:"status_addition_meaning,omitempty"`
	} `json:"insurance"`
	remarks
}

// firstCardYear tells the century of a two-digit year of expiry.
const firstCardYear = "93"

func newMemoryReport(f vkmodul.Fields, stamp *mobile.Stamp) *memoryReport {
	r := &memoryReport{Type: typeKVK}
	p, i := &r.Patient, &r.Insurance
	p.Title, p.FirstName, p.NameAffix, p.LastName = f.Title, f.FirstName, f.NameAffix, f.LastName
	p.BirthDate = egk.ParseDate(f.BirthDate[4:] + f.BirthDate[2:4] + f.BirthDate[:2])
	p.Address.Street, p.Address.Country, p.Address.Postcode, p.Address.Town = f.Street, f.Country, f.Postcode, f.Town
	i.Insurer.Name, i.Insurer.Number, i.VKNR, i.StatusAddition = f.InsurerName, f.InsurerNumber, f.VKNR, f.StatusAddition
	if f.ValidUntil != "" {
		century := "20"
		if f.ValidUntil[2:] >= firstCardYear {
			century = "19"
		}
		i.End = egk.Date(century + f.ValidUntil[2:] + "-" + f.ValidUntil[:2])
	}
	if f.Private() {
		r.Type, i.ContractNumber, i.PersonNumber = typePKV, f.InsuredNumber, f.Status
	} else {
		p.InsuredID, i.Status, i.Region = f.InsuredNumber, f.Status, vkmodul.Region(f.VKNR)
		i.StatusMeaning, i.StatusAdditionMeaning = vkmodul.StatusMeaning(f.Status), vkmodul.StatusAdditionMeaning(f.StatusAddition)
	}
	r.remarks = newRemarks(i.End, stamp)
	return r
}

// fields is the way back from the report.
func (r *memoryReport) fields() (vkmodul.Fields, error) {
	p, i := &r.Patient, &r.Insurance
	f := vkmodul.Fields{
		InsurerName: i.Insurer.Name, InsurerNumber: i.Insurer.Number, VKNR: i.VKNR,
		InsuredNumber: cmp.Or(p.InsuredID, i.ContractNumber), Status: cmp.Or(i.Status, i.PersonNumber), StatusAddition: i.StatusAddition,
		Title: p.Title, FirstName: p.FirstName, NameAffix: p.NameAffix, LastName: p.LastName,
		Street: p.Address.Street, Country: p.Address.Country, Postcode: p.Address.Postcode, Town: p.Address.Town,
	}
	born, isDate := p.BirthDate.Digits()
	if !isDate {
		return f, usageError("the birth date must be a date such as 1990-07-17, 1990-07 or 1990")
	}
	f.BirthDate = born[6:] + born[4:6] + born[:4]
	if end, isDate := i.End.Digits(); isDate && end[:4] >= "19"+firstCardYear && end[:4] < "20"+firstCardYear {
		f.ValidUntil = end[4:6] + end[2:4]
	} else if i.End != "" {
		return f, usageError("the end of validity must be a month from 1993-01 to 2092-12")
	}
	return f, nil
}

func (r *memoryReport) sheet() *sheet {
	s, p, i := new(sheet), &r.Patient, &r.Insurance
	s.heading(cardNames[r.Type])
	s.heading("Patient")
	s.row("Name", join(" ", p.Title, p.FirstName, p.NameAffix, p.LastName))
	s.row("Born", string(p.BirthDate))
	s.row("Address", join(", ", p.Address.Street, join(" ", p.Address.Country, p.Address.Postcode, p.Address.Town)))
	s.row("Insured number", p.InsuredID)
	s.heading("Insurance")
	s.row("Insurer", i.Insurer.Name)
	if r.Type == typeKVK {
		s.row("Insurer number", i.Insurer.Number)
		s.row("VKNR or WOP", explained(i.VKNR, i.Region))
	}
	s.row("Contract number", i.ContractNumber)
	s.row("Person number", i.PersonNumber)
	s.row("Status", explained(i.Status, i.StatusMeaning))
	s.row("Status addition", explained(i.StatusAddition, i.StatusAdditionMeaning))
	s.row("Valid until", string(i.End))
	r.addTo(s)
	return s
}
