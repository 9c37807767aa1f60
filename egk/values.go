package egk

import (
	"encoding/xml"
	"regexp"
	"strings"
	"sync"
	"time"

	"ctapi/internal/phrase"
)

// Date is an ISO 8601 date, as exact as the card has it: "1990-07-17",
// "1990-07" or "1990". A value that is no date is kept as the card wrote it.
type Date string

const unknownYear = "0000"

// dateDigits is the schemas' ISO8601Date.
var dateDigits = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^\d{4}(0\d|1[012])([012]\d|3[01])$`)
})

// ParseDate reads the card's YYYYMMDD, where day, or month and day, may be zeros.
// The year 0000 means that the date is unknown, and gives the empty date.
func ParseDate(digits string) Date {
	if !dateDigits().MatchString(digits) {
		return Date(digits)
	}
	if digits[:4] == unknownYear {
		return ""
	}
	iso := digits[:4] + "-" + digits[4:6] + "-" + digits[6:]
	return Date(strings.TrimSuffix(strings.TrimSuffix(iso, "-00"), "-00"))
}

// Digits returns YYYYMMDD, or false if d is not a date.
func (d Date) Digits() (string, bool) {
	for _, layout := range []string{time.DateOnly, "2006-01", "2006"} {
		if _, err := time.Parse(layout, string(d)); err == nil {
			return (strings.ReplaceAll(string(d), "-", "") + "0000")[:8], true
		}
	}
	return string(d), false
}

// UnmarshalXML implements xml.Unmarshaler.
func (d *Date) UnmarshalXML(decoder *xml.Decoder, start xml.StartElement) error {
	var text string
	err := decoder.DecodeElement(&text, &start)
	*d = ParseDate(strings.TrimSpace(text))
	return err
}

// MarshalXML implements xml.Marshaler.
func (d Date) MarshalXML(encoder *xml.Encoder, start xml.StartElement) error {
	digits, _ := d.Digits()
	return encoder.EncodeElement(digits, start)
}

// Flag is a yes or no, which the card writes as 1 or 0.
type Flag bool

var errNotFlag = phrase.Errorf("neither 0 nor 1")

// UnmarshalXML implements xml.Unmarshaler.
func (f *Flag) UnmarshalXML(decoder *xml.Decoder, start xml.StartElement) error {
	var text string
	if err := decoder.DecodeElement(&text, &start); err != nil {
		return err
	}
	switch strings.TrimSpace(text) {
	case "1", "true":
		*f = true
	case "0", "false":
		*f = false
	default:
		return errNotFlag
	}
	return nil
}

// MarshalXML implements xml.Marshaler.
func (f Flag) MarshalXML(encoder *xml.Encoder, start xml.StartElement) error {
	if f {
		return encoder.EncodeElement("1", start)
	}
	return encoder.EncodeElement("0", start)
}
