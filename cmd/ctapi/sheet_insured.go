package main

import (
	"strings"

	"ctapi/insured"
	"ctapi/internal/codes"
	"ctapi/internal/phrase"
	"ctapi/vkmodul"
)

// insuredSheet is how a card is shown to a person.
func insuredSheet(data *insured.Data) *sheet {
	s := new(sheet)
	s.heading(verbatim(data.Type.Name(), string(data.Card.Generation)))
	s.row("Card number", verbatim(data.Card.Serial))
	s.row("Schema", verbatim(data.Card.Schema))
	day, clock, _ := strings.Cut(data.Card.Updated, "T")
	s.row("Updated", phrase.Join(" ", date(insured.Date(day)), verbatim(clock)))
	addPatient(s, data.Patient)
	s.heading(phrase.Of("Insurance"))
	if data.Type == insured.EGK {
		addEGKInsurance(s, data)
	} else {
		addMemoryCardInsurance(s, data)
	}
	if data.Billing != nil {
		addBilling(s, data.Billing)
	}
	if data.Mobile != nil {
		s.heading(phrase.Of("Mobile terminal"))
		s.row("Read on", date(data.Mobile.ReadOn))
		s.row("Approval number", verbatim(data.Mobile.ApprovalNumber))
		s.row("Record", phrase.Of("still in the store"))
	}
	for _, note := range notesOn(data) {
		s.heading(note)
	}
	return s
}

const noteProtectedUnreadable phrase.Label = "Note: the copy of the protected data (DMP, special group) is unreadable. Patient and insurance do not depend on it."

// notesOn returns what the person who holds the card should know.
func notesOn(data *insured.Data) (notes []phrase.Text) {
	if data.Expired {
		notes = append(notes, phrase.Of("Note: the card has expired."))
	}
	if data.Outdated {
		notes = append(notes, phrase.Of("Note: cards of generation 1 and 1plus have been invalid since 2019, so this card's data must not be used for a bill. Ask for a newer one."))
	}
	if data.NotYetValid {
		notes = append(notes, phrase.Of("Note: the cover has not begun. It begins on %v.", data.Insurance.Start))
	}
	if data.Malformed {
		notes = append(notes, phrase.Of("Note: the stored card's data are malformed. Check what is shown with the patient."))
	}
	if data.ProtectedUnreadable {
		notes = append(notes, noteProtectedUnreadable.Text())
	}
	return notes
}

func addPatient(s *sheet, p insured.Patient) {
	s.heading(phrase.Of("Patient"))
	s.row("Name", verbatim(p.Name()))
	if p.BirthDate == "" {
		s.row("Born", phrase.Of("unknown; ask the patient"))
	}
	s.row("Born", date(p.BirthDate))
	s.row("Sex", coded(p.Sex, codes.Sexes))
	if a := p.Address; a != nil {
		s.row("Address", list(verbatim(a.Street, a.HouseNumber), verbatim(a.Addition), verbatim(a.Country, a.Postcode, a.Town)))
	}
	if box := p.PostBox; box != nil {
		s.row("Post office box", list(verbatim(box.Number), verbatim(box.Country, box.Postcode, box.Town)))
	}
	if p.Address == nil && p.PostBox == nil {
		s.row("Address", phrase.Of("the card holds none; ask the patient"))
	}
	s.row("Insured number", verbatim(p.InsuredID))
}

func addMemoryCardInsurance(s *sheet, data *insured.Data) {
	i := data.Insurance
	addition := verbatim(i.StatusAddition)
	s.row("Insurer", verbatim(i.Insurer.Name))
	if data.Type == insured.KVK {
		s.row("Insurer number", verbatim(i.Insurer.Number))
		s.row("VKNR or WOP", region(i.VKNR))
		addition = explained(i.StatusAddition, codes.StatusAddition(i.StatusAddition))
	}
	s.row("Contract number", verbatim(i.ContractNumber))
	s.row("Person number", verbatim(i.PersonNumber))
	s.row("Status", explained(i.Status, codes.Status(i.Status)))
	s.row("Status addition", addition)
	s.row("Valid until", date(i.End))
}

func addBilling(s *sheet, b *insured.Billing) {
	s.heading(phrase.Of("For the bill"))
	s.row("Insurer", verbatim(b.InsurerName))
	s.row("Insurer number", verbatim(b.InsurerNumber))
	s.row("Insured kind", explained(b.InsuredKind, codes.Status(b.InsuredKind)))
	s.row("Special group", coded(b.SpecialGroup, codes.SpecialGroups))
	s.row("DMP", explained(b.Programme, codes.Programme(b.Programme)))
	s.row("WOP", region(b.WOP))
	s.row("Status", verbatim(b.Status))
	s.row("Valid until", date(b.End))
}

func coded(code string, table codes.Table) phrase.Text { return explained(code, table.Of(code)) }

func region(code string) phrase.Text { return explained(code, verbatim(vkmodul.Region(code))) }
