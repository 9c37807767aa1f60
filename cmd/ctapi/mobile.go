package main

import (
	"context"
	"errors"
	"os"

	"github.com/spf13/cobra"

	"ctapi/internal/phrase"
	"ctapi/mobile"
)

func (a *app) mobileCommand() *cobra.Command {
	return group("mobile", a.say("Capture cards on a house call, for import in the practice"),
		a.mobileInitCommand(), a.mobileCaptureCommand(), a.mobileListCommand(),
		a.mobileShowCommand(), a.mobileRemoveCommand(), a.mobileExportCommand())
}

type initReport struct {
	Store string `json:"store"`
	Key   string `json:"key"`
	// KeyExisted means that the store was made for an existing key.
	KeyExisted bool `json:"key_existed,omitempty"`
}

func (r *initReport) sheet() *sheet {
	s := new(sheet)
	if r.KeyExisted {
		s.text(phrase.Of("Made the store %s for the existing key %s, which is unchanged.", r.Store, r.Key))
	} else {
		s.text(phrase.Of("Made the store %s and the key %s.", r.Store, r.Key))
	}
	s.text(phrase.Of("Keep the key in the practice, with a copy: without it no record can be read."))
	return s
}

func (a *app) mobileInitCommand() *cobra.Command {
	var r initReport
	command := &cobra.Command{
		Use:     "init",
		Short:   a.say("Make a store and its key"),
		Long:    a.say("Make a store and an age key, and overwrite neither. If the key exists, make a further store for it. A store holds only the public half."),
		Example: "  ctapi mobile init --store visits --key practice.key",
		Args:    cobra.NoArgs,
		RunE: a.action(func(context.Context, []string) error {
			r.Store, r.Key = typedPath(r.Store), typedPath(r.Key)
			_, err := os.Lstat(r.Key)
			r.KeyExisted = err == nil
			if err := mobile.Init(r.Store, r.Key); err != nil {
				return err
			}
			return show(a, r, r.sheet())
		}),
	}
	command.Flags().StringVar(&r.Store, "store", "", a.say("the store's folder, `DIR`"))
	command.Flags().StringVar(&r.Key, "key", "", a.say("the key `FILE` to make, or an existing one"))
	cobra.CheckErr(errors.Join(command.MarkFlagRequired("store"), command.MarkFlagDirname("store"), command.MarkFlagRequired("key")))
	return command
}
