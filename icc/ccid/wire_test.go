package ccid

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"ctapi/icc"
	"ctapi/tests/model"
)

// wire is a reader that expects these messages and gives these answers, on a simulated clock.
//
// A step is "command > answer", each as type, three specific bytes and data. The command is a
// regular expression. An answer has parts between commas, of which these are no messages: a
// time for which the reader is silent, "gone" for an unplugged reader, and "swap" for a notification.
type wire struct {
	pipes
	t   *testing.T
	dev *device

	mutex    sync.Mutex
	steps    []string
	command  message
	pending  []string
	since    time.Time // of the last command or part
	requests []string
}

// overWire runs a test on a contact whose reader has no watcher.
func overWire(t *testing.T, name string, d descriptor, steps []string, test func(*testing.T, *contact)) {
	t.Run(name, func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			w := &wire{t: t, steps: steps}
			w.dev = newDevice(w, d)
			test(t, &contact{device: w.dev, timeout: baseTimeout})
			if len(w.steps) > 0 {
				t.Errorf("never sent %q", w.steps)
			}
		})
	})
}

func (w *wire) write(data []byte, _ time.Duration) error {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.command, _ = parseMessage(data)
	sent := fmt.Sprintf("%02X%X%X", w.command.kind, w.command.specific, w.command.data)
	if len(w.steps) == 0 {
		w.t.Errorf("sent %s after the end", sent)
		return usbNoDevice
	}
	want, answer, _ := strings.Cut(w.steps[0], " > ")
	if !regexp.MustCompile("^" + strings.ReplaceAll(want, " ", "") + "$").MatchString(sent) {
		w.t.Errorf("sent %s, want %s", sent, want)
		return usbNoDevice
	}
	w.steps, w.pending, w.since = w.steps[1:], strings.Split(answer, ", "), time.Now()
	if answer == "refused" {
		return usbPipe
	}
	return nil
}

func (w *wire) read(buffer []byte, timeout time.Duration) (int, error) {
	for ; len(w.pending) > 0; w.pending, w.since = w.pending[1:], time.Now() {
		part := w.pending[0]
		silence, err := time.ParseDuration(part)
		switch left := silence - time.Since(w.since); {
		case err == nil && left >= timeout:
			time.Sleep(timeout)
			return 0, errUSBTimeout
		case err == nil:
			time.Sleep(left)
		case part == "gone":
			return 0, usbNoDevice
		case part == "swap":
			w.dev.note(w.command.slot)
		default:
			w.pending, w.since = w.pending[1:], time.Now()
			return copy(buffer, w.bytesOf(part)), nil
		}
	}
	time.Sleep(timeout)
	return 0, errUSBTimeout
}

// bytesOf also knows "raw" bytes, and messages that are "stale" or for "another slot".
func (w *wire) bytesOf(part string) []byte {
	if digits, raw := strings.CutPrefix(part, "raw"); raw {
		return model.Hex(digits)
	}
	m := message{slot: w.command.slot, sequence: w.command.sequence}
	if rest, stale := strings.CutPrefix(part, "stale"); stale {
		part = rest
		m.sequence--
	}
	if rest, other := strings.CutPrefix(part, "another slot"); other {
		part = rest
		m.slot++
	}
	b := model.Hex(part)
	m.kind, m.specific, m.data = b[0], [3]byte(b[1:4]), b[4:]
	return m.bytes()
}

func (w *wire) request(request byte, value uint16, _ []byte, _ time.Duration) (int, error) {
	w.requests = append(w.requests, fmt.Sprintf("%d %04X", request, value))
	return 0, nil
}

// kindOf names the kinds of error that the terminal tells apart.
func kindOf(err error) string {
	var kinds []string
	for _, kind := range []struct {
		name string
		err  error
	}{
		{"mute", icc.ErrMute}, {"no card", icc.ErrNoCard}, {"card lost", icc.ErrCardLost}, {"busy", icc.ErrBusy},
		{"cancelled", context.Canceled}, {"reader lost", icc.ErrReaderLost},
	} {
		if errors.Is(err, kind.err) {
			kinds = append(kinds, kind.name)
		}
	}
	if kinds == nil {
		return fmt.Sprint(err)
	}
	return strings.Join(kinds, " and ")
}

const noError = "<nil>"

// plainReader has one slot at 5 V, takes short APDUs, and leaves the rest to the host.
func plainReader(changes ...func(*descriptor)) descriptor {
	d := descriptor{slots: 1, voltages: 1, protocols: 3, clock: 4000, rate: 10753, ifsd: 32, level: levelShortAPDU, chains: true, maxPayload: 261}
	for _, change := range changes {
		change(&d)
	}
	return d
}

func withFeatures(features uint32) func(*descriptor) {
	return func(d *descriptor) { d.features |= features }
}

func withVoltages(voltages byte) func(*descriptor) {
	return func(d *descriptor) { d.voltages = voltages }
}

func atLevel(l level) func(*descriptor) {
	return func(d *descriptor) { d.level, d.chains = l, l != levelTPDU }
}
