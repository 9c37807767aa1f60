package ccid

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"ctapi/icc"
	"ctapi/icc/memcard"
)

func classDescriptor(changes map[int]uint32) []byte {
	d := append([]byte{descriptorLength, 0x21}, make([]byte, descriptorLength+1)...)
	binary.LittleEndian.PutUint32(d[28:], 254)
	binary.LittleEndian.PutUint32(d[40:], 0x20000)
	binary.LittleEndian.PutUint32(d[44:], 271)
	for offset, value := range changes {
		binary.LittleEndian.PutUint32(d[offset:], value)
	}
	return d[:descriptorLength]
}

func TestFindingTheClassDescriptor(t *testing.T) {
	sound := classDescriptor(nil)
	for name, c := range map[string]struct {
		run  []byte
		want error
	}{
		"after the shortest other": {slices.Concat([]byte{2, 0x24}, sound), nil},
		"after one of its length":  {slices.Concat([]byte{54, 0x24}, make([]byte, 52), sound), nil},
		"after one of its type":    {slices.Concat([]byte{9, 0x21}, make([]byte, 7), sound), nil},
		"of the type before CCID":  {classDescriptor(map[int]uint32{1: 0xFF}), nil},
		"none":                     {nil, errNoDescriptor},
		"cut short":                {slices.Clip(sound[:53]), errNoDescriptor},
		"after a length of 1":      {slices.Concat([]byte{1}, sound), errNoDescriptor},
		"the shortest message":     {classDescriptor(map[int]uint32{44: 47}), nil},
		"a shorter one":            {classDescriptor(map[int]uint32{44: 46}), errNoDescriptor},
		"two levels":               {classDescriptor(map[int]uint32{40: 0x30000}), errNoDescriptor},
		"character level":          {classDescriptor(map[int]uint32{40: 0}), errCharacterLevel},
	} {
		if _, err := parseDescriptor(attachment{descriptor: c.run}); !errors.Is(err, c.want) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestKeypadAndDisplayOfADescriptor(t *testing.T) {
	for bytes, want := range map[uint32]string{0x000000: "false false false", 0x010010: "true true false", 0x020200: "true false true"} {
		d, _ := parseDescriptor(attachment{descriptor: classDescriptor(map[int]uint32{50: bytes})})
		if got := fmt.Sprint(d.display, d.verifyPIN, d.modifyPIN); got != want {
			t.Errorf("%06X: display, verify and modify are %s", bytes, got)
		}
	}
}

func TestOnlyKnownDevicesOfClassFFAreReaders(t *testing.T) {
	const known, unknown, keyboard = 0x046A_003E, 0x1234_5678, 0x03
	if !isReader(unknown, classSmartCard) || !isReader(known, classVendor) || isReader(unknown, classVendor) || isReader(known, keyboard) {
		t.Error("a reader is missed, or another device taken for one")
	}
}

func TestEndpointsOfAnInterface(t *testing.T) {
	endpoints := []endpointDescriptor{
		{address: 0x81, attributes: 0x02}, {address: 0x02, attributes: 0x02}, {address: 0x83, attributes: 0x03, interval: 8},
		{address: 0x04, attributes: 0x03}, {address: 0x85, attributes: 0x01},
	}
	for highSpeed, interval := range map[bool]time.Duration{false: 8 * time.Millisecond, true: 16 * time.Millisecond} {
		a := describe(&interfaceDescriptor{endpoints: &endpoints[0], numEndpoints: 5}, highSpeed)
		if a.in != 0x81 || a.out != 0x02 || a.interrupt != 0x83 || a.interval != interval {
			t.Errorf("%+v", a)
		}
	}
}

// hub has readers whose slots each hold an inactive card, unless the hub says otherwise.
type hub struct {
	attached []attachment
	claims   []*hubPort
	status   cardStatus
	fault    error // of a listing
	listings int
}

type hubPort struct {
	hub      *hub
	location string
	last     message
	fault    error // of a read
	listened atomic.Bool
}

func (h *hub) readers() ([]attachment, error) {
	h.listings++
	return slices.Clone(h.attached), h.fault
}

func (h *hub) claim(a attachment) (pipes, error) {
	h.claims = append(h.claims, &hubPort{hub: h, location: a.location})
	return h.claims[len(h.claims)-1], nil
}

func (p *hubPort) write(data []byte, _ time.Duration) error {
	p.last, _ = parseMessage(data)
	return nil
}

func (p *hubPort) read(buffer []byte, timeout time.Duration) (int, error) {
	if p.fault != nil {
		if errors.Is(p.fault, errUSBTimeout) {
			time.Sleep(timeout)
		}
		return 0, p.fault
	}
	answer := message{kind: slotStatus, slot: p.last.slot, sequence: p.last.sequence, specific: [3]byte{byte(p.hub.status)}}
	return copy(buffer, answer.bytes()), nil
}

func (p *hubPort) event(_ []byte, timeout time.Duration) (int, error) {
	p.listened.Store(true)
	time.Sleep(timeout)
	return 0, errUSBTimeout
}

func (*hubPort) request(byte, uint16, []byte, time.Duration) (int, error) { return 0, usbPipe }
func (*hubPort) release()                                                 {}
func (*hubPort) close()                                                   {}

func readerAt(location string, changes ...func(*attachment)) attachment {
	a := attachment{id: 1, product: "Reader", location: location, descriptor: classDescriptor(nil), in: 0x82, out: 0x02, interrupt: 0x83}
	for _, change := range changes {
		change(&a)
	}
	return a
}

func twoSlots(a *attachment) { a.descriptor = classDescriptor(map[int]uint32{4: 1}) }

func openFirst(t *testing.T, h *hub) (icc.Slot, error) {
	driver := &Driver{usb: h}
	t.Cleanup(driver.Close)
	slots, _ := driver.Slots(t.Context())
	return driver.Open(t.Context(), slots[0].Name, memcard.Auto)
}

func TestNamesOfSlots(t *testing.T) {
	h := &hub{attached: []attachment{readerAt("1-1", twoSlots), readerAt("1-2", func(a *attachment) { a.product = "" })}}
	slots, _ := (&Driver{usb: h}).Slots(t.Context())
	const first, second = "Reader [0000:0001] at 1-1:0", "USB reader [0000:0001] at 1-2:0"
	want := []icc.SlotInfo{{Name: first + " slot 1", Reader: first}, {Name: first + " slot 2", Reader: first}, {Name: second, Reader: second}}
	if !slices.Equal(slots, want) {
		t.Errorf("%q", slots)
	}
}

func TestReaderNeedsBothBulkPipes(t *testing.T) {
	for _, without := range []func(*attachment){func(a *attachment) { a.in = 0 }, func(a *attachment) { a.out = 0 }} {
		if _, err := openFirst(t, &hub{attached: []attachment{readerAt("1-1", without)}}); !errors.Is(err, errNoDescriptor) {
			t.Error(err)
		}
	}
}

func TestListeningNeedsAnInterruptEndpoint(t *testing.T) {
	for endpoint, want := range map[byte]time.Duration{0x00: 0, 0x83: 46 * time.Millisecond} {
		synctest.Test(t, func(t *testing.T) {
			reader := readerAt("1-1")
			reader.interrupt, reader.interval = endpoint, 16*time.Millisecond
			h := &hub{attached: []attachment{reader}}
			s, _ := openFirst(t, h)
			synctest.Wait()
			if lag, listened := s.(*slot).reader.device.lag, h.claims[0].listened.Load(); lag != want || listened != (endpoint != 0) {
				t.Errorf("endpoint %02X: a lag of %v, listened %v", endpoint, lag, listened)
			}
		})
	}
}

func TestTwinIsNotClaimedInAReadersPlace(t *testing.T) {
	ours := readerAt("1-1")
	if !ours.isSameInterface(ours) {
		t.Error("a reader is not itself")
	}
	for _, other := range []attachment{
		readerAt("1-2"), readerAt("1-1", func(a *attachment) { a.id++ }), readerAt("1-1", func(a *attachment) { a.number++ }),
	} {
		if other.isSameInterface(ours) {
			t.Errorf("%s passes for %s", other.name(), ours.name())
		}
	}
}

func TestStateLooksOnlyOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := &hub{attached: []attachment{readerAt("1-1")}}
		s, _ := openFirst(t, h)
		port := h.claims[0]
		before := port.last.sequence
		if _, err := s.State(t.Context()); err != nil || port.last.sequence != before+1 {
			t.Errorf("%v after %d messages", err, port.last.sequence-before)
		}
		port.fault, h.attached = usbNoDevice, nil
		_, _ = s.State(t.Context())
		h.listings = 0
		if _, err := s.State(t.Context()); !errors.Is(err, errUnplugged) || h.listings != 1 {
			t.Errorf("%v after %d listings", err, h.listings)
		}
	})
}

