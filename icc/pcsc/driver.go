// Package pcsc reaches readers through the system's PC/SC service.
//
// It is not meant for outside use: other programs need only [ctapi/client] and [ctapi/insured].
package pcsc

import (
	"context"
	"errors"
	"slices"
	"time"

	"ctapi/icc"
	"ctapi/icc/memcard"
	"ctapi/internal/trace"
)

// Driver is a connection to the service, which it renews when the service
// restarts. It and its slots are used by one goroutine at a time.
type Driver struct {
	// Reserve, if set, may keep a slot from following its reader to a new name. It gets the names that all slots would then have.
	Reserve func(names []string) error

	clients []*client // the first lists the readers, and serves the first slot
	slots   []*slot
	listed  []string // at the last call of Slots
}

// NewDriver loads the PC/SC library.
func NewDriver() (*Driver, error) {
	library, err := load()
	if err != nil {
		return nil, err
	}
	if trace.Watched() {
		library = traced{library}
	}
	return newDriver(library), nil
}

func newDriver(api api) *Driver {
	return &Driver{clients: []*client{{api: api, reader: recordOf(noReader)}}}
}

// Slots lists the slots of all attached readers.
func (d *Driver) Slots(ctx context.Context) ([]icc.SlotInfo, error) {
	names, err := d.clients[0].readers(ctx)
	if err != nil {
		return nil, err
	}
	d.listed = names
	slots := make([]icc.SlotInfo, len(names))
	for i, name := range names {
		slots[i] = icc.SlotInfo{Name: name, Reader: name}
		if model, index, _, ok := splitName(name); ok {
			slots[i].Reader = model + " " + index
		}
	}
	return slots, nil
}

// Open returns a slot that Slots has listed.
func (d *Driver) Open(_ context.Context, name string, dialect memcard.Dialect) (icc.Slot, error) {
	// A call that waits for another program may have to be abandoned with its context, so no two slots share one.
	if len(d.slots) == len(d.clients) {
		d.clients = append(d.clients, &client{api: d.clients[0].api})
	}
	s := &slot{driver: d, client: d.clients[len(d.slots)], dialect: dialect.For(name), quirks: quirksOf(name, dialect)}
	d.slots = append(d.slots, s)
	s.setName(name)
	s.others = slices.DeleteFunc(slices.Clone(d.listed), func(other string) bool { return other == name })
	return s, nil
}

// mayRename reports whether a slot may take a new name, which it may not if that is reserved for another terminal.
func (d *Driver) mayRename(renamed *slot, name string) bool {
	names := []string{name}
	for _, s := range d.slots {
		if s != renamed {
			names = append(names, s.Name())
		}
	}
	return d.Reserve == nil || d.Reserve(names) == nil
}

// Peek reports whether a slot holds a card, and the ATR that the service has of it. It leaves the card alone.
func (d *Driver) Peek(ctx context.Context, name string) (atr icc.ATR, present bool) {
	s := &slot{client: d.clients[0]}
	s.name.Store(&name)
	if s.refresh(ctx) != nil || !s.status.has(statePresent) {
		return nil, false
	}
	return s.status.atr, true
}

// Close ends the connection.
func (d *Driver) Close() {
	for _, c := range d.clients {
		if c.session != nil {
			c.session.end()
		}
	}
}

// client has one session with the service at a time, and starts a new one when that has ended.
type client struct {
	api     api
	reader  *readerRecord
	session *session
}

func (c *client) isOpen() bool { return c.session != nil && !c.session.ended.Load() }

func (c *client) current() *session {
	if !c.isOpen() {
		c.session = &session{api: c.api, client: c}
	}
	return c.session
}

// ask makes calls that need no card. If the service has restarted or the
// context may be broken, it makes them once more on a new context.
func (c *client) ask(ctx context.Context, timeout time.Duration, calls func(*session) error) error {
	try := func() error {
		session := c.current()
		return session.within(ctx, timeout, func() error { return calls(session) })
	}
	used := c.isOpen()
	err := try()
	if used && isStale(err) || contextMayBeBroken(err) {
		return try()
	}
	return err
}

func (c *client) readers(ctx context.Context) ([]string, error) {
	var names []string
	err := c.ask(ctx, statusTimeout, func(session *session) (err error) {
		names, err = c.api.readers(session.context())
		return withoutCard(err)
	})
	if errors.Is(err, errNoReaders) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	return names, nil
}
