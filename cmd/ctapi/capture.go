package main

import (
	"context"

	"github.com/spf13/cobra"

	"ctapi/client"
	"ctapi/internal/phrase"
	"ctapi/mobile"
)

func (a *app) mobileCaptureCommand() *cobra.Command {
	var from source
	var folder string
	var watch bool
	command := &cobra.Command{
		Use:     "capture",
		Short:   a.say("Read a card into the store"),
		Long:    a.say("Read a card, check it, and store it encrypted. Success is reported once the record is on disk."),
		Example: "  ctapi mobile capture --store visits\n  ctapi mobile capture --store visits --watch",
		Args:    cobra.NoArgs,
		RunE: a.action(func(ctx context.Context, _ []string) error {
			store, err := mobile.Open(folder)
			if err != nil {
				return err
			}
			if watch {
				return a.watch(ctx, from, store)
			}
			return a.withCard(ctx, from, func(terminal *client.Terminal, card *client.Card) error {
				if terminal.Mobile() {
					return errMobileSource
				}
				return a.capture(card, store)
			})
		}),
	}
	a.addSourceFlags(command, &from)
	a.addStoreFlag(command, &folder)
	command.Flags().BoolVar(&watch, "watch", false, a.say("capture each card that is inserted, until Ctrl+C"))
	return command
}

var (
	errMobileSource = usage(phrase.Errorf("this port is a mobile terminal itself; choose the reader's port with --port"))
	kindNames       = map[mobile.Kind]string{mobile.KVK: "KVK", mobile.EGK: "eGK"}
)

// capture prints no name: its output may be redirected to the laptop's disk.
func (a *app) capture(card *client.Card, store *mobile.Store) error {
	if _, err := card.Read(); err != nil {
		return err
	}
	record, err := card.Record()
	if err != nil {
		return err
	}
	entry, err := store.Add(record)
	if err != nil {
		return err
	}
	if a.json {
		return printJSONLine(a.out, recordReport{Record: entry.Name, Kind: entry.Kind})
	}
	s := new(sheet)
	s.text(phrase.Of("Stored the %s as %s.", kindNames[entry.Kind], entry.Name))
	return s.print(a.out, a.language)
}

func (a *app) watch(ctx context.Context, from source, store *mobile.Store) error {
	from.Warn = func(err error) { a.report(err) } // with --json, a refused card has its line too
	terminal, err := a.open(ctx, from)
	if err != nil {
		return err
	}
	defer terminal.Close()
	if terminal.Mobile() {
		return errMobileSource
	}
	a.tell(phrase.Of("Insert the cards one after another. Ctrl+C ends."))
	return terminal.Watch(ctx, func(card *client.Card) error { return a.capture(card, store) })
}
