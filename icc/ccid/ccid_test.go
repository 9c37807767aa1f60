package ccid

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"ctapi/icc"
	"ctapi/icc/memcard"
	"ctapi/tests/model"
)

func TestMain(m *testing.M) {
	goleak.VerifyTestMain(m)
}

// modelBus puts a reader model behind the USB interface.
type modelBus struct {
	*model.USB
	port byte
	// inPieces makes a read end in a time-out with part of the message, as a missing empty packet does.
	inPieces bool
	rest     []byte
	// eventFault is what the interrupt endpoint gives in place of each notification.
	eventFault error
	// listening counts the interrupt transfers that wait, and onRelease is told their number.
	listening atomic.Int32
	onRelease func(listening int32)
}

func errorOf(code int) error {
	_, err := count(uintptr(code))
	return err
}

func (b *modelBus) readers() ([]attachment, error) {
	a := attachment{id: usbID(b.ID), firmware: b.Firmware, product: b.Name, location: fmt.Sprint(b.Port()), descriptor: b.Descriptor(), out: 0x02, in: 0x82, interrupt: 0x83}
	return []attachment{a}, nil
}

func (b *modelBus) claim(attachment) (pipes, error) {
	b.port = b.Port()
	return b, errorOf(b.Claim(b.port))
}

func (b *modelBus) write(data []byte, _ time.Duration) error { return errorOf(b.Write(b.port, data)) }

func (b *modelBus) read(buffer []byte, timeout time.Duration) (int, error) {
	data, code := b.rest, model.USBOK
	if b.rest = nil; data == nil {
		ctx, cancel := context.WithTimeout(context.Background(), timeout)
		defer cancel()
		if data, code = b.Read(ctx, b.port, len(buffer)); b.inPieces && len(data) > 8 {
			data, b.rest, code = data[:8], data[8:], model.USBTimeout
		}
	}
	return copy(buffer, data), errorOf(code)
}

func (b *modelBus) event(buffer []byte, timeout time.Duration) (int, error) {
	b.listening.Add(1)
	defer b.listening.Add(-1)
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	data, code := b.Event(ctx, b.port)
	if code == model.USBOK && b.eventFault != nil {
		return 0, b.eventFault
	}
	return copy(buffer, data), errorOf(code)
}

func (b *modelBus) request(request byte, value uint16, buffer []byte, _ time.Duration) (int, error) {
	data, code := b.Request(b.port, request, value, len(buffer))
	return copy(buffer, data), errorOf(code)
}

func (b *modelBus) release() {
	if b.onRelease != nil {
		b.onRelease(b.listening.Load())
	}
	b.Release(b.port)
}

func (b *modelBus) close() {}

