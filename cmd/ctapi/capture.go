package main

import (
	"cmp"
	"context"
	"errors"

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
			store, options, err := a.openStore(place, keyIfAvailable)
			if err != nil {
				return err
			}
			a.restorePublicKey(store, options.Key, place, place.KeyFile != "")
			recorder, err := client.NewRecorder(store)
			if err != nil {
				return err
			}
			run := &captureRun{app: a, recorder: recorder, names: names}
			if watch {
				return run.watch(ctx, from)
			}
			return notStored(a.withCard(ctx, from, func(terminal *client.Terminal, card *client.Card) error {
				if terminal.Mobile() {
					return errMobileSource
				}
				return run.capture(card)
			}))
		}),
	}
	a.addSourceFlags(command, &from)
	a.addPlaceFlags(command, &place)
	command.Flags().BoolVar(&names, "names", false, a.say("print the patient's name even into a file or a pipe"))
	command.Flags().BoolVar(&watch, "watch", false, a.say("capture each card that is inserted, until Ctrl+C"))
	return command
}

var errMobileSource = usage(phrase.Errorf("this port is a mobile terminal itself; choose the reader's port with --port"))

// captureRun is one run of `mobile capture`.
type captureRun struct {
	*app
	recorder        *client.Recorder
	names           bool
	stored, refused int
}

var errNotStored = phrase.Errorf("the card was not stored")

// notStored begins the message with "the card was not stored" if the card is at
// fault, since that matters most on a house call.
func notStored(err error) error {
	if !errors.Is(err, errNotStored) && (errors.Is(err, client.ErrRefused) || errors.Is(err, client.ErrUnreadable)) {
		return phrase.Errorf("%w: %w", errNotStored, err)
	}
	return err
}

func (r *captureRun) capture(card *client.Card) error {
	if _, err := card.Read(); err != nil { // whatever the cause, a card was there
		return phrase.Errorf("%w: %w", errNotStored, err)
	}
	captured, err := r.recorder.Capture(card)
	if err != nil {
		return phrase.Mark(errNotStored, err) // the store says so itself
	}
	if !captured.Repeat {
		r.stored++
	}
	return r.showCaptured(captured)
}

// showCaptured names the patient only where a person is looking, unless names
// is set: output that is redirected may end on the laptop's disk, unencrypted.
func (r *captureRun) showCaptured(captured client.Captured) error {
	anonymous := newAnonymousReceipt(captured)
	named := namedReceipt{anonymousReceipt: anonymous, patient: captured.Data.Patient}
	var forOutput receipt = anonymous
	if r.names || r.outputIsOnScreen() {
		forOutput = named
	}
	var err error
	if r.json {
		err = printJSONLine(r.out, forOutput.report())
	} else {
		s := new(sheet)
		s.text(anonymous.outcome)
		for _, line := range forOutput.details() {
			s.text(line)
		}
		err = s.print(r.out, r.language)
	}
	if !r.outputIsOnScreen() && isTerminal(r.messages) {
		for _, line := range named.details() {
			r.tell(line)
		}
	}
	return err
}

func (r *captureRun) outputIsOnScreen() bool { return !r.json && isTerminal(r.out) }

// watch ends with a count of the cards, even after a failure.
func (r *captureRun) watch(ctx context.Context, from source) error {
	from.Warn = func(err error) {
		if err = notStored(err); errors.Is(err, errNotStored) {
			r.refused++
		}
		r.report(err) // with --json, a refused card has its line too
	}
	terminal, err := r.open(ctx, from)
	if err != nil {
		return err
	}
	defer terminal.Close()
	if terminal.Mobile() {
		return errMobileSource
	}
	r.tell(phrase.Of("Insert the cards one after another. Ctrl+C ends."))
	if err = terminal.Watch(ctx, r.capture); err != nil {
		from.Warn(err)
		r.reported = true
	}
	total := phrase.Of("Cards stored: %d. Refused and not stored: %d.", r.stored, r.refused)
	if r.json || !isTerminal(r.out) && isTerminal(r.messages) {
		r.tell(total)
	}
	if r.json {
		return err
	}
	s := new(sheet)
	s.text(total)
	return cmp.Or(err, s.print(r.out, r.language))
}
