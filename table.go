package main

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/internal/panics"
	"ctapi/internal/phrase"
	"ctapi/port"
	"ctapi/port/config"
)

// table holds a process's open terminals by their number (ctn). The zero value is ready.
type table struct {
	mu      sync.Mutex
	entries map[uint16]*entry
	bauds   map[uint16]int // from CT_setbaud; they outlast CT_close
	log     *slog.Logger   // of the last CT_init, for calls with an unknown ctn
}

type entry struct {
	log     *slog.Logger
	cancel  context.CancelFunc
	opened  chan struct{} // closed when CT_init is through
	port    *port.Port    // nil before that, and after a failure
	readers []string
}

// open opens a terminal. An open one is closed first: the library outlives
// FreeLibrary, so a host that skipped CT_close must still get a clean start.
func (t *table) open(ctn, number uint16, location config.Location) returnCode {
	c, log := port.Configure(location)
	line := port.StartLine(log, "CT_init")
	line.Number("ctn", int(ctn))
	line.Number("pn", int(number))
	ctx, cancel := context.WithCancel(context.Background())
	e := &entry{log: log, cancel: cancel, opened: make(chan struct{})}
	request := port.Request{Port: c.Port(number), Ports: c.Ports, Number: number, Module: location.Module, Log: log, Baud: t.baud(ctn)}
	err := t.enter(ctx, ctn, e, c, request)
	code := codeHost
	if err == nil || errors.Is(err, errHeld) || errors.Is(err, panics.ErrPanic) {
		code = codeOf(err)
	}
	return finish(line, code, err)
}

// setBaud notes the rate for each later CT_init of ctn.
func (t *table) setBaud(ctn uint16, baud int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.bauds == nil {
		t.bauds = map[uint16]int{}
	}
	t.bauds[ctn] = baud
}

func (t *table) baud(ctn uint16) int {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.bauds[ctn]
}

// finish ends a call's line in the log with its return code.
func finish(line *port.LogLine, code returnCode, err error) returnCode {
	line.Number("code", int(code))
	line.End(err)
	return code
}

var (
	errConfiguration = phrase.Errorf("the configuration is faulty")
	errHeld          = phrase.Errorf("%w under another ctn; close that one first", icc.ErrBusy)
)

func (t *table) enter(ctx context.Context, ctn uint16, e *entry, c *config.Config, request port.Request) (err error) {
	defer close(e.opened)
	defer func() {
		if err != nil {
			e.cancel()
			t.remove(ctn, e)
		}
	}()
	defer panics.Recover(&err)
	t.mu.Lock()
	if t.entries == nil {
		t.entries = map[uint16]*entry{}
	}
	previous := t.entries[ctn]
	t.entries[ctn], t.log = e, e.log
	t.mu.Unlock()
	if previous != nil {
		previous.close()
	}
	if len(c.Faults) > 0 {
		return errConfiguration
	}
	request.Reserve = func(readers []string) error { return t.reserve(e, readers) }
	opened, err := port.Open(ctx, request)
	if err != nil {
		return err
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	e.port = opened
	return nil
}

func (t *table) reserve(e *entry, readers []string) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, other := range t.entries {
		if other != e && slices.ContainsFunc(readers, func(reader string) bool { return slices.Contains(other.readers, reader) }) {
			return errHeld
		}
	}
	e.readers = readers
	return nil
}

func (t *table) remove(ctn uint16, e *entry) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.entries[ctn] == e {
		delete(t.entries, ctn)
	}
}

func (e *entry) close() {
	e.cancel()
	<-e.opened
	if e.port != nil {
		e.port.Close()
	}
}

var silent = slog.New(slog.DiscardHandler)

func (t *table) find(ctn uint16) (*entry, *port.Port, *slog.Logger) {
	t.mu.Lock()
	defer t.mu.Unlock()
	switch e := t.entries[ctn]; {
	case e != nil:
		return e, e.port, e.log
	case t.log != nil:
		return nil, nil, t.log
	default:
		return nil, nil, silent
	}
}

// data carries out one command. Unless the code is OK, the buffer is untouched.
func (t *table) data(call dataCall) (ctbcs.Result, returnCode) {
	_, opened, log := t.find(call.ctn)
	line := port.StartLine(log, "CT_data")
	line.Number("ctn", int(call.ctn))
	line.Command(call.to, call.command)
	result, err := call.run(opened)
	if err == nil {
		line.Answer(result)
	}
	return result, finish(line, codeOf(err), err)
}

// close closes a terminal, and ends a wait that another thread has on it.
func (t *table) close(ctn uint16) returnCode {
	e, _, log := t.find(ctn)
	line := port.StartLine(log, "CT_close")
	line.Number("ctn", int(ctn))
	err := errUnknownCTN
	if e != nil {
		err = func() (err error) {
			defer t.remove(ctn, e) // last, so that its readers stay reserved until they are free
			defer panics.Recover(&err)
			e.close()
			return nil
		}()
	}
	return finish(line, codeOf(err), err)
}
