package pcsc

import (
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"ctapi/icc"
	"ctapi/tests/model"
)

// withService runs a test on a simulated clock, with an unused eGK in the slot. Nothing may be left open afterwards.
func withService(t *testing.T, name string, k kind, test func(*testing.T, *service, *slot)) {
	t.Run(k.name+"/"+name, func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			readerRecords.Clear()
			fake := &service{
				kind: k, t: t, names: []string{"Reader" + k.ending}, mismatch: errProtocolMismatch,
				contexts: map[handle]bool{}, holds: map[handle]*hold{}, cancelled: map[handle]bool{},
			}
			fake.insert(eGK())
			s := fake.open()
			test(t, fake, s)
			fake.change(func() { fake.rival = nothing })
			if s.active != nil {
				s.active.Deactivate()
			}
			s.driver.Close()
			time.Sleep(time.Hour) // for abandoned calls
			fake.change(func() {
				if len(fake.contexts)+len(fake.holds) > 0 {
					t.Errorf("%d contexts and %d handles are left", len(fake.contexts), len(fake.holds))
				}
			})
		})
	})
}

func withEachService(t *testing.T, name string, test func(*testing.T, *service, *slot)) {
	for _, k := range kinds {
		withService(t, name, k, test)
	}
}

// request does what a terminal does for REQUEST ICC.
func request(t *testing.T, s *slot, wait time.Duration) (icc.Card, error) {
	if _, err := s.State(t.Context()); err != nil {
		return nil, err
	}
	return s.Request(t.Context(), time.Now().Add(wait))
}

func activeCard(t *testing.T, s *slot) icc.ProcessorCard {
	t.Helper()
	card, err := request(t, s, 0)
	if err != nil {
		t.Fatal(err)
	}
	return card.(icc.ProcessorCard)
}

func send(t *testing.T, card icc.ProcessorCard, command string) error {
	_, err := card.Transmit(t.Context(), model.Hex(command), make([]byte, icc.MaxExtended+2))
	return err
}

const readFile = "00B0820000"

func expectError(t *testing.T, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Errorf("%v, want %v", err, want)
	}
}

// expectTime takes the simulated time that has passed since start.
func expectTime(t *testing.T, start time.Time, least, most time.Duration) {
	t.Helper()
	if took := time.Since(start); took < least || took > most {
		t.Errorf("it took %v, want %v to %v", took, least, most)
	}
}