func TestWhichReaderComesBack(t *testing.T) {
	for name, c := range map[string]struct {
		found attachment
		ours  bool
	}{
		"in the same socket":   {readerAt("1-1"), true},
		"in another socket":    {readerAt("1-3"), true},
		"its twin":             {readerAt("1-2"), false},
		"another model":        {readerAt("1-3", func(a *attachment) { a.id++ }), false},
		"another serial":       {readerAt("1-3", func(a *attachment) { a.serial = "2" }), false},
		"another interface":    {readerAt("1-3", func(a *attachment) { a.number++ }), false},
		"another set of slots": {readerAt("1-3", twoSlots), false},
	} {
		synctest.Test(t, func(t *testing.T) {
			h := &hub{attached: []attachment{readerAt("1-1"), readerAt("1-2")}}
			s, _ := openFirst(t, h)
			before, _ := s.State(t.Context())
			h.claims[0].fault, h.attached = usbNoDevice, []attachment{c.found}
			after, err := s.State(t.Context())
			if c.ours && (err != nil || after != icc.State{Present: true, Epoch: before.Epoch + 1<<16}) || !c.ours && !errors.Is(err, errUnplugged) {
				t.Errorf("%s: %+v, %v", name, after, err)
			}
		})
	}
}

func TestSilentReaderIsNotAskedTwiceInOneCall(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := &hub{attached: []attachment{readerAt("1-1")}}
		s, _ := openFirst(t, h)
		h.claims[0].fault = errUSBTimeout
		if _, err := s.State(t.Context()); !errors.Is(err, errSilent) || len(h.claims) != 1 {
			t.Errorf("%v after %d claims", err, len(h.claims))
		}
		h.fault = usbAccess
		if _, err := s.(icc.Panel).Features(t.Context()); !errors.Is(err, usbAccess) {
			t.Error(err)
		}
	})
}

func TestWaitLooksAgainWithoutANotification(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := &hub{attached: []attachment{readerAt("1-1")}}
		s, _ := openFirst(t, h)
		full, _ := s.State(t.Context())
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute+time.Second)
		defer cancel()
		if _, err := s.Wait(ctx, full); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("nothing has changed: %v", err)
		}
		h.status = cardAbsent
		empty, err := s.Wait(t.Context(), full)
		if err != nil || empty != (icc.State{Epoch: full.Epoch + 1}) {
			t.Errorf("after a removal: %+v, %v", empty, err)
		}
		h.claims[0].fault = usbNoDevice
		if _, err := s.Wait(t.Context(), icc.State{}); !errors.Is(err, icc.ErrReaderLost) {
			t.Errorf("after unplugging: %v", err)
		}
	})
}

func TestActivationOfAnEmptySlot(t *testing.T) {
	usb, _ := withCard(t, "ACR39U", nil)
	driver := &Driver{usb: usb}
	defer driver.Close()
	slots, _ := driver.Slots(t.Context())
	s, _ := driver.Open(t.Context(), slots[0].Name, memcard.Auto)
	if _, err := s.Activate(t.Context()); !errors.Is(err, icc.ErrNoCard) {
		t.Error(err)
	}
}
