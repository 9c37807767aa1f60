package memcard_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"ctapi/icc"
	"ctapi/icc/memcard"
	"ctapi/tests/model"
)

// backEnd takes every card for a processor card, and notes all that is done to it.
type backEnd struct {
	icc.Slot
	atr    string
	answer func(command []byte) ([]byte, error)
	// before is called with each step, and may fail it.
	before func(step string) error
	epoch  uint32
	steps  []string
}

func (b *backEnd) step(name string) error {
	b.steps = append(b.steps, name)
	if b.before == nil {
		return nil
	}
	return b.before(strings.Join(b.steps, " "))
}

func (b *backEnd) State(context.Context) (icc.State, error) {
	err := b.step("state")
	return icc.State{Present: true, Epoch: b.epoch}, err
}

func (b *backEnd) identify(d memcard.Dialect) (outcome, steps string) {
	card, err := d.Identify(context.Background(), b, func(context.Context) (icc.Card, error) {
		if err := b.step("on"); err != nil {
			return nil, err
		}
		return activation{backEnd: b, atr: model.Hex(b.atr)}, nil
	})
	steps = strings.Join(b.steps, " ")
	if memory, ok := card.(icc.MemoryCard); ok {
		return fmt.Sprintf("memory %X", memory.Memory()[:]), steps
	}
	if card != nil && err == nil {
		return "processor", steps
	}
	for name, kind := range map[string]error{"mute": icc.ErrMute, "lost": icc.ErrCardLost, "gone": icc.ErrNoCard, "no reader": icc.ErrReaderLost} {
		if errors.Is(err, kind) {
			outcome += name
		}
	}
	return outcome, steps
}

type activation struct {
	icc.ProcessorCard
	backEnd *backEnd
	atr     icc.ATR
}

func (a activation) ATR() icc.ATR                { return a.atr }
func (a activation) Check(context.Context) error { return a.backEnd.step("check") }
func (a activation) Deactivate()                 { _ = a.backEnd.step("off") }

func (a activation) Transmit(_ context.Context, command, response []byte) (int, error) {
	if err := a.backEnd.step(fmt.Sprintf("%X", command[:2])); err != nil {
		return 0, err
	}
	answer, err := a.backEnd.answer(command)
	return copy(response, answer), err
}

// byClass answers class 00 and class FF each with a status word, with silence, or from a memory.
func byClass(iso, pseudo any) func([]byte) ([]byte, error) {
	return func(command []byte) ([]byte, error) {
		way := iso
		if command[0] == 0xFF {
			way = pseudo
		}
		switch way := way.(type) {
		case string:
			return model.Hex(way), nil
		case []byte:
			return slices.Concat(way[command[3]:][:command[4]], model.Hex("9000")), nil
		default:
			return nil, way.(error)
		}
	}
}

func TestWhatTheAnswersSayOfACard(t *testing.T) {
	kvk := model.Load(t, "demo:kvk").Memory[:]
	whole := fmt.Sprintf("memory %X", kvk)
	changed := func(from []byte, address int, value byte) []byte {
		memory := slices.Clone(from)
		memory[address] = value
		return memory
	}
	noHeader, noDirectory := changed(kvk, 0, 0x00), changed(kvk, 21, 0x00)
	other, blank := bytes.Repeat([]byte{0x12}, 256), bytes.Repeat([]byte{0xFF}, 256)
	for name, c := range map[string]struct {
		dialect     memcard.Dialect
		iso, pseudo any
		want        string
	}{
		"a header in class 00":               {memcard.Generic, kvk, "6E00", whole},
		"a header in class FF":               {memcard.Generic, "6E00", kvk, whole},
		"a header and no directory":          {memcard.Generic, noDirectory, "6E00", fmt.Sprintf("memory %X", noDirectory)},
		"a header after silence in class 00": {memcard.Generic, icc.ErrCardLost, kvk, whole},
		"a directory and no header":          {memcard.Generic, noHeader, "6E00", "mute"},
		"an old directory and no header":     {memcard.Generic, changed(noHeader, 22, 0x80), "6E00", "mute"},
		"another chip's bytes in class FF":   {memcard.Generic, "6E00", other, "mute"},
		"a header and no more":               {memcard.Generic, "A2131091 6282", "6E00", "mute"},
		"ACS waits for the type":             {memcard.ACS, "6D00", "6986", "mute"},
		"ACS knows no class 00":              {memcard.ACS, "6E00", "6985", "mute"},
		"silence in class 00":                {memcard.Generic, icc.ErrCardLost, "6E00", "lost"},
		"silence in both classes":            {memcard.Generic, icc.ErrCardLost, icc.ErrCardLost, "lost"},
		"no status word":                     {memcard.Generic, "", "6E00", "lost"},
		"the reader is gone":                 {memcard.Generic, "6986", icc.ErrReaderLost, "no reader"},

		"an ISO card":                       {memcard.ACS, "6986", "6E00", "processor"},
		"a card that ignores the class":     {memcard.ACS, "6986", "6986", "processor"},
		"a SIM":                             {memcard.ACS, "6E00", "6E00", "processor"},
		"a Java card":                       {memcard.ACS, "6D00", "6881", "processor"},
		"another reader refuses class FF":   {memcard.Generic, "6D00", "6986", "processor"},
		"a file is selected after reset":    {memcard.Generic, other, "6E00", "processor"},
		"that file in either class":         {memcard.Generic, other, other, "processor"},
		"a short file":                      {memcard.Generic, "A21310 6282", "6E00", "processor"},
		"the reader clocks an idle line":    {memcard.Generic, "6986", blank, "processor"},
		"a card that is silent at class FF": {memcard.Generic, "6986", icc.ErrCardLost, "processor"},
	} {
		got, steps := (&backEnd{atr: model.ATRT0, answer: byClass(c.iso, c.pseudo)}).identify(c.dialect)
		if got != c.want {
			t.Errorf("%s: %s, want %s", name, got, c.want)
		}
		held := strings.Count(steps, "on") - strings.Count(steps, "off")
		if usable := got == "processor" || strings.HasPrefix(got, "memory"); usable != (held == 1) {
			t.Errorf("%s: %s after %s", name, got, steps)
		}
	}
}

