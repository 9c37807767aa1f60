package listing

import (
	"cmp"
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"ctapi/egk"
	"ctapi/insured"
	"ctapi/internal/textfile"
	"ctapi/mobile"
)

// The CSV is for a German Excel, so its words and dates are German in every language of the program.

type column struct {
	heading string
	cell    func(*insured.Data) string
}

// cardColumns stand between the columns that describe the record. A house
// number and a postcode share a cell with their street and town: alone, Excel
// would make a date of "1-3" and drop the zero of "01067".
var cardColumns = []column{
	{heading: "Eingelesen am", cell: func(d *insured.Data) string { return day(d.Mobile.ReadOn) }},
	{heading: "Titel", cell: func(d *insured.Data) string { return text(d.Patient.Title) }},
	{heading: "Vorname", cell: func(d *insured.Data) string { return text(d.Patient.FirstName) }},
	{heading: "Namenszusatz", cell: func(d *insured.Data) string { return text(d.Patient.NameAffix) }},
	{heading: "Vorsatzwort", cell: func(d *insured.Data) string { return text(d.Patient.NamePrefix) }},
	{heading: "Nachname", cell: func(d *insured.Data) string { return text(d.Patient.LastName) }},
	{heading: "Geburtsdatum", cell: func(d *insured.Data) string { return day(d.Patient.BirthDate) }},
	{heading: "Geschlecht", cell: func(d *insured.Data) string { return text(d.Patient.Sex) }},
	{heading: "Straße", cell: func(d *insured.Data) string { return text(address(d).Street, address(d).HouseNumber) }},
	{heading: "Anschriftenzusatz", cell: func(d *insured.Data) string { return text(address(d).Addition) }},
	{heading: "PLZ und Ort", cell: func(d *insured.Data) string { return text(address(d).Postcode, address(d).Town) }},
	{heading: "Land", cell: func(d *insured.Data) string { return text(address(d).Country) }},
	{heading: "Postfach", cell: postBox},
	{heading: "Versichertennummer", cell: func(d *insured.Data) string { return text(d.Patient.InsuredID) }},
	{heading: "Vertragsnummer", cell: func(d *insured.Data) string { return text(d.Insurance.ContractNumber) }},
	{heading: "Personennummer", cell: func(d *insured.Data) string { return text(d.Insurance.PersonNumber) }},
	{heading: "Kostenträger", cell: func(d *insured.Data) string { return text(d.Insurance.Insurer.Name) }},
	{heading: "Kostenträgerkennung", cell: func(d *insured.Data) string { return text(unlessPlaceholder(d, d.Insurance.Insurer.Number)) }},
	{heading: "Abrechnender Kostenträger", cell: func(d *insured.Data) string { return text(billedInsurer(d).Name) }},
	{heading: "Kennung des abrechnenden Kostenträgers", cell: func(d *insured.Data) string { return text(billedInsurer(d).Number) }},
	{heading: "VKNR oder WOP", cell: func(d *insured.Data) string { return text(unlessPlaceholder(d, d.Insurance.VKNR), statutory(d).WOP) }},
	{heading: "Status", cell: func(d *insured.Data) string { return text(d.Insurance.Status, statutory(d).InsuredKind) }},
	{heading: "Statusergänzung", cell: func(d *insured.Data) string { return text(d.Insurance.StatusAddition) }},
	{heading: "Gültig ab", cell: func(d *insured.Data) string { return day(d.Insurance.Start) }},
	{heading: "Gültig bis", cell: func(d *insured.Data) string { return day(d.Insurance.End) }},
}

// billingColumns come last, so that those of release 1.1.0 keep their places.
var billingColumns = []column{
	{heading: "Abrechnung: Kostenträger", cell: func(d *insured.Data) string { return text(billing(d).InsurerName) }},
	{heading: "Abrechnung: Kostenträgerkennung", cell: func(d *insured.Data) string { return code(billing(d).InsurerNumber) }},
	{heading: "Abrechnung: Versichertenart", cell: func(d *insured.Data) string { return code(billing(d).InsuredKind) }},
	{heading: "Abrechnung: Personengruppe", cell: func(d *insured.Data) string { return code(billing(d).SpecialGroup) }},
	{heading: "Abrechnung: DMP", cell: func(d *insured.Data) string { return code(billing(d).Programme) }},
	{heading: "Abrechnung: WOP", cell: func(d *insured.Data) string { return code(billing(d).WOP) }},
	{heading: "Abrechnung: Status", cell: func(d *insured.Data) string { return code(billing(d).Status) }},
	{heading: "Abrechnung: Gültig bis", cell: func(d *insured.Data) string { return day(billing(d).End) }},
}

