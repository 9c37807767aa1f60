package main

import (
	"context"
	"errors"
	"time"

	"ctapi/client"
	"ctapi/internal/phrase"
	"ctapi/internal/program/readerpick"
	"ctapi/port/config"
)

// askForReader has the person put a card into the reader that is meant, and returns the value for the key "reader".
func (a *app) askForReader(ctx context.Context, backend config.Backend, module string) (setting string, err error) {
	const patience = 2 * time.Minute
	waiting, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	choice, err := readerpick.ByCard(waiting, backend, module, func() {
		a.tell(phrase.Of("Insert a card into the reader that the practice software is to use. If one is in it already, pull it out and insert it again."))
	})
	switch {
	case ctx.Err() != nil:
		return "", ctx.Err()
	case errors.Is(err, context.DeadlineExceeded):
		return "", phrase.Mark(client.ErrNoCard, phrase.Errorf("no reader has noticed a card within two minutes; check that the reader is plugged in, and try again"))
	case err != nil:
		return "", phrase.Mark(client.ErrNoReader, err)
	}
	a.tell(phrase.Of("The card is in %s.", choice.Name))
	if choice.Numbered {
		a.tell(phrase.Of("Only its number tells this reader from another. Choose it anew whenever one of them has been replugged."))
	}
	return choice.Setting, nil
}
