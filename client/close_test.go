package client_test

import (
	"context"
	"errors"
	"testing"

	"ctapi/client"
)

func TestAClosedTerminalStaysClosed(t *testing.T) {
	for _, name := range []string{"demo:kvk", "demo:egk"} {
		for _, readBefore := range []bool{false, true} {
			terminal, err := client.Open(t.Context(), client.Options{Card: name, Config: configuration(t, "")})
			must(t, err)
			card, err := terminal.WaitForCard(t.Context())
			must(t, err)
			if readBefore {
				_, err = card.Read()
				must(t, err)
			}
			terminal.Close()
			expectClosed(t, t.Context(), terminal, card)
			expectClosed(t, ended(), terminal, card)
			card.Release()
			terminal.Close()
		}
	}
}

func second[T any](_ T, err error) error { return err }

//nolint:revive // t comes first in a test's helper
func expectClosed(t *testing.T, ctx context.Context, terminal *client.Terminal, card *client.Card) {
	for method, err := range map[string]error{
		"Card.Check":              second(card.Check(ctx)),
		"Card.Read":               second(card.Read()),
		"Card.Record":             second(card.Record()),
		"Card.Documents":          second(card.Documents()),
		"Terminal.Read":           second(terminal.Read(ctx)),
		"Terminal.WaitForCard":    second(terminal.WaitForCard(ctx)),
		"Terminal.WaitForRemoval": terminal.WaitForRemoval(ctx),
		"Terminal.Watch":          terminal.Watch(ctx, func(*client.Card) error { return nil }),
		"Terminal.CheckCard":      terminal.CheckCard(),
	} {
		if !errors.Is(err, client.ErrClosed) || errors.Is(err, client.ErrUnreadable) {
			t.Errorf("%s gives %v", method, err)
		}
	}
}

func TestCloseEndsAWait(t *testing.T) {
	terminal, _ := emptySlot(t, nil)
	_, err := terminal.WaitForCard(signalling{Context: context.Background(), waited: func() { go terminal.Close() }})
	if !errors.Is(err, client.ErrClosed) {
		t.Errorf("got %v", err)
	}
}
