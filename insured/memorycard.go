package insured

import (
	"time"

	"ctapi/egk"
	"ctapi/vkmodul"
)

// firstCardYear tells the century of a two-digit year of expiry.
const firstCardYear = "93"

// FromMemoryCard checks the template of a KVK or a PKV-Card, from tag 60
// through the checksum, and returns what it says. The error is a vkmodul.Violation.
func FromMemoryCard(template []byte) (*Data, error) {
	f, err := vkmodul.Decode(template)
	if err != nil {
		return nil, err
	}
	day, month, year := f.BirthDate[:2], f.BirthDate[2:4], f.BirthDate[4:]
	d := &Data{
		Type: KVK,
		Patient: Patient{
			Title:     f.Title,
			FirstName: f.FirstName,
			NameAffix: f.NameAffix,
			LastName:  f.LastName,
			BirthDate: egk.ParseDate(year + month + day),
			Address:   &egk.Address{Street: f.Street, Country: f.Country, Postcode: f.Postcode, Town: f.Town},
		},
		Insurance: Insurance{
			End:            lastMonth(f.ValidUntil),
			Insurer:        egk.Insurer{Number: f.InsurerNumber, Name: f.InsurerName},
			VKNR:           f.VKNR,
			StatusAddition: f.StatusAddition,
		},
	}
	if f.Private() {
		d.Type = PKV
		d.Insurance.ContractNumber = f.InsuredNumber
		d.Insurance.PersonNumber = f.Status
	} else {
		d.Patient.InsuredID = f.InsuredNumber
		d.Insurance.Region = vkmodul.Region(f.VKNR)
		d.Insurance.Status = f.Status
		d.Insurance.StatusMeaning = vkmodul.StatusMeaning(f.Status)
		d.Insurance.StatusAdditionMeaning = vkmodul.StatusAdditionMeaning(f.StatusAddition)
	}
	d.mapBilling()
	d.checkCover(time.Now())
	return d, nil
}

// lastMonth takes MMYY, or nothing.
func lastMonth(validUntil string) Date {
	if validUntil == "" {
		return ""
	}
	month, year := validUntil[:2], validUntil[2:]
	if year >= firstCardYear {
		return Date("19" + year + "-" + month)
	}
	return Date("20" + year + "-" + month)
}
