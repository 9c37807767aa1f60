package main

import (
	"strings"
	"time"

	"ctapi/egk"
	"ctapi/mobile"
	"ctapi/vkmodul"
)

const localTime = "2006-01-02T15:04:05"

type egkReport struct {
	Type cardType `json:"type"`
	Card struct {
		Generation egk.Generation `json:"generation,omitempty"`
		Serial     string         `json:"serial,omitempty"`
		Schema     string         `json:"schema"`
		Updated    string         `json:"updated,omitempty"`
	} `json:"card"`
	Patient   egk.Patient    `json:"patient"`
	Insurance egk.Insurance  `json:"insurance"`
	Protected *egk.Protected `json:"protected,omitempty"`
	// NotForUse names the fields present that the guide's table 3 forbids evaluating.
	NotForUse []string `json:"not_for_use"`
	remarks
	XML *xmlReport `json:"xml,omitempty"`
}

type xmlReport struct {
	PD  string `json:"pd,omitempty"`
	VD  string `json:"vd,omitempty"`
	GVD string `json:"gvd,omitempty"`
}

func newEGKReport(files *egk.Files, data *egk.Data, stamp *mobile.Stamp) *egkReport {
	r := &egkReport{Type: typeEGK, Patient: data.Patient, Insurance: data.Insurance, Protected: data.Protected, NotForUse: []string{}}
	r.Card.Generation, r.Card.Serial, r.Card.Schema = files.Generation, files.Serial, data.Schema
	if !data.Updated.IsZero() {
		r.Card.Updated = data.Updated.Format(localTime)
	}
	mark := func(present bool, field string) {
		if present {
			r.NotForUse = append(r.NotForUse, field)
		}
	}
	if s := data.Insurance.Statutory; s != nil {
		mark(s.Reimbursement != nil, "insurance.statutory.reimbursement")
		mark(s.Outpatient != nil, "insurance.statutory.reimbursement_outpatient")
		mark(s.Inpatient != nil, "insurance.statutory.reimbursement_inpatient")
	}
	if p := data.Protected; p != nil {
		mark(p.Copayment != nil, "protected.copayment")
		mark(p.Contracts != nil, "protected.selective_contracts")
		mark(p.Suspension != nil, "protected.suspension")
	}
	r.remarks = newRemarks(data.Insurance.End, stamp)
	return r
}

// data is the way back from the report.
func (r *egkReport) data() (*egk.Data, error) {
	updated, err := time.Parse(localTime, r.Card.Updated)
	if r.Card.Updated == "" {
		updated, err = time.Now(), nil
	}
	if err != nil {
		return nil, usageError("card.updated must be a time such as 2025-01-02T03:04:05")
	}
	return &egk.Data{Schema: r.Card.Schema, Updated: updated, Patient: r.Patient, Insurance: r.Insurance, Protected: r.Protected}, nil
}

func fullName(p egk.Patient) string {
	return join(" ", p.Title, p.FirstName, p.NameAffix, p.NamePrefix, p.LastName)
}

func (r *egkReport) sheet() *sheet {
	s, p, i := new(sheet), &r.Patient, &r.Insurance
	s.heading(join(" ", cardNames[typeEGK], string(r.Card.Generation)))
	s.row("Card number", r.Card.Serial)
	s.row("Schema", r.Card.Schema)
	s.row("Updated", strings.Replace(r.Card.Updated, "T", " ", 1))

	s.heading("Patient")
	s.row("Name", fullName(*p))
	s.row("Born", string(p.BirthDate))
	s.row("Sex", sexes.explain(p.Sex))
	if a := p.Address; a != nil {
		s.row("Address", join(", ", join(" ", a.Street, a.HouseNumber), a.Addition, join(" ", a.Country, a.Postcode, a.Town)))
	}
	if box := p.PostBox; box != nil {
		s.row("Post office box", join(", ", box.Number, join(" ", box.Country, box.Postcode, box.Town)))
	}
	s.row("Insured number", p.InsuredID)

	s.heading("Insurance")
	s.row("Insurer", explained(i.Insurer.Name, join(", ", i.Insurer.Number, i.Insurer.Country)))
	if billing := i.Insurer.Billing; billing != nil {
		s.row("Billed to", explained(billing.Name, join(", ", billing.Number, billing.Country)))
	}
	s.row("Cover", period(i.Start, i.End))
	if i.Statutory != nil {
		addStatutory(s, i.Statutory)
	}
	if i.Private != nil {
		addPrivate(s, i.Private)
	}
	if r.Protected != nil {
		addProtected(s, r.Protected)
	}
	r.addTo(s)
	return s
}

func period(start, end egk.Date) string {
	return join(" ", framed("from ", string(start), ""), framed("until ", string(end), ""))
}

