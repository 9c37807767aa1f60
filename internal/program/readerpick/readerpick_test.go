package readerpick

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"ctapi/icc"
	"ctapi/icc/memcard"
	"ctapi/port"
)

// desk is a service whose readers change at each look, as a script says.
type desk struct {
	port.Driver
	script []map[string]string // by reader, its card: "", "card", "another", "contactless" or "error"
	now    map[string]string
}

func (d *desk) Slots(context.Context) (slots []icc.SlotInfo, _ error) {
	if len(d.script) > 0 {
		d.now, d.script = d.script[0], d.script[1:]
	}
	for _, name := range slices.Sorted(maps.Keys(d.now)) {
		slots = append(slots, icc.SlotInfo{Name: name, Reader: name})
	}
	return slots, nil
}

func (d *desk) Open(_ context.Context, name string, _ memcard.Dialect) (icc.Slot, error) {
	return slot{desk: d, name: name}, nil
}

func (d *desk) Peek(_ context.Context, name string) (icc.ATR, bool) {
	if d.now[name] == "contactless" {
		return icc.ATR("\x3B\x85\x80\x01\x30\x01\x01\x30\x10\x14"), true
	}
	return nil, d.now[name] != ""
}

type slot struct {
	icc.Slot // so that activating a card panics
	desk     *desk
	name     string
}

func (s slot) State(context.Context) (icc.State, error) {
	card := s.desk.now[s.name]
	if card == "error" {
		return icc.State{}, icc.ErrReaderLost
	}
	return icc.State{Present: card != "", Epoch: uint32(len(card))}, nil
}

func TestOnlyAnInsertedCardChooses(t *testing.T) {
	type look = map[string]string
	for name, script := range map[string][]look{
		"beside a virtual reader": {{"A virtual 0": "card", "Desk 0": ""}, {"A virtual 0": "card", "Desk 0": "card"}},
		"taken out and put back":  {{"A 0": "", "Desk 0": "card"}, {"A 0": "", "Desk 0": ""}, {"A 0": "", "Desk 0": "card"}},
		"swapped between looks":   {{"Desk 0": "card"}, {"Desk 0": "another"}},
		"a token is plugged in":   {{"Desk 0": ""}, {"A token 0": "card", "Desk 0": ""}, {"A token 0": "card", "Desk 0": "card"}},
		"a token fails once":      {{"A 0": "card", "Desk 0": ""}, {"A 0": "error", "Desk 0": ""}, {"A 0": "card", "Desk 0": "card"}},
		"plugged in later":        {{"A 0": ""}, {"A 0": "", "Desk 0": ""}, {"A 0": "", "Desk 0": "card"}},
		"past an antenna":         {{"A 0": "", "Desk 0": ""}, {"A 0": "contactless", "Desk 0": ""}, {"A 0": "", "Desk 0": "card"}},
	} {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			d, prompts := &desk{script: script}, 0
			got, err := byCard(ctx, d, func() { prompts++ })
			if err != nil || got != (Choice{Name: "Desk 0", Setting: "Desk"}) || prompts != 1 || len(d.script) > 0 {
				t.Errorf("%s: %+v, %v after %d prompts", name, got, err, prompts)
			}
		})
	}
}

func TestNoChoice(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		if _, err := byCard(ctx, new(desk), nil); !errors.Is(err, port.ErrNoMatch) {
			t.Errorf("without a reader: %v", err)
		}
		if _, err := byCard(ctx, &desk{now: map[string]string{"A 0": "card"}}, func() {}); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("with a card that stays: %v", err)
		}
	})
}

func TestTheSettingSelectsTheReader(t *testing.T) {
	for _, c := range []struct{ readers, want string }{ // the first reader gets the card
		{"OMNIKEY CardMan 3121 0|ACS 0", "OMNIKEY CardMan 3121"},
		{"Cherry ST-1144 [CCID] (123) 0A 00|ACS 00 00", "Cherry ST-1144 [CCID] (123)"},
		{"ACS 1|ACS 0", "ACS 1"},
		{"ACS 0|ACS 1", "ACS 0"},
		{"Reader 3|Other Reader 0", "Reader 3"},
		{"Reader 0|Other Reader 0", ""},
	} {
		var attached []icc.SlotInfo
		for name := range strings.SplitSeq(c.readers, "|") {
			attached = append(attached, icc.SlotInfo{Name: name, Reader: name})
		}
		got, err := choiceOf(attached[0], attached)
		if got.Setting != c.want || (err != nil) != (c.want == "") || got.Numbered != (c.want == attached[0].Name) {
			t.Errorf("%s: %+v, %v", c.readers, got, err)
		}
	}
}