func TestQuestionsToAProcessorCard(t *testing.T) {
	for _, c := range []struct {
		dialect memcard.Dialect
		atr     string
		pseudo  any
		want    string
	}{
		{memcard.OMNIKEY, model.ATRT1, "6E00", "on"},
		{memcard.OMNIKEY, model.ATRWrongCheck, "6E00", "on"},
		{memcard.OMNIKEY, "3B858001300101301014", "6E00", "on"}, // a contactless eGK offers T=0 too
		{memcard.Generic, model.ATRT0, "6E00", "on state 00B0 FFB0 off on state"},
		{memcard.Alcor, model.ATRT0, "6E00", "on state 00B0 FFB0 off on state"},
		{memcard.ACS, model.ATRT0, "6E00", "on state 00B0 FFB0 off on state"},
		{memcard.OMNIKEY, model.ATRT0, "6E00", "on state 00B0 FFB0 FF30 off on state"},
		{memcard.Reiner, model.ATRT0, "6E00", "on state 00B0 00A4 FFB0 off on state"},
		{memcard.Generic, model.ATRT0, icc.ErrCardLost, "on state 00B0 FFB0 off on state 00B0 FFB0 off on state"},
	} {
		if got, steps := (&backEnd{atr: c.atr, answer: byClass("6986", c.pseudo)}).identify(c.dialect); got != "processor" || steps != c.want {
			t.Errorf("%s, %s: %s after %s, want %s", c.dialect, c.atr, got, steps, c.want)
		}
	}
}

func TestFaultsWhileACardIsAsked(t *testing.T) {
	kvk := model.Load(t, "demo:kvk").Memory[:]
	const asked = "on state 00B0 FFB0"
	read := asked + strings.Repeat(" FFB0", 8)
	fail := func(err error) func(*backEnd) error { return func(*backEnd) error { return err } }
	for name, c := range map[string]struct {
		pseudo     any
		at         string
		event      func(*backEnd) error
		want, then string
	}{
		"mute":                   {"6E00", "on", fail(icc.ErrMute), "mute", ""},
		"unplugged at once":      {"6E00", "on state", fail(icc.ErrReaderLost), "no reader", " off"},
		"pulled":                 {"6E00", asked, fail(icc.ErrNoCard), "gone", " off"},
		"pulled before reset":    {"6E00", asked + " off on", fail(icc.ErrNoCard), "gone", ""},
		"unplugged after reset":  {"6E00", asked + " off on state", fail(icc.ErrReaderLost), "no reader", " off"},
		"swapped for its twin":   {"6E00", asked + " off", func(b *backEnd) error { b.epoch++; return nil }, "gone", " on state off"},
		"swapped without notice": {"6E00", asked + " off", func(b *backEnd) error { b.atr = "3B021451"; return nil }, "gone", " on state off"},
		"a bad contact":          {kvk, asked, fail(icc.ErrCardLost), fmt.Sprintf("memory %X", kvk), " off " + read + " check"},
		"silent in the read":     {kvk, read, fail(icc.ErrCardLost), "mute", " off"},
		"pulled in the read":     {kvk, read, fail(icc.ErrNoCard), "gone", " off"},
		"swapped in the read":    {kvk, read + " check", fail(icc.ErrNoCard), "gone", " off"},
	} {
		b := &backEnd{atr: model.ATRT0, answer: byClass("6E00", c.pseudo)}
		b.before = func(steps string) error {
			if steps == c.at {
				return c.event(b)
			}
			return nil
		}
		if got, steps := b.identify(memcard.Generic); got != c.want || steps != c.at+c.then {
			t.Errorf("%s: %s after %s", name, got, steps)
		}
	}
}

func TestIdleATRWithIdleMemoryIsMute(t *testing.T) {
	kvk := model.Load(t, "demo:kvk").Memory[:]
	zeros, ones := make([]byte, 256), bytes.Repeat([]byte{0xFF}, 256)
	for _, c := range []struct {
		atr    string
		memory []byte
		mute   bool
	}{
		{"3B04FFFFFFFF", ones, true},
		{"3B0400000000", zeros, true},
		{"3B0400000000", ones, true},
		{"3B2400FFFFFFFF", ones, true},
		{"FFFFFFFF", ones, true},
		{"3B04FFFFFFFF", kvk, false},
		{"3B04FFFFFFFF", slices.Concat(ones[1:], zeros[:1]), false},
		{"3B044932432E", ones, false}, // the reader has found a chip, which is blank
	} {
		_, err := memcard.Reiner.Read(func(command []byte) ([]byte, error) {
			if command[1] == icc.InsSelect {
				return model.Hex("9000"), nil
			}
			return byClass(c.memory, nil)(command)
		}, model.Hex(c.atr))
		if c.mute && !errors.Is(err, icc.ErrMute) || !c.mute && err != nil {
			t.Errorf("%s with % X: %v", c.atr, c.memory[:4], err)
		}
	}
}
