// Package testcard has the built-in virtual cards, and keeps cards on disk: a memory
// card as one file and an eGK as a folder of files, where `backend = virtual` finds them.
//
// It is not meant for outside use: other programs need only [ctapi/client] and [ctapi/insured].
package testcard

import (
	"slices"
	"strings"
	"time"

	"ctapi/egk"
	"ctapi/icc"
	"ctapi/icc/virtual"
	"ctapi/internal/phrase"
	"ctapi/internal/product"
	"ctapi/internal/tlv"
	"ctapi/vkmodul"
)

type demo string

func (d demo) Stamp() string { return string(d) }

func (d demo) Load() (virtual.Contents, error) {
	switch d {
	case "demo:kvk":
		return MemoryCard(DemoKVK())
	case "demo:pkv":
		return MemoryCard(DemoPKV())
	case "demo:egk":
		return EGK(DemoEGK())
	default:
		return virtual.Contents{}, phrase.Errorf("there is no card %q; the built-in ones are %s", string(d), strings.Join(product.Demos(), ", "))
	}
}

// DemoKVK is the content of demo:kvk.
func DemoKVK() vkmodul.Fields {
	return vkmodul.Fields{
		InsurerName: "Erfundene Testkasse", InsurerNumber: "9999999", VKNR: "00038",
		InsuredNumber: "1234567890", Status: "1000", StatusAddition: "1",
		Title: "Dr.", FirstName: "Jürgen", LastName: "Testpatient", BirthDate: "29021964",
		Street: "Beispielstraße 1", Postcode: "00001", Town: "Musterstadt", ValidUntil: "1239",
	}
}

// DemoPKV is the content of demo:pkv.
func DemoPKV() vkmodul.Fields {
	return vkmodul.Fields{
		InsurerName: "Erfundene Privatversicherung", InsurerNumber: "0000000", VKNR: "00000",
		InsuredNumber: "987654321", Status: "0010", StatusAddition: "1",
		FirstName: "Bärbel", NameAffix: "von", LastName: "Testprivat", BirthDate: "01041975",
		Street: "Beispielallee 2", Postcode: "00002", Town: "Musterstadt", ValidUntil: "1239",
	}
}

// DemoEGK is the content of demo:egk.
func DemoEGK() *egk.Data {
	return &egk.Data{
		Schema:  "5.2.0",
		Updated: time.Date(2025, time.January, 2, 3, 4, 5, 0, time.UTC),
		Patient: egk.Patient{
			InsuredID: "T000000001", BirthDate: "1988-08-18", FirstName: "Zoë", LastName: "Testpatientin", Sex: "W",
			Address: &egk.Address{Postcode: "00003", Town: "Musterstadt", Country: "D", Street: "Beispielweg", HouseNumber: "3"},
		},
		Insurance: egk.Insurance{
			Start:     "2020-01-01",
			Insurer:   egk.Insurer{Number: "109999999", Country: "D", Name: "Erfundene Testkasse"},
			Statutory: &egk.Statutory{InsuredKind: "1", WOP: "38"},
		},
		Protected: &egk.Protected{Copayment: &egk.Copayment{}, Contracts: &egk.Contracts{Medical: "9", Dental: "9"}},
	}
}

// MemoryCard returns a conforming card with these fields.
func MemoryCard(fields vkmodul.Fields) (virtual.Contents, error) {
	template, err := fields.Encode()
	if err != nil {
		return virtual.Contents{}, err
	}
	image, err := vkmodul.NewImage(template)
	return virtual.Contents{Memory: (*[icc.MemorySize]byte)(image)}, err
}

// EGK returns a card of generation 2.1 with this data.
func EGK(data *egk.Data) (virtual.Contents, error) {
	files, err := data.Encode()
	if err != nil {
		return virtual.Contents{}, err
	}
	limit := tlv.Append(nil, 0x02, []byte{0x08, 0x09}) // of commands and answers, plain and secured
	version := []byte{0x00, 0x40, 0x00, 0x00, 0x00}    // 4.0.0
	return virtual.Contents{Files: map[virtual.File][]byte{
		virtual.FileATR:      tlv.Append(nil, 0xE0, slices.Repeat(limit, 4)),
		virtual.FileGDO:      tlv.Append(nil, 0x5A, []byte{0x80, 0x27, 0x69, 0x99, 0x99, 0, 0, 0, 0, 0x01}),
		virtual.FileVersion:  append(slices.Repeat(version, 3), make([]byte, virtual.VersionRecordSize)...),
		virtual.FileVersion2: tlv.Append(nil, 0xEF, []byte{0xC0, 3, 2, 0, 0, 0xC1, 3, 4, 5, 0}), // object system 4.5.0
		virtual.FileStatusVD: files.StatusVD,
		virtual.FilePD:       files.PD,
		virtual.FileVD:       files.VD,
		virtual.FileGVD:      {0, 0}, // the card refuses to read this file
	}}, nil
}
