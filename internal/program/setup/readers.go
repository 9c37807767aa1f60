package setup

import (
	"cmp"
	"context"
	"errors"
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

// Driver is the state of PC/SC or of libusb.
type Driver struct {
	Available bool        `json:"available"`
	Error     phrase.Text `json:"error,omitzero"`
	Readers   []Reader    `json:"readers"`

	attached []icc.SlotInfo
	err      error
}

// Reader is one slot of an attached reader.
type Reader struct {
	Name        string          `json:"name"`
	Ports       []uint16        `json:"ports"`
	Dialect     memcard.Dialect `json:"dialect"`
	MemoryCards Support         `json:"memory_cards"`
	Card        phrase.Text     `json:"card"`
}

func (r *Report) examineDriver(ctx context.Context, c *config.Config, backend config.Backend, module string) Driver {
	report := Driver{Readers: []Reader{}}
	driver, err := port.NewDriver(backend, module)
	if err == nil {
		defer driver.Close()
		report.attached, err = driver.Slots(ctx)
	}
	if err != nil {
		report.Error = phrase.Of("%v", err)
		report.err = err
		return report
	}
	report.Available = true
	for _, slot := range report.attached {
		reader := Reader{Name: slot.Name, Ports: report.portsOf(c, backend, slot), Card: phrase.Of("not looked at, since no port uses this reader")}
		dialect := memcard.Auto
		if len(reader.Ports) > 0 {
			dialect = c.Port(reader.Ports[0]).Dialect
		}
		reader.Dialect = dialect.For(slot.Name)
		reader.MemoryCards = memoryCardSupport(slot.Name, dialect)
		if len(reader.Ports) > 0 {
			if err := reader.examineCard(ctx, driver); err != nil {
				reader.Card = phrase.Of("cannot be read")
				r.fault(nil, phrase.Errorf("port %d: %w", reader.Ports[0], err))
			}
		}
		report.Readers = append(report.Readers, reader)
	}
	return report
}

// portsOf returns the ports that reach a slot.
func (d *Driver) portsOf(c *config.Config, backend config.Backend, slot icc.SlotInfo) []uint16 {
	reaching := []uint16{}
	for _, number := range d.portNumbers(c) {
		settings := c.Port(number)
		chosen, _ := port.Choose(d.attached, settings.Slots, number)
		if settings.Backend == backend && slices.Contains(chosen, slot) {
			reaching = append(reaching, number)
		}
	}
	return reaching
}

// portNumbers returns the configured ports, those that count readers, and one for which [default] stands.
func (d *Driver) portNumbers(c *config.Config) []uint16 {
	numbers := slices.Collect(maps.Keys(c.Ports))
	readers := len(port.Readers(d.attached))
	defaultMissing := c.HasDefault
	for number := uint16(1); int(number) <= readers || defaultMissing; number++ {
		numbers = append(numbers, number)
		if _, configured := c.Ports[number]; !configured {
			defaultMissing = false
		}
	}
	slices.Sort(numbers)
	return slices.Compact(numbers)
}

func (d *Driver) resolve(p config.Port, number uint16) (phrase.Text, error) {
	chosen, err := port.Choose(d.attached, p.Slots, number)
	var names []string
	for _, slot := range chosen {
		names = append(names, slot.Name)
	}
	return phrase.Verbatim(strings.Join(names, "; ")), cmp.Or(d.err, err)
}

func (r *Reader) examineCard(ctx context.Context, driver port.Driver) error {
	slot, err := driver.Open(ctx, r.Name, r.Dialect)
	if err != nil {
		return err
	}
	r.Card = phrase.Of("none")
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
	r.Card = phrase.Of("processor card, ATR %v", card.ATR())
	if memoryCard, ok := card.(icc.MemoryCard); ok {
		r.Card = describeMemory(memoryCard.Memory())
		r.MemoryCards = Yes
	}
	return nil
}

func describeMemory(memory *[icc.MemorySize]byte) phrase.Text {
	if len((*vkmodul.Image)(memory).Check()) > 0 {
		return phrase.Of("memory card, refused; `ctapi check` says why")
	}
	return phrase.Of("memory card, conforming")
}
