package client_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"testing"

	"ctapi/client"
	"ctapi/egk"
	"ctapi/insured"
	"ctapi/testcard/custom"
	"ctapi/vkmodul"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func configuration(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "ctapi.ini")
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func insert(t *testing.T, path string, recipe custom.Recipe) string {
	t.Helper()
	card, err := custom.New(recipe)
	must(t, err)
	must(t, card.Save(path))
	return path
}

func named(name string) custom.Recipe {
	return custom.Recipe{Fields: map[custom.Field]string{custom.LastName: name}}
}

// emptySlot returns a terminal, and the path at which a card is in it.
func emptySlot(t *testing.T, warn func(error)) (*client.Terminal, string) {
	path := filepath.Join(t.TempDir(), "card")
	terminal, err := client.Open(t.Context(), client.Options{Card: path, Config: configuration(t, ""), Warn: warn})
	must(t, err)
	t.Cleanup(terminal.Close)
	return terminal, path
}

func ended() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return ctx
}

func TestEachTypeOfCardGivesTheSameValue(t *testing.T) {
	for _, kind := range []insured.Type{insured.KVK, insured.PKV, insured.EGK} {
		terminal, path := emptySlot(t, nil)
		insert(t, path, custom.Recipe{Type: kind, Fields: map[custom.Field]string{
			custom.FirstName: "Erika", custom.LastName: "Müller", custom.BirthDate: "1964-08", custom.Town: "Köln",
		}})
		for range 2 {
			data, err := terminal.Read(ended()) // a card that is there needs no time
			must(t, err)
			if data.Type != kind || data.Patient.Name() != "Erika Müller" || data.Patient.BirthDate != "1964-08" || data.Patient.Address.Town != "Köln" {
				t.Errorf("%s: %+v", kind, data)
			}
		}
	}
}

func TestEachFailureHasExactlyOneKind(t *testing.T) {
	t.Setenv("PCSCLITE_CSOCK_NAME", filepath.Join(t.TempDir(), "no-service"))
	kinds := []error{
		client.ErrOptions, client.ErrConfiguration, client.ErrNoReader, client.ErrBusy, client.ErrNoCard,
		client.ErrUnreadable, client.ErrRefused, client.ErrWrongKind, client.ErrLocked,
	}
	none := configuration(t, "")
	broken := func(kind insured.Type, rule string) client.Options {
		return client.Options{Config: none, Card: insert(t, filepath.Join(t.TempDir(), "card"), custom.Recipe{Type: kind, Break: rule})}
	}
	violation := vkmodul.Violation{Rule: vkmodul.RuleLastByte, Address: 255}
	for name, c := range map[string]struct {
		options      client.Options
		kind, reason error
	}{
		"no such slot":  {options: client.Options{Config: none, Card: "demo:kvk", Slot: 2}, kind: client.ErrOptions},
		"no such demo":  {options: client.Options{Config: none, Card: "demo:kvv"}, kind: client.ErrOptions},
		"configuration": {options: client.Options{Config: configuration(t, "[port 1]\nbakend = usb")}, kind: client.ErrConfiguration},
		"no service":    {options: client.Options{Config: none}, kind: client.ErrNoReader},
		"empty slot":    {options: client.Options{Config: none, Card: none + ".absent"}, kind: client.ErrNoCard, reason: context.Canceled},
		"mute card":     {options: client.Options{Config: none, Card: none}, kind: client.ErrUnreadable},
		"broken rule":   {options: broken(insured.KVK, "last-byte"), kind: client.ErrRefused, reason: violation},
		"blocked":       {options: broken(insured.EGK, "blocked"), kind: client.ErrRefused, reason: egk.ErrBlocked},
		"malformed":     {options: broken(insured.EGK, "malformed"), kind: client.ErrRefused, reason: egk.ErrMalformed},
	} {
		terminal, err := client.Open(t.Context(), c.options)
		if err == nil {
			_, err = terminal.Read(ended())
			terminal.Close()
		}
		for _, kind := range kinds {
			if errors.Is(err, kind) != errors.Is(c.kind, kind) {
				t.Errorf("%s: errors.Is(%q, %q) is %t", name, err, kind, errors.Is(err, kind))
			}
		}
		if c.reason != nil && !errors.Is(err, c.reason) {
			t.Errorf("%s: %q does not wrap %q", name, err, c.reason)
		}
	}
}

// signalling is a context that tells when somebody starts to wait for it.
type signalling struct {
	context.Context
	waited func()
}

func (s signalling) Done() <-chan struct{} {
	s.waited()
	return s.Context.Done()
}

func TestACardThatComesAfterAnAbandonedWaitIsRead(t *testing.T) {
	terminal, path := emptySlot(t, nil)
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := terminal.Read(signalling{Context: ctx, waited: cancel}); !errors.Is(err, client.ErrNoCard) || !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	insert(t, path, named("Spät"))
	data, err := terminal.Read(t.Context())
	if err != nil || data.Patient.LastName != "Spät" {
		t.Errorf("got %+v, %v", data, err)
	}
}

func TestACardNeverGivesTheNextPatient(t *testing.T) {
	terminal, path := emptySlot(t, nil)
	insert(t, path, named("Erste"))
	first, err := terminal.WaitForCard(t.Context())
	must(t, err)
	must(t, os.Remove(path))
	insert(t, path, named("Zweite"))
	second, err := terminal.WaitForCard(t.Context())
	must(t, err)
	if data, err := first.Read(); !errors.Is(err, client.ErrUnreadable) {
		t.Errorf("the first card gave %+v, %v", data, err)
	}
	if _, err := first.Check(t.Context()); !errors.Is(err, client.ErrUnreadable) {
		t.Errorf("the first card's check gave %v", err)
	}
	first.Release()
	if data, err := second.Read(); err != nil || data.Patient.LastName != "Zweite" {
		t.Errorf("the second card gave %+v, %v", data, err)
	}
}
