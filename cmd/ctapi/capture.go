package main

import (
	"context"

	"github.com/spf13/cobra"

	"ctapi/client"
	"ctapi/internal/phrase"
)

func (a *app) mobileCaptureCommand() *cobra.Command {
	var from source
	var place client.StorePlace
	var watch, names bool
	command := &cobra.Command{
		Use:     "capture",
		Short:   a.say("Read a card into the store"),
		Long:    a.say("Read a card, check it, and store it encrypted. Success is reported once the record is on disk. The patient's name is shown on a terminal only, unless --names is given."),
		Example: "  ctapi mobile capture --store visits\n  ctapi mobile capture --store visits --watch",
		Args:    cobra.NoArgs,
		RunE: a.action(func(ctx context.Context, _ []string) error {
			store, options, err := a.openStore(place, keyIfAtHand)
			if err != nil {
				return err
			}
			a.mendStore(store, options.Key, place, place.KeyFile != "")
			recorder, err := client.NewRecorder(store)
			if err != nil {
				return err
			}
			capture := func(card *client.Card) error {
				captured, err := recorder.Capture(card)
				if err != nil {
					return err
				}
				return a.showCaptured(captured, names)
			}
			if watch {
				return a.watch(ctx, from, capture)
			}
			return a.withCard(ctx, from, func(terminal *client.Terminal, card *client.Card) error {
				if terminal.Mobile() {
					return errMobileSource
				}
				return capture(card)
			})
		}),
	}
	a.addSourceFlags(command, &from)
	a.addPlaceFlags(command, &place)
	command.Flags().BoolVar(&names, "names", false, a.say("print the patient's name even into a file or a pipe"))
	command.Flags().BoolVar(&watch, "watch", false, a.say("capture each card that is inserted, until Ctrl+C"))
	return command
}

var errMobileSource = usage(phrase.Errorf("this port is a mobile terminal itself; choose the reader's port with --port"))

// showCaptured names the patient only where a person is looking, unless names
// is set: output that is redirected may end on the laptop's disk, unencrypted.
func (a *app) showCaptured(captured client.Captured, names bool) error {
	entry, data := captured.Entry, captured.Data
	report := newRecordReport(entry, data)
	s := new(sheet)
	if captured.Repeat {
		report.RepeatOf = entry.Name
		s.text(phrase.Of("This card has just been stored as record %d, and is not stored again.", entry.Number()))
	} else {
		s.text(phrase.Of("Stored the %s as %s.", data.Type.Name(), entry.Name))
	}
	owner := phrase.Of("Record %d is the %s of %v.", entry.Number(), data.Type.Name(), whose(data.Patient))
	inOutput := names || !a.json && isTerminal(a.out)
	if inOutput {
		report.identify(data.Patient)
		s.text(owner)
	}
	notes := notesOn(data)
	for _, note := range notes {
		s.text(note)
	}
	var err error
	if a.json {
		err = printJSONLine(a.out, report)
	} else {
		err = s.print(a.out, a.language)
	}
	if !inOutput && isTerminal(a.messages) {
		a.tell(owner)
		for _, note := range notes {
			a.tell(note)
		}
	}
	return err
}

func (a *app) watch(ctx context.Context, from source, capture func(*client.Card) error) error {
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
	return terminal.Watch(ctx, capture)
}
