package client_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"ctapi/client"
	"ctapi/testcard/custom"
)

func TestWatchSeesASwapWhileACardIsUsed(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	path := filepath.Join(t.TempDir(), "card")
	next := []custom.Recipe{named("Erste"), {Break: "checksum"}, named("Dritte")}
	var events []string
	swapAfter := func(event string) {
		events = append(events, event)
		must(t, os.RemoveAll(path))
		if len(next) > 0 {
			insert(t, path, next[0])
			next = next[1:]
		}
	}
	terminal, err := client.Open(ctx, client.Options{
		Card: path, Config: configuration(t, ""),
		Warn: func(err error) {
			swapAfter(map[bool]string{true: "refused", false: err.Error()}[errors.Is(err, client.ErrRefused)])
		},
		Removed: func() {
			if events = append(events, "removed"); slices.Contains(events, "Dritte") {
				stop()
			}
		},
	})
	must(t, err)
	defer terminal.Close()
	swapAfter("start")
	must(t, terminal.Watch(ctx, func(card *client.Card) error {
		data, err := card.Read()
		if err == nil {
			card.Release()
			swapAfter(data.Patient.LastName)
		}
		return err
	}))
	if want := []string{"start", "Erste", "removed", "refused", "removed", "Dritte", "removed"}; !slices.Equal(events, want) {
		t.Errorf("got %q", events)
	}
}

func TestCloseEndsAWatchThatWaitsForRemoval(t *testing.T) {
	terminal, path := emptySlot(t, nil)
	insert(t, path, named("Erste"))
	err := terminal.Watch(t.Context(), func(*client.Card) error {
		go terminal.Close()
		return nil
	})
	if !errors.Is(err, client.ErrClosed) {
		t.Errorf("got %v", err)
	}
}
