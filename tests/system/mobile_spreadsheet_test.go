//go:build linux

package system

import (
	"encoding/xml"
	"path/filepath"
	"slices"
	"testing"

	"ctapi/tests/lab"
)

// spreadsheetCell is a cell of a flat OpenDocument file.
type spreadsheetCell struct {
	Repeated int    `xml:"number-columns-repeated,attr"`
	Date     string `xml:"date-value,attr"`
	Number   string `xml:"value,attr"`
	Formula  string `xml:"formula,attr"`
	Text     string `xml:"p"`
}

// String tells what the spreadsheet has made of the cell.
func (c spreadsheetCell) String() string {
	switch {
	case c.Formula != "":
		return "result " + c.Text
	case c.Date != "":
		return "date " + c.Date
	case c.Number != "":
		return "number " + c.Text
	}
	return c.Text
}

// loadInLibreOffice opens a CSV file as a German user would, with formulas and the detection of dates switched on.
func loadInLibreOffice(t *testing.T, folder, name string) (rows [][]string) {
	const semicolons, quotes, utf8, german = "59", "34", "76", "1031"
	const filter = "--infilter=CSV:" + semicolons + "," + quotes + "," + utf8 + ",1,," + german + ",false,true,false,false,false,0,true"
	lab.Run(t, folder, []string{"HOME=" + folder, "LC_ALL=de_DE.UTF-8"}, "soffice", "--headless", "-env:UserInstallation=file://"+folder+"/profile",
		filter, "--convert-to", "fods", name+".csv")
	var document struct {
		Rows []struct {
			Cells []spreadsheetCell `xml:"table-cell"`
		} `xml:"body>spreadsheet>table>table-row"`
	}
	lab.Must(t, xml.Unmarshal(lab.Read(t, filepath.Join(folder, name+".fods")), &document))
	for _, row := range document.Rows {
		var cells []string
		for _, cell := range row.Cells {
			cells = append(cells, slices.Repeat([]string{cell.String()}, max(1, cell.Repeated))...)
		}
		rows = append(rows, cells)
	}
	return rows
}

func TestCSVInARealSpreadsheet(t *testing.T) {
	t.Parallel()
	folder := lab.Folder(t)
	program := func(env []string, args ...string) { lab.Run(t, folder, env, lab.Program(t), args...) }
	lab.Write(t, filepath.Join(folder, "egk.json"), []byte(`{"type": "egk",
		"patient": {"first_name": "Wahr", "last_name": "=1+1", "title": "@SUMME(1;2)", "name_affix": "Ö\"ß;", "birth_date": "1950-07",
			"address": {"street": "Mai", "house_number": "1", "addition": "1-3", "postcode": "01067", "town": "Dresden"}},
		"insurance": {"end": "2039-02-28", "statutory": {"insured_kind": "5", "wop": "02"}},
		"protected": {"special_group": "4", "dmp": "12"}}`))
	program(nil, "card", "new", "egk", "--from", "egk.json")
	program([]string{fillStore(t, folder, "demo:kvk", "egk", "demo:pkv")}, "mobile", "export", "--output", "visits.csv")

	rows := loadInLibreOffice(t, folder, "visits")
	if len(rows) != 4 {
		t.Fatalf("%q", rows)
	}
	for heading, want := range map[string][3]string{
		"Nummer":                          {"number 1", "number 2", "number 3"},
		"Titel":                           {"Dr.", "'@SUMME(1;2)", ""},
		"Vorname":                         {"Jürgen", "'Wahr", "Bärbel"},
		"Namenszusatz":                    {"", `Ö"ß;`, "von"},
		"Nachname":                        {"Testpatient", "'=1+1", "Testprivat"},
		"Geburtsdatum":                    {"date 1964-02-29", "00.07.1950", "date 1975-04-01"},
		"Straße":                          {"Beispielstraße 1", "'Mai 1", "Beispielallee 2"},
		"Anschriftenzusatz":               {"", "'1-3", ""},
		"PLZ und Ort":                     {"00001 Musterstadt", "01067 Dresden", "00002 Musterstadt"},
		"Personennummer":                  {"", "", "'0010"},
		"Kostenträgerkennung":             {"number 9999999", "number 109999999", ""},
		"VKNR oder WOP":                   {"'00038", "'02", ""},
		"Gültig bis":                      {"00.12.2039", "date 2039-02-28", "00.12.2039"},
		"Abrechnung: Kostenträger":        {"Erfundene Testkasse", "Erfundene Testkasse", ""},
		"Abrechnung: Kostenträgerkennung": {"number 109999999", "number 109999999", ""},
		"Abrechnung: Versichertenart":     {"number 1", "number 5", ""},
		"Abrechnung: Personengruppe":      {"result 00", "result 04", ""},
		"Abrechnung: DMP":                 {"result 00", "number 12", ""},
		"Abrechnung: WOP":                 {"number 38", "result 02", ""},
		"Abrechnung: Status":              {"number 10000", "number 50412", ""},
		"Abrechnung: Gültig bis":          {"date 2039-12-31", "date 2039-02-28", ""},
	} {
		column := slices.Index(rows[0], heading)
		if column < 0 {
			t.Fatalf("%q lacks %s", rows[0], heading)
		}
		if got := [3]string{rows[1][column], rows[2][column], rows[3][column]}; got != want {
			t.Errorf("%s: %q, want %q", heading, got, want)
		}
	}
}
