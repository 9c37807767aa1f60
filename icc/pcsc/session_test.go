package pcsc

import (
	"sync/atomic"
	"testing"
	"time"

	"ctapi/icc"
)

func TestFrozenServiceCostsABoundedNumberOfThreads(t *testing.T) {
	for _, frozen := range []string{"establish", "list", "statusChange", "connect", "release"} {
		withEachService(t, frozen, func(t *testing.T, f *service, s *slot) {
			var stuck atomic.Int32
			thawed := make(chan struct{})
			f.before = func(call string) error {
				if call == frozen {
					stuck.Add(1)
					<-thawed
				}
				return nil
			}
			for range 50 { // a host that opens a terminal for each try
				start, driver := time.Now(), newDriver(f)
				if _, err := driver.Slots(t.Context()); err == nil {
					opened, _ := driver.Open(t.Context(), f.names[0], "")
					if card, err := request(t, opened.(*slot), 0); err == nil {
						card.Deactivate()
					}
				}
				driver.Close()
				expectTime(t, start, 0, 20*time.Second)
			}
			if n := stuck.Load(); n == 0 || n > 2*maxAbandoned {
				t.Errorf("%d calls are stuck", n)
			}
			close(thawed)
			expectError(t, send(t, activeCard(t, s), readFile), nil)
		})
	}
}

func TestFrozenReaderDoesNotStopAnother(t *testing.T) {
	withEachService(t, "two readers", func(t *testing.T, f *service, s *slot) {
		f.before = func(call string) error {
			if call == "connect" {
				time.Sleep(10 * time.Minute)
			}
			return nil
		}
		for range 2 * maxAbandoned {
			_, err := request(t, s, 0)
			expectError(t, err, icc.ErrReaderLost)
		}
		f.change(func() { f.names = []string{"Other" + f.ending} })
		other := f.open()
		defer other.driver.Close()
		_, err := other.driver.Slots(t.Context())
		expectError(t, err, nil)
		_, err = other.State(t.Context())
		expectError(t, err, nil)
	})
}

func TestCardIsLetGoEvenIfNoCallCanBeMade(t *testing.T) {
	withEachService(t, "others are stuck", func(t *testing.T, f *service, s *slot) {
		card := activeCard(t, s)
		recordOf(noReader).abandoned.Add(maxAbandoned)
		card.Deactivate()
		recordOf(noReader).abandoned.Add(-maxAbandoned)
		if len(f.holds) > 0 {
			t.Error("the card is still held")
		}
	})
}
