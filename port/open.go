// Package port turns a port number into a terminal. It alone knows every back end.
//
// It is not meant for outside use: other programs need only [ctapi/client] and [ctapi/insured].
package port

import (
	"context"
	"fmt"
	"log/slog"
	"path/filepath"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/icc/ccid"
	"ctapi/icc/memcard"
	"ctapi/icc/pcsc"
	"ctapi/icc/virtual"
	"ctapi/mobile"
	"ctapi/port/config"
	"ctapi/testcard"
)

// Driver lists and opens real readers.
type Driver interface {
	Slots(ctx context.Context) ([]icc.SlotInfo, error)
	Open(ctx context.Context, name string, dialect memcard.Dialect) (icc.Slot, error)
	Close()
}

// NewDriver loads libusb for config.USB, and PC/SC for any other back end.
// module is as in config.Location.
func NewDriver(backend config.Backend, module string) (Driver, error) {
	if backend == config.USB {
		return ccid.NewDriver(filepath.Dir(module))
	}
	return pcsc.NewDriver()
}

// Request says what to open.
type Request struct {
	config.Port
	Number uint16
	// Ports, if set, has the settings of all ports. This port never moves to a
	// reader that another port names.
	Ports  map[uint16]config.Port
	Module string
	Log    *slog.Logger
	// Baud is the rate that the host has set with CT_setbaud, or 0. It applies if
	// the configuration names no rate.
	Baud int
	// Report, if set, is called for each mobile record that is not offered. The
	// log notes those too.
	Report func(error)
	// Preview makes a mobile store show its records without counting them as
	// delivered.
	Preview bool
	// Reserve, if set, may refuse the readers before any is touched. It is called again when a port changes its readers.
	Reserve func(readers []string) error
}

// Terminal takes CT-API commands. Its methods are as those of ctbcs.Terminal.
type Terminal interface {
	Exchange(to ctbcs.Address, command, buffer []byte) (ctbcs.Result, error)
	Close()
}

// Port is an open terminal.
type Port struct {
	Terminal
	// Slots are the slots beneath a terminal of our own, as it was opened.
	Slots []icc.Slot
	// Line is set in place of Slots for a serial terminal. It has the device and
	// the rate at which the terminal answered.
	Line *config.Line
	log  *slog.Logger
}

var terminalTypes = map[config.Backend]string{config.PCSC: "PCSC", config.USB: "USB", config.Virtual: "VIRT", config.Mobile: "MOBIL"}

// Open opens a port.
func Open(ctx context.Context, r Request) (*Port, error) {
	if r.Reserve == nil {
		r.Reserve = func([]string) error { return nil }
	}
	r.Log.Debug("port", slog.Int("pn", int(r.Number)), slog.String("backend", string(r.Backend)))
	switch r.Backend {
	case config.Serial:
		return r.openSerial(ctx)
	case config.Virtual, config.Mobile:
		slots, err := r.openWithoutReader()
		if err != nil {
			return nil, err
		}
		return &Port{Terminal: r.newTerminal(slots, nil), Slots: slots, log: r.Log}, nil
	}
	opened, err := r.openReaders(ctx, func(choice) bool { return true })
	if err != nil {
		return nil, err
	}
	p := &Port{Terminal: opened.Terminal, Slots: opened.slots, log: r.Log}
	if r.Backend != config.USB {
		p.Terminal = follow(r, opened)
	}
	return p, nil
}

func (r Request) newTerminal(slots []icc.Slot, release func()) *ctbcs.Terminal {
	return ctbcs.New(slots, ctbcs.Options{
		Type:           terminalTypes[r.Backend],
		DefaultWait:    r.DefaultWait,
		BareStatus:     r.BareStatus,
		RawMemory:      r.RawMemory,
		TowitokoStatus: r.TowitokoStatus,
		Mobile:         r.Backend == config.Mobile,
		Release:        release,
	})
}

func (r Request) openWithoutReader() (slots []icc.Slot, err error) {
	if err := r.Reserve([]string{fmt.Sprint("port ", r.Number)}); err != nil {
		return nil, err
	}
	if r.Backend == config.Virtual {
		for _, card := range r.Slots {
			slots = append(slots, virtual.NewSlot("Virtual terminal", testcard.Source(card)))
		}
		return slots, nil
	}
	store, err := mobile.Open(r.Store)
	if err != nil {
		return nil, err
	}
	report := func(err error) {
		r.Log.Warn("mobile record not offered", slog.String("cause", err.Error()))
		if r.Report != nil {
			r.Report(err)
		}
	}
	settings := mobile.Settings{KeyFile: r.Key, ApprovalNumber: r.ApprovalNumber, Report: report}
	if r.Preview {
		return []icc.Slot{store.PreviewSlot(settings)}, nil
	}
	return []icc.Slot{store.Slot(settings)}, nil
}

// choice is the slots that a port got, and all that were there to choose from.
type choice struct{ chosen, attached []icc.SlotInfo }

// readerTerminal is a terminal of our own on real readers.
type readerTerminal struct {
	*ctbcs.Terminal
	choice
	slots []icc.Slot
}

func (r Request) openReaders(ctx context.Context, accept func(choice) bool) (opened *readerTerminal, err error) {
	driver, err := NewDriver(r.Backend, r.Module)
	if err != nil {
		return nil, err
	}
	defer func() {
		if opened == nil {
			driver.Close()
		}
	}()
	if service, renames := driver.(*pcsc.Driver); renames {
		service.Reserve = r.Reserve
	}
	var t readerTerminal
	if t.attached, err = driver.Slots(ctx); err != nil {
		return nil, err
	}
	if t.chosen, err = Choose(t.attached, r.Slots, r.Number); err != nil {
		return nil, err
	}
	if !accept(t.choice) {
		return nil, ErrNoMatch
	}
	if err := r.Reserve(r.reservations(t.chosen)); err != nil {
		return nil, err
	}
	for _, info := range t.chosen {
		slot, err := driver.Open(ctx, info.Name, r.Dialect)
		if err != nil {
			return nil, err
		}
		r.Log.Debug("slot", slog.String("reader", info.Name), slog.String("dialect", string(r.Dialect.For(info.Name))))
		t.slots = append(t.slots, slot)
	}
	t.Terminal = r.newTerminal(t.slots, driver.Close)
	return &t, nil
}

func (r Request) reservations(chosen []icc.SlotInfo) (names []string) {
	for _, slot := range chosen {
		if r.Backend == config.USB { // a claim covers all slots of a reader
			names = append(names, slot.Reader)
		} else {
			names = append(names, slot.Name)
		}
	}
	return names
}
