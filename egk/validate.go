package egk

import (
	"errors"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/encoding/charmap"

	"ctapi/internal/phrase"
)

// Validate returns what the schema would refuse. It names fields as JSON does, and never their values.
func (d *Data) Validate() error {
	v, readable := parseDotted(d.Schema)
	if err := checkSchema(v, readable); err != nil {
		return err
	}
	faults := validator{schema: v.schema()}
	faults.walk("patient", reflect.ValueOf(d.Patient), "")
	faults.walk("insurance", reflect.ValueOf(d.Insurance), "")
	faults.walk("protected", reflect.ValueOf(d.Protected), "")
	if billing := d.Insurance.Insurer.Billing; billing != nil {
		faults.need(billing.Billing == nil, phrase.Of("insurance.insurer.billing cannot have a billing insurer of its own"))
	}
	switch statutory, private, protected := d.Insurance.Statutory, d.Insurance.Private, d.Protected; v.schema() {
	case schema52:
		faults.need(statutory != nil && statutory.WOP != "" && private == nil, phrase.Of("schema 5.2.0 needs insurance.statutory with its wop, and no insurance.private"))
		faults.protected(protected)
	case schema53:
		faults.need(private == nil, phrase.Of("schema 5.3.0 has no insurance.private"))
		faults.need(statutory == nil || statutory.Reimbursement == nil || statutory.WOP != "", phrase.Of("insurance.statutory.reimbursement needs a wop beside it"))
		faults.protected(protected)
	case schemaPKV:
		faults.need(private != nil && private.Tariff != "" && statutory == nil, phrase.Of("schema 1.0.0 needs insurance.private with its tariff, and no insurance.statutory"))
		faults.need(protected == nil || *protected == Protected{}, phrase.Of("schema 1.0.0 has no protected data"))
		if private != nil {
			faults.private(private)
		}
	}
	return errors.Join(faults.found...)
}

type validator struct {
	schema version
	found  []error
}

func (v *validator) need(holds bool, otherwise phrase.Text) {
	if !holds {
		v.found = append(v.found, phrase.Errorf("%v", otherwise))
	}
}

func (v *validator) protected(p *Protected) {
	v.need(p == nil || p.Copayment != nil && p.Contracts != nil, phrase.Of("protected needs copayment and selective_contracts"))
}

// optional reports whether the schema lets the element with this tag be absent.
func (v *validator) optional(tag reflect.StructTag) bool {
	path, omitted := strings.CutSuffix(tag.Get("xml"), ",omitempty")
	name := path[strings.LastIndexByte(path, '>')+1:]
	return omitted || v.schema == schema53 && slices.Contains(optionalIn53, name)
}

func (v *validator) private(p *Private) {
	v.need(p.Aid == nil || p.Aid.Code != "", phrase.Of("insurance.private.aid needs a code"))
	v.need(len(p.Hospital) <= 1, phrase.Of("insurance.private.hospital has one entry at most"))
	for _, hospital := range p.Hospital {
		v.need(len(hospital.Rooms) <= 3, phrase.Of("insurance.private.hospital.rooms has three entries at most"))
		for _, room := range hospital.Rooms {
			v.need((room.Maximum == "") != (room.Percent == ""), phrase.Of("a room has either a maximum or a percent"))
		}
	}
}

func (v *validator) walk(path string, value reflect.Value, tag reflect.StructTag) {
	if value.IsZero() && (value.Kind() == reflect.Pointer || v.optional(tag)) {
		return
	}
	if only := tag.Get("only"); only != "" {
		v.need(only == v.schema.String(), phrase.Of("%v exists in schema %s only", fieldName(path), only))
	}
	switch value.Kind() {
	case reflect.Pointer:
		v.walk(path, value.Elem(), "")
	case reflect.Slice:
		for i := range value.Len() {
			v.walk(path, value.Index(i), "")
		}
	case reflect.Struct:
		for field, inner := range value.Fields() {
			name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			v.walk(path+"."+name, inner, field.Tag)
		}
	case reflect.String:
		v.text(path, value, tag.Get("form"))
	default:
	}
}

func (v *validator) text(path string, value reflect.Value, form string) {
	text := value.String()
	if value.Type() == reflect.TypeFor[Date]() {
		_, isDate := Date(text).Digits()
		v.need(isDate, phrase.Of("%v must be a date such as 1990-07-17, 1990-07 or 1990", fieldName(path)))
	}
	_, err := charmap.ISO8859_15.NewEncoder().String(text)
	v.need(err == nil && !strings.ContainsFunc(text, unicode.IsControl), phrase.Of("%v has a character that a card cannot hold (ISO 8859-15)", fieldName(path)))
	if form != "" {
		v.need(regexp.MustCompile("^(?:"+form+")$").MatchString(text), phrase.Of("%v must have the form %v", fieldName(path), phrase.Label(form).Text()))
	}
}

// fieldName returns a field's JSON path. Fields that a flag of the program can
// set also have a translation in words.
func fieldName(path string) phrase.Text {
	translated := []phrase.Label{
		"patient.insured_id", "patient.birth_date", "patient.first_name", "patient.last_name", "patient.sex",
		"patient.name_prefix", "patient.name_affix", "patient.title", "patient.address.postcode", "patient.address.town",
		"patient.address.country", "patient.address.street", "patient.address.house_number", "insurance.start", "insurance.end",
		"insurance.insurer.number", "insurance.insurer.name", "insurance.statutory.insured_kind", "insurance.statutory.wop",
	}
	if slices.Contains(translated, phrase.Label(path)) {
		return phrase.Label(path).Text()
	}
	return phrase.Verbatim(path)
}
