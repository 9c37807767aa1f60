package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"ctapi/icc"
	"ctapi/icc/memcard"
	"ctapi/internal/phrase"
	"ctapi/port"
	"ctapi/port/config"
	"ctapi/vkmodul"
)

type driverReport struct {
	Available bool           `json:"available"`
	Error     string         `json:"error,omitempty"`
	Readers   []readerReport `json:"readers"`

	attached []icc.SlotInfo
	err      error
}

type readerReport struct {
	Name        string          `json:"name"`
	Ports       []uint16        `json:"ports"`
	Dialect     memcard.Dialect `json:"dialect"`
	MemoryCards string          `json:"memory_cards"` // yes, no or unknown
	Card        string          `json:"card"`
}

// withoutDialect are parts of the names of readers for which no way to a memory card is known.
var withoutDialect = []string{
	"scm micro", "scr3", "scr 3", "identiv", "utrust", "gemalto", "gemplus", "st-2", "alcor",
	"cyberjack go", "cyberjack one", "rfid basis",
}

func memoryCardSupport(name string, configured memcard.Dialect) string {
	automatic := configured == memcard.Auto
	switch {
	case automatic && slices.ContainsFunc(withoutDialect, func(part string) bool { return strings.Contains(strings.ToLower(name), part) }):
		return "no"
	case configured.For(name) == memcard.Generic:
		return "unknown"
	default:
		return "yes"
	}
}

func (r *doctorReport) examineDriver(ctx context.Context, c *config.Config, backend config.Backend, module string) driverReport {
	report := driverReport{Readers: []readerReport{}}
	driver, err := port.NewDriver(backend, module)
	if err == nil {
		defer driver.Close()
		report.attached, err = driver.Slots(ctx)
	}
	if err != nil {
		report.Error, report.err = err.Error(), err
		return report
	}
	report.Available = true
	for _, slot := range report.attached {
		reader := readerReport{Name: slot.Name, Ports: report.portsOf(c, backend, slot), Card: "not looked at, since no port uses this reader"}
		dialect := memcard.Auto
		if len(reader.Ports) > 0 {
			dialect = c.Port(reader.Ports[0]).Dialect
		}
		reader.Dialect, reader.MemoryCards = dialect.For(slot.Name), memoryCardSupport(slot.Name, dialect)
		if len(reader.Ports) > 0 {
			if err := reader.examineCard(ctx, driver); err != nil {
				reader.Card = "cannot be read"
				r.fault(nil, phrase.Errorf("port %d: %w", reader.Ports[0], err))
			}
		}
		report.Readers = append(report.Readers, reader)
	}
	return report
}

// portsOf returns the ports that reach a slot, among the configured ones and those that count readers.
func (d *driverReport) portsOf(c *config.Config, backend config.Backend, slot icc.SlotInfo) []uint16 {
	numbers := slices.Collect(maps.Keys(c.Ports))
	for n, spare := uint16(1), true; int(n) <= len(port.Readers(d.attached)) || spare && c.HasDefault; n++ {
		_, configured := c.Ports[n]
		numbers, spare = append(numbers, n), spare && configured
	}
	slices.Sort(numbers)
	return slices.DeleteFunc(append([]uint16{}, slices.Compact(numbers)...), func(n uint16) bool {
		chosen, _ := port.Choose(d.attached, c.Port(n).Slots, n)
		return c.Port(n).Backend != backend || !slices.Contains(chosen, slot)
	})
}

func (d *driverReport) resolve(p config.Port, number uint16) (string, error) {
	chosen, err := port.Choose(d.attached, p.Slots, number)
	var names []string
	for _, slot := range chosen {
		names = append(names, slot.Name)
	}
	return strings.Join(names, "; "), cmp.Or(d.err, err)
}

func (r *readerReport) examineCard(ctx context.Context, driver port.Driver) error {
	slot, err := driver.Open(ctx, r.Name, r.Dialect)
	if err != nil {
		return err
	}
	r.Card = "none"
	if state, err := slot.State(ctx); err != nil || !state.Present {
		return err
	}
	card, err := slot.Activate(ctx)
	if errors.Is(err, icc.ErrNoCard) {
		return nil
	}
	if err != nil {
		return err
	}
	defer card.Deactivate()
	r.Card = "processor card, ATR " + card.ATR().String()
	if memoryCard, ok := card.(icc.MemoryCard); ok {
		r.Card, r.MemoryCards = describeMemory(memoryCard.Memory()), "yes"
	}
	return nil
}

func describeMemory(memory *[icc.MemorySize]byte) string {
	if len((*vkmodul.Image)(memory).Check()) > 0 {
		return "memory card, refused; `ctapi check` says why"
	}
	return "memory card, conforming"
}

func (d *driverReport) addTo(s *sheet, title string) {
	if !d.Available {
		s.heading(title + ": not available")
		s.row("Cause", d.Error)
		return
	}
	s.heading(title + ": available, " + counted(len(d.Readers), "reader"))
	for _, r := range d.Readers {
		s.row("Reader", r.Name)
		s.row("  Port", cmp.Or(strings.ReplaceAll(strings.Trim(fmt.Sprint(r.Ports), "[]"), " ", ", "), "none"))
		s.row("  Dialect", string(r.Dialect))
		s.row("  Memory cards", r.MemoryCards)
		s.row("  Card", r.Card)
	}
}
