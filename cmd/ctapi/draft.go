package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/text/unicode/norm"

	"ctapi/egk"
	"ctapi/internal/textfile"
	"ctapi/testcard"
	"ctapi/vkmodul"
)

// draft is a card in the making, in the form of read's JSON. At most one field is set.
type draft struct {
	memory *memoryReport
	egk    *egkReport
}

// fieldFlags are the flags of `card new` that set a field. The tag is the field's on a memory card.
var fieldFlags = []struct {
	name   string
	tag    vkmodul.Tag
	person bool // it carries over from another type of card
	help   string
}{
	{"title", 0x84, true, "academic title"},
	{"first-name", 0x85, true, "first names"},
	{"name-affix", 0x86, true, "such as Freifrau or von"},
	{"last-name", 0x87, true, "last name"},
	{"birth-date", 0x88, true, "1990-07-17, 1990-07 or 1990"},
	{"sex", 0, false, "M, W, D or X (eGK)"},
	{"street", 0x89, true, "street; on a memory card with the house number"},
	{"house-number", 0, false, "house number (eGK)"},
	{"country", 0x8A, true, "country code, such as A or NL"},
	{"postcode", 0x8B, true, "postcode"},
	{"town", 0x8C, true, "town"},
	{"insured-id", 0x82, false, "insured person's number; a PKV-Card's contract number"},
	{"insurer-name", 0x80, false, "insurer's name"},
	{"insurer-number", 0x81, false, "insurer's number"},
	{"wop", 0x8F, false, "VKNR or WOP code"},
	{"status", 0x83, false, "status, such as 1000 or an eGK's 1; a PKV-Card's person number"},
	{"status-addition", 0x90, false, "status addition (memory card)"},
	{"valid-until", 0x8D, false, "last month, such as 2030-12; on an eGK the last day"},
}

func flagOfTag(tag vkmodul.Tag) string {
	for _, flag := range fieldFlags {
		if flag.tag == tag {
			return "--" + flag.name
		}
	}
	return "the template"
}

func addFieldFlags(command *cobra.Command) {
	for _, flag := range fieldFlags {
		command.Flags().String(flag.name, "", flag.help)
	}
}

func givenFields(command *cobra.Command) map[string]string {
	values := map[string]string{}
	for _, field := range fieldFlags {
		if flag := command.Flags().Lookup(field.name); flag.Changed {
			values[field.name] = norm.NFC.String(strings.TrimSpace(flag.Value.String()))
		}
	}
	return values
}

func readDraft(path string) (d draft, err error) {
	var data []byte
	if path == "-" {
		data, err = textfile.ReadAll(os.Stdin)
	} else {
		data, err = textfile.Read(path)
	}
	if err != nil {
		return d, usageError(fmt.Sprintf("--from: %v", err))
	}
	text := norm.NFC.String(textfile.Decode(data))
	var head struct{ Type cardType }
	if err = json.Unmarshal([]byte(text), &head); err == nil {
		decoder := json.NewDecoder(strings.NewReader(text))
		decoder.DisallowUnknownFields() // a mistyped key would be lost without a word
		switch head.Type {
		case typeEGK:
			err = decoder.Decode(&d.egk)
		case typeKVK, typePKV:
			err = decoder.Decode(&d.memory)
		default:
			err = usageError(`"type" must be "kvk", "pkv" or "egk"`)
		}
	}
	if err != nil {
		return d, usageError(fmt.Sprintf("--from: %v; it takes the output of `ctapi read --json`", err))
	}
	if d.egk != nil {
		d.egk.Card.Schema = cmp.Or(d.egk.Card.Schema, "5.2.0")
	}
	return d, nil
}

