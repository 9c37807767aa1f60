// Package client reads German health insurance cards: the KVK, the PKV-Card and the eGK. It does what practice
// software does: it opens a configured port, waits for a card, and reads the patient from it. It needs no cgo.
//
//	terminal, err := client.Open(ctx, client.Options{Port: 1})
//	...
//	defer terminal.Close()
//	data, err := terminal.Read(ctx)
//	...
//	fmt.Println(data.Patient.Name())
//
// [Terminal.Read] reads one card, and [Terminal.Watch] each card that is inserted. [Terminal.WaitForCard] gives a
// [Card], for its XML documents or for the rules that it breaks. Whichever card it is, the result is an [insured.Data].
//
// Without a configuration file, port 1 is the first PC/SC reader. [Options] can name a built-in card in its place,
// such as "demo:egk", so that a program can be tried without a reader.
//
// [errors.Is] tells the kind of each failure, such as [ErrNoCard] or [ErrRefused].
//
// This package and [insured] are all that a program needs. The module's other packages are the library's own parts.
package client

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os"
	"slices"
	"strings"
	"sync"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/insured"
	"ctapi/internal/bcs"
	"ctapi/internal/phrase"
	"ctapi/internal/product"
	"ctapi/port"
	"ctapi/port/config"
)

// Options say where the cards are. The zero value is slot 1 of port 0, which
// without a configuration is the first PC/SC reader.
type Options struct {
	// Port is the port number, as in CT_init.
	Port uint16
	// PortIsGuess says that no person has chosen Port. Under [default], the number then
	// opens no COM port, on which any device could be: the terminal is found by its USB id.
	// It serves the program ctapi, and is not meant for outside use.
	PortIsGuess bool
	// Slot counts from 1. Zero means 1.
	Slot uint8
	// Config is the configuration file. If it is empty, the file is looked for
	// as the library does, beginning with CTAPI_CONFIG and the program's folder.
	Config string
	// Library is the absolute path of a copy of the CT-API library. If it is set, the configuration is looked for
	// as that copy does. It serves the program ctapi, and is not meant for outside use.
	Library string
	// Card is a virtual card to use in place of the port: a path, or demo:kvk, demo:pkv or demo:egk.
	Card string
	// Warn, if set, is told of faults that do not end a call, such as a damaged record that is passed over.
	Warn func(error)
	// Removed, if set, is called by Watch when a card has left the slot, so that its patient can leave the screen.
	Removed func()
}

// Terminal is one slot of an open port. Close may be called at any time, the
// other methods, and those of its Card, by one goroutine at a time.
type Terminal struct {
	port     *port.Port
	backend  config.Backend
	slot     byte
	mobile   bool
	warn     func(error)
	removed  func()
	cardPath string // of a virtual port's slot
	card     *Card  // the one that is active, if any
	// waiting is closed when the last command of a wait has finished, which may be
	// after the wait was given up.
	waiting chan struct{}

	open      context.Context // ends with Close
	endOpen   context.CancelFunc
	slotInUse sync.Mutex // keeps Close from freeing the slot during withSlot
}

// Open opens a port. ctx applies only to the opening, not to later calls.
func Open(ctx context.Context, options Options) (*Terminal, error) {
	location := config.ForProgram(options.Config)
	location.Module = cmp.Or(options.Library, location.Module)
	c, log := port.Configure(location)
	settings, err := options.settings(c)
	if err != nil {
		return nil, err
	}
	t := &Terminal{backend: settings.Backend, slot: max(options.Slot, 1), warn: options.Warn, removed: options.Removed}
	if t.warn == nil {
		t.warn = func(error) {}
	}
	if settings.Backend == config.Virtual && int(t.slot) <= len(settings.Slots) {
		t.cardPath = settings.Slots[t.slot-1]
	}
	number := options.Port
	if options.PortIsGuess {
		number = c.Guess(number)
	}
	t.port, err = port.Open(ctx, port.Request{Port: settings, Number: number, Module: location.Module, Log: log, Report: t.warn, Preview: true})
	if err != nil {
		return nil, openingError(err)
	}
	t.open, t.endOpen = context.WithCancel(context.Background())
	if err := t.reset(); err != nil {
		t.Close()
		return nil, classify(err)
	}
	return t, nil
}

func (o Options) settings(c *config.Config) (config.Port, error) {
	demo, isDemo := product.Demo(o.Card)
	switch {
	case isDemo && !slices.Contains(product.Demos(), demo):
		unknown := phrase.Errorf("there is no card %s; the built-in ones are %s", o.Card, strings.Join(product.Demos(), ", "))
		return config.Port{}, phrase.Mark(ErrOptions, unknown)
	case o.Card != "":
		return config.Port{Backend: config.Virtual, Slots: []string{o.Card}}, nil
	case len(c.Faults) > 0:
		return config.Port{}, phrase.Errorf("%w: %w", ErrConfiguration, errors.Join(c.Faults...))
	}
	return c.Port(o.Port), nil
}

