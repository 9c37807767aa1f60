package pcsc

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"ctapi/icc"
	"ctapi/tests/model"
)

// mostCalls is more than any way to take a card needs.
const mostCalls = 18

// atEveryCall runs a test for each service, each way to take a card from it, and each call on that way.
func atEveryCall(t *testing.T, test func(t *testing.T, f *service, s *slot, rule resetRule, call int)) {
	for name, prepare := range map[string]func(*service){
		"unused": func(*service) {},
		"used":   (*service).rivalSelects,
		"shared": func(f *service) { f.rival = aHandle; f.rivalSelects() },
	} {
		for _, rule := range []resetRule{resetAlways, resetIfUsed} {
			for call := range mostCalls {
				withEachService(t, fmt.Sprint(name, "/reset=", rule, "/", call), func(t *testing.T, f *service, s *slot) {
					prepare(f)
					_, _ = s.State(t.Context())
					test(t, f, s, rule, call)
				})
			}
		}
	}
}

// The service fails the test if a command meets the other program's selection.
func TestNothingOfAnotherProgramReachesTheHost(t *testing.T) {
	for name, intrude := range map[string]func(*service){
		"SELECT":           (*service).rivalSelects,
		"reset and SELECT": func(f *service) { f.rivalResets(); f.rivalSelects() },
	} {
		t.Run(name, func(t *testing.T) {
			atEveryCall(t, func(t *testing.T, f *service, s *slot, rule resetRule, call int) {
				f.onCall("", call, func() error { intrude(f); return nil })
				for range 2 { // the second time shows what the first has left on the context
					card, err := s.activate(t.Context(), rule, time.Time{})
					if err != nil {
						t.Fatal(err)
					}
					intrude(f)
					expectError(t, send(t, card.(icc.ProcessorCard), readFile), nil)
					if card.Deactivate(); f.selection == theHost {
						t.Error("the host's selection is left on the card")
					}
				}
			})
		})
	}
}

// The service fails the test if a memory card gets a command that is no read.
func TestCardThatIsSwappedDuringItsActivationIsTakenForWhatItIs(t *testing.T) {
	atEveryCall(t, func(t *testing.T, f *service, s *slot, rule resetRule, call int) {
		kvk := memoryCard(t, "demo:kvk")
		f.onCall("", call, func() error { f.insert(kvk); return nil })
		switch card, err := s.activate(t.Context(), rule, time.Time{}); card := card.(type) {
		case icc.ProcessorCard:
			if send(t, card, "00D6000001FF") == nil && f.card == kvk {
				t.Error("a write has reached the KVK")
			}
		case icc.MemoryCard:
			if *card.Memory() != *kvk.memory {
				t.Error("these are not the KVK's bytes")
			}
		default:
			expectError(t, err, icc.ErrNoCard)
		}
	})
}

func TestMemoryCardThatIsSwappedWhileItIsReadIsNotMixed(t *testing.T) {
	for call := range mostCalls {
		withEachService(t, fmt.Sprint(call), func(t *testing.T, f *service, s *slot) {
			first, second := memoryCard(t, "demo:kvk"), memoryCard(t, "demo:pkv")
			f.insert(first)
			f.onCall("", call, func() error { f.insert(second); return nil })
			card, err := request(t, s, 0)
			if err != nil {
				expectError(t, err, icc.ErrNoCard)
			} else if *card.(icc.MemoryCard).Memory() != *f.card.memory {
				t.Error("these are not the bytes of the card in the slot")
			}
		})
	}
}

func TestNoCallCanHangAnActivation(t *testing.T) {
	atEveryCall(t, func(t *testing.T, f *service, s *slot, rule resetRule, call int) {
		f.onCall("", call, blocks(time.Minute))
		start := time.Now()
		card, err := s.activate(t.Context(), rule, time.Time{})
		expectTime(t, start, 0, connectTimeout+busyPause)
		if card == nil && !errors.Is(err, icc.ErrReaderLost) && !errors.Is(err, icc.ErrBusy) {
			t.Error(err)
		}
		if f.onCall("", -1, nil); card != nil {
			card.Deactivate()
		}
		time.Sleep(time.Minute)
		expectError(t, send(t, activeCard(t, s), readFile), nil)
	})
}

func TestCancelledActivationLeavesNoHandle(t *testing.T) {
	atEveryCall(t, func(t *testing.T, f *service, s *slot, rule resetRule, call int) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		f.onCall("", call, func() error { cancel(); return blocks(100 * time.Millisecond)() })
		if _, err := s.activate(ctx, rule, time.Time{}); err != nil {
			expectError(t, err, context.Canceled)
			if len(f.holds) > 0 {
				t.Error("a handle is left")
			}
		}
	})
}

func TestContextThatBreaksIsRenewedUnnoticed(t *testing.T) {
	for call := range 6 {
		withEachService(t, fmt.Sprint(call), func(t *testing.T, f *service, s *slot) {
			f.onCall("statusChange", call, fails(errUnknownReader))
			card := activeCard(t, s)
			if f.ending != pcscd.ending { // the card outlives a broken context only under pcsc-lite, which is known to break them
				f.onCall("", -1, nil)
			}
			expectError(t, card.Check(t.Context()), nil)
			expectError(t, send(t, card, readFile), nil)
		})
	}
}

