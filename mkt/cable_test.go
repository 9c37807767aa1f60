package mkt

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/tests/model"
)

func TestMain(m *testing.M) {
	model.SeedProperties()
	m.Run()
}

// cable is a port in memory. Its tests run under synctest, so its waits take no time.
type cable struct {
	// other is the far end. It answers a block by calling deliver, or does not.
	other func(block []byte)

	arrivals []arrival
	baud     int
	bauds    []int
	sent     [][]byte
	gone     bool
	isOpen   bool
	damaged  bool
}

type arrival struct {
	at   time.Time
	data []byte
	// badParity is reported once the bytes have been read.
	badParity bool
}

var errGone = fmt.Errorf("%w: the cable is pulled", icc.ErrReaderLost)

// to connects a terminal model, which hears nothing at a wrong rate.
func to(terminal *model.Terminal) *cable {
	c := new(cable)
	c.other = func(block []byte) {
		if terminal.Baud == 0 || terminal.Baud == c.baud {
			c.deliver(0, terminal.Receive(block))
		}
	}
	return c
}

// deliver keeps the order of the bytes, as a wire does.
func (c *cable) deliver(after time.Duration, data []byte) {
	if len(data) > 0 {
		c.arrivals = append(c.arrivals, arrival{at: time.Now().Add(after), data: slices.Clone(data)})
	}
}

func (c *cable) SetBaud(baud int) error {
	c.baud, c.bauds = baud, append(c.bauds, baud)
	return nil
}

func (c *cable) Read(buffer []byte, timeout time.Duration) (int, error) {
	if c.gone {
		return 0, errGone
	}
	if len(c.arrivals) == 0 || time.Until(c.arrivals[0].at) > timeout {
		time.Sleep(timeout)
		return 0, nil
	}
	first := &c.arrivals[0]
	time.Sleep(time.Until(first.at))
	n := copy(buffer, first.data)
	c.damaged = c.damaged || first.badParity
	if first.data = first.data[n:]; len(first.data) == 0 {
		c.arrivals = c.arrivals[1:]
	}
	return n, nil
}

func (c *cable) Damaged() (damaged bool) {
	damaged, c.damaged = c.damaged, false
	return damaged
}

func (c *cable) Write(data []byte) error {
	if c.gone {
		return errGone
	}
	c.sent = append(c.sent, slices.Clone(data))
	c.other(slices.Clone(data))
	return nil
}

func (c *cable) Close() { c.isOpen, c.arrivals = false, nil }

// open is as in a new process, and reopen as in the same one.
func (c *cable) open(options Options) (*Terminal, error) {
	clear(foundRates.of)
	clear(failedReadsByDevice.of)
	return c.reopen(options)
}

func (c *cable) reopen(options Options) (*Terminal, error) {
	options.Device = "cable"
	return open(context.Background(), options, c.openPort)
}

func (c *cable) openPort(string) (serialPort, error) {
	switch {
	case c.gone:
		return nil, errGone
	case c.isOpen:
		return nil, icc.ErrBusy
	}
	c.isOpen = true
	return c, nil
}

// host sends commands in hex, each after its address.
type host struct {
	*Terminal
	t *testing.T
}

func (c *cable) host(t *testing.T, options Options) host {
	t.Helper()
	terminal, err := c.open(options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(terminal.Close)
	return host{Terminal: terminal, t: t}
}

func (h host) send(command string) ([]byte, ctbcs.Result, error) {
	bytes, buffer := model.Hex(command), make([]byte, icc.MaxExtended+2)
	result, err := h.Exchange(ctbcs.Address(bytes[0]), bytes[1:], buffer)
	return buffer[:result.Length], result, err
}

func (h host) expect(command, want string) ctbcs.Result {
	h.t.Helper()
	answer, result, err := h.send(command)
	if err != nil || !slices.Equal(answer, model.Hex(want)) {
		h.t.Fatalf("%s: % X, %v; want %s", command, answer, err, want)
	}
	return result
}

func (h host) expectError(command string, want error) {
	h.t.Helper()
	if answer, _, err := h.send(command); !errors.Is(err, want) {
		h.t.Fatalf("%s: % X, %v; want %v", command, answer, err, want)
	}
}

const (
	resetCT    = "01 20 11 00 00 00"
	requestICC = "01 20 12 01 00 01 01"
	selectKVK  = "00 00 A4 04 00 06 D27600000101"
	selectHCA  = "00 00 A4 04 0C 06 D27600000102"
	readKVK    = "00 00 B0 00 00 00"
	erase      = "00 00 0E 00 00"
)
