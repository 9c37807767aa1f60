package pcsc

import (
	"testing"
	"time"

	"ctapi/icc"
	"ctapi/tests/model"
)

func TestRoomAndFailuresOfACommand(t *testing.T) {
	const short, extended, wildcard = "00A40000", "00B00000 000200", "00B00000 000000"
	for name, c := range map[string]struct {
		command string
		fault   error
		room    int
		want    error
	}{
		"no Le":                    {command: short, room: 258},
		"extended":                 {command: extended, room: 514},
		"all that there is":        {command: wildcard, room: 65535},
		"more than any host takes": {command: wildcard, fault: errInsufficientBuffer, want: icc.ErrShortBuffer},
		"more than was asked for":  {command: "00B00000 00FFFD", fault: errInsufficientBuffer, want: icc.ErrCardLost},
		"not carried":              {command: wildcard, fault: driversOwn, want: icc.ErrExtended},
		"short, and failed":        {command: short, fault: driversOwn, want: driversOwn},
		"extended, and pulled":     {command: extended, fault: errRemovedCard, want: icc.ErrNoCard},
	} {
		withService(t, name, pcscd, func(t *testing.T, f *service, s *slot) {
			card, offered := activeCard(t, s), 0
			f.answer = func(_ []byte, room int) []byte {
				offered = room
				return model.Hex("9000")
			}
			f.onCall("transmit", 0, fails(c.fault))
			expectError(t, send(t, card, c.command), c.want)
			if offered != c.room || card.Protocol() != icc.T1 {
				t.Errorf("room for %d bytes under T=%d", offered, card.Protocol())
			}
		})
	}
}

func TestCardMayTakeLongOverAHostsCommand(t *testing.T) {
	withEachService(t, "a minute", func(t *testing.T, f *service, s *slot) {
		card := activeCard(t, s)
		f.onCall("transmit", 0, blocks(time.Minute))
		expectError(t, send(t, card, readFile), nil)
	})
}

func TestStatusWordsThatADriverInvents(t *testing.T) {
	for reader, want := range map[string]error{"Any": nil, "REINER SCT cyberJack": errInventedStatus} {
		withEachService(t, reader, func(t *testing.T, f *service, _ *slot) {
			f.names = []string{reader + f.ending}
			f.answer = func([]byte, int) []byte { return model.Hex("6F00") }
			s := f.open()
			defer s.driver.Close()
			card := activeCard(t, s)
			defer card.Deactivate()
			expectError(t, send(t, card, readFile), want)
		})
	}
}

// A call with the handle would wait for the other program's transaction on the next card.
func TestSharedHandleIsNotUsedOnceItsCardHasGone(t *testing.T) {
	for name, next := range map[string]*fakeCard{"swapped": eGK(), "pulled": nil} {
		withEachService(t, name, func(t *testing.T, f *service, s *slot) {
			f.rival = aHandle
			card := activeCard(t, s)
			f.insert(next)
			f.change(func() { f.rival, f.powerUps = aTransaction, 0 })
			time.Sleep(time.Minute)
			start := time.Now()
			expectError(t, send(t, card, readFile), icc.ErrNoCard)
			expectError(t, card.Check(t.Context()), icc.ErrNoCard)
			_, err := card.(icc.PINPad).EnterPIN(t.Context(), icc.PINEntry{})
			expectError(t, err, icc.ErrNoCard)
			card.Deactivate()
			if expectTime(t, start, 0, 0); f.powerUps > 0 {
				t.Error("the other program's card was reset")
			}
		})
	}
}

func TestTransactionOutlivesAnIdleHost(t *testing.T) {
	withEachService(t, "a minute", func(t *testing.T, f *service, s *slot) {
		f.rival = aHandle
		card := activeCard(t, s)
		time.Sleep(time.Minute)
		f.rivalSelects()
		expectError(t, send(t, card, readFile), nil)
	})
}