// CheckCard reports with ErrNoCard that nothing is at the path in Card. Open
// accepts that as an empty slot, into which a card may yet be put.
//
// It serves the program ctapi, and is not meant for outside use.
func (o Options) CheckCard() error {
	if _, isDemo := product.Demo(o.Card); isDemo || o.Card == "" {
		return nil
	}
	_, err := os.Stat(o.Card)
	if pathError, failed := errors.AsType[*fs.PathError](err); failed {
		return phrase.Errorf("%w at %s (%w)", ErrNoCard, o.Card, pathError.Err)
	}
	return nil
}

// CheckCard reports with ErrNoCard a known reason for an empty slot: nothing is at the path that a
// virtual port names, or the card is in another PC/SC reader.
//
// It serves the program ctapi, and is not meant for outside use.
func (t *Terminal) CheckCard() error {
	if t.closed() {
		return ErrClosed
	}
	if t.backend == config.PCSC {
		if misplaced := port.MisplacedCard(t.open, t.port.Slots[t.slot-1].Name()); misplaced != nil {
			return phrase.Mark(ErrNoCard, misplaced)
		}
	}
	return Options{Card: t.cardPath}.CheckCard()
}

// reset learns what kind of terminal this is.
func (t *Terminal) reset() error {
	if slots := len(t.port.Slots); int(t.slot) > slots && !t.onSerialPort() {
		missing := phrase.Errorf("there is no slot %d; this port has %v", t.slot, phrase.Count(slots, "1 slot", "%d slots"))
		return phrase.Mark(ErrOptions, missing)
	}
	response, err := t.send(ctbcs.CardTerminal, bcs.Reset)
	saysMobile := ctbcs.SaysMobile(response.Status)
	if err == nil && response.Status != icc.Success && !saysMobile {
		return phrase.Errorf("%w: the terminal answers RESET CT with %v; switch it off and on", icc.ErrReaderLost, response.Status)
	}
	t.mobile = saysMobile || t.onSerialPort() && t.port.Line.Mobile
	return err
}

// Close ends a wait, deactivates the card and frees the reader. A terminal on
// a serial line gets no command, so its card stays active unless it was released.
// Afterwards, each method of the terminal and its cards that can fail gives ErrClosed.
func (t *Terminal) Close() {
	t.endOpen()
	t.slotInUse.Lock()
	defer t.slotInUse.Unlock()
	t.port.Close()
}

func (t *Terminal) closed() bool { return t.open.Err() != nil }

// Mobile reports whether this is a mobile terminal, whose cards are records that it stored earlier.
func (t *Terminal) Mobile() bool { return t.mobile }

// Read waits for a card as WaitForCard does, reads it, and deactivates it.
// From a mobile terminal it reads the oldest record and erases nothing.
func (t *Terminal) Read(ctx context.Context) (*insured.Data, error) {
	card, err := t.WaitForCard(ctx)
	if err != nil {
		return nil, err
	}
	defer card.Release()
	return card.Read()
}

// commands returns the CT-BCS commands for this slot. Our own terminal is asked
// for the ATR, which reveals an eGK in a contactless reader.
func (t *Terminal) commands() bcs.Slot {
	return bcs.Slot{Number: t.slot, Mobile: t.onSerialPort() && t.mobile, WithATR: !t.onSerialPort()}
}

func (t *Terminal) request(seconds byte) (icc.Response, error) {
	return t.send(ctbcs.CardTerminal, t.commands().Request(seconds))
}

func (t *Terminal) eject(seconds byte) (icc.Response, error) {
	return t.send(ctbcs.CardTerminal, t.commands().Eject(seconds))
}

func (t *Terminal) send(to ctbcs.Address, command icc.Command) (icc.Response, error) {
	return t.sendBytes(to, command.Bytes(), icc.MaxShort)
}

func (t *Terminal) sendBytes(to ctbcs.Address, command []byte, room int) (icc.Response, error) {
	response, source, err := t.exchange(to, command, room)
	if err == nil && to != ctbcs.CardTerminal && source == ctbcs.CardTerminal {
		return icc.Response{}, phrase.Errorf("%w (%w); insert it again", icc.ErrCardLost, response.Cause)
	}
	return response, err
}

func (t *Terminal) exchange(to ctbcs.Address, command []byte, room int) (icc.Response, ctbcs.Address, error) {
	const statusWord = 2
	buffer := make([]byte, room+statusWord)
	result, err := t.port.Send(to, command, buffer)
	if err != nil {
		return icc.Response{}, 0, err
	}
	return icc.Response{Data: slices.Clone(buffer[:result.Length-statusWord]), Status: result.Status, Cause: result.Cause}, result.Source, nil
}
