package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"ctapi/client"
	"ctapi/internal/phrase"
	"ctapi/internal/program/listing"
	"ctapi/internal/program/setup"
	"ctapi/mobile"
)

// addPlaceFlags adds --store and --key to a command that works on a store that exists.
func (a *app) addPlaceFlags(command *cobra.Command, place *client.StorePlace) {
	command.Flags().StringVar(&place.Folder, "store", "", a.say("the store's folder, `DIR`; without it, that of the mobile port"))
	command.Flags().StringVar(&place.KeyFile, "key", "", a.say("the store's key `FILE`"))
	a.addLibraryFlag(command, &place.Library)
	cobra.CheckErr(command.MarkFlagDirname("store"))
}

// keyUse is what a command does about the key if --key is not given.
type keyUse int

const (
	keyUnused      keyUse = iota
	keyIfAvailable        // the configured one, if it opens the store
	keyRequired
)

// openStore returns the store, and options that have its key if it was unlocked.
func (a *app) openStore(given client.StorePlace, use keyUse) (*mobile.Store, listing.Options, error) {
	given.Folder, given.KeyFile = typedPath(given.Folder), typedPath(given.KeyFile)
	place, err := client.FindStore(a.configFile, given)
	if errors.Is(err, client.ErrOptions) {
		err = withHint(err, "use --store")
	}
	if errors.Is(err, client.ErrOptions) && given.Library == "" {
		err = withHint(err, "--library takes the store from the configuration of the practice software")
	}
	if err != nil {
		return nil, listing.Options{}, err
	}
	store, err := mobile.Open(place.Folder)
	if err != nil {
		return nil, listing.Options{}, setup.ExplainMissingDrive(err, place.Folder)
	}
	a.recoverRecords(store)
	if given.KeyFile != "" {
		use = keyRequired
	}
	options := listing.Options{ApprovalNumber: place.ApprovalNumber}
	if use == keyRequired && place.KeyFile == "" {
		return nil, options, usage(phrase.Errorf("the records are encrypted; name the store's key file with --key"))
	}
	if use == keyUnused || place.KeyFile == "" {
		return store, options, nil
	}
	key, err := store.Unlock(place.KeyFile)
	if err != nil && use == keyIfAvailable {
		return store, options, nil
	}
	if err != nil {
		return nil, options, err
	}
	options.Key = &key
	return store, options, nil
}

// recoverRecords comes before each command, so that no list or export lacks a record that a pulled stick has left behind.
func (a *app) recoverRecords(store *mobile.Store) {
	count, err := store.Recover()
	if count > 0 {
		a.tell(phrase.Of("Recovered %v from an interrupted write, with a new number. If a card was read again since, `ctapi mobile list` with the key marks the repeat; remove it before the import.",
			phrase.Count(count, "1 record", "%d records")))
	}
	if err != nil {
		a.warn(err)
	}
}

// restorePublicKey puts a lost public key back. A configured key does not count for a folder that was named, which may be another store.
func (a *app) restorePublicKey(store *mobile.Store, key *mobile.Key, given client.StorePlace, force bool) {
	if key == nil || given.Folder != "" && given.KeyFile == "" {
		return
	}
	if restored, err := store.RestoreRecipient(*key, force); errors.Is(err, mobile.ErrOtherKey) {
		a.warn(withHint(err, "`ctapi mobile capture --key FILE` with the store's own key does it"))
	} else if err != nil {
		a.warn(err)
	} else if restored {
		a.tell(phrase.Of("The store had lost its public key. It was put back from the key file."))
	}
}

// readStore counts the records on a terminal, if they take a while.
func (a *app) readStore(ctx context.Context, store *mobile.Store, options listing.Options) (*listing.Listing, error) {
	const interval = 250 * time.Millisecond
	if isTerminal(a.messages) {
		shown, line := time.Now(), ""
		options.Progress = func(done, total int) {
			if time.Since(shown) >= interval {
				shown, line = time.Now(), a.language.Say(phrase.Of("Reading record %d of %d ...", done, total))
				fmt.Fprint(a.messages, line, "\r")
			}
		}
		defer func() {
			if line != "" {
				fmt.Fprint(a.messages, strings.Repeat(" ", utf8.RuneCountInString(line)), "\r")
			}
		}()
	}
	return listing.Read(ctx, store, options)
}
