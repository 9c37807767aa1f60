package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/mobile"
)

func (a *app) mobileCaptureCommand() *cobra.Command {
	var from source
	var folder string
	var watch bool
	command := &cobra.Command{
		Use:     "capture",
		Short:   "Read a card into the store",
		Long:    "Read a card, check it, and store it encrypted. Success is reported once the record is on disk.",
		Example: "  ctapi mobile capture --store visits\n  ctapi mobile capture --store visits --watch",
		Args:    cobra.NoArgs,
		RunE: a.action(func(ctx context.Context, _ []string) error {
			store, err := mobile.Open(folder)
			if err != nil {
				return err
			}
			capture := func(t *terminal, memoryCard bool) error { return a.capture(t, memoryCard, store) }
			if watch {
				return a.watch(ctx, from, capture)
			}
			return a.withCard(ctx, from, capture)
		}),
	}
	from.addFlags(command)
	storeFlag(command, &folder)
	command.Flags().BoolVar(&watch, "watch", false, "capture each card that is inserted, until Ctrl+C")
	return command
}

var (
	errMobileSource = usageError("this port is a mobile terminal itself; choose the reader's port with --port")
	kindNames       = map[mobile.Kind]string{mobile.KVK: "KVK", mobile.EGK: "eGK"}
)

// capture prints no name: its output may be redirected to the laptop's disk.
func (a *app) capture(t *terminal, memoryCard bool, store *mobile.Store) error {
	if t.mobile {
		return errMobileSource
	}
	record, _, err := t.readRecord(memoryCard)
	if err != nil {
		return err
	}
	record.ReadOn = time.Now()
	entry, err := store.Add(record)
	if err != nil {
		return err
	}
	if a.json {
		return printJSONLine(a.out, recordReport{Record: entry.Name, Kind: entry.Kind})
	}
	_, err = fmt.Fprintf(a.out, "Stored the %s as %s.\n", kindNames[entry.Kind], entry.Name)
	return err
}

// watch goes on after a fault of a card or the reader, and ends on one of the store.
func (a *app) watch(ctx context.Context, from source, capture func(*terminal, bool) error) error {
	t, err := a.open(ctx, from)
	if err != nil {
		return err
	}
	defer t.Close()
	if t.mobile {
		return errMobileSource
	}
	fmt.Fprintln(a.messages, "Insert the cards one after another. Ctrl+C ends.")
	for readerAway := false; ; {
		err := a.captureNext(t, capture, true)
		_, exit := classify(err)
		switch {
		case ctx.Err() != nil:
			return nil
		case err == nil:
		case exit != exitNoReader && exit != exitBusy:
			return err
		default:
			if !readerAway {
				a.report(err)
			}
			time.Sleep(time.Second)
		}
		readerAway = err != nil
	}
}

// captureNext waits for a card, captures it or says why not, and waits for it to go.
func (a *app) captureNext(t *terminal, capture func(*terminal, bool) error, mayRetry bool) error {
	const longestWait = 255
	response, err := t.command(insRequest, longestWait)
	if err != nil || response.Status == ctbcs.TimeIsUp {
		return err
	}
	if err = response.Cause; err == nil {
		err = capture(t, response.Status == ctbcs.MemoryCardReady)
	}
	if errors.Is(err, icc.ErrCardLost) && mayRetry { // the slot may hold the next card already
		a.report(err)
		return a.captureNext(t, capture, false)
	}
	if _, exit := classify(err); err != nil && exit != exitUnreadable && exit != exitRefused {
		return err
	} else if err != nil {
		a.report(err)
	}
	for response = (icc.Response{}); response.Status != ctbcs.CardTaken; {
		if response, err = t.command(insEject, longestWait); err != nil {
			return err
		}
	}
	return nil
}
