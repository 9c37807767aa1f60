package egk

import (
	"bytes"
	"compress/gzip"
	"encoding/xml"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"ctapi/internal/phrase"
)

const (
	maxDocument = 1 << 20
	maxDepth    = 64

	pdRoot  = "UC_PersoenlicheVersichertendatenXML"
	vdRoot  = "UC_AllgemeineVersicherungsdatenXML"
	gvdRoot = "UC_GeschuetzteVersichertendatenXML"
	gvdName = "the GVD in EF.VD"

	groupIn51, groupIn52 = "Besondere_Personengruppe", "BesonderePersonengruppe"
)

var errTooDeep = phrase.Errorf("too deep")

type document interface {
	*Patient | *Insurance | *Protected
}

// Decode checks the status and the versions, and returns the data.
func (f *Files) Decode() (*Data, error) {
	updated, err := parseStatus(f.StatusVD)
	if err != nil {
		return nil, err
	}
	docs, err := f.Documents()
	if err != nil {
		return nil, err
	}
	d := &Data{Updated: updated}
	schema, err := decode(efPD.name, docs.PD, pdRoot, &d.Patient)
	if err != nil {
		return nil, err
	}
	d.Schema = schema.String()
	if _, err := decode(efVD.name, docs.VD, vdRoot, &d.Insurance); err != nil {
		return nil, err
	}
	if docs.GVD != nil {
		d.Protected = new(Protected)
		if _, err := decode(gvdName, docs.GVD, gvdRoot, d.Protected); err != nil {
			return nil, err
		}
	}
	if d.Patient.InsuredID == "" || d.Patient.LastName == "" {
		return nil, malformed(efPD.name, "lacks the insured person's number or name")
	}
	return d, nil
}

func decompress(name string, packed []byte) ([]byte, error) {
	stream, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, malformed(name, "is not in gzip format")
	}
	stream.Multistream(false) // padding may follow
	data, err := io.ReadAll(io.LimitReader(stream, maxDocument+1))
	switch {
	case len(data) > maxDocument:
		return nil, malformed(name, "unpacks to more than the limit of 1 MB")
	case err != nil:
		return nil, malformed(name, "cannot be unpacked")
	}
	return data, nil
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

// decode passes on no message of the XML parser, since those quote the document.
func decode[D document](name string, doc []byte, root string, into D) (version, error) {
	parser := xml.NewDecoder(bytes.NewBufferString(Text(doc)))
	parser.CharsetReader = func(_ string, converted io.Reader) (io.Reader, error) { return converted, nil }
	decoder := xml.NewTokenDecoder(&tokens{parser: parser})
	var start xml.StartElement
	for found := false; !found; {
		token, err := decoder.Token()
		if err != nil {
			return version{}, malformed(name, "is not well-formed XML")
		}
		start, found = token.(xml.StartElement)
	}
	if start.Name.Local != root {
		return version{}, malformed(name, "is not a "+root)
	}
	v, readable := versionOf(start)
	if err := checkSchema(v, readable); err != nil {
		return version{}, err
	}
	switch err := decoder.DecodeElement(into, &start); {
	case errors.Is(err, errTooDeep):
		return version{}, malformed(name, "is nested deeper than the limit of 64 levels")
	case errors.Is(err, errNotFlag):
		return version{}, malformed(name, "has a yes-or-no element with another value")
	case err != nil:
		return version{}, malformed(name, "is not well-formed XML")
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
	namespace := []byte(root.Name.Space)
	return parseDotted(string(namespace[bytes.LastIndexByte(namespace, 'v')+1:]) + ".0")
}

// tokens limits the depth, drops layout, and gives a renamed element its newer name.
type tokens struct {
	parser *xml.Decoder
	depth  int
}

func (t *tokens) Token() (xml.Token, error) {
	for {
		token, err := t.parser.Token()
		switch element := token.(type) {
		case xml.StartElement:
			if t.depth++; t.depth > maxDepth {
				return nil, errTooDeep
			}
			element.Name = renamed(element.Name)
			return element, err
		case xml.EndElement:
			t.depth--
			element.Name = renamed(element.Name)
			return element, err
		case xml.CharData:
			if len(bytes.TrimSpace(element)) == 0 {
				continue
			}
		}
		return token, err
	}
}

func renamed(name xml.Name) xml.Name {
	if name.Local == groupIn51 {
		name.Local = groupIn52
	}
	return name
}