func (l *Listing) writeCSV(out io.Writer) error {
	// Without the mark, Excel takes the file for Windows-1252.
	if _, err := io.WriteString(out, "\uFEFF"); err != nil {
		return err
	}
	rows := [][]string{slices.Concat(
		[]string{"Nummer", "Kartenart"}, headings(cardColumns), []string{"Wiederholung von", "Hinweis"}, headings(billingColumns),
	)}
	for _, item := range l.Items {
		rows = append(rows, item.row())
	}
	table := csv.NewWriter(out)
	table.Comma = ';'
	table.UseCRLF = true
	return table.WriteAll(rows)
}

func headings(columns []column) (row []string) {
	for _, column := range columns {
		row = append(row, column.heading)
	}
	return row
}

// cells are empty for a record that was not opened.
func cells(columns []column, data *insured.Data) []string {
	row := make([]string, len(columns))
	for i, column := range columns {
		if data != nil {
			row[i] = column.cell(data)
		}
	}
	return row
}

func (item *Item) row() []string {
	repeatOf := ""
	if item.RepeatOf != nil {
		repeatOf = text(item.RepeatOf.Handle)
	}
	return slices.Concat(
		[]string{text(item.Handle), item.Type().Name()}, cells(cardColumns, item.Data), []string{repeatOf, item.remark()}, cells(billingColumns, item.Data),
	)
}

func (item *Item) remark() string {
	switch {
	case errors.Is(item.Err, mobile.ErrOtherKey):
		return "für einen anderen Schlüssel gespeichert"
	case errors.Is(item.Err, mobile.ErrDamaged):
		return "beschädigt"
	case item.Data == nil:
		return "nicht lesbar"
	case item.Data.Outdated: // first, since it explains why the columns for the bill are empty
		return "ungültig, Generation 1"
	case item.Data.Expired:
		return "abgelaufen"
	case item.Data.NotYetValid:
		return "noch nicht gültig"
	}
	return ""
}

// keptByExcel matches what Excel shows as it is written: text that begins with a letter, a number
// without a leading zero that is too short to get an exponent, and a postcode before a word.
var keptByExcel = regexp.MustCompile(`^(\pL|(0|[1-9][0-9]{0,10})$|[0-9]{4,} \pL|$)`)

// convertedByExcel matches the words that a German Excel makes a truth value or a date of, such as the name Wahr.
var convertedByExcel = regexp.MustCompile(`(?i)^(wahr|falsch|true|false|[0-9]+ ` + month + `|` + month + `[-./, ]*[0-9][-./, 0-9]*)$`)

const month = `(januar|februar|märz|april|mai|juni|juli|august|september|oktober|november|dezember|jan|feb|mär|mrz|apr|jun|jul|aug|sept?|okt|nov|dez)`

// text joins words from a card. An apostrophe keeps Excel from making a formula, a date or another number of them.
func text(words ...string) string {
	words = slices.DeleteFunc(words, func(word string) bool { return word == "" })
	cell := textfile.Printable(strings.Join(words, " "))
	if keptByExcel.MatchString(cell) && !convertedByExcel.MatchString(cell) {
		return cell
	}
	return "'" + cell
}

var leadingZero = regexp.MustCompile(`^0[0-9]+$`)

// code formats digits that are copied into a bill. A spreadsheet shows ="04" as
// 04, whereas a leading apostrophe would be visible.
func code(digits string) string {
	if leadingZero.MatchString(digits) {
		return `="` + digits + `"`
	}
	return text(digits)
}

// unlessPlaceholder leaves out the zeros that a PKV-Card has in place of an insurer's numbers.
func unlessPlaceholder(d *insured.Data, number string) string {
	if d.Type == insured.PKV {
		return ""
	}
	return number
}

var isoDate = regexp.MustCompile(`^([0-9]{4})(?:-([0-9]{2}))?(?:-([0-9]{2}))?$`)

// day has 00 for a part that the card leaves open. Excel would take "07.1990" for the first of July.
func day(date insured.Date) string {
	parts := isoDate.FindStringSubmatch(string(date))
	if parts == nil {
		return text(string(date))
	}
	return cmp.Or(parts[3], "00") + "." + cmp.Or(parts[2], "00") + "." + parts[1]
}

func postBox(d *insured.Data) string {
	box := d.Patient.PostBox
	if box == nil {
		return ""
	}
	return text("Postfach", box.Number+",", box.Country, box.Postcode, box.Town)
}

func address(d *insured.Data) *egk.Address { return cmp.Or(d.Patient.Address, new(egk.Address)) }

func billing(d *insured.Data) *insured.Billing { return cmp.Or(d.Billing, new(insured.Billing)) }

func billedInsurer(d *insured.Data) *egk.Insurer {
	return cmp.Or(d.Insurance.Insurer.Billing, new(egk.Insurer))
}

func statutory(d *insured.Data) *egk.Statutory {
	return cmp.Or(d.Insurance.Statutory, new(egk.Statutory))
}
