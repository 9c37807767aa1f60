package ccid

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"
	"time"
)

const (
	askStatus = "65 000000 > "
	isActive  = "81 000000"
	aborted   = "72 000000 > 81 000000"
)

func TestWhatEndsAnExchange(t *testing.T) {
	stale := strings.Repeat("stale 81 020000, ", maxStale)
	for name, c := range map[string]struct {
		steps []string
		want  string
		after time.Duration
	}{
		"the most stale answers": {steps: []string{askStatus + stale + isActive}, want: noError},
		"another slot's answer":  {steps: []string{askStatus + "another slot 81 020000, " + isActive}, want: noError},
		"an empty packet":        {steps: []string{askStatus + "raw, " + isActive}, want: noError},
		"half a message":         {steps: []string{askStatus + "raw 81"}, want: "reader lost"},
		"a wrong length":         {steps: []string{askStatus + "raw 81 01000000 0000 000000"}, want: "reader lost"},
		"another type":           {steps: []string{askStatus + "80 000000"}, want: "reader lost"},
		"unplugged":              {steps: []string{askStatus + "gone"}, want: "reader lost"},
		"not taken":              {steps: []string{askStatus + "refused"}, want: "reader lost"},
		"busy":                   {steps: []string{askStatus + "81 40E000"}, want: "busy"},
		"an empty slot, failed":  {steps: []string{askStatus + "81 42FE00"}, want: "no card"},
		"silence":                {steps: []string{askStatus + "1h", aborted}, want: "reader lost", after: baseTimeout},
		"twice the time":         {steps: []string{askStatus + "81 800200, 5s, " + isActive}, want: noError, after: 5 * time.Second},
		"more time than allowed": {steps: []string{askStatus + "81 80FF00, 1h", aborted}, want: "reader lost", after: commandLimit},
	} {
		overWire(t, name, plainReader(), c.steps, func(t *testing.T, contact *contact) {
			start := time.Now()
			if got := kindOf(contact.Check(t.Context())); got != c.want || time.Since(start) != c.after {
				t.Errorf("%s after %v, want %s after %v", got, time.Since(start), c.want, c.after)
			}
			if failed := contact.err() != nil; failed != (c.want == "reader lost") {
				t.Errorf("the link has failed: %v", failed)
			}
		})
	}
}

func TestCancellationAbortsTheCommand(t *testing.T) {
	for answer, want := range map[string]string{isActive: "cancelled", "gone": "cancelled and reader lost", "refused": "cancelled and reader lost"} {
		overWire(t, answer, plainReader(), []string{askStatus + "1h", "72 000000 > " + answer}, func(t *testing.T, c *contact) {
			ctx, cancel := context.WithCancel(t.Context())
			cancel()
			c.slot, c.sequence = 3, 0x10
			if _, err := c.status(ctx, c.slot); kindOf(err) != want {
				t.Errorf("%v, want %s", err, want)
			}
			if got := fmt.Sprint(c.pipes.(*wire).requests); got != "[1 1203]" {
				t.Errorf("class requests %s, want one with sequence number and slot", got)
			}
		})
	}
}

func TestWarmUpRepeatsOnlyAfterSilence(t *testing.T) {
	for name, steps := range map[string][]string{
		"answered": {askStatus + isActive}, "refused": {askStatus + "refused"}, "silent": {askStatus + "1h", askStatus + "1h"},
	} {
		overWire(t, name, plainReader(), steps, func(t *testing.T, c *contact) {
			if c.warmUp(); c.err() != nil {
				t.Error(c.err())
			}
		})
	}
}

func TestBufferHoldsTheLongestMessageInWholePackets(t *testing.T) {
	for payload, want := range map[int]int{261: 1024, 1013: 1024, 1014: 2048} {
		if got := len(newLink(nil, descriptor{maxPayload: payload}).buffer); got != want {
			t.Errorf("%d bytes for a payload of %d", got, payload)
		}
	}
}

func TestWordsForAFault(t *testing.T) {
	for err, want := range map[error]string{
		slotError{code: codeMute}:                   "the card is mute",
		slotError{code: codeMute, card: cardAbsent}: "the card was pulled",
		slotError{code: 0x00}:                       "not supported",
		slotError{code: 0x7F}:                       "refused a field",
		slotError{code: 0x80}:                       "reports a fault",
		usbNoDevice:                                 "unplugged",
		usbNotFound:                                 "unplugged",
		usbBusy:                                     "usually pcscd",
		usbNotSupported:                             "WinUSB",
		usbAccess:                                   map[bool]string{true: "WinUSB", false: "udev rule"}[runtime.GOOS == "windows"],
		usbPipe:                                     "transfer failed",
	} {
		if !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}

// babbler fills each buffer, and never ends a transfer.
type babbler struct{ pipes }

func (babbler) read(buffer []byte, _ time.Duration) (int, error) { return len(buffer), errUSBTimeout }

func TestEndlessMessageIsMalformed(t *testing.T) {
	if _, err := newLink(babbler{}, plainReader()).receive(t.Context(), time.Now().Add(time.Minute)); !errors.Is(err, errGarbled) {
		t.Error(err)
	}
}
