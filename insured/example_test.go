package insured_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"ctapi/client"
	"ctapi/insured"
	"ctapi/testcard"
)

// The same code reads every kind of card.
func Example() {
	for _, name := range []string{"demo:kvk", "demo:egk", "demo:pkv"} {
		terminal, err := client.Open(context.Background(), client.Options{Card: name})
		if err != nil {
			log.Fatal(err)
		}
		card, err := terminal.WaitForCard(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		data, err := card.Read()
		terminal.Close()
		if err != nil {
			log.Fatal(err)
		}

		fmt.Println(data.Type.Name(), data.Patient.Name(), data.Patient.BirthDate)
		if address := data.Patient.Address; address != nil {
			fmt.Println(" ", address.Postcode, address.Town)
		}
	}
	// Output:
	// KVK Dr. Jürgen Testpatient 1964-02-29
	//   00001 Musterstadt
	// eGK Zoë Testpatientin 1988-08-18
	//   00003 Musterstadt
	// PKV-Card Bärbel von Testprivat 1975-04-01
	//   00002 Musterstadt
}

func ExampleBilling() {
	template, _ := testcard.DemoKVK().Encode() // in place of the answer to READ BINARY
	data, err := insured.FromMemoryCard(template)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("card:", data.Insurance.Insurer.Number, data.Insurance.Status, data.Insurance.VKNR, data.Insurance.End)
	if b := data.Billing; b != nil {
		fmt.Println("bill:", b.InsurerNumber, b.Status, b.WOP, b.End)
	}
	// Output:
	// card: 9999999 1000 00038 2039-12
	// bill: 109999999 10000 38 2039-12-31
}

func ExampleDate() {
	for _, born := range []insured.Date{"1990-07-17", "1990-07", ""} {
		if day, err := time.Parse(time.DateOnly, string(born)); err == nil {
			fmt.Println("born on a", day.Weekday())
		} else if digits, isDate := born.Digits(); isDate {
			fmt.Println("partly known:", digits)
		} else {
			fmt.Println("unknown")
		}
	}
	// Output:
	// born on a Tuesday
	// partly known: 19900700
	// unknown
}
