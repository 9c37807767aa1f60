package egk

import (
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/encoding/charmap"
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
		faults.need(billing.Billing == nil, "insurance.insurer.billing cannot have a billing insurer of its own")
	}
	switch statutory, private, protected := d.Insurance.Statutory, d.Insurance.Private, d.Protected; v.schema() {
	case schema52:
		faults.need(statutory != nil && statutory.WOP != "" && private == nil, "schema 5.2.0 needs insurance.statutory with its wop, and no insurance.private")
		faults.need(protected == nil || protected.Copayment != nil && protected.Contracts != nil, "protected needs copayment and selective_contracts")
	case schemaPKV:
		faults.need(private != nil && private.Tariff != "" && statutory == nil, "schema 1.0.0 needs insurance.private with its tariff, and no insurance.statutory")
		faults.need(protected == nil || *protected == Protected{}, "schema 1.0.0 has no protected data")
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

func (v *validator) need(holds bool, otherwise string) {
	if !holds {
		v.found = append(v.found, errors.New(otherwise))
	}
}

func (v *validator) private(p *Private) {
	v.need(p.Aid == nil || p.Aid.Code != "", "insurance.private.aid needs a code")
	v.need(len(p.Hospital) <= 1, "insurance.private.hospital has one entry at most")
	for _, hospital := range p.Hospital {
		v.need(len(hospital.Rooms) <= 3, "insurance.private.hospital.rooms has three entries at most")
		for _, room := range hospital.Rooms {
			v.need((room.Maximum == "") != (room.Percent == ""), "a room has either a maximum or a percent")
		}
	}
}

func (v *validator) walk(path string, value reflect.Value, tag reflect.StructTag) {
	if value.IsZero() && (value.Kind() == reflect.Pointer || strings.HasSuffix(tag.Get("xml"), ",omitempty")) {
		return
	}
	if only := tag.Get("only"); only != "" {
		v.need(only == v.schema.String(), path+" exists in schema "+only+" only")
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
		v.need(isDate, path+" must be a date such as 1990-07-17, 1990-07 or 1990")
	}
	_, err := charmap.ISO8859_15.NewEncoder().String(text)
	v.need(err == nil && !strings.ContainsFunc(text, unicode.IsControl), path+" has a character that a card cannot hold (ISO 8859-15)")
	if form != "" {
		v.need(regexp.MustCompile("^(?:"+form+")$").MatchString(text), fmt.Sprintf("%s must have the form %s", path, form))
	}
}
