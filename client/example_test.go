package client_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"time"

	"ctapi/client"
)

// With a real reader, give Options{Port: 1}.
func Example() {
	ctx, cancel := context.WithTimeout(context.Background(), 30*time.Second)
	defer cancel()
	terminal, err := client.Open(ctx, client.Options{Card: "demo:egk"})
	if err != nil {
		log.Panic(err)
	}
	defer terminal.Close()
	data, err := terminal.Read(ctx)
	switch {
	case errors.Is(err, client.ErrNoCard):
		fmt.Println("No card came within 30 s.")
	case errors.Is(err, client.ErrRefused):
		fmt.Println("This card must not be used:", err)
	case err != nil:
		fmt.Println("Try again:", err)
	default:
		fmt.Println(data.Type.Name(), data.Patient.Name(), data.Patient.BirthDate)
	}
	// Output: eGK Zoë Testpatientin 1988-08-18
}

func ExampleTerminal_Watch() {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	terminal, err := client.Open(ctx, client.Options{Card: "demo:kvk", Warn: func(err error) { log.Print(err) }})
	if err != nil {
		log.Panic(err)
	}
	defer terminal.Close()
	err = terminal.Watch(ctx, func(card *client.Card) error {
		data, err := card.Read()
		if err != nil {
			return err // a fault of the card goes to Warn, and the watch goes on
		}
		fmt.Println(data.Patient.Name())
		stop() // a reception desk would go on all day
		return nil
	})
	fmt.Println(err)
	// Output:
	// Dr. Jürgen Testpatient
	// <nil>
}

func ExampleCard_Check() {
	ctx := context.Background()
	terminal, err := client.Open(ctx, client.Options{Card: "demo:kvk"})
	if err != nil {
		log.Panic(err)
	}
	defer terminal.Close()
	card, err := terminal.WaitForCard(ctx)
	if err != nil {
		log.Panic(err)
	}
	defer card.Release()
	verdict, err := card.Check(ctx)
	if err != nil {
		log.Panic(err)
	}
	fmt.Println(len(verdict.Violations), "rules are broken")
	// Output: 0 rules are broken
}
