package egk_test

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"ctapi/egk"
	"ctapi/icc"
	"ctapi/icc/virtual"
	"ctapi/internal/textfile"
	"ctapi/testcard"
	"ctapi/tests/model"
)

func cardOf(contents virtual.Contents) egk.Card {
	card := virtual.NewEGK(contents)
	return func(command []byte) (icc.Response, error) { return card.Answer(command), nil }
}

func readData(card egk.Card) (*egk.Files, *egk.Data, error) {
	files, err := egk.Read(card)
	if err != nil {
		return nil, nil, err
	}
	data, err := files.Decode()
	return files, data, err
}

func packed(doc string) []byte {
	var out bytes.Buffer
	stream := gzip.NewWriter(&out)
	_, _ = stream.Write([]byte(doc))
	_ = stream.Close()
	return out.Bytes()
}

func pdFile(stream []byte) []byte {
	return append(binary.BigEndian.AppendUint16(nil, uint16(len(stream))), stream...)
}

func vdFile(body []byte, offsets ...int) (file []byte) {
	for _, offset := range offsets {
		file = binary.BigEndian.AppendUint16(file, uint16(offset))
	}
	return append(file, body...)
}

func pdWith(attributes, person string) string {
	return `<UC_PersoenlicheVersichertendatenXML ` + attributes + `><Versicherter><Versicherten_ID>T000000001</Versicherten_ID><Person>` +
		person + `</Person></Versicherter></UC_PersoenlicheVersichertendatenXML>`
}

func TestGematikCards(t *testing.T) {
	var names []string
	for _, folder := range model.GematikEGKs {
		files, data, err := readData(cardOf(model.Load(t, model.Gematik(t, folder)).Contents))
		if err != nil || files.Generation != "G2.1" || !strings.HasSuffix(files.Serial, folder[4:]) || data.Protected == nil || data.Validate() != nil {
			t.Fatalf("%s: %+v, %v", folder, files, err)
		}
		names = append(names, data.Patient.LastName)
	}
	for _, want := range []string{"Bruser", "Dåmmer-Ørsted", "Ðoria"} {
		if !slices.Contains(names, want) {
			t.Errorf("%q lacks %s", names, want)
		}
	}
}

func TestGenerations(t *testing.T) {
	for _, c := range [][3]string{
		{"0020020001", "", "G1"}, {"0030000000", "", "G1"}, {"0030000001", "", "G1plus"}, {"0040000000", "", "G2"},
		{"0040000000", "EF05 C103040302", "G2"}, {"0040000000", "EF05 C103040400", "G2.1"}, {"0040000000", "EF04 C1020404", "G2.1"},
		{"0040000000", "EF05 C103050000", "G3"}, {"0050000000", "EF05 C103050100", "G3"}, {"0050000000", "", "G3"},
		{"0040000000", "EF05 C103060000", ""}, {"0060000000", "", ""},
	} {
		card := model.Load(t, "demo:egk")
		copy(card.Files[virtual.FileVersion][5:], model.Hex(c[0]))
		if card.Files[virtual.FileVersion2] = model.Hex(c[1]); c[1] == "" {
			delete(card.Files, virtual.FileVersion2)
		}
		if files, err := egk.Read(cardOf(card.Contents)); err != nil || string(files.Generation) != c[2] || files.Generation.Outdated() != (c[0] < "004") {
			t.Errorf("%v: %+v, %v", c, files, err)
		}
	}
}

func TestReadsKeepToTheLimitAndTheUsedPart(t *testing.T) {
	for _, lengths := range []string{"E008 02020100 02020066", "E009 02020100 0203000130", ""} {
		card := model.Load(t, "demo:egk")
		card.Files[virtual.FileATR] = model.Hex(lengths)
		want := slices.Clone(card.Files[virtual.FileVD])
		card.Files[virtual.FileVD] = append(card.Files[virtual.FileVD], make([]byte, 700)...)
		if files, err := egk.Read(cardOf(card.Contents)); err != nil || !bytes.Equal(files.VD, want) {
			t.Errorf("%s: %v", lengths, err)
		}
	}
}

