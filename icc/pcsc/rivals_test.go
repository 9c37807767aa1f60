package pcsc

import (
	"testing"
	"time"

	"ctapi/icc"
)

func TestHowLongAnotherProgramIsAwaited(t *testing.T) {
	for holding, rival := range map[string]int{"the card": theCard, "a transaction": aTransaction} {
		for name, c := range map[string]struct {
			wait, holds, took time.Duration
			want              error
		}{
			"at least":         {holds: time.Hour, took: busyTimeout, want: icc.ErrBusy},
			"as long as asked": {wait: time.Minute, holds: time.Hour, took: time.Minute, want: icc.ErrBusy},
			"until it lets go": {wait: time.Minute, holds: 20 * time.Second, took: 20 * time.Second},
		} {
			withEachService(t, holding+"/"+name, func(t *testing.T, f *service, s *slot) {
				f.rival, f.powerUps = rival, 0
				defer time.AfterFunc(c.holds, func() { f.change(func() { f.rival = nothing }) }).Stop()
				start := time.Now()
				_, err := request(t, s, c.wait)
				expectError(t, err, c.want)
				expectTime(t, start, c.took, c.took+2*busyPause)
				if err == nil {
					return
				}
				f.change(func() { f.rival = aHandle })
				if time.Sleep(time.Minute); f.powerUps > 0 {
					t.Error("an abandoned attempt has reset the card")
				}
			})
		}
	}
}

func TestResetThatStartsLateGetsItsOwnTime(t *testing.T) {
	withEachService(t, "slow reader", func(t *testing.T, f *service, s *slot) {
		f.rival = aTransaction
		time.AfterFunc(busyTimeout-busyPause, func() { f.change(func() { f.rival = aHandle }) })
		f.onCall("reconnect", 0, blocks(4*time.Second))
		activeCard(t, s)
	})
}

func TestRivalIsNotAwaitedOnceTheCardHasGone(t *testing.T) {
	withEachService(t, "pulled", func(t *testing.T, f *service, s *slot) {
		f.rival = theCard
		time.AfterFunc(time.Second, func() { f.insert(nil) })
		start := time.Now()
		_, err := request(t, s, time.Minute)
		expectError(t, err, icc.ErrNoCard)
		expectTime(t, start, time.Second, time.Second+2*busyPause)
	})
}

func TestOnlyOneCallQueuesBehindATransaction(t *testing.T) {
	withEachService(t, "polling", func(t *testing.T, f *service, s *slot) {
		f.rival = aTransaction
		for range 10 {
			polling := f.open()
			_, err := request(t, polling, 0)
			expectError(t, err, errTransaction)
			polling.driver.Close()
		}
		f.change(func() {
			if f.rival = nothing; len(f.contexts) != 1 {
				t.Errorf("%d calls wait", len(f.contexts))
			}
		})
		activeCard(t, s)
	})
}
