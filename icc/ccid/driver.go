// Package ccid drives USB card readers through libusb, with no PC/SC service.
// Clauses are those of the CCID specification 1.1.
//
// It is not meant for outside use: other programs need only [ctapi/client] and [ctapi/insured].
package ccid

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"ctapi/icc"
	"ctapi/icc/memcard"
	"ctapi/internal/phrase"
)

var (
	errClosed    = phrase.Errorf("%w: it was closed", icc.ErrReaderLost)
	errUnplugged = phrase.Errorf("%w: it was unplugged; plug it in again", icc.ErrReaderLost)
)

// Driver finds and claims readers. It and its slots are used by one goroutine at a time.
type Driver struct {
	usb     bus
	listed  []attachment // at the last call of Slots
	readers map[string]*reader
}

// NewDriver loads libusb: on Windows the DLL in folder, elsewhere the system's.
func NewDriver(folder string) (*Driver, error) {
	usb, err := loadLibusb(folder)
	if err != nil {
		return nil, err
	}
	return &Driver{usb: usb}, nil
}

// Slots lists the slots of all attached readers. A name holds maker and
// product, the ids as in [08e6:4433], and the place on the bus.
func (d *Driver) Slots(context.Context) ([]icc.SlotInfo, error) {
	var err error
	if d.listed, err = d.usb.readers(); err != nil {
		return nil, err
	}
	var slots []icc.SlotInfo
	for i := range d.listed {
		a := &d.listed[i]
		if a.product == "" { // without rights to the device, its name cannot be read
			a.product = "USB reader"
		}
		for index := range slotCount(*a) {
			slots = append(slots, icc.SlotInfo{Name: slotName(*a, index), Reader: a.name()})
		}
	}
	return slots, nil
}

// slotCount is 1 for a reader that cannot be used, so that opening it gives the reason.
func slotCount(a attachment) int {
	d, _ := parseDescriptor(a)
	return max(1, d.slots)
}

func slotName(a attachment, index int) string {
	if slotCount(a) == 1 {
		return a.name()
	}
	return fmt.Sprintf("%s slot %d", a.name(), index+1)
}

func productName(maker, product string) string {
	if strings.HasPrefix(product, maker) {
		return strings.TrimSpace(product)
	}
	return strings.TrimSpace(maker + " " + product)
}

// Open claims the reader of a slot that Slots has listed.
func (d *Driver) Open(_ context.Context, name string, dialect memcard.Dialect) (icc.Slot, error) {
	for _, a := range d.listed {
		for index := range slotCount(a) {
			if slotName(a, index) != name {
				continue
			}
			r, err := d.claim(a)
			if err != nil {
				return nil, phrase.Errorf("%s: %w", name, err)
			}
			return &slot{reader: r, index: byte(index), dialect: dialect.For(name)}, nil
		}
	}
	return nil, errUnplugged
}

func (d *Driver) claim(a attachment) (*reader, error) {
	if r := d.readers[a.name()]; r != nil {
		return r, nil
	}
	dev, err := openDevice(d.usb, a)
	if err != nil {
		return nil, err
	}
	r := &reader{usb: d.usb, device: dev}
	r.attachment.Store(&a)
	for _, other := range d.listed {
		if other.location != a.location {
			r.others = append(r.others, other.location)
		}
	}
	if d.readers == nil {
		d.readers = map[string]*reader{}
	}
	d.readers[a.name()] = r
	return r, nil
}

// Close releases every reader.
func (d *Driver) Close() {
	for _, r := range d.readers {
		r.drop()
	}
}

// reader is a physical reader. It stays valid when the reader is unplugged and
// plugged in again.
type reader struct {
	usb        bus
	attachment atomic.Pointer[attachment]
	others     []string // locations of the readers that were attached at the same time, and so cannot be this one
	device     *device  // nil while it is away
	outages    uint32
}

func (r *reader) drop() {
	if r.device != nil {
		r.device.close()
		r.device = nil
		r.outages++
	}
}

// connect returns the device, and claims it anew after a fault.
func (r *reader) connect() (*device, error) {
	if r.device != nil && r.device.err() == nil {
		return r.device, nil
	}
	r.drop()
	found, err := r.usb.readers()
	if err != nil {
		return nil, err
	}
	was := r.attachment.Load()
	i := slices.IndexFunc(found, func(a attachment) bool {
		return a.id == was.id && a.serial == was.serial && a.number == was.number &&
			slotCount(a) == slotCount(*was) && !slices.Contains(r.others, a.location)
	})
	if i < 0 {
		return nil, errUnplugged
	}
	if r.device, err = openDevice(r.usb, found[i]); err != nil {
		return nil, err
	}
	r.attachment.Store(&found[i])
	return r.device, nil
}