func TestOnlyAUsedCardIsPoweredAgain(t *testing.T) {
	for _, k := range []kind{pcscd, windows} {
		for name, c := range map[string]struct {
			used bool
			rule resetRule
			want int
		}{"unused": {rule: resetIfUsed}, "used": {used: true, rule: resetIfUsed, want: 1}, "RESET ICC": {rule: resetAlways, want: 1}} {
			withService(t, name, k, func(t *testing.T, f *service, s *slot) {
				if c.used {
					f.rivalSelects()
				}
				_, _ = s.State(t.Context())
				f.powerUps = 0
				if _, err := s.activate(t.Context(), c.rule, time.Time{}); err != nil || f.powerUps != c.want {
					t.Errorf("%d power-ups, want %d: %v", f.powerUps, c.want, err)
				}
			})
		}
	}
}

func TestCardThatPCSCDHasLeftWithoutPowerIsReset(t *testing.T) {
	withService(t, "unpowered", pcscd, func(t *testing.T, f *service, s *slot) {
		f.rival = aHandle
		f.forgotPower = true
		activeCard(t, s)
	})
}

func TestMemoryCardUnderProtocolRaw(t *testing.T) {
	for _, mismatch := range []code{errProtocolMismatch, errUnsupportedCard, errNotReady} {
		for _, rival := range []int{nothing, aHandle} {
			for _, rule := range []resetRule{resetAlways, resetIfUsed} {
				withEachService(t, fmt.Sprintf("%X/%d/%v", uint32(mismatch), rival, rule), func(t *testing.T, f *service, s *slot) {
					kvk := memoryCard(t, "demo:kvk")
					kvk.atr, kvk.protocol = model.Hex(model.ATRT1), protocolRaw // whatever its ATR, it is no processor card
					f.insert(kvk)
					f.mismatch, f.rival = mismatch, rival
					_, _ = s.State(t.Context())
					card, err := s.activate(t.Context(), rule, time.Time{})
					if memory, ok := card.(icc.MemoryCard); !ok || *memory.Memory() != *kvk.memory {
						t.Error(card, err)
					}
				})
			}
		}
	}
}

// The service fails the test if the card gets a SELECT.
func TestMemoryCardWhoseATROffersT1GetsOnlyReads(t *testing.T) {
	for _, rival := range []int{nothing, aHandle} {
		withEachService(t, fmt.Sprint(rival), func(t *testing.T, f *service, s *slot) {
			kvk := memoryCard(t, "demo:kvk")
			kvk.atr, f.rival = model.Hex("3B85800101A213109135"), rival
			f.insert(kvk)
			_, err := request(t, s, 0)
			expectError(t, err, nil)
		})
	}
}

func TestCardThatSeemsMute(t *testing.T) {
	for name, c := range map[string]struct {
		kind   kind
		reader string
		atr    string
		advice string // empty if the card is read
	}{
		"a KVK":          {pcscd, "ACS ACR39U", "3B04A2131091", ""},
		"an eGK":         {pcscd, "ACS ACR39U", model.ATRT1, "upside down"},
		"no ATR":         {pcscd, "ACS ACR39U", "", "upside down"},
		"another reader": {pcscd, "SCR 3310", "3B04A2131091", "needs a reader such as the ACS ACR39U"},
		"hidden names":   {hiddenNames, "ACS ACR39U", "3B04A2131091", ""},
		"Windows' own":   {windows, "ACS ACR39U", "3B04A2131091", "ACS's own driver"},
	} {
		withService(t, name, c.kind, func(t *testing.T, f *service, _ *slot) {
			kvk := memoryCard(t, "demo:kvk")
			kvk.atr, kvk.seemsMute = model.Hex(c.atr), true
			f.insert(kvk)
			f.names = []string{c.reader + f.ending}
			s := f.open()
			defer s.driver.Close()
			card, err := request(t, s, 0)
			if c.advice == "" && err == nil {
				card.Deactivate()
			} else if c.advice == "" || !errors.Is(err, icc.ErrMute) || !strings.Contains(err.Error(), c.advice) {
				t.Error(err)
			}
		})
	}
}

func TestSilentMemoryCardHasATimeLimit(t *testing.T) {
	for name, atr := range map[string]string{"known by its ATR": "3B04A2131091", "in doubt": model.ATRT0} {
		withEachService(t, name, func(t *testing.T, f *service, s *slot) {
			kvk := memoryCard(t, "demo:kvk")
			kvk.atr = model.Hex(atr)
			f.insert(kvk)
			f.onCall("transmit", 0, blocks(time.Minute))
			start := time.Now()
			_, err := request(t, s, 0)
			expectError(t, err, errNoAnswer)
			expectTime(t, start, statusTimeout, statusTimeout)
		})
	}
}
