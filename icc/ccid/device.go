package ccid

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"ctapi/internal/panics"
	"ctapi/internal/trace"
)

const (
	eventTimeout  = 2 * time.Second
	pollInterval  = 250 * time.Millisecond
	idleListening = time.Second
	idleAfter     = 400 * time.Millisecond

	notifySlotChange = 0x50
	hardwareError    = 0x51
)

// device is one claim on a reader, with a watcher that notes its card events.
type device struct {
	*link
	// lag is how late a notification can be. It is 0 without an interrupt endpoint.
	lag     time.Duration
	changed chan struct{} // signalled after each event
	stop    func() <-chan struct{}
	present []atomic.Bool
	events  []atomic.Uint32
	opened  time.Time
	lastUse atomic.Int64 // as the time since opened
}

func newDevice(p pipes, d descriptor) *device {
	return &device{
		link: newLink(p, d), changed: make(chan struct{}, 1), opened: time.Now(),
		events: make([]atomic.Uint32, d.slots), present: make([]atomic.Bool, d.slots),
	}
}

func openDevice(usb bus, a attachment) (*device, error) {
	d, err := parseDescriptor(a)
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
	identity := []byte{byte(a.id >> 24), byte(a.id >> 16), byte(a.id >> 8), byte(a.id), byte(a.firmware >> 8), byte(a.firmware), a.interrupt}
	trace.Note(trace.Event{Call: trace.Descriptor, Public: append(identity, a.descriptor...)})
	dev := newDevice(p, d)
	if a.interrupt != 0 {
		const margin, longest = 30 * time.Millisecond, 256 * time.Millisecond
		dev.lag = min(a.interval, longest) + margin
	}
	dev.warmUp()
	dev.noteUse()
	dev.stop = inBackground(func(ctx context.Context) {
		if dev.lag > 0 {
			dev.listen(ctx)
		}
		dev.poll(ctx)
	})
	return dev, nil
}

func (d *device) close() {
	stopped := d.stop()
	d.exchanging.Lock() // a poll is not cut short
	_ = d.fail(errClosed)
	d.exchanging.Unlock()
	<-stopped // WinUSB frees with the interface what a waiting interrupt transfer uses
	d.pipes.release()
	d.pipes.close()
}

// listen returns when the interrupt endpoint fails, and polling takes over.
func (d *device) listen(ctx context.Context) {
	buffer := make([]byte, 1024)
	for ctx.Err() == nil {
		n, err := d.pipes.event(buffer, d.listeningTime())
		d.notified(buffer[:n])
		if err != nil && !errors.Is(err, errUSBTimeout) {
			for slot := range d.events { // the lost notification may have been a removal
				d.note(byte(slot))
			}
			return
		}
	}
}

// listeningTime is the time-out of one interrupt transfer. The transfer cannot
// be cancelled, so close has to wait for it. The time-out is short just after a
// use, when the host is likely to close. It is long otherwise, to save CPU
// time.
func (d *device) listeningTime() time.Duration {
	if time.Since(d.opened)-time.Duration(d.lastUse.Load()) < idleAfter {
		return d.lag
	}
	return idleListening
}

func (d *device) noteUse() { d.lastUse.Store(int64(time.Since(d.opened))) }

// notified handles a message from the interrupt endpoint (CCID 6.3).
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

// poll sends GetSlotStatus at intervals, to notice removals that the reader
// does not notify.
func (d *device) poll(ctx context.Context) {
	for ctx.Err() == nil {
		for slot := range d.events {
			if !d.exchanging.TryLock() { // a command is running, and fails if its card goes
				break
			}
			command := message{kind: getSlotStatus, slot: byte(slot)}
			status, err := cardIn(d.exchangeLocked(context.WithoutCancel(ctx), command, baseTimeout))
			d.exchanging.Unlock()
			if d.err() != nil {
				d.signal()
				return
			}
			if err == nil {
				d.observe(byte(slot), status)
			}
		}
		select {
		case <-ctx.Done():
		case <-time.After(pollInterval):
		}
	}
}

// status asks for a slot's status.
func (d *device) status(ctx context.Context, slot byte) (cardStatus, error) {
	status, err := cardIn(d.exchange(ctx, message{kind: getSlotStatus, slot: slot}, baseTimeout))
	if err == nil {
		d.observe(slot, status)
	}
	return status, err
}

// observe counts a removal as an event. An insertion does not count, because
// the card may already be active when the insertion is seen.
func (d *device) observe(slot byte, status cardStatus) {
	present := status != cardAbsent
	if was := d.present[slot].Swap(present); was && !present {
		d.note(slot)
	} else if present && !was {
		d.signal()
	}
}

// inBackground runs a watcher until the function that it returns is called.
func inBackground(watch func(context.Context)) (stop func() <-chan struct{}) {
	ctx, cancel := context.WithCancel(context.Background())
	done := panics.Go(func() { watch(ctx) })
	return func() <-chan struct{} {
		cancel()
		return done
	}
}

func (d *device) note(slot byte) {
	d.events[slot].Add(1)
	d.noteUse()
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
