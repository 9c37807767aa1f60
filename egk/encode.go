package egk

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/binary"
	"encoding/xml"
	"errors"
	"slices"

	"golang.org/x/text/encoding/charmap"

	"ctapi/internal/phrase"
)

var errCharset = phrase.Errorf("a field has a character that ISO 8859-15 lacks; spell it as the insurer would")

// Encode returns the files of a card with this data. Call Validate first for
// documents that their schema accepts.
func (d *Data) Encode() (*Files, error) {
	v, readable := parseDotted(d.Schema)
	if err := checkSchema(v, readable); err != nil {
		return nil, err
	}
	patient := d.Patient
	patient.BirthDate = cmp.Or(patient.BirthDate, unknownYear)
	pd, err := encode(v, pdRoot, &patient)
	if err != nil {
		return nil, err
	}
	vd, err := encode(v, vdRoot, &d.Insurance)
	if err != nil {
		return nil, err
	}
	var gvd []byte
	offsets := []int{vdHeader, vdHeader + len(vd) - 1, 0xFFFF, 0xFFFF}
	if d.Protected != nil {
		if gvd, err = encode(v, gvdRoot, d.Protected); err != nil {
			return nil, err
		}
		offsets[2], offsets[3] = offsets[1]+1, offsets[1]+len(gvd)
	}
	var header []byte
	for _, offset := range offsets {
		header = binary.BigEndian.AppendUint16(header, uint16(offset))
	}
	storage := version{3, 0, 4} // the last five bytes on a G2.1
	return &Files{
		StatusVD: slices.Concat([]byte("0"+d.Updated.Format(timeLayout)), v.bcd(), storage.bcd()),
		PD:       append(binary.BigEndian.AppendUint16(nil, uint16(len(pd))), pd...),
		VD:       slices.Concat(header, vd, gvd),
	}, nil
}

func encode[D document](v version, root string, from D) ([]byte, error) {
	attribute := func(name, value string) xml.Attr { return xml.Attr{Name: xml.Name{Local: name}, Value: value} }
	start := xml.StartElement{Name: xml.Name{Local: root}, Attr: []xml.Attr{attribute("CDM_VERSION", v.String())}}
	switch v.schema() {
	case schema51:
		start.Name.Space = "http://ws.gematik.de/fa/vsds/" + root + "/v5.1"
	case schema52:
		start.Name.Space = "http://ws.gematik.de/fa/vsdm/vsd/v5.2"
	case schema53:
		start.Name.Space = namespace53
	default:
		start.Name.Space = "http://ws.gematik.de/fa/vsdm/vsd_pkv/v1.0"
		start.Attr = append(start.Attr, attribute("KTR_TYP", "1"))
	}
	text := bytes.NewBufferString(`<?xml version="1.0" encoding="ISO-8859-15"?>`)
	if err := xml.NewEncoder(text).EncodeElement(from, start); err != nil {
		return nil, phrase.Errorf("encode %s: %w", root, err)
	}
	doc, err := charmap.ISO8859_15.NewEncoder().Bytes(text.Bytes())
	if err != nil {
		return nil, errCharset
	}
	if v.schema() == schema51 {
		doc = as51(doc)
	}
	if v.schema() == schema53 {
		doc = withoutEmpty(doc, optionalIn53)
	}
	var packed bytes.Buffer
	stream := gzip.NewWriter(&packed)
	_, err = stream.Write(doc)
	if err = errors.Join(err, stream.Close()); err != nil {
		return nil, phrase.Errorf("compress %s: %w", root, err)
	}
	return packed.Bytes(), nil
}

// withoutEmpty drops the named elements where they are empty. In names, a
// parent must come after its children.
func withoutEmpty(doc []byte, names []string) []byte {
	for _, name := range names {
		doc = bytes.ReplaceAll(doc, []byte("<"+name+"></"+name+">"), nil)
	}
	return doc
}
