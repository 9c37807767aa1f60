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

	empty bool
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
			r.examineCard(ctx, driver, &reader)
		}
		report.Readers = append(report.Readers, reader)
	}
	if backend == config.PCSC {
		r.noteMisplacedCards(ctx, report.Readers)
	}
	return report
}

// noteMisplacedCards names a reader that holds a card, for each port whose own slots are all empty.
func (r *Report) noteMisplacedCards(ctx context.Context, readers []Reader) {
	var noted []uint16
	for _, reader := range readers {
		if len(reader.Ports) == 0 || slices.Contains(noted, reader.Ports[0]) {
			continue
		}
		number := reader.Ports[0]
		noted = append(noted, number)
		if slices.ContainsFunc(readers, func(other Reader) bool { return !other.empty && slices.Contains(other.Ports, number) }) {
			continue
		}
		if err := port.MisplacedCard(ctx, reader.Name); err != nil {
			r.note(codeCardMisplaced, phrase.Of("%v", phrase.Errorf("port %d: %w", number, err)))
		}
	}
}

// portsOf returns the ports that reach a slot: configured ports, ports that
// choose a reader by number, and one number that stands for the default. If the
// file has no [default], that number is listed only for a slot that no other
// port reaches.
func (d *Driver) portsOf(c *config.Config, backend config.Backend, slot icc.SlotInfo) []uint16 {
	reaches := func(number uint16) bool {
		settings := c.Port(number)
		chosen, _ := port.Choose(d.attached, settings.Slots, number)
		return settings.Backend == backend && slices.Contains(chosen, slot)
	}
	numbers := slices.AppendSeq([]uint16{}, maps.Keys(c.Ports))
	for index := range port.Readers(d.attached) {
		numbers = append(numbers, uint16(index+1))
	}
	if c.HasDefault || !slices.ContainsFunc(numbers, reaches) {
		numbers = append(numbers, freeNumber(c))
	}
	slices.Sort(numbers)
	return slices.DeleteFunc(slices.Compact(numbers), func(number uint16) bool { return !reaches(number) })
}

func (d *Driver) resolve(p config.Port, number uint16) (phrase.Text, error) {
	chosen, err := port.Choose(d.attached, p.Slots, number)
	var names []string
	for _, slot := range chosen {
		names = append(names, slot.Name)
	}
	return phrase.Verbatim(strings.Join(names, "; ")), cmp.Or(d.err, err)
}

func (r *Report) examineCard(ctx context.Context, driver port.Driver, reader *Reader) {
	card, err := activate(ctx, driver, reader)
	switch {
	case errors.Is(err, icc.ErrNoCard):
		reader.Card, reader.empty = phrase.Of("none inserted"), true
		return
	case err != nil:
		reader.Card = phrase.Of("cannot be read")
		r.fault(codeCardUnreadable, nil, phrase.Errorf("port %d: %w", reader.Ports[0], err))
		return
	}
	defer card.Deactivate()
	reader.Card = phrase.Of("processor card, ATR %v", card.ATR())
	if memoryCard, ok := card.(icc.MemoryCard); ok {
		reader.Card, reader.MemoryCards = describeMemory(memoryCard.Memory()), Yes
	}
	if card.ATR().ContactlessEGK() {
		r.fault(codeCardUnreadable, nil, phrase.Errorf("port %d: %w", reader.Ports[0], icc.ErrContactless))
	}
}

func activate(ctx context.Context, driver port.Driver, reader *Reader) (icc.Card, error) {
	slot, err := driver.Open(ctx, reader.Name, reader.Dialect)
	if err != nil {
		return nil, err
	}
	state, err := slot.State(ctx)
	if err != nil {
		return nil, err
	}
	if !state.Present {
		return nil, icc.ErrNoCard
	}
	return slot.Activate(ctx)
}

func describeMemory(memory *[icc.MemorySize]byte) phrase.Text {
	if len((*vkmodul.Image)(memory).Check()) > 0 {
		return phrase.Of("memory card, refused; `ctapi check` says why")
	}
	return phrase.Of("memory card, conforming")
}

// MayOverlookMemoryCards reports whether a port leads to a reader that is not known to read a KVK or a PKV-Card.
// Some of those, such as the SCR3310, report such a card as no card at all.
func MayOverlookMemoryCards(ctx context.Context, location config.Location, number uint16) bool {
	settings := config.Load(location).Port(number)
	if !hasReaders(settings.Backend) {
		return false
	}
	driver, err := port.NewDriver(settings.Backend, location.Module)
	if err != nil {
		return false
	}
	defer driver.Close()
	attached, _ := driver.Slots(ctx) // then none is chosen
	chosen, err := port.Choose(attached, settings.Slots, number)
	return err == nil && memoryCardSupport(chosen[0].Name, settings.Dialect) != Yes
}
