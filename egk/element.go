package egk

import (
	"bytes"
	"encoding/xml"
	"io"
	"slices"
	"strings"

	"ctapi/internal/phrase"
)

const maxDepth = 64

var errTooDeep = phrase.Errorf("too deep")

// element is a part of a document, without its layout and comments.
type element struct {
	xml.StartElement
	text     []byte
	children []*element
}

// parse returns the root of a document that is in UTF-8, whatever it declares.
func parse(doc string) (*element, error) {
	parser := xml.NewDecoder(strings.NewReader(doc))
	parser.CharsetReader = func(_ string, converted io.Reader) (io.Reader, error) { return converted, nil }
	for {
		token, err := parser.Token()
		if err != nil {
			return nil, err
		}
		if start, found := token.(xml.StartElement); found {
			return parseElement(parser, start, 1)
		}
	}
}

// parseElement reads one element. If VSD 5.2.0 has renamed it, it gets the
// newer name.
func parseElement(parser *xml.Decoder, start xml.StartElement, depth int) (*element, error) {
	if depth > maxDepth {
		return nil, errTooDeep
	}
	if start.Name.Local == groupIn51 {
		start.Name.Local = groupIn52
	}
	e := &element{StartElement: start}
	for {
		token, err := parser.Token()
		if err != nil {
			return nil, err
		}
		switch token := token.(type) {
		case xml.StartElement:
			child, err := parseElement(parser, token, depth+1)
			if err != nil {
				return nil, err
			}
			e.children = append(e.children, child)
		case xml.CharData:
			e.text = append(e.text, token...) // comments and CDATA sections cut a text into several tokens
		case xml.EndElement:
			if len(bytes.TrimSpace(e.text)) == 0 { // nothing but layout
				e.text = nil
			}
			return e, nil
		}
	}
}

// dropForeign removes all elements that are not in the document's own
// namespace. That is the root's namespace, or none if only the root is
// qualified.
func (e *element) dropForeign() {
	own := e.Name.Space
	if !slices.ContainsFunc(e.children, func(child *element) bool { return child.Name.Space == own }) {
		own = ""
	}
	e.keep(own)
}

func (e *element) keep(namespace string) {
	e.children = slices.DeleteFunc(e.children, func(child *element) bool { return child.Name.Space != namespace })
	for _, child := range e.children {
		child.keep(namespace)
	}
}

// named returns the children with this name.
func (e *element) named(name string) (found []*element) {
	for _, child := range e.children {
		if child.Name.Local == name {
			found = append(found, child)
		}
	}
	return found
}

// decode fills a struct by its xml tags.
func (e *element) decode(into any) error {
	list := e.appendTokens(nil)
	return xml.NewTokenDecoder(&list).Decode(into)
}

func (e *element) appendTokens(list tokens) tokens {
	start := xml.StartElement{Name: xml.Name{Local: e.Name.Local}}
	list = append(list, start, xml.CharData(e.text))
	for _, child := range e.children {
		list = child.appendTokens(list)
	}
	return append(list, start.End())
}

// tokens is an xml.TokenReader.
type tokens []xml.Token

func (t *tokens) Token() (xml.Token, error) {
	if len(*t) == 0 {
		return nil, io.EOF
	}
	next := (*t)[0]
	*t = (*t)[1:]
	return next, nil
}
