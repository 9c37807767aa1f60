package port

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"time"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/internal/guard"
	"ctapi/internal/phrase"
	"ctapi/port/config"
)

// Table holds a process's open terminals by their number (ctn). The zero value is ready.
type Table struct {
	mu      sync.Mutex
	entries map[uint16]*entry
	log     *slog.Logger // of the last CT_init, for calls with an unknown ctn
}

type entry struct {
	log     *slog.Logger
	cancel  context.CancelFunc
	opened  chan struct{} // closed when CT_init is through
	port    *Port         // nil before that, and after a failure
	readers []string
}

// Init opens a terminal. An open one is closed first: the library outlives
// FreeLibrary, so a host that skipped CT_close must still get a clean start.
func (t *Table) Init(ctn, number uint16, location config.Location) Code {
	start := time.Now()
	c, log := Configure(location)
	ctx, cancel := context.WithCancel(context.Background())
	e := &entry{log: log, cancel: cancel, opened: make(chan struct{})}
	err := t.open(ctx, ctn, e, c, Request{Port: c.Port(number), Number: number, Module: location.Module, Log: e.log})
	code := Host
	if err == nil || errors.Is(err, errHeld) || errors.Is(err, guard.ErrPanic) {
		code = codeOf(err)
	}
	record(e.log, "CT_init", ctn, start, code, err, slog.Int("pn", int(number)))
	return code
}

var (
	errConfiguration = phrase.Errorf("the configuration is faulty")
	errHeld          = phrase.Errorf("%w under another ctn; close that one first", icc.ErrBusy)
)

func (t *Table) open(ctx context.Context, ctn uint16, e *entry, c *config.Config, request Request) (err error) {
	defer close(e.opened)
	defer func() {
		if err != nil {
			e.cancel()
			t.remove(ctn, e)
		}
	}()
	defer guard.Recover(&err)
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
	port, err := Open(ctx, request)
	if err != nil {
		return err
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	e.port = port
	return nil
}

func (t *Table) reserve(e *entry, readers []string) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, other := range t.entries {
		if slices.ContainsFunc(readers, func(reader string) bool { return slices.Contains(other.readers, reader) }) {
			return errHeld
		}
	}
	e.readers = readers
	return nil
}

func (t *Table) remove(ctn uint16, e *entry) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.entries[ctn] == e {
		delete(t.entries, ctn)
	}
}

func (e *entry) close() {
	e.cancel()
	if <-e.opened; e.port != nil {
		e.port.Close()
	}
}

var silent = slog.New(slog.DiscardHandler)

func (t *Table) find(ctn uint16) (*entry, *Port, *slog.Logger) {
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

// Data carries out one command. Unless the code is OK, the buffer is untouched.
func (t *Table) Data(call Call) (ctbcs.Result, Code) {
	_, port, log := t.find(call.CTN)
	result, err := call.logged(port, log)
	return result, codeOf(err)
}

// Close closes a terminal, and ends a wait that another thread has on it.
func (t *Table) Close(ctn uint16) Code {
	start := time.Now()
	e, _, log := t.find(ctn)
	err := errUnknownCTN
	if e != nil {
		err = func() (err error) {
			defer t.remove(ctn, e) // last, so that its readers stay reserved until they are free
			defer guard.Recover(&err)
			e.close()
			return nil
		}()
	}
	record(log, "CT_close", ctn, start, codeOf(err), err)
	return codeOf(err)
}