func defaultDraft(kind cardType, private bool) draft {
	if kind == typeEGK {
		data := testcard.DemoEGK()
		if private {
			data.Schema, data.Protected = "1.0.0", nil
			data.Insurance.Insurer.Name = testcard.DemoPKV().InsurerName
			data.Insurance.Statutory, data.Insurance.Private = nil, &egk.Private{Tariff: "01"}
		}
		return draft{egk: newEGKReport(&egk.Files{}, data, nil)}
	}
	fields := testcard.DemoKVK()
	if kind == typePKV {
		fields = testcard.DemoPKV()
	}
	fields.Title, fields.NameAffix = "", ""
	return draft{memory: newMemoryReport(fields, nil)}
}

func (d draft) kind() cardType {
	switch {
	case d.egk != nil:
		return typeEGK
	case d.memory != nil:
		return d.memory.Type
	default:
		return ""
	}
}

// field returns what a flag sets, or nil if this card has no such field.
func (d draft) field(flag string) *string {
	if d.egk != nil {
		return d.egkField(flag)
	}
	p, i := &d.memory.Patient, &d.memory.Insurance
	insuredID, status := &p.InsuredID, &i.Status
	if d.memory.Type == typePKV {
		insuredID, status = &i.ContractNumber, &i.PersonNumber
	}
	return map[string]*string{
		"title": &p.Title, "first-name": &p.FirstName, "name-affix": &p.NameAffix, "last-name": &p.LastName,
		"birth-date": (*string)(&p.BirthDate), "street": &p.Address.Street, "country": &p.Address.Country,
		"postcode": &p.Address.Postcode, "town": &p.Address.Town, "insured-id": insuredID,
		"insurer-name": &i.Insurer.Name, "insurer-number": &i.Insurer.Number, "wop": &i.VKNR,
		"status": status, "status-addition": &i.StatusAddition, "valid-until": (*string)(&i.End),
	}[flag]
}

func (d draft) egkField(flag string) *string {
	p, i := &d.egk.Patient, &d.egk.Insurance
	fields := map[string]*string{
		"title": &p.Title, "first-name": &p.FirstName, "name-affix": &p.NameAffix, "last-name": &p.LastName,
		"birth-date": (*string)(&p.BirthDate), "sex": &p.Sex, "insured-id": &p.InsuredID,
		"insurer-name": &i.Insurer.Name, "insurer-number": &i.Insurer.Number, "valid-until": (*string)(&i.End),
	}
	if s := i.Statutory; s != nil {
		fields["wop"], fields["status"] = &s.WOP, &s.InsuredKind
	}
	a := cmp.Or(p.Address, &egk.Address{Country: "D"})
	inAddress := map[string]*string{"street": &a.Street, "house-number": &a.HouseNumber, "country": &a.Country, "postcode": &a.Postcode, "town": &a.Town}
	if inAddress[flag] != nil {
		p.Address = a
	}
	return cmp.Or(fields[flag], inAddress[flag])
}

func (d draft) set(values map[string]string) error {
	if _, newStreet := values["street"]; newStreet && d.egk != nil {
		*d.field("house-number") = ""
	}
	for flag, value := range values {
		field := d.field(flag)
		if field == nil {
			return usageError(fmt.Sprintf("this %s has no field for --%s; leave it out", cardNames[d.kind()], flag))
		}
		*field = value
	}
	return nil
}

// takePerson copies name, birth date and address from another type of card.
func (d draft) takePerson(from draft) {
	if from.kind() == "" {
		return
	}
	for _, flag := range fieldFlags {
		if flag.person {
			*d.field(flag.name) = *from.field(flag.name)
		}
	}
	if d.egk != nil {
		address := d.egk.Patient.Address
		address.HouseNumber, address.Country = "", cmp.Or(address.Country, "D")
	} else if from.egk != nil {
		to, p := &d.memory.Patient, from.egk.Patient
		to.NameAffix = join(" ", p.NameAffix, p.NamePrefix)
		to.Address.Street = join(" ", p.Address.Street, p.Address.HouseNumber)
		if to.Address.Country == "D" { // the default is left out
			to.Address.Country = ""
		}
	}
}
