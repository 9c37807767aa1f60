package main

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"ctapi/client"
	"ctapi/internal/phrase"
	"ctapi/internal/program/listing"
	"ctapi/mobile"
)

func (a *app) mobileShowCommand() *cobra.Command {
	var place client.StorePlace
	command := &cobra.Command{
		Use:     "show N",
		Short:   a.say("Show one record"),
		Long:    a.say("Show the record with this number or file name as `ctapi read` does, and erase nothing."),
		Example: "  ctapi mobile show 7",
		Args:    cobra.ExactArgs(1),
		RunE: a.action(func(_ context.Context, args []string) error {
			store, options, err := a.openStore(place, keyRequired)
			if err != nil {
				return err
			}
			item, err := findRecord(store, args[0], options)
			if err != nil {
				return err
			}
			if item.Err != nil {
				return unopened(item)
			}
			return show(a, item.Data, insuredSheet(item.Data))
		}),
	}
	a.addPlaceFlags(command, &place)
	return command
}

func unopened(item *listing.Item) error { return phrase.Errorf("record %s: %w", item.Handle, item.Err) }

func findRecord(store *mobile.Store, numberOrName string, options listing.Options) (*listing.Item, error) {
	item, err := listing.Find(store, numberOrName, options)
	if errors.Is(err, mobile.ErrNoRecord) {
		err = withHint(err, "`ctapi mobile list` shows the numbers")
	}
	return item, err
}

func (a *app) mobileRemoveCommand() *cobra.Command {
	var place client.StorePlace
	var yes bool
	command := &cobra.Command{
		Use:     "remove N...",
		Short:   a.say("Delete records"),
		Long:    a.say("Delete the records with these numbers or file names for good, after asking once. If one is wrong, none is deleted. With the key, the question names the patients."),
		Example: "  ctapi mobile remove 7\n  ctapi mobile remove 7 8 12",
		Args:    cobra.MinimumNArgs(1),
		RunE: a.action(func(_ context.Context, args []string) error {
			store, options, err := a.openStore(place, keyIfAvailable)
			if err != nil {
				return err
			}
			items, err := findToRemove(store, args, options)
			if err != nil {
				return err
			}
			if err := store.CheckWritable(); err != nil {
				return err
			}
			if err := a.confirmRemoval(items, yes); err != nil {
				return err
			}
			return a.remove(store, items)
		}),
	}
	a.addPlaceFlags(command, &place)
	command.Flags().BoolVar(&yes, "yes", false, a.say("do not ask"))
	return command
}

// findToRemove returns each record once, even if it is named twice.
func findToRemove(store *mobile.Store, numbersOrNames []string, options listing.Options) (items []*listing.Item, err error) {
	for _, numberOrName := range numbersOrNames {
		item, err := findRecord(store, numberOrName, options)
		if err != nil {
			return nil, phrase.Errorf("nothing was removed: %w", err)
		}
		if !slices.ContainsFunc(items, func(known *listing.Item) bool { return known.Name == item.Name }) {
			items = append(items, item)
		}
	}
	return items, nil
}

func (a *app) confirmRemoval(items []*listing.Item, yes bool) error {
	if len(items) == 1 {
		return a.confirm(phrase.Of("Delete record %s (%v) for good?", items[0].Handle, describeItem(items[0])), yes)
	}
	if !yes && a.keyboard != nil && a.keyboard.terminal { // a log gets no names
		for _, item := range items {
			a.tell(phrase.Of("  %s  %v", item.Handle, describeItem(item)))
		}
	}
	return a.confirm(phrase.Of("Delete these %d records for good?", len(items)), yes)
}

// remove reports each record that is gone, also if the drive fails halfway.
func (a *app) remove(store *mobile.Store, items []*listing.Item) error {
	var entries []mobile.Entry
	for _, item := range items {
		entries = append(entries, item.Entry)
	}
	removed, err := store.RemoveAll(entries)
	for _, item := range items[:removed] {
		s := new(sheet)
		s.text(phrase.Of("Removed record %s.", item.Handle))
		if report := newRecordReport(item.Entry, nil); a.json && len(items) > 1 {
			err = cmp.Or(err, printJSONLine(a.out, report))
		} else {
			err = cmp.Or(err, show(a, report, s))
		}
	}
	return err
}
