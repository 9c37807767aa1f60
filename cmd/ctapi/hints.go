package main

import (
	"errors"

	"ctapi/client"
	"ctapi/internal/phrase"
	"ctapi/mkt"
	"ctapi/mobile"
	"ctapi/port"
	"ctapi/testcard"
	"ctapi/vkmodul"
)

// hints name the command that helps with a failure. The packages beneath the program serve other programs too, and name none.
var hints = []struct {
	cause error
	hint  phrase.Label
}{
	{cause: port.ErrNoMatch, hint: "`ctapi doctor` lists the readers and their numbers"},
	{cause: mkt.ErrNoPort, hint: "`ctapi doctor` lists the terminals that are attached"},
	{cause: testcard.ErrNotACard, hint: "`ctapi card new` writes one"},
	{cause: mobile.ErrAbsent, hint: "`ctapi mobile init` makes a new store"},
	{cause: mobile.ErrNoRecipient, hint: "`ctapi mobile list --key FILE` puts it back"},
}

// hinted adds to an error the hint that fits it in every command.
func hinted(err error) error {
	for _, entry := range hints {
		if errors.Is(err, entry.cause) {
			return withHint(err, entry.hint)
		}
	}
	if _, broken := errors.AsType[vkmodul.Violation](err); broken && errors.Is(err, client.ErrRefused) {
		return withHint(err, "`ctapi check` lists every fault")
	}
	return err
}

func withHint(err error, hint phrase.Label) error { return phrase.Errorf("%w; %v", err, hint) }
