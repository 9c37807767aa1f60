package main

import (
	"context"

	"github.com/spf13/cobra"

	"ctapi/client"
	"ctapi/internal/phrase"
	"ctapi/internal/program/listing"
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
			item, err := listing.Find(store, args[0], options)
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

func (a *app) mobileRemoveCommand() *cobra.Command {
	var place client.StorePlace
	var yes bool
	command := &cobra.Command{
		Use:     "remove N",
		Short:   a.say("Delete one record"),
		Long:    a.say("Delete the record with this number or file name for good, after asking. With the key, the question names the patient."),
		Example: "  ctapi mobile remove 7",
		Args:    cobra.ExactArgs(1),
		RunE: a.action(func(_ context.Context, args []string) error {
			store, options, err := a.openStore(place, keyIfAtHand)
			if err != nil {
				return err
			}
			item, err := listing.Find(store, args[0], options)
			if err != nil {
				return err
			}
			if err := store.CheckWritable(); err != nil {
				return err
			}
			if err := a.confirm(phrase.Of("Delete record %s (%v) for good?", item.Handle, describeItem(item)), yes); err != nil {
				return err
			}
			if err := store.Remove(item.Entry); err != nil {
				return err
			}
			s := new(sheet)
			s.text(phrase.Of("Removed record %s.", item.Handle))
			return show(a, newRecordReport(item.Entry, nil), s)
		}),
	}
	a.addPlaceFlags(command, &place)
	command.Flags().BoolVar(&yes, "yes", false, a.say("do not ask"))
	return command
}