func TestAborts(t *testing.T) {
	status := func(prefix string, word icc.StatusWord) func(virtual.Contents) egk.Card {
		return func(contents virtual.Contents) egk.Card {
			card := cardOf(contents)
			return func(command []byte) (icc.Response, error) {
				response, err := card(command)
				if bytes.HasPrefix(command, model.Hex(prefix)) {
					response.Status = word
				}
				return response, err
			}
		}
	}
	file := func(id virtual.File, change func([]byte) []byte) func(virtual.Contents) egk.Card {
		return func(contents virtual.Contents) egk.Card {
			contents.Files[id] = change(contents.Files[id])
			return cardOf(contents)
		}
	}
	at := func(id virtual.File, offset int, value string) func(virtual.Contents) egk.Card {
		return file(id, func(data []byte) []byte { copy(data[offset:], model.Hex(value)); return data })
	}
	pd := func(doc string) func(virtual.Contents) egk.Card {
		return file(virtual.FilePD, func([]byte) []byte { return pdFile(packed(doc)) })
	}
	const v52, secret = `CDM_VERSION="5.2.0"`, "Geheimname"
	for _, c := range []struct {
		card  func(virtual.Contents) egk.Card
		want  error
		words string
	}{
		{status("00A4", icc.FileNotFound), egk.ErrNotEGK, "6A82"},
		{status("00A4040C06", icc.FileDeactivated), egk.ErrBlocked, ""},
		{status("00B00002", icc.DataCorrupt), egk.ErrCorrupt, "EF.PD"},
		{status("00B09D", icc.DataCorrupt), egk.ErrCorrupt, "EF.ATR"},
		{status("00B082", icc.AccessDenied), egk.ErrMalformed, "6982"},
		{at(virtual.FileVersion, 5, "0050000000"), egk.ErrGeneration, "5.0.0"},
		{at(virtual.FileStatusVD, 0, "31"), egk.ErrOpenTransaction, ""},
		{at(virtual.FileStatusVD, 15, "0070030001"), egk.ErrSchema, "7.3.1); a newer ctapi"},
		{at(virtual.FileStatusVD, 15, "0050000000"), egk.ErrSchema, "5.0.0); the card is outdated"},
		{at(virtual.FileStatusVD, 15, "0050040000"), egk.ErrSchema, "5.4.0); a newer ctapi"},
		{file(virtual.FilePD, func(data []byte) []byte { return data[:100] }), egk.ErrMalformed, "not as long"},
		{at(virtual.FilePD, 40, "FFFFFF"), egk.ErrMalformed, "unpacked"},
		{at(virtual.FileVD, 0, "0004"), egk.ErrMalformed, "offsets"},
		{pd(pdWith(`CDM_VERSION="5.4.0"`, "")), egk.ErrSchema, "5.4.0"},
		{pd(pdWith(`CDM_VERSION="`+secret+`"`, "")), egk.ErrSchema, "not a number"},
		{pd(pdWith(v52, "<"+secret+">")), egk.ErrMalformed, "well-formed"},
		{pd(pdWith(v52, "")), egk.ErrMalformed, "lacks"},
		{pd("<" + secret + "/>"), egk.ErrMalformed, "is not a UC_"},
		{pd(pdWith(v52, strings.Repeat("<a>", 62))), egk.ErrMalformed, "64 levels"},
		{pd(pdWith(v52, strings.Repeat(" ", 1<<20))), egk.ErrMalformed, "1 MB"},
	} {
		_, _, err := readData(c.card(model.Load(t, "demo:egk").Contents))
		if !errors.Is(err, c.want) || !strings.Contains(err.Error(), c.words) || strings.Contains(err.Error(), secret) || strings.Contains(err.Error(), "replace") {
			t.Errorf("got %v, want %v with %q", err, c.want, c.words)
		}
	}
}

