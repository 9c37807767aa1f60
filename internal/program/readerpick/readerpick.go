// Package readerpick lets a person choose a reader by putting a card into it. That needs no list of names: a token or
// a virtual reader may hold a card all day, but nobody inserts one.
package readerpick

import (
	"context"
	"regexp"
	"slices"
	"time"

	"ctapi/icc"
	"ctapi/icc/memcard"
	"ctapi/internal/phrase"
	"ctapi/port"
	"ctapi/port/config"
)

// Choice is the reader that got the card.
type Choice struct {
	Name string
	// Setting is the value for the key "reader" that selects it.
	Setting string
	// Numbered says that only the number at the end of its name tells it from another reader. Replugging can change that.
	Numbered bool
}

// pause is the time between two looks at the readers.
const pause = 200 * time.Millisecond

// ByCard waits until a card is inserted into any reader, or ctx ends. It activates no card.
// It calls ready once it has seen which readers hold a card already. module is as in config.Location.
func ByCard(ctx context.Context, backend config.Backend, module string, ready func()) (Choice, error) {
	driver, err := port.NewDriver(backend, module)
	if err != nil {
		return Choice{}, err
	}
	defer driver.Close()
	return byCard(ctx, driver, ready)
}

func byCard(ctx context.Context, driver port.Driver, ready func()) (Choice, error) {
	w := watch{driver: driver, slots: map[string]icc.Slot{}, seen: map[string]icc.State{}}
	for first := true; ; first = false {
		attached, err := driver.Slots(ctx)
		if err != nil {
			return Choice{}, err
		}
		if first && len(attached) == 0 {
			_, err := port.Choose(nil, []string{""}, 1)
			return Choice{}, err
		}
		for _, slot := range attached {
			if w.gotCard(ctx, slot.Name) {
				return choiceOf(slot, attached)
			}
		}
		if first {
			ready()
		}
		select {
		case <-ctx.Done():
			return Choice{}, ctx.Err()
		case <-time.After(pause):
		}
	}
}

// watch has the slots by name, and the state in which each was last seen.
type watch struct {
	driver port.Driver
	slots  map[string]icc.Slot
	seen   map[string]icc.State
}

// gotCard reports whether a card has come since the last look. A reader that does not answer must not keep the others from being chosen.
func (w watch) gotCard(ctx context.Context, name string) bool {
	before, wasSeen := w.seen[name]
	delete(w.seen, name)
	if w.slots[name] == nil {
		slot, err := w.driver.Open(ctx, name, memcard.Auto)
		if err != nil {
			return false
		}
		w.slots[name] = slot
	}
	state, err := w.slots[name].State(ctx)
	if err != nil {
		return false
	}
	w.seen[name] = state
	return wasSeen && state.Present && state != before && !w.liesOnAntenna(ctx, name)
}

// liesOnAntenna is true for an eGK that a reader's contactless interface sees,
// often while the card is on its way to the slot.
func (w watch) liesOnAntenna(ctx context.Context, name string) bool {
	service, knowsATR := w.driver.(interface {
		Peek(ctx context.Context, name string) (icc.ATR, bool)
	})
	if !knowsATR {
		return false
	}
	atr, _ := service.Peek(ctx, name)
	return atr.ContactlessEGK()
}

// choiceOf leaves out the numbers that the service adds to a name, unless they are needed.
func choiceOf(slot icc.SlotInfo, attached []icc.SlotInfo) (Choice, error) {
	selects := func(part string) bool {
		chosen, err := port.Choose(attached, []string{part}, 1)
		return err == nil && part != "" && chosen[0] == slot
	}
	model := withoutNumbers(slot.Name)
	hasTwin := slices.ContainsFunc(attached, func(other icc.SlotInfo) bool {
		return other.Reader != slot.Reader && withoutNumbers(other.Name) == model
	})
	switch {
	case !hasTwin && selects(model):
		return Choice{Name: slot.Name, Setting: model}, nil
	case selects(slot.Name):
		return Choice{Name: slot.Name, Setting: slot.Name, Numbered: true}, nil
	}
	return Choice{}, phrase.Errorf("the name %q is part of another reader's name, so no setting selects it; unplug the other reader", slot.Name)
}

// withoutNumbers cuts off Windows' " 0" or pcsc-lite's " 00 00", and keeps a model's number such as 3121.
func withoutNumbers(name string) string { return serviceNumbers.ReplaceAllString(name, "") }

var serviceNumbers = regexp.MustCompile(`( [0-9A-F]{2} [0-9A-F]{2}| \d{1,2})$`)
