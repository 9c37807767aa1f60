package ctbcs_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/tests/model"
)

// fakeReader is a reader with keypad, display and a processor card, each of which does as its fields say.
type fakeReader struct {
	name     string
	features icc.Features
	state    icc.State
	next     *icc.State            // what a wait leads to
	faults   map[string]error      // by the name of the method
	during   func(context.Context) // called in Transmit
	answer   string                // of the card
	keys     []icc.Key
	status   icc.StatusWord // of a PIN entry

	calls   []string // to display and keypad
	entries []icc.PINEntry
}

func newFakeReader(features icc.Features) *fakeReader {
	return &fakeReader{features: features, state: icc.State{Present: true}, faults: map[string]error{}, answer: "9000", status: icc.Success}
}

func (d *fakeReader) Name() string                             { return d.name }
func (d *fakeReader) State(context.Context) (icc.State, error) { return d.state, d.faults["State"] }
func (d *fakeReader) Features(context.Context) (icc.Features, error) {
	return d.features, d.faults["Features"]
}
func (d *fakeReader) Activate(context.Context) (icc.Card, error) {
	return fakeCard{d}, d.faults["Activate"]
}

func (d *fakeReader) Wait(_ context.Context, seen icc.State) (icc.State, error) {
	if d.next == nil {
		return seen, context.DeadlineExceeded
	}
	d.state, d.next = *d.next, nil
	return d.state, nil
}

func (d *fakeReader) Show(_ context.Context, row int, text string) error {
	d.calls = append(d.calls, fmt.Sprintf("%d[%s]", row, text))
	return d.faults["Show"]
}

func (d *fakeReader) ReadKey(_ context.Context, wait time.Duration, echo icc.Echo, row, column int) (icc.Key, error) {
	d.calls = append(d.calls, fmt.Sprintf("%v echo %d at %d,%d", wait, echo, row, column))
	if len(d.keys) == 0 {
		return icc.KeyNone, d.faults["ReadKey"]
	}
	key := d.keys[0]
	d.keys = d.keys[1:]
	return key, nil
}

type fakeCard struct{ fakeReader *fakeReader }

func (fakeCard) ATR() icc.ATR                         { return model.Hex(model.ATRT1) }
func (fakeCard) Protocol() icc.Protocol               { return icc.T1 }
func (fakeCard) CarriesExtended(context.Context) bool { return true }
func (fakeCard) Deactivate()                          {}
func (c fakeCard) Check(context.Context) error        { return c.fakeReader.faults["Check"] }

func (c fakeCard) Transmit(ctx context.Context, _, response []byte) (int, error) {
	if c.fakeReader.during != nil {
		c.fakeReader.during(ctx)
	}
	return copy(response, model.Hex(c.fakeReader.answer)), c.fakeReader.faults["Transmit"]
}

func (c fakeCard) EnterPIN(_ context.Context, entry icc.PINEntry) (icc.StatusWord, error) {
	c.fakeReader.entries = append(c.fakeReader.entries, entry)
	return c.fakeReader.status, c.fakeReader.faults["EnterPIN"]
}

// host sends commands of class 20 to the terminal, and all others to the first slot.
type host struct {
	*ctbcs.Terminal
	t *testing.T
}

func newHost(t *testing.T, slots ...icc.Slot) host {
	terminal := ctbcs.New(slots, ctbcs.Options{})
	t.Cleanup(terminal.Close)
	return host{Terminal: terminal, t: t}
}

// expect takes an error, or the answer in hex with " from card" if the terminal did not give it.
func (h host) expect(command string, want any) {
	h.t.Helper()
	to := ctbcs.FirstSlot
	if strings.HasPrefix(command, "20") {
		to = ctbcs.CardTerminal
	}
	buffer := make([]byte, 600)
	result, err := h.Exchange(to, model.Hex(command), buffer)
	var got any = err
	if err == nil {
		got = fmt.Sprintf("%X%s", buffer[:result.Length], map[bool]string{true: " from card"}[result.Source != ctbcs.CardTerminal])
	}
	if got != want {
		h.t.Errorf("%s: %v, want %v", command, got, want)
	}
}

// withData completes a command's header with Lc and data.
func withData(header, data string) string {
	return fmt.Sprintf("%s %02X %s", header, len(model.Hex(data)), data)
}
