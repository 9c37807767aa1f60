// This program waits for a card on port 1, and prints the patient's name.
// The client follows the routine of gematik's guide, and gives an error for a card that must be refused.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"strings"
	"time"
	"unicode"

	"ctapi/client"
)

func main() {
	if err := printPatient(); err != nil {
		log.Fatal(err)
	}
}

func printPatient() error {
	ctx, cancel := context.WithTimeout(context.Background(), 30*time.Second)
	defer cancel()
	terminal, err := client.Open(ctx, client.Options{Port: 1})
	if err != nil {
		return err
	}
	defer terminal.Close()
	data, err := terminal.Read(ctx)
	if err != nil {
		return err
	}
	fmt.Println(printable(data.Patient.Name()))
	if data.Expired || data.NotYetValid || data.Outdated { // such a card is read, and your software must judge it
		return errors.New("the card is not valid today")
	}
	return nil
}

// printable drops control characters, which a card may hold and a terminal would obey.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return -1
	}, text)
}
