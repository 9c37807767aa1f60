package egk

import (
	"bytes"
	"encoding/xml"
	"errors"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"ctapi/internal/phrase"
)

const (
	maxDocument = 1 << 20

	pdRoot  = "UC_PersoenlicheVersichertendatenXML"
	vdRoot  = "UC_AllgemeineVersicherungsdatenXML"
	gvdRoot = "UC_GeschuetzteVersichertendatenXML"
)

type document interface {
	*Patient | *Insurance | *Protected
}

// Decode checks the status, the versions and the documents, and returns the
// data. A malformed copy of the protected data is left out, and is no error.
func (f *Files) Decode() (*Data, error) { return f.decode(checkElements) }

// DecodeStored is Decode for files that were accepted and stored earlier. It
// allows missing and repeated elements, and dates that the schema forbids.
func (f *Files) DecodeStored() (*Data, error) {
	return f.decode(func(file, *element, version) error { return nil })
}

// checker judges a document under the rules of a schema.
type checker func(f file, root *element, schema version) error

func (f *Files) decode(check checker) (*Data, error) {
	updated, err := parseStatus(f.StatusVD)
	if err != nil {
		return nil, err
	}
	docs, err := f.Documents()
	if err != nil {
		return nil, err
	}
	d := &Data{Updated: updated}
	schema, err := decode(efPD, docs.PD, pdRoot, check, &d.Patient)
	if err != nil {
		return nil, err
	}
	d.Schema = schema.String()
	if _, err := decode(efVD, docs.VD, vdRoot, check, &d.Insurance); err != nil {
		return nil, err
	}
	if f.declaresProtected() {
		d.Protected = new(Protected)
		if _, err := decode(efVD, docs.GVD, gvdRoot, check, d.Protected); err != nil {
			d.Protected = nil
			d.ProtectedUnreadable = true
		}
	}
	return d, nil
}

// Text returns a document in UTF-8. Its declaration stays as it is.
func Text(doc []byte) string {
	doc, marked := bytes.CutPrefix(doc, []byte("\uFEFF"))
	declaration, _, _ := bytes.Cut(doc, []byte(">"))
	if (marked || bytes.Contains(bytes.ToUpper(declaration), []byte("UTF-8"))) && utf8.Valid(doc) {
		return string(doc)
	}
	text, _ := charmap.ISO8859_15.NewDecoder().Bytes(doc) // every byte is a character
	return string(text)
}

// decode parses and checks one document. It passes on no message of the XML
// parser, since those quote the document.
func decode[D document](f file, doc []byte, rootName string, check checker, into D) (version, error) {
	root, err := parse(Text(doc))
	switch {
	case errors.Is(err, errTooDeep):
		return version{}, malformed(phrase.Of("%s is nested deeper than the limit of 64 levels", f.name))
	case err != nil:
		return version{}, malformed(phrase.Of("%s is not well-formed XML", f.name))
	case root.Name.Local != rootName:
		return version{}, malformed(phrase.Of("%s is not a %s", f.name, rootName))
	}
	v, readable := versionOf(root.StartElement)
	if err := checkSchema(v, readable); err != nil {
		return version{}, err
	}
	rules := v.schema()
	if root.Name.Space == namespace53 && rules == schema52 { // the namespace may say 5.3 while CDM_VERSION says 5.2
		rules = schema53
	}
	root.dropForeign()
	if err := check(f, root, rules); err != nil {
		return version{}, err
	}
	if rules == schema51 {
		root.settleFlags51()
	}
	if err := root.decode(into); err != nil { // every other field is text, and takes any value
		return version{}, malformed(phrase.Of("%s has a yes-or-no element with another value", f.name))
	}
	return v, nil
}

// versionOf takes the attribute CDM_VERSION, or else the end of the namespace (3.4).
func versionOf(root xml.StartElement) (version, bool) {
	for _, attribute := range root.Attr {
		if attribute.Name.Local == "CDM_VERSION" {
			return parseDotted(attribute.Value)
		}
	}
	namespace := root.Name.Space
	return parseDotted(namespace[strings.LastIndexByte(namespace, 'v')+1:] + ".0")
}
