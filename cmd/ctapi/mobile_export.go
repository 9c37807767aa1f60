package main

import (
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"ctapi/client"
	"ctapi/internal/phrase"
	"ctapi/internal/program/listing"
)

type exportReport struct {
	Output   string         `json:"output"`
	Format   listing.Format `json:"format"`
	Count    int            `json:"count"`
	Unopened int            `json:"unopened"`
}

func (a *app) mobileExportCommand() *cobra.Command {
	var place client.StorePlace
	var format, output string
	command := &cobra.Command{
		Use:     "export",
		Short:   a.say("Give all records as JSON or CSV"),
		Long:    a.say("Give all records, not encrypted, and erase nothing. The CSV is made for a German Excel."),
		Example: "  ctapi mobile export --format csv --output visits.csv",
		Args:    cobra.NoArgs,
		RunE: a.action(func(ctx context.Context, _ []string) error {
			output = typedPath(output)
			chosen, err := a.exportFormat(format, output)
			if err != nil {
				return err
			}
			return a.export(ctx, place, chosen, output)
		}),
	}
	a.addPlaceFlags(command, &place)
	command.Flags().StringVar(&format, "format", "", a.say("the `FORMAT`, json or csv; without it, csv for a .csv file and otherwise json"))
	command.Flags().StringVar(&output, "output", "", a.say("write a new `FILE` that only its owner can read"))
	return command
}

// otherFormats are endings that promise a format. Any other, such as .txt or a date, gets JSON.
var otherFormats = []string{
	".xlsx", ".xls", ".xlsm", ".xlsb", ".xltx", ".ods", ".fods", ".numbers", ".tsv", ".tab",
	".docx", ".doc", ".odt", ".rtf", ".pdf", ".html", ".htm", ".md", ".xml", ".yaml", ".yml", ".toml", ".ini",
	".gdt", ".bdt", ".ldt", ".xdt", ".con", ".hl7", ".vcf", ".sql", ".sqlite", ".db", ".dbf", ".mdb", ".accdb",
	".zip", ".7z", ".gz", ".tar", ".age", ".gpg", ".pgp",
}

func (a *app) exportFormat(name, output string) (listing.Format, error) {
	format := listing.Format(strings.ToLower(name))
	ending := strings.ToLower(filepath.Ext(output))
	switch {
	case format == "" && ending == ".csv":
		return listing.CSV, nil
	case format == "" && slices.Contains(otherFormats, ending):
		return "", usage(phrase.Errorf("there is no export as %s; end the name in .csv for a spreadsheet, or in .json", ending))
	case format == "":
		return listing.JSON, nil
	case format != listing.JSON && format != listing.CSV:
		return "", usage(phrase.Errorf("--format takes json or csv"))
	case format == listing.CSV && a.json && output == "":
		return "", usage(phrase.Errorf("--json and --format csv cannot both be printed; leave out one, or add --output"))
	}
	return format, nil
}

func (a *app) export(ctx context.Context, place client.StorePlace, format listing.Format, output string) error {
	store, options, err := a.openStore(place, keyRequired)
	if err == nil && output != "" {
		err = listing.CheckTarget(store, output)
	}
	if err != nil {
		return err
	}
	contents, err := a.readStore(ctx, store, options)
	if err != nil {
		return err
	}
	if output == "" {
		err = contents.Write(a.out, format)
	} else {
		err = a.saveExport(contents, format, output)
	}
	if err != nil {
		return err
	}
	return a.reportMissingData(contents)
}

func (a *app) saveExport(contents *listing.Listing, format listing.Format, output string) error {
	if err := contents.Save(output, format); err != nil {
		return err
	}
	r := exportReport{Output: output, Format: format, Count: len(contents.Items), Unopened: len(contents.Unopened())}
	s := new(sheet)
	s.text(phrase.Of("Wrote %v to %s. The file is not encrypted.", phrase.Count(r.Count, "1 record", "%d records"), output))
	return show(a, r, s)
}

// reportMissingData fails if a record's data is missing, so that no script takes the export for a whole copy.
func (a *app) reportMissingData(contents *listing.Listing) error {
	if count := len(contents.Damaged); count > 0 {
		a.warn(phrase.Errorf("the export leaves out %v in the folder \"damaged\"", phrase.Count(count, "1 damaged record", "%d damaged records")))
	}
	missing := contents.Unopened()
	if len(missing) == 0 {
		return nil
	}
	for _, item := range missing {
		a.warn(unopened(item))
	}
	err := phrase.Errorf("the export lacks the data of %v", phrase.Count(len(missing), "1 record", "%d records"))
	a.warn(err)
	a.reported = true // a second JSON value would spoil the first
	return err
}
