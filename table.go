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
	mu        sync.Mutex
	terminals map[uint16]*terminal
	bauds     map[uint16]int // from CT_setbaud; they outlast CT_close
	log       *slog.Logger   // of the last CT_init, for calls with an unknown ctn
}

// terminal is what a ctn stands for, from the start of its CT_init.
type terminal struct {
	log     *slog.Logger
	cancel  context.CancelFunc
	opened  chan struct{} // closed when CT_init has finished
	port    *port.Port    // nil before that, and after a failure
	readers []string
}

// open opens a terminal. An open one is closed first: the library outlives
// FreeLibrary, so a host that skipped CT_close must still get a clean start.
func (t *table) open(ctn, number uint16, location config.Location) returnCode {
	c, log := port.Configure(location)
	logEntry := port.StartLine(log, "CT_init")
	logEntry.Number("ctn", int(ctn))
	logEntry.Number("pn", int(number))
	ctx, cancel := context.WithCancel(context.Background())
	term := &terminal{log: log, cancel: cancel, opened: make(chan struct{})}
	request := port.Request{Port: c.Port(number), Ports: c.Ports, Number: number, Module: location.Module, Log: log, Baud: t.baud(ctn)}
	err := t.register(ctx, ctn, term, c, request)
	code := codeHost
	if err == nil || errors.Is(err, errReserved) || errors.Is(err, panics.ErrPanic) {
		code = codeOf(err)
	}
	return finish(logEntry, code, err)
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

// finish ends a call's entry in the log with its return code.
func finish(logEntry *port.LogLine, code returnCode, err error) returnCode {
	logEntry.Number("code", int(code))
	logEntry.End(err)
	return code
}

var (
	errConfiguration = phrase.Errorf("the configuration is faulty")
	errReserved      = phrase.Errorf("%w under another ctn; close that one first", icc.ErrBusy)
)

func (t *table) register(ctx context.Context, ctn uint16, term *terminal, c *config.Config, request port.Request) (err error) {
	defer close(term.opened)
	defer func() {
		if err != nil {
			term.cancel()
			t.remove(ctn, term)
		}
	}()
	defer panics.Recover(&err)
	t.mu.Lock()
	if t.terminals == nil {
		t.terminals = map[uint16]*terminal{}
	}
	previous := t.terminals[ctn]
	t.terminals[ctn], t.log = term, term.log
	t.mu.Unlock()
	if previous != nil {
		previous.close()
	}
	if len(c.Faults) > 0 {
		return errConfiguration
	}
	request.Reserve = func(readers []string) error { return t.reserve(term, readers) }
	opened, err := port.Open(ctx, request)
	if err != nil {
		return err
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	term.port = opened
	return nil
}

func (t *table) reserve(term *terminal, readers []string) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, other := range t.terminals {
		if other != term && slices.ContainsFunc(readers, func(reader string) bool { return slices.Contains(other.readers, reader) }) {
			return errReserved
		}
	}
	term.readers = readers
	return nil
}

func (t *table) remove(ctn uint16, term *terminal) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.terminals[ctn] == term {
		delete(t.terminals, ctn)
	}
}

func (term *terminal) close() {
	term.cancel()
	<-term.opened
	if term.port != nil {
		term.port.Close()
	}
}

var silent = slog.New(slog.DiscardHandler)

func (t *table) find(ctn uint16) (*terminal, *port.Port, *slog.Logger) {
	t.mu.Lock()
	defer t.mu.Unlock()
	switch term := t.terminals[ctn]; {
	case term != nil:
		return term, term.port, term.log
	case t.log != nil:
		return nil, nil, t.log
	default:
		return nil, nil, silent
	}
}

// data carries out one command. Unless the code is OK, the buffer is untouched.
func (t *table) data(call dataCall) (ctbcs.Result, returnCode) {
	_, opened, log := t.find(call.ctn)
	logEntry := port.StartLine(log, "CT_data")
	logEntry.Number("ctn", int(call.ctn))
	logEntry.Command(call.to, call.command)
	result, err := call.run(opened)
	if err == nil {
		logEntry.Answer(result)
	}
	return result, finish(logEntry, codeOf(err), err)
}

// close closes a terminal, and ends a wait that another thread has on it.
func (t *table) close(ctn uint16) returnCode {
	term, _, log := t.find(ctn)
	logEntry := port.StartLine(log, "CT_close")
	logEntry.Number("ctn", int(ctn))
	err := errUnknownCTN
	if term != nil {
		err = func() (err error) {
			defer t.remove(ctn, term) // last, so that its readers stay reserved until they are free
			defer panics.Recover(&err)
			term.close()
			return nil
		}()
	}
	return finish(logEntry, codeOf(err), err)
}
