package ccid

import (
	"context"
	"fmt"
	"testing"
	"time"

	"ctapi/tests/model"
)

func TestWhichNotificationsCount(t *testing.T) {
	for notification, want := range map[string]string{
		"50 02":       "10000",
		"50 0D":       "01000", // the first slot is full, and has not changed
		"50 A0":       "00110",
		"50 00 FF":    "00001",
		"50 00 00 FF": "00000",
		"51 04 00 01": "00001",
		"51 00":       "10000",
		"51 05":       "00000",
		"52 02":       "00000", // a vendor's own message
		"50":          "00000",
		"51":          "00000",
		"":            "00000",
	} {
		dev := newDevice(nil, descriptor{slots: 5})
		dev.notified(model.Hex(notification))
		got := ""
		for slot := range byte(5) {
			got += fmt.Sprint(dev.eventsOf(slot))
		}
		if got != want {
			t.Errorf("%q: events %s, want %s", notification, got, want)
		}
	}
}

func TestOnlyARemovalIsAnEventButEachChangeWakes(t *testing.T) {
	dev := newDevice(nil, descriptor{slots: 1})
	for i, c := range []struct {
		status cardStatus
		events uint32
		wakes  bool
	}{
		{cardAbsent, 0, false}, {cardInactive, 0, true}, {cardActive, 0, false}, {cardAbsent, 1, true}, {cardAbsent, 1, false},
	} {
		dev.observe(0, c.status)
		woken := len(dev.changed) > 0
		if woken {
			<-dev.changed
		}
		if dev.eventsOf(0) != c.events || woken != c.wakes {
			t.Errorf("status %d: %d events, woken %v", i, dev.eventsOf(0), woken)
		}
	}
}

func TestPollingSeesARemovalAndEndsWithTheReader(t *testing.T) {
	steps := []string{askStatus + isActive, askStatus + "81 42E000", askStatus + isActive, askStatus + "81 020000", askStatus + "gone"}
	overWire(t, "poll", plainReader(), steps, func(t *testing.T, c *contact) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		if c.poll(ctx); c.eventsOf(0) != 1 || ctx.Err() != nil {
			t.Errorf("%d events, %v", c.eventsOf(0), ctx.Err())
		}
	})
}

// interrupts gives one result for each transfer of the interrupt endpoint.
type interrupts struct {
	pipes
	results []error
}

func (i *interrupts) event([]byte, time.Duration) (int, error) {
	err := i.results[0]
	i.results = i.results[1:]
	return 0, err
}

func TestListeningEndsOnlyWithAFaultWhichCountsAsAnEvent(t *testing.T) {
	endpoint := &interrupts{results: []error{nil, errUSBTimeout, usbPipe}}
	dev := newDevice(endpoint, descriptor{slots: 2})
	if dev.listen(t.Context()); len(endpoint.results) > 0 || dev.eventsOf(0) != 1 || dev.eventsOf(1) != 1 {
		t.Errorf("%d transfers left, %d and %d events", len(endpoint.results), dev.eventsOf(0), dev.eventsOf(1))
	}
}

func TestCheckKnowsTheCardsSuccessor(t *testing.T) {
	for _, c := range []struct {
		usual        cardStatus
		answer, want string
	}{
		{cardActive, isActive, noError}, {cardActive, "81 010000", "no card"}, {cardActive, "swap, " + isActive, "no card"},
		{cardInactive, "81 010000", noError}, {cardInactive, "81 020000", "no card"},
	} {
		overWire(t, c.answer, plainReader(), []string{askStatus + c.answer}, func(t *testing.T, contact *contact) {
			contact.usual = c.usual
			if got := kindOf(contact.Check(t.Context())); got != c.want {
				t.Errorf("%s, want %s", got, c.want)
			}
		})
	}
}

func TestCardIsPolledOnlyWhereASwapWouldNotShow(t *testing.T) {
	for name, c := range map[string]struct {
		lag      time.Duration
		features uint32
		usual    cardStatus
		polled   bool
	}{
		"it would show":           {lag: time.Second},
		"automatic activation":    {lag: time.Second, features: autoActivation, polled: true},
		"a card that is inactive": {lag: time.Second, usual: cardInactive, polled: true},
		"polled anyway":           {features: autoActivation},
	} {
		steps := []string{powerOff}
		if c.polled {
			steps = []string{askStatus + isActive, powerOff}
		}
		overWire(t, name, plainReader(withFeatures(c.features)), steps, func(_ *testing.T, contact *contact) {
			contact.lag, contact.usual = c.lag, c.usual
			contact.watch()
			time.Sleep(pollInterval / 2)
			contact.Deactivate()
		})
	}
}
