package client_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"ctapi/client"
	"ctapi/icc"
	"ctapi/insured"
	"ctapi/tests/lab"
	"ctapi/tests/model"
)

func onSerialLine(t *testing.T, terminal *model.Terminal, slot uint8, settings string) *client.Terminal {
	t.Helper()
	file := configuration(t, fmt.Sprintf("[default]\nbackend = serial\ndevice = %s\n%s", lab.Connect(t, terminal).Path, settings))
	opened, err := client.Open(t.Context(), client.Options{Config: file, Slot: slot})
	must(t, err)
	t.Cleanup(opened.Close)
	return opened
}

func readVirtual(t *testing.T, card string) *insured.Data {
	terminal, err := client.Open(t.Context(), client.Options{Config: configuration(t, ""), Card: card})
	must(t, err)
	defer terminal.Close()
	data, err := terminal.Read(t.Context())
	must(t, err)
	return data
}

func TestARealTerminalGivesWhatOursDoes(t *testing.T) {
	odd := model.Habits{BlockSize: 32, ShortOnly: true, AnswersForCards: true}
	for _, card := range []string{"demo:kvk", "demo:pkv", "demo:egk"} {
		want := readVirtual(t, card)
		for i, habits := range []model.Habits{model.ORGA, odd} {
			terminal := model.NewTerminal(t, habits)
			terminal.Insert(i+1, model.Load(t, card))
			opened := onSerialLine(t, terminal, uint8(i+1), "")
			_, err := opened.WaitForCard(ended()) // it stays active, so the next request gets 6201
			must(t, err)
			got, err := opened.Read(ended())
			must(t, err)
			if difference := cmp.Diff(want, got); difference != "" {
				t.Errorf("%s in %+v: %s", card, habits, difference)
			}
		}
	}
}

func TestARealMobileTerminalsRecords(t *testing.T) {
	old := model.MobileORGA
	old.PosesAsStationary = true
	for settings, habits := range map[string]model.Habits{"": model.MobileORGA, "mobile = yes": old} {
		for _, card := range []string{"demo:kvk", "demo:egk"} {
			terminal := model.NewTerminal(t, habits)
			opened := onSerialLine(t, terminal, 1, settings)
			if _, err := opened.Read(t.Context()); !errors.Is(err, client.ErrNoCard) || !opened.Mobile() {
				t.Errorf("without a record: %v", err)
			}
			terminal.Store(model.Load(t, card))
			terminal.Lock(true)
			if _, err := opened.Read(t.Context()); !errors.Is(err, client.ErrLocked) || !strings.Contains(err.Error(), "enter its PIN") {
				t.Errorf("before its PIN: %v", err)
			}
			terminal.Lock(false)
			data, err := opened.Read(t.Context())
			must(t, err)
			stamp := fmt.Sprint(data.Mobile)
			if data.Patient.Name() != readVirtual(t, card).Patient.Name() || terminal.Stored() != 1 ||
				!strings.Contains(stamp, model.StampDate) || !strings.Contains(stamp, model.StampApproval) {
				t.Errorf("%s: %+v with the stamp %s", card, data, stamp)
			}
		}
	}
}

func TestARealTerminalsBareRefusals(t *testing.T) {
	kvk := model.Load(t, "demo:kvk")
	broken := func(address int) *model.Card {
		card := kvk.OnBus(kvk.Memory[0])
		card.Memory[address] ^= 0x40
		return card
	}
	for says, c := range map[string]struct {
		card *model.Card
		slot uint8
		kind error
	}{
		"answers 6A82":         {card: broken(22), kind: client.ErrRefused},
		"answers 6501":         {card: broken(40), kind: client.ErrRefused},
		"the right way round":  {card: model.Load(t, "demo:egk").WithATR(""), kind: client.ErrUnreadable},
		"no card was inserted": {kind: client.ErrNoCard},
		"there is no slot 3":   {slot: 3, kind: client.ErrOptions},
	} {
		terminal := model.NewTerminal(t, model.ORGA)
		terminal.Insert(1, c.card)
		if _, err := onSerialLine(t, terminal, c.slot, "").Read(ended()); !errors.Is(err, c.kind) || !strings.Contains(err.Error(), says) {
			t.Errorf("%v, want %q", err, says)
		}
	}

	terminal := model.NewTerminal(t, model.ORGA)
	terminal.Insert(1, kvk)
	card, err := onSerialLine(t, terminal, 1, "").WaitForCard(t.Context())
	must(t, err)
	if _, err := card.Check(t.Context()); !errors.Is(err, client.ErrWrongKind) {
		t.Errorf("a check gives %v", err)
	}
	terminal.Insert(1, model.Load(t, "demo:pkv"))
	if data, err := card.Read(); !errors.Is(err, client.ErrUnreadable) || !errors.Is(err, icc.ErrCardLost) {
		t.Errorf("a card that was swapped gives %+v, %v", data, err)
	}
}

func TestACardInATerminalThatEjectsAtOnceIsWatchedOnce(t *testing.T) {
	terminal := model.NewTerminal(t, model.Habits{BlockSize: 254, EjectsAtOnce: true})
	terminal.Insert(1, model.Load(t, "demo:kvk"))
	cable := lab.Connect(t, terminal)
	opened, err := client.Open(t.Context(), client.Options{Config: configuration(t, "[default]\nbackend = serial\ndevice = "+cable.Path)})
	must(t, err)
	defer opened.Close()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	types, done := make(chan insured.Type, 1000), make(chan error)
	go func() {
		done <- opened.Watch(ctx, func(card *client.Card) error {
			data, err := card.Read()
			if err == nil {
				types <- data.Type
			}
			return err
		})
	}()
	cable.Await("20 13 00 80 00")
	cable.Await("20 13 00 80 00")
	terminal.Insert(1, nil)
	cable.Await("20 12 01 00 01 00")
	terminal.Insert(1, model.Load(t, "demo:egk"))
	if seen := []insured.Type{<-types, <-types}; !slices.Equal(seen, []insured.Type{insured.KVK, insured.EGK}) {
		t.Errorf("it has read %v", seen)
	}
	cancel()
	must(t, <-done)
}
