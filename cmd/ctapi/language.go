package main

import (
	"io"

	"github.com/spf13/pflag"

	"ctapi/cmd/ctapi/internal/speech"
	"ctapi/internal/phrase"
)

// chooseLanguage looks for --lang before the commands are made, since their help depends on it.
func (a *app) chooseLanguage(args []string) error {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.ParseErrorsAllowlist.UnknownFlags = true
	flags.SetOutput(io.Discard)
	flags.BoolP("help", "h", false, "") // or parsing would end there
	name := flags.String("lang", "", "")
	_ = flags.Parse(args) // the commands report what is wrong
	if *name == "" {
		return nil
	}
	chosen, known := speech.Named(*name)
	if !known {
		return usage(phrase.Errorf("--lang takes de or en"))
	}
	a.language = chosen
	return nil
}

// say gives a help text in the person's language.
func (a *app) say(text phrase.Label) string { return a.language.Say(text.Text()) }
