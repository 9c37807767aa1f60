// This program waits for a card on port 1, and prints the patient's name.
package main

import (
	"context"
	"fmt"
	"log"
	"time"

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
	fmt.Println(data.Patient.Name())
	return nil
}
