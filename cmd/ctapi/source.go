package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"ctapi/client"
	"ctapi/icc"
	"ctapi/internal/phrase"
	"ctapi/internal/product"
	"ctapi/internal/program/setup"
	"ctapi/port/config"
)

// source is the flags that say where a card is.
type source struct {
	client.Options
	wait     uint16
	portFlag *pflag.Flag
}

func (a *app) addSourceFlags(command *cobra.Command, s *source) {
	flags := command.Flags()
	flags.Uint16Var(&s.Port, "port", 1, a.say("the port number `N`, as in CT_init"))
	s.portFlag = flags.Lookup("port")
	flags.Uint8Var(&s.Slot, "slot", 1, a.say("the slot `N` of that port"))
	flags.StringVar(&s.Card, "card", "", a.say("a virtual card's `PATH`, or demo:kvk, demo:pkv, demo:egk"))
	flags.Uint16Var(&s.wait, "wait", 30, a.say("how many `SECONDS` to wait for a card"))
	a.addLibraryFlag(command, &s.Library)
	command.MarkFlagsMutuallyExclusive("port", "card")
}

// open returns a terminal that is closed when ctx ends, so that Ctrl+C also ends a read.
func (a *app) open(ctx context.Context, s source) (*client.Terminal, error) {
	if s.Slot == 0 {
		return nil, usage(phrase.Errorf("there is no slot 0; the first is 1"))
	}
	s.Config = a.configFile
	s.PortIsGuess = !s.portFlag.Changed
	if s.Warn == nil {
		s.Warn = a.warn
	}
	terminal, err := client.Open(ctx, s.Options)
	if err != nil {
		return nil, err
	}
	context.AfterFunc(ctx, terminal.Close)
	return terminal, nil
}

// withCard runs use on the activated card.
func (a *app) withCard(ctx context.Context, s source, use func(*client.Terminal, *client.Card) error) error {
	if err := s.CheckCard(); err != nil { // spares the user a wait for a path that was mistyped
		return hintAtCardNew(err)
	}
	terminal, err := a.open(ctx, s)
	if err != nil {
		return err
	}
	defer terminal.Close()
	card, err := a.waitForCard(ctx, terminal, s)
	if err != nil {
		return err
	}
	defer card.Release() // closing leaves a real terminal's card active
	return use(terminal, card)
}

// waitForCard says why no card has come, if that is known.
func (a *app) waitForCard(ctx context.Context, terminal *client.Terminal, s source) (*client.Card, error) {
	seconds := int(s.wait)
	atOnce, cancel := context.WithTimeout(ctx, 0)
	defer cancel()
	card, err := terminal.WaitForCard(atOnce)
	if errors.Is(err, context.DeadlineExceeded) && errors.Is(err, client.ErrNoCard) && seconds > 0 {
		card, err = a.countDownToCard(ctx, terminal, seconds)
	}
	switch {
	case errors.Is(err, client.ErrNoCard) && errors.Is(err, context.DeadlineExceeded):
		if reason := terminal.CheckCard(); reason != nil {
			return nil, hintAtCardNew(reason)
		}
		err = phrase.Errorf("%w was inserted within %d s; insert one, or allow more time with --wait", client.ErrNoCard, seconds)
		location := config.ForProgram(a.configFile)
		location.Module = cmp.Or(s.Library, location.Module)
		if s.Card == "" && setup.MayOverlookMemoryCards(ctx, location, s.Port) {
			err = phrase.Errorf("%w; if a KVK or PKV-Card is in it already, the reader may not notice such cards, and you need one such as %v", err, product.MemoryCardReaders)
		}
		return nil, err
	case errors.Is(err, icc.ErrNoCard) && terminal.Mobile():
		return nil, withHint(err, "`ctapi mobile capture` stores one")
	}
	return card, err
}

// countDownToCard shows a person how long the wait goes on, and first tells of a card in the wrong reader.
func (a *app) countDownToCard(ctx context.Context, terminal *client.Terminal, seconds int) (*client.Card, error) {
	ctx, cancel := context.WithTimeout(ctx, time.Duration(seconds)*time.Second)
	var counting sync.WaitGroup
	defer counting.Wait()
	defer cancel()
	if isTerminal(a.messages) {
		if reason := terminal.CheckCard(); reason != nil && !errors.Is(reason, fs.ErrNotExist) {
			a.warn(reason)
		}
		counting.Go(func() { a.countDown(ctx, seconds) })
	}
	return terminal.WaitForCard(ctx)
}

func hintAtCardNew(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return withHint(err, "`ctapi card new` writes one")
	}
	return err
}

func (a *app) countDown(ctx context.Context, seconds int) {
	for left := seconds; left > 0 && ctx.Err() == nil; left-- {
		prompt := a.language.Say(phrase.Of("Insert a card ... %d s", left))
		fmt.Fprint(a.messages, prompt, "\r")
		select {
		case <-ctx.Done():
		case <-time.After(time.Second):
		}
		fmt.Fprint(a.messages, strings.Repeat(" ", utf8.RuneCountInString(prompt)), "\r")
	}
}
