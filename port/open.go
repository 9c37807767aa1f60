// Package port turns a port number into a terminal. It alone knows every back end.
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

// Driver is a way to real readers.
type Driver interface {
	Slots(ctx context.Context) ([]icc.SlotInfo, error)
	Open(ctx context.Context, name string, dialect memcard.Dialect) (icc.Slot, error)
	Close()
}

// NewDriver loads config.USB's system library, or else PC/SC's. module is as in config.Location.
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
	Module string
	Log    *slog.Logger
	// Baud is the rate that the host has set with CT_setbaud, or 0. It counts where the file names none.
	Baud int
	// Report, if set, is told of each mobile record that is not offered. So is the log.
	Report func(error)
	// Preview has a mobile store show its records without counting them as delivered.
	Preview bool
	// Reserve, if set, may refuse the readers before any is touched.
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
	// Slots are the slots beneath a terminal of our own.
	Slots []icc.Slot
	// Line is set in their place for a real terminal: the port and the rate at which it has answered.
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
	if r.Backend == config.Serial {
		return r.openSerial(ctx)
	}
	options := ctbcs.Options{
		Type:           terminalTypes[r.Backend],
		DefaultWait:    r.DefaultWait,
		BareStatus:     r.BareStatus,
		RawMemory:      r.RawMemory,
		TowitokoStatus: r.TowitokoStatus,
		Mobile:         r.Backend == config.Mobile,
	}
	var slots []icc.Slot
	var err error
	if r.Backend == config.Virtual || r.Backend == config.Mobile {
		slots, err = r.openWithoutReader()
	} else {
		var driver Driver
		if driver, err = NewDriver(r.Backend, r.Module); err != nil {
			return nil, err
		}
		options.Release = driver.Close
		if slots, err = r.openReaders(ctx, driver); err != nil {
			driver.Close()
		}
	}
	if err != nil {
		return nil, err
	}
	return &Port{Terminal: ctbcs.New(slots, options), Slots: slots, log: r.Log}, nil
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

func (r Request) openReaders(ctx context.Context, driver Driver) (slots []icc.Slot, err error) {
	attached, err := driver.Slots(ctx)
	if err != nil {
		return nil, err
	}
	chosen, err := Choose(attached, r.Slots, r.Number)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, slot := range chosen {
		if r.Backend == config.USB { // a claim covers all slots of a reader
			names = append(names, slot.Reader)
		} else {
			names = append(names, slot.Name)
		}
	}
	if err := r.Reserve(names); err != nil {
		return nil, err
	}
	for _, info := range chosen {
		slot, err := driver.Open(ctx, info.Name, r.Dialect)
		if err != nil {
			return nil, err
		}
		r.Log.Debug("slot", slog.String("reader", info.Name), slog.String("dialect", string(r.Dialect.For(info.Name))))
		slots = append(slots, slot)
	}
	return slots, nil
}
