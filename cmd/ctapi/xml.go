package main

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"ctapi/client"
	"ctapi/egk"
	"ctapi/insured"
	"ctapi/internal/phrase"
)

// documentNames are the values of --xml. The last is what it means without one.
var documentNames = []string{"pd", "vd", "gvd", "all"}

// xmlReport is read's JSON with --xml.
type xmlReport struct {
	*insured.Data
	XML xmlDocuments `json:"xml"`
}

// refusedXMLReport is the same for a card that is refused.
type refusedXMLReport struct {
	failureReport
	XML xmlDocuments `json:"xml"`
}

type xmlDocuments struct {
	PD  string `json:"pd,omitempty"`
	VD  string `json:"vd,omitempty"`
	GVD string `json:"gvd,omitempty"`
}

func newXMLDocuments(docs egk.Documents) xmlDocuments {
	return xmlDocuments{PD: egk.Text(docs.PD), VD: egk.Text(docs.VD), GVD: egk.Text(docs.GVD)}
}

func (a *app) showDocuments(card *client.Card, name string) error {
	docs, err := card.Documents()
	if errors.Is(err, client.ErrWrongKind) {
		return withHint(err, "leave out --xml")
	}
	docs = map[string]egk.Documents{"all": docs, "pd": {PD: docs.PD}, "vd": {VD: docs.VD}, "gvd": {GVD: docs.GVD}}[name]
	var data *insured.Data
	if err == nil {
		data, err = card.Read()
	}
	switch {
	case err != nil:
		return a.showRefusedDocuments(docs, err)
	case name == "gvd" && docs.GVD == nil && data.ProtectedUnreadable:
		return phrase.Mark(egk.ErrMalformed, phrase.Errorf("the copy of the protected data does not unpack; patient and insurance are whole, and --xml prints them"))
	case name == "gvd" && docs.GVD == nil:
		return phrase.Mark(client.ErrWrongKind, phrase.Errorf("the card holds no copy of the protected data, which is no fault; --xml prints the other documents"))
	case a.json:
		return printJSON(a.out, xmlReport{Data: data, XML: newXMLDocuments(docs)}, "  ")
	}
	if data.ProtectedUnreadable {
		a.tell(noteProtectedUnreadable.Text())
	}
	return a.printDocuments(docs)
}

// showRefusedDocuments prints what has unpacked, and returns the refusal, so that the exit code still tells of it.
func (a *app) showRefusedDocuments(docs egk.Documents, refusal error) error {
	report := refusedXMLReport{failureReport: newFailureReport(refusal), XML: newXMLDocuments(docs)}
	if report.XML == (xmlDocuments{}) {
		return refusal
	}
	if !a.json {
		return cmp.Or(a.printDocuments(docs), refusal)
	}
	a.warn(refusal)
	if err := printJSONLine(a.out, report); err != nil {
		return err
	}
	a.reported = true
	return refusal
}

// controls includes U+FFFD, which is what the bytes 80 to 9F decode to.
var controls = regexp.MustCompile(`[^\PC\t\n]|\x{FFFD}`)

// printDocuments gives a file or a pipe the card's own bytes, and a terminal
// UTF-8. Control characters become character references for both.
func (a *app) printDocuments(docs egk.Documents) error {
	for _, doc := range [][]byte{docs.PD, docs.VD, docs.GVD} {
		if doc == nil {
			continue
		}
		text := strings.ReplaceAll(egk.Text(doc), "\r\n", "\n")
		safe := controls.ReplaceAllStringFunc(text, func(control string) string { return fmt.Sprintf("&#x%X;", []rune(control)[0]) })
		switch {
		case isTerminal(a.out):
			doc = []byte(safe)
		case safe != text:
			doc = asciiXML(safe)
		}
		if _, err := fmt.Fprintf(a.out, "%s\n", doc); err != nil {
			return err
		}
	}
	return nil
}

// asciiXML writes all other characters as references, so the result is valid
// whichever encoding the document declares.
func asciiXML(text string) (doc []byte) {
	for _, r := range text {
		if r < 0x80 {
			doc = append(doc, byte(r))
		} else {
			doc = fmt.Appendf(doc, "&#x%X;", r)
		}
	}
	return doc
}
