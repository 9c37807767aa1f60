package main

import (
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
	XML struct {
		PD  string `json:"pd,omitempty"`
		VD  string `json:"vd,omitempty"`
		GVD string `json:"gvd,omitempty"`
	} `json:"xml"`
}

func (a *app) showDocuments(card *client.Card, name string) error {
	docs, err := card.Documents()
	if err != nil {
		return err
	}
	data, err := card.Read()
	if err != nil {
		return err
	}
	if name == "gvd" && docs.GVD == nil {
		return phrase.Errorf("%w: it has no readable copy of the protected data", client.ErrWrongKind)
	}
	docs = map[string]egk.Documents{"all": docs, "pd": {PD: docs.PD}, "vd": {VD: docs.VD}, "gvd": {GVD: docs.GVD}}[name]
	if !a.json {
		return a.printDocuments(docs)
	}
	report := xmlReport{Data: data}
	report.XML.PD = egk.Text(docs.PD)
	report.XML.VD = egk.Text(docs.VD)
	report.XML.GVD = egk.Text(docs.GVD)
	return printJSON(a.out, report, "  ")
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

// asciiXML is right in whichever encoding the document declares.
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