func activate(t *testing.T, usb *modelBus) icc.ProcessorCard {
	t.Helper()
	driver := &Driver{usb: usb}
	t.Cleanup(driver.Close)
	slots, _ := driver.Slots(t.Context())
	slot, err := driver.Open(t.Context(), slots[0].Name, memcard.Auto)
	if err != nil {
		t.Fatal(err)
	}
	card, err := slot.Activate(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return card.(icc.ProcessorCard)
}

func withCard(t *testing.T, profile string, card *model.Card) (*modelBus, *model.Reader) {
	reader := model.NewReader(t, model.Plain)
	reader.Insert(card)
	return &modelBus{USB: model.NewUSB(model.ProfileOf(profile), reader)}, reader
}

func echo(size int) (command, answer []byte) {
	data := make([]byte, size)
	for i := range data {
		data[i] = byte(i*7 + size)
	}
	command = icc.Command{INS: model.InsEcho, Data: data, Ne: size}.Bytes()
	slices.Reverse(data)
	return command, append(data, 0x90, 0x00)
}

func TestLongCommandsAtEachLevel(t *testing.T) {
	for _, profile := range []string{"uTrust 2700 R", "OMNIKEY 3x21", "OMNIKEY 3021", "SCR3310 NTTCom", "Cherry 1150"} {
		for _, atr := range []string{model.ATRT1, model.ATRSmallT1} {
			usb, _ := withCard(t, profile, model.Load(t, "demo:egk").WithATR(atr))
			usb.Stale, usb.TimeExtensions, usb.WTX, usb.inPieces = 2, 2, 2, true
			card, response := activate(t, usb), make([]byte, icc.MaxExtended+2)
			for _, size := range []int{1, 26, 27, 248, 249, 252, 253, 255, 256, 513, 3000} {
				command, want := echo(size)
				if size > 255 && !card.CarriesExtended(t.Context()) {
					want = []byte{0x67, 0x00}
				}
				if n, err := card.Transmit(t.Context(), command, response); err != nil || !bytes.Equal(response[:n], want) {
					t.Errorf("%s, %d bytes: %v, % .20X", profile, size, err, response[:n])
				}
			}
		}
	}
}

func TestCancelAbortsAndTheReaderStaysUsable(t *testing.T) {
	usb, reader := withCard(t, "uTrust 2700 R", model.Load(t, "demo:egk"))
	card := activate(t, usb)
	ctx, cancel := context.WithCancel(t.Context())
	reader.SetHook(func() model.Fault {
		reader.SetHook(nil)
		cancel()
		return model.Silent
	})
	command, _ := echo(5)
	if _, err := card.Transmit(ctx, command, make([]byte, 7)); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
	if err := card.Check(t.Context()); err != nil {
		t.Error(err)
	}
}

// This reader powers each new card by itself, so the status shows no swap.
func TestSwapIsSeenWithoutItsNotification(t *testing.T) {
	for _, fault := range []error{errUSBTimeout, usbPipe} {
		usb, reader := withCard(t, "Alcor AU9540", model.Load(t, "demo:egk"))
		usb.eventFault = fault
		usb.NoInterrupt = true // the model need not wait for us
		card := activate(t, usb)
		events := card.(*processorCard).events
		reader.Insert(nil)
		for deadline := time.Now().Add(10 * time.Second); card.(*processorCard).eventsOf(0) == events && time.Now().Before(deadline); {
			time.Sleep(time.Millisecond)
		}
		reader.Insert(model.Load(t, "demo:egk"))
		if err := card.Check(t.Context()); !errors.Is(err, icc.ErrNoCard) {
			t.Errorf("%v: %v", fault, err)
		}
	}
}

func TestListenerEndsBeforeTheRelease(t *testing.T) {
	usb, _ := withCard(t, "ACR39U", nil)
	attached, _ := usb.readers()
	dev, err := openDevice(usb, attached[0])
	if err != nil {
		t.Fatal(err)
	}
	waiting := int32(-1)
	usb.onRelease = func(listening int32) { waiting = listening }
	for usb.listening.Load() == 0 {
		time.Sleep(time.Millisecond)
	}
	dev.close()
	if waiting != 0 {
		t.Errorf("%d transfers wait at the release", waiting)
	}
}

func TestListenerIsQuickToEndOnlyAroundAUse(t *testing.T) {
	dev := newDevice(nil, descriptor{})
	dev.lag, dev.opened = 46*time.Millisecond, time.Now().Add(-time.Hour)
	if got := dev.listeningTime(); got != idleListening {
		t.Errorf("idle: %v", got)
	}
	dev.lastUse.Store(int64(2 * time.Hour)) // so that a busy machine cannot make it a past one
	if got := dev.listeningTime(); got != dev.lag {
		t.Errorf("in use: %v", got)
	}
}

func TestFirstMessageMayBeLost(t *testing.T) {
	usb, reader := withCard(t, "ACR39U", model.Load(t, "demo:egk"))
	reader.SetHook(func() model.Fault {
		reader.SetHook(nil)
		return model.Silent
	})
	if err := activate(t, usb).Check(t.Context()); err != nil {
		t.Error(err)
	}
}

func TestEndlessStaleAnswersEnd(t *testing.T) {
	usb, _ := withCard(t, "uTrust 2700 R", model.Load(t, "demo:egk"))
	card := activate(t, usb)
	usb.Stale = maxStale + 1 // no race: the driver does not poll this reader
	if err := card.Check(t.Context()); !errors.Is(err, icc.ErrReaderLost) {
		t.Error(err)
	}
}

func FuzzDescriptor(f *testing.F) {
	f.Add(append([]byte{3, 0x24, 0}, model.NewUSB(model.ProfileOf("ACR39U"), model.NewReader(f, model.ACS)).Descriptor()...))
	f.Fuzz(func(t *testing.T, run []byte) {
		d, err := parseDescriptor(attachment{descriptor: run})
		if err == nil && (d.maxPayload < minPayload || d.ifsd > maxBlockSize || d.level == levelCharacter || len(newLink(nil, d).buffer) > 1<<17) {
			t.Errorf("%+v", d)
		}
	})
}

// scripted is a reader that answers with the fuzzer's bytes.
type scripted struct {
	modelBus
	script   []byte
	sequence byte
}

func (s *scripted) write(data []byte, _ time.Duration) error {
	s.sequence = data[6]
	return nil
}

// read takes a length, then a type, three specific bytes and data. A type of 0 sends the rest raw.
func (s *scripted) read(buffer []byte, _ time.Duration) (int, error) {
	if len(s.script) < 5 {
		return 0, usbNoDevice
	}
	piece := s.script[1:min(len(s.script), 5+int(s.script[0]))]
	s.script = s.script[1+len(piece):]
	if piece[0] == 0 {
		return copy(buffer, piece[1:]), nil
	}
	return copy(buffer, message{piece[0], 0, s.sequence, [3]byte(piece[1:4]), piece[4:]}.bytes()), nil
}

func (s *scripted) request(byte, uint16, []byte, time.Duration) (int, error) { return 0, usbPipe }

// Whatever a reader sends, activation and a command end with a known kind of error or a result.
func FuzzMessages(f *testing.F) {
	answers := "00 81 010000  0E 80 000000" + model.ATRT1 + "00 82 000001  05 80 000000 00E101FE1E  06 80 000000 0000029000 92"
	for profile := range model.Profiles {
		f.Add(byte(profile), model.Hex(answers), model.Hex("50 03"))
	}
	f.Add(byte(16), model.Hex("00 81 010000  06 80 000000 3B04A2131091  00 82 40FE00  02 80 000000 9000"), model.Hex("51 00"))
	f.Fuzz(func(t *testing.T, profile byte, script, notification []byte) {
		p := model.Profiles[int(profile)%len(model.Profiles)]
		d, _ := parseDescriptor(attachment{id: usbID(p.ID), descriptor: model.NewUSB(p, model.NewReader(t, p.Family)).Descriptor()})
		dev := newDevice(&scripted{script: script}, d)
		c := &contact{device: dev, timeout: time.Second}
		card, err := c.activate(t.Context(), memcard.Auto.For(p.Name))
		if processor, ok := card.(icc.ProcessorCard); ok && err == nil {
			_, err = processor.Transmit(t.Context(), model.Hex("00 B0 00 00 00"), make([]byte, 258))
		}
		dev.notified(notification)
		known := []error{nil, icc.ErrMute, icc.ErrNoCard, icc.ErrCardLost, icc.ErrBusy, icc.ErrReaderLost}
		if !slices.ContainsFunc(known, func(kind error) bool { return errors.Is(err, kind) }) {
			t.Error(err)
		}
	})
}

func ExampleNewDriver() {
	driver, err := NewDriver("")
	if err != nil {
		fmt.Println(err)
		return
	}
	defer driver.Close()
	slots, _ := driver.Slots(context.Background())
	for _, slot := range slots {
		fmt.Println(slot.Name)
	}
}