func TestFormsOfOneDocument(t *testing.T) {
	const person = "<Geburtsdatum>19900700</Geburtsdatum><Vorname>A</Vorname><Nachname>\xA6imek &amp; \xBCuvre</Nachname><Geschlecht>W</Geschlecht>"
	plain := pdWith(`CDM_VERSION="5.2.0" xmlns="http://ws.gematik.de/fa/vsdm/vsd/v5.2"`, person)
	prefixed := regexp.MustCompile(`<(/?)(UC|Person|Nachname)`).ReplaceAllString(plain, "<${1}vsd:$2")
	for name, stream := range map[string][]byte{
		"plain":                packed(`<?xml version="1.0" encoding="ISO-8859-15"?>` + plain),
		"mixed prefixes":       packed(strings.Replace(prefixed, "xmlns=", `xmlns:vsd="http://ws.gematik.de/fa/vsdm/vsd/v5.2" xmlns=`, 1)),
		"root alone qualified": packed(strings.NewReplacer("<UC", "<v:UC", "</UC", "</v:UC", "xmlns=", "xmlns:v=").Replace(plain)),
		"padded":               append(packed(plain), 0, 0, 0xFF, 0x1F),
		"indented":             packed(strings.ReplaceAll(plain, "><", ">\r\n  <!-- x --><")),
		"no attribute":         packed(strings.Replace(plain, `CDM_VERSION="5.2.0"`, "", 1)),
		"UTF-8":                packed(`<?xml version="1.0" encoding="utf-8"?>` + egk.Text([]byte(plain))),
		"64 levels":            packed(strings.Replace(plain, "<Person>", "<Person>"+strings.Repeat("<a>", 61)+strings.Repeat("</a>", 61), 1)),
	} {
		files, _ := testcard.DemoEGK().Encode()
		files.PD = pdFile(stream)
		if data, err := files.Decode(); err != nil || data.Patient.LastName != "Šimek & Œuvre" || data.Patient.BirthDate != "1990-07" {
			t.Errorf("%s: %+v, %v", name, data, err)
		}
	}
}

func TestAnElementsTextIsAllOfItsText(t *testing.T) {
	for text, want := range map[string]string{
		"<![CDATA[von]]> <![CDATA[Berg]]>":     "von Berg",
		"von<!-- a --> <!-- b -->Berg":         "von Berg",
		"von<?a?>&#32;<![CDATA[Berg]]>":        "von Berg",
		"<![CDATA[von]]><![CDATA[ ]]>Berg":     "von Berg",
		"<![CDATA[Be]]><![CDATA[]]><!-- -->rg": "Berg",
		" <!-- nothing but layout -->\r\n":     "",
	} {
		docs := documentsOf(t, testcard.DemoEGK())
		docs[0] = strings.Replace(docs[0], "</Geschlecht>", "</Geschlecht><Namenszusatz>"+text+"</Namenszusatz>", 1)
		if data, err := filesOf(docs).Decode(); err != nil || data.Patient.NameAffix != want {
			t.Errorf("%q: %+v, %v", text, data, err)
		}
	}
}

func TestLayoutsOfEFVD(t *testing.T) {
	files, _ := testcard.DemoEGK().Encode()
	docs, _ := files.Documents()
	vd, gvd := packed(string(docs.VD)), packed(string(docs.GVD))
	for name, file := range map[string][]byte{
		"without, FFFF": vdFile(vd, 8, 7+len(vd), 0xFFFF, 0xFFFF),
		"without, 0000": vdFile(vd, 8, 7+len(vd), 0, 0),
		"with, first":   vdFile(slices.Concat(gvd, make([]byte, 9), vd), 17+len(gvd), 16+len(gvd)+len(vd), 8, 7+len(gvd)),
	} {
		card := model.Load(t, "demo:egk")
		card.Files[virtual.FileVD] = file
		_, data, err := readData(cardOf(card.Contents))
		if err != nil || data.Insurance.Insurer.Number != "109999999" || (data.Protected != nil) != strings.HasPrefix(name, "with,") {
			t.Errorf("%s: %+v, %v", name, data, err)
		}
	}
}

// fullData has every element of a schema. name is statutory, private or 5.3.0.
func fullData(t *testing.T, name string) *egk.Data {
	if name == "5.3.0" {
		data := fullData(t, "statutory")
		data.Schema = name
		return data
	}
	text, err := textfile.Read(filepath.Join("testdata", name+".json"))
	decoder, data := json.NewDecoder(bytes.NewReader(text)), new(egk.Data)
	decoder.DisallowUnknownFields()
	if err = errors.Join(err, decoder.Decode(data), data.Validate()); err != nil {
		t.Fatal(err)
	}
	return data
}

