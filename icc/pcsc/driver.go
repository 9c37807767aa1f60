// Package pcsc reaches readers through the system's PC/SC service.
package pcsc

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"strings"
	"time"

	"ctapi/icc"
	"ctapi/icc/memcard"
)

// Driver is a connection to the service, which it renews when the service
// restarts. It and its slots are used by one goroutine at a time.
type Driver struct {
	api     api
	session *session
	listed  []string // at the last call of Slots
}

// NewDriver loads the PC/SC library.
func NewDriver() (*Driver, error) {
	library, err := load()
	if err != nil {
		return nil, err
	}
	return &Driver{api: library}, nil
}

// Slots lists the slots of all attached readers.
func (d *Driver) Slots(ctx context.Context) ([]icc.SlotInfo, error) {
	names, err := d.names(ctx)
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
	s := &slot{driver: d, dialect: dialect.For(name)}
	s.name.Store(&name)
	s.others = slices.DeleteFunc(slices.Clone(d.listed), func(other string) bool { return other == name })
	return s, nil
}

// Close ends the connection.
func (d *Driver) Close() {
	if d.session != nil {
		d.session.end()
	}
}

func (d *Driver) current() *session {
	if d.session == nil || d.session.ended {
		d.session = &session{api: d.api}
	}
	return d.session
}

// ask makes calls that need no card, on a fresh context if the service has restarted.
func (d *Driver) ask(ctx context.Context, patience time.Duration, calls func(context handle) error) error {
	used := d.session != nil && !d.session.ended
	err := d.current().within(ctx, patience, calls)
	if used && isStale(err) {
		return d.current().within(ctx, patience, calls)
	}
	return err
}

func (d *Driver) names(ctx context.Context) ([]string, error) {
	var names []string
	err := d.ask(ctx, statusPatience, func(context handle) (err error) {
		names, err = d.api.readers(context)
		return err
	})
	if errors.Is(err, errNoReaders) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	return names, nil
}

// splitName takes pcsc-lite's "model 00 01" apart. Windows has one number, which names no slot.
func splitName(name string) (model, index, slot string, ok bool) {
	const numbers = len(" 00 00")
	n := len(name) - numbers
	if runtime.GOOS == "windows" || n < 0 || name[n] != ' ' || name[n+3] != ' ' ||
		strings.Trim(name[n:], " 0123456789ABCDEF") != "" {
		return "", "", "", false
	}
	return name[:n], name[n+1 : n+3], name[n+4:], true
}

// withoutIndex leaves out the number that can change on replugging.
func withoutIndex(name string) string {
	if model, _, slot, ok := splitName(name); ok {
		return model + " " + slot
	}
	return strings.TrimRight(name, "0123456789")
}
