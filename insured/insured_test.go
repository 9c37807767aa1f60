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
