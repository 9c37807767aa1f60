package main

import (
	"context"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"ctapi/egk"
	"ctapi/internal/phrase"
	"ctapi/mobile"
	"ctapi/vkmodul"
)

// cardType is the "type" of read's JSON.
type cardType string

const (
	typeKVK cardType = "kvk"
	typePKV cardType = "pkv"
	typeEGK cardType = "egk"
)

var cardNames = map[cardType]string{typeKVK: "KVK", typePKV: "PKV-Card", typeEGK: "eGK"}

// remarks is what the reports of all cards have.
type remarks struct {
	Expired bool         `json:"expired"`
	Mobile  *stampReport `json:"mobile,omitempty"`
}

type stampReport struct {
	ReadOn         string `json:"read_on"`
	ApprovalNumber string `json:"approval_number"`
}

// newRemarks takes the last day or month of validity. A recorded card counts on the day it was read.
func newRemarks(last egk.Date, stamp *mobile.Stamp) remarks {
	var r remarks
	day := time.Now().Format(time.DateOnly)
	if stamp != nil {
		day = stamp.ReadOn.Format(time.DateOnly)
		r.Mobile = &stampReport{day, stamp.ApprovalNumber}
	}
	_, isDate := last.Digits()
	r.Expired = isDate && string(last) < day[:len(last)]
	return r
}

func (r remarks) addTo(s *sheet) {
	if r.Mobile != nil {
		s.heading("Mobile terminal")
		s.row("Read on", r.Mobile.ReadOn)
		s.row("Approval number", r.Mobile.ApprovalNumber)
		s.row("Record", "still in the store")
	}
	if r.Expired {
		s.heading("Note: the card has expired.")
	}
}

func (a *app) readCommand() *cobra.Command {
	var from source
	var document string
	command := &cobra.Command{
		Use:   "read",
		Short: "Show the patient and the insurance",
		Long:  "Show what a KVK, a PKV-Card or an eGK holds. On a mobile port, show the oldest record and erase nothing.",
		Example: "  ctapi read\n  ctapi read --port 2 --json\n  ctapi read --card demo:kvk\n" +
			"  ctapi read --card demo:egk --xml=pd > patient.xml",
		Args: cobra.NoArgs,
		RunE: a.action(func(ctx context.Context, _ []string) error {
			if _, known := pick(egk.Documents{}, document); document != "" && !known {
				return usageError("--xml takes pd, vd, gvd or no value")
			}
			return a.withCard(ctx, from, func(t *terminal, memoryCard bool) error {
				if memoryCard && document != "" {
					return phrase.Errorf("%w: a memory card holds no XML; leave out --xml", errWrongKind)
				}
				record, stamp, err := t.readRecord(memoryCard)
				if err != nil {
					return err
				}
				return a.printRecord(record, stamp, document)
			})
		}),
	}
	from.addFlags(command)
	command.Flags().StringVar(&document, "xml", "", "print an eGK's XML documents, or one `NAME` of pd, vd and gvd")
	command.Flags().Lookup("xml").NoOptDefVal = "all"
	return command
}

func (a *app) printRecord(record mobile.Record, stamp *mobile.Stamp, document string) error {
	if record.EGK == nil {
		fields, err := vkmodul.Decode(record.Template)
		if err != nil {
			return phrase.Errorf("%w: %w", errNotKVK, err)
		}
		return a.print(newMemoryReport(fields, stamp))
	}
	data, err := record.EGK.Decode()
	if err != nil {
		return err
	}
	report := newEGKReport(record.EGK, data, stamp)
	if document == "" {
		return a.print(report)
	}
	all, err := record.EGK.Documents()
	if err != nil {
		return err
	}
	docs, _ := pick(all, document)
	if document == "gvd" && docs.GVD == nil {
		return phrase.Errorf("%w: it has no readable copy of the protected data", errWrongKind)
	}
	if a.json {
		report.XML = &xmlReport{egk.Text(docs.PD), egk.Text(docs.VD), egk.Text(docs.GVD)}
		return a.print(report)
	}
	return a.printDocuments(docs)
}

func pick(all egk.Documents, name string) (egk.Documents, bool) {
	docs, known := map[string]egk.Documents{"all": all, "pd": {PD: all.PD}, "vd": {VD: all.VD}, "gvd": {GVD: all.GVD}}[name]
	return docs, known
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
