package custom

import (
	"ctapi/egk"
	"ctapi/insured"
	"ctapi/testcard"
)

// The schemas of an eGK that differ in what the invented patient has.
const (
	statutorySchema = "5.2.0"
	shortSchema     = "5.3.0"
	privateSchema   = "1.0.0"
)

// invented returns the invented patient. schema applies only to an eGK.
func invented(kind insured.Type, schema string) (draft, error) {
	var data *insured.Data
	var err error
	if kind == insured.EGK {
		data, err = inventedEGK(schema)
	} else {
		data, err = inventedMemoryCard(kind)
	}
	if err != nil {
		return draft{}, err
	}
	return draft{Data: *data}, nil
}

func inventedEGK(schema string) (*insured.Data, error) {
	data := testcard.DemoEGK()
	switch schema {
	case privateSchema:
		data.Schema = schema
		data.Protected = nil
		data.Insurance.Insurer.Name = testcard.DemoPKV().InsurerName
		data.Insurance.Statutory = nil
		data.Insurance.Private = &egk.Private{Tariff: "01"}
	case shortSchema:
		data.Schema = schema
		data.Protected = nil
		data.Patient.Sex = ""
		data.Patient.Address = nil
		data.Insurance.Start = ""
		data.Insurance.Insurer.Country = ""
		data.Insurance.Statutory.InsuredKind = ""
	}
	files, err := data.Encode()
	if err != nil {
		return nil, err
	}
	return insured.FromEGK(files)
}

func inventedMemoryCard(kind insured.Type) (*insured.Data, error) {
	fields := testcard.DemoKVK()
	if kind == insured.PKV {
		fields = testcard.DemoPKV()
	}
	fields.Title = ""
	fields.NameAffix = ""
	template, err := fields.Encode()
	if err != nil {
		return nil, err
	}
	return insured.FromMemoryCard(template)
}