func notForUse(text string) string { return framed("", text, " [not for use]") }

func yesNo(subject string, flag *egk.Flag) string {
	switch {
	case flag == nil:
		return ""
	case bool(*flag):
		return join(" ", subject, "yes")
	default:
		return join(" ", subject, "no")
	}
}

func addStatutory(s *sheet, g *egk.Statutory) {
	s.row("Status", explained(g.InsuredKind, vkmodul.StatusMeaning(g.InsuredKind)))
	s.row("WOP", explained(g.WOP, vkmodul.Region(g.WOP)))
	s.row("Legal area", legalAreas.explain(g.LegalArea))
	s.row("Risk status", g.RiskStatus)
	reimbursement := join(", ", yesNo("outpatient", g.Outpatient), yesNo("inpatient", g.Inpatient))
	if r := g.Reimbursement; r != nil {
		reimbursement = join(", ", yesNo("medical", &r.Medical), yesNo("dental", &r.Dental),
			yesNo("inpatient", &r.Inpatient), yesNo("prescribed", &r.Prescribed))
	}
	s.row("Reimbursement", notForUse(reimbursement))
}

func addPrivate(s *sheet, p *egk.Private) {
	percent := func(value string) string { return framed("", value, " %") }
	room := func(kind, share, maximum string) {
		s.row("Hospital room", join(", ", rooms.explain(kind), percent(share), framed("up to ", maximum, " EUR a day")))
	}
	s.row("Tariff", join(", ", tariffs.explain(p.Tariff), p.AssociationTariff))
	if p.Aid != nil {
		s.row("State aid", join(", ", aids.explain(p.Aid.Code), p.Aid.Mark))
	}
	s.row("Civil service fund", funds.explain(p.CivilServiceFund))
	for _, h := range p.Hospital {
		s.row("ClinicCard", join(", ", yesNo("", h.ClinicCard), h.ClinicCardCode))
		for _, r := range h.Rooms {
			room(r.Kind, r.Percent, r.Maximum)
		}
		room(h.RoomKind, h.RoomPercent, h.RoomMaximum)
		treatment := egk.Treatment{Kind: h.TreatmentKind, Percent: h.TreatmentPercent}
		if h.Treatment != nil {
			treatment = *h.Treatment
		}
		s.row("Hospital doctor", join(", ", treatments.explain(treatment.Kind), percent(treatment.Percent)))
		s.row("Hospital, general", percent(h.GeneralPercent))
	}
}

func addProtected(s *sheet, p *egk.Protected) {
	s.row("Special group", specialGroups.explain(p.SpecialGroup))
	s.row("DMP", programmes.explain(p.Programme))
	if c := p.Copayment; c != nil {
		s.row("Copayment exempt", notForUse(join(" ", yesNo("", &c.Exempt), period("", c.Until))))
	}
	if c := p.Contracts; c != nil {
		s.row("Selective contracts", notForUse(join(", ",
			"medical "+contracts.explain(c.Medical), "dental "+contracts.explain(c.Dental), framed("kinds ", c.Kinds, ""))))
	}
	if r := p.Suspension; r != nil {
		s.row("Benefits suspended", notForUse(join(" ", suspensions.explain(r.Kind), period(r.Start, r.End))))
	}
}

// codes is a key table of the schemas, without leading zeros.
type codes map[string]string

func (c codes) explain(code string) string { return explained(code, c[strings.TrimLeft(code, "0")]) }

var (
	sexes         = codes{"M": "male", "W": "female", "D": "diverse", "X": "unspecified"}
	legalAreas    = codes{"1": "West", "9": "East"}
	tariffs       = codes{"1": "individual", "2": "standard", "3": "basic", "4": "hardship"}
	aids          = codes{"": "not stated", "1": "entitled"}
	funds         = codes{"": "not stated", "1": "PBeaKK", "2": "KVB"}
	rooms         = codes{"": "not stated", "1": "single", "2": "twin", "3": "shared", "4": "difference between twin and single"}
	treatments    = codes{"": "not stated", "1": "chief physician", "2": "general", "3": "attending doctor, extended"}
	contracts     = codes{"": "no", "1": "yes", "9": "not used"}
	suspensions   = codes{"1": "fully", "2": "partly"}
	specialGroups = codes{
		"4": "social assistance, § 264 SGB V", "6": "war victims' relief", "7": "international agreement, by expense",
		"8": "international agreement, flat rate", "9": "asylum seekers' benefits",
	}
	programmes = codes{
		"1": "type 2 diabetes", "2": "breast cancer", "3": "coronary heart disease", "4": "type 1 diabetes", "5": "asthma",
		"6": "COPD", "7": "chronic heart failure", "8": "depression", "9": "back pain", "10": "rheumatism", "11": "osteoporosis",
	}
)
