package ccid

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"ctapi/internal/guard"
)

const (
	eventTimeout = 2 * time.Second
	pollInterval = 250 * time.Millisecond

	notifySlotChange = 0x50
	hardwareError    = 0x51
)

// device is one claim on a reader, with a watcher that notes its card events.
type device struct {
	*link
	// lag is how late a notification can be. It is 0 without an interrupt endpoint.
	lag     time.Duration
	changed chan struct{} // signalled after each event
	stop    context.CancelFunc
	stopped <-chan struct{}
	events  []atomic.Uint32
}

func newDevice(p pipes, d descriptor) *device {
	return &device{link: newLink(p, d), changed: make(chan struct{}, 1), events: make([]atomic.Uint32, d.slots)}
}

func openDevice(usb bus, a attachment) (*device, error) {
	d, err := parseDescriptor(a.descriptor, quirks[a.id])
	if err != nil {
		return nil, err
	}
	if a.in == 0 || a.out == 0 {
		return nil, errNoDescriptor
	}
	p, err := usb.claim(a)
	if err != nil {
		return nil, err
	}
	dev := newDevice(p, d)
	if a.interrupt != 0 {
		const margin, longest = 30 * time.Millisecond, 256 * time.Millisecond
		dev.lag = min(a.interval, longest) + margin
	}
	ctx, stop := context.WithCancel(context.Background())
	dev.stop, dev.stopped = stop, guard.Spawn(func() {
		if dev.lag > 0 {
			dev.listen(ctx)
		}
		dev.poll(ctx)
	})
	return dev, nil
}

func (d *device) close() {
	d.stop()
	d.turn.Lock() // a poll is not cut short
	_ = d.fail(errClosed)
	d.turn.Unlock()
	d.pipes.release()
	<-d.stopped
	d.pipes.close()
}

// listen returns when the interrupt endpoint fails, and polling takes over.
func (d *device) listen(ctx context.Context) {
	buffer := make([]byte, 1024)
	for ctx.Err() == nil {
		n, err := d.pipes.event(buffer, eventTimeout)
		d.notified(buffer[:n])
		if err != nil && !errors.Is(err, errUSBTimeout) {
			d.signal()
			return
		}
	}
}

// notified takes a message of the interrupt endpoint (CCID 6.3).
func (d *device) notified(m []byte) {
	switch {
	case len(m) >= 2 && m[0] == hardwareError && int(m[1]) < d.slots:
		d.note(m[1])
	case len(m) >= 2 && m[0] == notifySlotChange:
		for slot := range min(d.slots, 4*len(m[1:])) {
			const changed = 2
			if bits := m[1+slot/4] >> (slot % 4 * 2); bits&changed != 0 {
				d.note(byte(slot))
			}
		}
	}
}

func (d *device) poll(ctx context.Context) {
	present := make([]bool, d.slots)
	for ctx.Err() == nil {
		for slot := range present {
			if !d.turn.TryLock() { // a command is running, and its answer has the status
				break
			}
			status, err := cardIn(d.exchangeInTurn(ctx, message{kind: getSlotStatus, slot: byte(slot)}, baseTimeout))
			d.turn.Unlock()
			if d.err() != nil {
				d.signal()
				return
			}
			switch now := status != cardAbsent; {
			case err != nil:
			case !now && present[slot]:
				present[slot] = false
				d.note(byte(slot))
			case now && !present[slot]: // it may be active already, so this is no event for it
				present[slot] = true
				d.signal()
			}
		}
		select {
		case <-ctx.Done():
		case <-time.After(pollInterval):
		}
	}
}

func (d *device) note(slot byte) {
	d.events[slot].Add(1)
	d.signal()
}

func (d *device) signal() {
	select {
	case d.changed <- struct{}{}:
	default:
	}
}

// eventsOf counts the slot's insertions and removals.
func (d *device) eventsOf(slot byte) uint32 { return d.events[slot].Load() }

// settle waits for the notification of the card's insertion, which would look
// like a swap if it came after the activation. It returns the event count.
func (d *device) settle(slot byte) uint32 {
	time.Sleep(d.lag)
	return d.eventsOf(slot)
}
