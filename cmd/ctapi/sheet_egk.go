package main

import (
	"ctapi/egk"
	"ctapi/insured"
	"ctapi/internal/codes"
	"ctapi/internal/phrase"
)

func addEGKInsurance(s *sheet, data *insured.Data) {
	i := data.Insurance
	s.row("Insurer", insurer(i.Insurer))
	if i.Insurer.Billing != nil {
		s.row("Billed to", insurer(*i.Insurer.Billing))
	}
	s.row("Cover", period(i.Start, i.End))
	if i.Statutory != nil {
		addStatutory(s, i.Statutory)
	}
	if i.Private != nil {
		addPrivate(s, i.Private)
	}
	if data.Protected != nil {
		addProtected(s, data.Protected)
	}
}

func insurer(i egk.Insurer) phrase.Text {
	return explained(i.Name, list(verbatim(i.Number), verbatim(i.Country)))
}

func period(start, end egk.Date) phrase.Text {
	return phrase.Join(" ", framed("from %v", start), framed("until %v", end))
}

func notForUse(text phrase.Text) phrase.Text {
	if text.IsZero() {
		return text
	}
	return phrase.Of("%v [not for use]", text)
}

// yesNo is empty for an absent flag. The subject may be empty.
func yesNo(subject phrase.Label, flag *egk.Flag) phrase.Text {
	switch {
	case flag == nil:
		return phrase.Text{}
	case bool(*flag):
		return phrase.Join(" ", subject.Text(), phrase.Of("yes"))
	default:
		return phrase.Join(" ", subject.Text(), phrase.Of("no"))
	}
}

func addStatutory(s *sheet, g *egk.Statutory) {
	s.row("Insured kind", explained(g.InsuredKind, codes.Status(g.InsuredKind)))
	s.row("WOP", region(g.WOP))
	s.row("Legal area", coded(g.LegalArea, codes.LegalAreas))
	s.row("Risk status", verbatim(g.RiskStatus))
	reimbursement := list(yesNo("outpatient", g.Outpatient), yesNo("inpatient", g.Inpatient))
	if r := g.Reimbursement; r != nil {
		reimbursement = list(yesNo("medical", &r.Medical), yesNo("dental", &r.Dental), yesNo("inpatient", &r.Inpatient), yesNo("prescribed", &r.Prescribed))
	}
	s.row("Reimbursement", notForUse(reimbursement))
}

func addPrivate(s *sheet, p *egk.Private) {
	s.row("Tariff", list(coded(p.Tariff, codes.Tariffs), verbatim(p.AssociationTariff)))
	if p.Aid != nil {
		s.row("State aid", list(coded(p.Aid.Code, codes.Aids), verbatim(p.Aid.Mark)))
	}
	s.row("Civil service fund", coded(p.CivilServiceFund, codes.Funds))
	for _, hospital := range p.Hospital {
		addHospital(s, hospital)
	}
}

func addHospital(s *sheet, h egk.Hospital) {
	percent := func(value string) phrase.Text { return framed("%s %%", value) }
	room := func(r egk.Room) {
		s.row("Hospital room", list(coded(r.Kind, codes.Rooms), percent(r.Percent), framed("up to %s EUR a day", r.Maximum)))
	}
	s.row("ClinicCard", list(yesNo("", h.ClinicCard), verbatim(h.ClinicCardCode)))
	for _, r := range h.Rooms {
		room(r)
	}
	room(egk.Room{Kind: h.RoomKind, Percent: h.RoomPercent, Maximum: h.RoomMaximum})
	treatment := egk.Treatment{Kind: h.TreatmentKind, Percent: h.TreatmentPercent}
	if h.Treatment != nil {
		treatment = *h.Treatment
	}
	s.row("Hospital doctor", list(coded(treatment.Kind, codes.Treatments), percent(treatment.Percent)))
	s.row("Hospital, general", percent(h.GeneralPercent))
}

func addProtected(s *sheet, p *egk.Protected) {
	s.row("Special group", coded(p.SpecialGroup, codes.SpecialGroups))
	s.row("DMP", explained(p.Programme, codes.Programme(p.Programme)))
	if c := p.Copayment; c != nil {
		s.row("Copayment exempt", notForUse(phrase.Join(" ", yesNo("", &c.Exempt), period("", c.Until))))
	}
	if c := p.Contracts; c != nil {
		both := phrase.Of("medical %v, dental %v", coded(c.Medical, codes.Contracts), coded(c.Dental, codes.Contracts))
		s.row("Selective contracts", notForUse(list(both, framed("kinds %s", c.Kinds))))
	}
	if r := p.Suspension; r != nil {
		s.row("Benefits suspended", notForUse(phrase.Join(" ", coded(r.Kind, codes.Suspensions), period(r.Start, r.End))))
	}
}
