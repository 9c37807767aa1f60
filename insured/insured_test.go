package insured_test

import (
	"testing"
	"time"

	"ctapi/insured"
	"ctapi/testcard"
)

func TestACardIsValidThroughItsLastMonth(t *testing.T) {
	for _, c := range []struct {
		validUntil, readOn string
		end                insured.Date
		expired            bool
	}{
		{validUntil: "0230", readOn: "2030-02-28", end: "2030-02"},
		{validUntil: "0230", readOn: "2030-03-01", end: "2030-02", expired: true},
		{validUntil: "0193", readOn: "2030-03-01", end: "1993-01", expired: true},
		{validUntil: "1292", readOn: "2030-03-01", end: "2092-12"},
		{readOn: "2030-03-01"},
	} {
		fields := testcard.DemoKVK()
		fields.ValidUntil = c.validUntil
		template, _ := fields.Encode()
		data, err := insured.FromMemoryCard(template)
		if err != nil {
			t.Fatal(err)
		}
		day, _ := time.Parse(time.DateOnly, c.readOn)
		data.Recorded(day, "")
		if data.Insurance.End != c.end || data.Expired != c.expired || string(data.Mobile.ReadOn) != c.readOn {
			t.Errorf("%+v: got %+v", c, data)
		}
	}
}

func TestCoverIsJudgedForTheDayOfReading(t *testing.T) {
	for _, c := range []struct {
		start, end           insured.Date
		notYetValid, expired bool
	}{
		{start: "2030-03-15", end: "2030-03-15"},
		{start: "2030-03-16", notYetValid: true},
		{start: "2030-03", end: "2030"},
		{start: "2030-04", notYetValid: true},
		{start: "2031", notYetValid: true},
		{end: "2030-02-30", expired: true},
		{start: "31122099", end: "01131999"},
		{},
	} {
		data := insured.Data{Insurance: insured.Insurance{Start: c.start, End: c.end}}
		data.Recorded(time.Date(2030, time.March, 15, 23, 59, 0, 0, time.UTC), "")
		if data.NotYetValid != c.notYetValid || data.Expired != c.expired {
			t.Errorf("%+v: got %v and %v", c, data.NotYetValid, data.Expired)
		}
	}
}