func lint(t *testing.T, schema string, doc []byte) ([]byte, error) {
	if _, err := exec.LookPath("xmllint"); err != nil {
		model.Missing(t, "xmllint is not installed")
	}
	command := exec.Command("xmllint", "--noout", "--schema", schema, "-")
	command.Stdin = bytes.NewReader(doc)
	return command.CombinedOutput()
}

// The documents validate, use every element of their schema, and decode to what they were made from.
func TestEveryElementOfTheSchemas(t *testing.T) {
	for name, schema := range map[string]string{"statutory": "Schema_VSD.xsd", "private": "Schema_VSD_PKV.xsd", "5.3.0": "Schema_VSD_5.3.xsd"} {
		data := fullData(t, name)
		files, err := data.Encode()
		if again, errAgain := files.Decode(); err != nil || errAgain != nil || !cmp.Equal(data, again) {
			t.Fatal(err, errAgain, cmp.Diff(data, again))
		}
		schema = filepath.Join(model.Reference(t, "CTAPI_TEST_XSD"), schema)
		docs, _ := files.Documents()
		for _, doc := range [][]byte{docs.PD, docs.VD, docs.GVD} {
			if output, err := lint(t, schema, doc); err != nil {
				t.Errorf("%s", output)
			}
		}
		definition, _ := textfile.Read(schema)
		for _, element := range regexp.MustCompile(`element name="(\w+)"`).FindAllSubmatch(definition, -1) {
			if !bytes.Contains(slices.Concat(docs.PD, docs.VD, docs.GVD), fmt.Appendf(nil, "</%s>", element[1])) {
				t.Errorf("%s: %s is not covered", name, element[1])
			}
		}
	}
}

func FuzzFiles(f *testing.F) {
	card := model.Load(f, "demo:egk")
	f.Add(card.Files[virtual.FileATR], card.Files[virtual.FileVersion2], card.Files[virtual.FileStatusVD], card.Files[virtual.FilePD], card.Files[virtual.FileVD])
	f.Fuzz(func(t *testing.T, atr, version2, status, pd, vd []byte) {
		_, _, err := readData(cardOf(virtual.Contents{Files: map[virtual.File][]byte{
			virtual.FileVersion: card.Files[virtual.FileVersion], virtual.FileATR: atr, virtual.FileVersion2: version2,
			virtual.FileStatusVD: status, virtual.FilePD: pd, virtual.FileVD: vd,
		}}))
		expectAbort(t, err)
		_, err = (&egk.Files{StatusVD: status, PD: pd, VD: vd}).Decode()
		expectAbort(t, err)
	})
}

func FuzzDocuments(f *testing.F) {
	files, _ := testcard.DemoEGK().Encode()
	docs, _ := files.Documents()
	f.Add(string(docs.PD), string(docs.VD), string(docs.GVD))
	f.Fuzz(func(t *testing.T, pd, vd, gvd string) {
		first, second := packed(vd), packed(gvd)
		file := vdFile(slices.Concat(first, second), 8, 7+len(first), 8+len(first), 7+len(first)+len(second))
		_, err := (&egk.Files{StatusVD: files.StatusVD, PD: pdFile(packed(pd)), VD: file}).Decode()
		expectAbort(t, err)
	})
}

func expectAbort(t *testing.T, err error) {
	known := []error{nil, egk.ErrGeneration, egk.ErrOpenTransaction, egk.ErrSchema, egk.ErrMalformed, egk.ErrExchange}
	if !slices.ContainsFunc(known, func(kind error) bool { return errors.Is(err, kind) }) {
		t.Error(err)
	}
}

func ExampleRead() {
	contents, _ := testcard.Source("demo:egk").Load()
	card := virtual.NewEGK(contents)

	files, _ := egk.Read(func(command []byte) (icc.Response, error) { return card.Answer(command), nil })
	data, _ := files.Decode()
	fmt.Println(files.Generation, data.Patient.LastName, data.Patient.BirthDate)
	// Output: G2.1 Testpatientin 1988-08-18
}
