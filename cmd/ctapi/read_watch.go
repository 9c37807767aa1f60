package main

import (
	"cmp"
	"context"

	"ctapi/client"
	"ctapi/insured"
	"ctapi/internal/phrase"
)

// watchEvent is a line of `read --watch --json`. A card has the keys of read, and an error those of any failure.
type watchEvent struct {
	Event string `json:"event"`
	*insured.Data
	*failureReport
}

// watchRun is one run of `read --watch`.
type watchRun struct {
	*app
	stop      context.CancelFunc
	outputErr error // why an event could not be printed
}

// watchCards tells of each card until Ctrl+C, or until the output is closed.
func (a *app) watchCards(ctx context.Context, from source) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	run := &watchRun{app: a, stop: stop}
	from.Warn, from.Removed = run.showFault, run.showRemoval
	err := run.watch(ctx, from)
	if err != nil && ctx.Err() == nil {
		run.showFault(err)
		a.reported = true
	}
	return cmp.Or(run.outputErr, err)
}

func (r *watchRun) watch(ctx context.Context, from source) error {
	terminal, err := r.open(ctx, from)
	if err != nil {
		return err
	}
	defer terminal.Close()
	if !r.json && !terminal.Mobile() {
		r.tell(phrase.Of("Insert the cards one after another. Ctrl+C ends."))
	}
	return terminal.Watch(ctx, r.showCard)
}

func (r *watchRun) showCard(card *client.Card) error {
	data, err := card.Read()
	card.Release() // before the event: whoever reads that may want the card, or may be slow
	if err != nil {
		return err
	}
	r.show(watchEvent{Event: "card", Data: data}, insuredSheet(data))
	return nil
}

func (r *watchRun) showRemoval() {
	s := new(sheet)
	s.text(phrase.Of("The card was removed."))
	r.show(watchEvent{Event: "removed"}, s)
}

// showFault leaves standard error alone under --json. A consumer may never read that pipe, which would fill up and block us.
func (r *watchRun) showFault(err error) {
	if !r.json {
		r.warn(err)
		return
	}
	failure := newFailureReport(err)
	r.show(watchEvent{Event: "error", failureReport: &failure}, nil)
}

func (r *watchRun) show(event watchEvent, page *sheet) {
	var err error
	if r.json {
		err = printJSONLine(r.out, event)
	} else {
		page.text(phrase.Text{})
		err = page.print(r.out, r.language)
	}
	if err != nil {
		r.outputErr = err
		r.stop()
	}
}
