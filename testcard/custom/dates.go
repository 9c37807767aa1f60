package custom

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"time"

	"ctapi/egk"
	"ctapi/insured"
	"ctapi/internal/phrase"
)

var (
	germanDay   = regexp.MustCompile(`^(\d\d?)\. ?(\d\d?)\. ?(\d\d|\d{4})$`)
	germanMonth = regexp.MustCompile(`^(\d\d?) ?[./] ?(\d\d|\d{4})$`)
)

// unknownDate gives a card the digits 00000000.
const unknownDate insured.Date = "0000"

// inISO rewrites 12.08.1964, 08.1964 and 12/30, and leaves anything else alone.
// Only an end of validity may have a two-digit year: a patient born in 24 may be a child or a hundred years old.
func inISO(date insured.Date, isEnd bool) insured.Date {
	typed := strings.TrimSpace(string(date))
	var day, month, year string
	if parts := germanDay.FindStringSubmatch(typed); parts != nil {
		day, month, year = parts[1], parts[2], parts[3]
	} else if parts := germanMonth.FindStringSubmatch(typed); parts != nil {
		month, year = parts[1], parts[2]
	}
	if len(year) == 2 && isEnd {
		century := "20"
		if "19"+year >= firstExpiryYear {
			century = "19"
		}
		year = century + year
	}
	if len(year) != 4 {
		return date
	}
	iso := cmp.Or(egk.ParseDate(fmt.Sprintf("%s%02s%02s", year, month, day)), unknownDate)
	if _, isDate := iso.Digits(); !isDate {
		return date
	}
	return iso
}

// readDates brings every date into the form of the JSON.
func (d *draft) readDates() error {
	starts := []*insured.Date{&d.Patient.BirthDate, &d.Insurance.Start}
	ends := []*insured.Date{&d.Insurance.End}
	if p := d.Protected; p != nil && p.Copayment != nil {
		ends = append(ends, &p.Copayment.Until)
	}
	if p := d.Protected; p != nil && p.Suspension != nil {
		starts = append(starts, &p.Suspension.Start)
		ends = append(ends, &p.Suspension.End)
	}
	for _, date := range starts {
		*date = inISO(*date, false)
	}
	for _, date := range ends {
		*date = inISO(*date, true)
	}
	if _, isDate := d.Patient.BirthDate.Digits(); !isDate {
		return phrase.Errorf("the birth date must be a date with a four-digit year, such as 17.07.1990, 1990-07-17, 07.1990 or 1990")
	}
	if _, isDate := d.Insurance.End.Digits(); !isDate && d.Insurance.End != "" {
		return phrase.Errorf("the end of validity must be a month or a day, such as 12/30, 2030-12 or 31.12.2030")
	}
	return nil
}

// timeOfUpdate gives the present time if the draft names none.
func timeOfUpdate(typed string) (time.Time, error) {
	if typed == "" {
		return time.Now(), nil
	}
	for _, layout := range []string{insured.UpdatedLayout, time.DateTime, time.DateOnly, "2.1.2006 15:04:05", "2.1.2006"} {
		if moment, err := time.Parse(layout, typed); err == nil {
			return moment, nil
		}
	}
	return time.Time{}, phrase.Errorf("card.updated must be a time such as 2025-01-02T03:04:05")
}
