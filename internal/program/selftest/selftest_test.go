package selftest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"ctapi/client"
	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/icc/virtual"
	"ctapi/internal/phrase"
	"ctapi/internal/program/loader"
	"ctapi/internal/program/selftest/report"
	"ctapi/port"
	"ctapi/port/config"
	"ctapi/testcard"
)

// desk is a virtual reader with a user who does as asked, and a fault between terminal and test.
type desk struct {
	*ownTerminal
	card    string
	moves   int
	request string // the last one
	// blind is a request after which the reader goes on as before, as if the user had ignored it.
	blind  string
	seen   string
	damage func(*virtual.Contents)
	// fault may change the answer to a command.
	fault func(d *desk, command []byte, answer *icc.Response, from *ctbcs.Address) error
	count int // for fault
}

func (d *desk) Stamp() string { return d.seen }

func (d *desk) Load() (virtual.Contents, error) {
	contents, err := testcard.Source(d.card).Load()
	if d.damage != nil {
		d.damage(&contents)
	}
	return contents, err
}

func (d *desk) ask(request phrase.Text, _ error) error {
	d.request = request.String()
	if d.blind != "" && strings.Contains(d.request, d.blind) {
		return nil
	}
	d.card = ""
	for words, card := range map[string]string{"an eGK": "demo:egk", "a KVK": "demo:kvk", "a card that": "demo:kvk", "another person": "demo:pkv"} {
		if strings.Contains(d.request, words) {
			d.card = card
		}
	}
	if d.moves++; d.card == "" {
		d.seen = ""
	} else {
		d.seen = fmt.Sprint(d.moves)
	}
	return nil
}

func (d *desk) open(context.Context) error {
	d.ownTerminal = &ownTerminal{port: &port.Port{Terminal: ctbcs.New([]icc.Slot{virtual.NewSlot("desk", d)}, ctbcs.Options{})}}
	return nil
}

func (d *desk) exchange(_ context.Context, to ctbcs.Address, command []byte) (icc.Response, ctbcs.Address, error) {
	buffer := make([]byte, icc.MaxExtended)
	result, err := d.port.Exchange(to, command, buffer)
	if err != nil {
		return icc.Response{}, 0, err
	}
	answer := icc.Response{Data: buffer[:result.Length-2], Status: result.Status, Cause: result.Cause}
	if d.fault != nil {
		err = d.fault(d, command, &answer, &result.Source)
	}
	return answer, result.Source, err
}

type noProgress struct{}

func (noProgress) Library(string, int, int)     {}
func (noProgress) Begin(*report.Step, int, int) {}
func (noProgress) Read(int, int)                {}
func (noProgress) End(*report.Step)             {}

// test runs all steps. With a program's desk, d is the library's.
func (d *desk) test(t *testing.T, program *desk) *report.Report {
	r := newRun(Options{Ask: d.ask, Progress: noProgress{}})
	r.tested = r.newSession(d, config.Port{})
	if r.own = r.tested; program != nil {
		r.own, r.tested.library = r.newSession(program, config.Port{}), true
	}
	result, err := judged(t, r)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func judged(t *testing.T, r *run) (*report.Report, error) {
	if err := r.run(t.Context(), nil); err != nil {
		return nil, err
	}
	result := report.New(time.Now(), "", []*report.Trial{r.report})
	judge(result)
	return result, nil
}

func failures(t *testing.T, r *report.Report) map[string]string {
	found := map[string]string{}
	for _, step := range r.Steps {
		for _, check := range step.Checks {
			if check.Outcome != report.Failed {
				continue
			}
			if found[step.Name+"/"+check.Name] = check.Cause.String(); check.Remedy.IsZero() || check.Title.IsZero() || step.Outcome != report.Failed {
				t.Errorf("%s has no remedy, or its step has %s", check.Name, step.Outcome)
			}
		}
	}
	if failed := len(found) > 0; failed != (r.Verdict == report.Failed) || failed != (r.Err() != nil) {
		t.Errorf("the verdict is %s with %v", r.Verdict, found)
	}
	return found
}

var (
	resetCT     = []byte{0x20, 0x11, 0x00, 0x00, 0x00}
	askSlots    = []byte{0x20, 0x13, 0x00, 0x80, 0x00}
	requestCard = []byte{0x20, 0x12, 0x01, 0x01, 0x01, 0x01, 0x00}
	ejectCard   = []byte{0x20, 0x15, 0x01, 0x00}

	readPD  = icc.Command{INS: icc.InsReadBinary, P1: 0x81, Ne: icc.MaxExtended}.Bytes()
	readKVK = icc.Command{INS: icc.InsReadBinary, Ne: icc.MaxShort}.Bytes()
)

// nth changes the answer to a command when that comes for the nth time.
func nth(n int, wanted []byte, change func(*icc.Response) error) *desk {
	return &desk{fault: func(d *desk, command []byte, answer *icc.Response, _ *ctbcs.Address) error {
		if bytes.Equal(command, wanted) {
			if d.count++; d.count == n {
				return change(answer)
			}
		}
		return nil
	}}
}

func flipBit(answer *icc.Response) error {
	answer.Data[20] ^= 1
	return nil
}

func stall(*icc.Response) error {
	time.Sleep(11 * time.Second)
	return nil
}

// after changes every answer from a request of the user's until the next.
func after(request string, change func(command []byte, answer *icc.Response, from *ctbcs.Address)) *desk {
	return &desk{fault: func(d *desk, command []byte, answer *icc.Response, from *ctbcs.Address) error {
		if strings.Contains(d.request, request) {
			change(command, answer, from)
		}
		return nil
	}}
}

func TestEachFaultFailsItsCheck(t *testing.T) {
	type want = map[string]string
	for name, c := range map[string]struct {
		desk *desk
		want want
	}{
		"none":                    {&desk{}, want{}},
		"a bit in the tenth read": {nth(10, readPD, flipBit), want{"egk/repeat": "1 of 10 reads gave other bytes"}},
		"a bit in a KVK":          {nth(2, readKVK, flipBit), want{"memory-card/repeat": "1 of 10 reads"}},
		"a bit in the first read": {nth(1, readPD, flipBit), want{"egk/data": "cannot be unpacked", "egk/repeat": "9 of 10", "egk/short-reads": "other bytes"}},
		"a bit in a short read":   {nth(1, []byte{0, 0xB0, 0, 250, 250}, flipBit), want{"egk/short-reads": "other bytes than the long read"}},
		"the reader goes":         {nth(4, readPD, func(*icc.Response) error { return icc.ErrReaderLost }), want{"egk/repeat": "read 4 of 10 failed"}},
		"a slow read":             {nth(7, readKVK, stall), want{"memory-card/time": "took 11000 ms"}},
		"a slow wait":             {nth(1, requestCard, stall), want{"no-card/time": "took 12000 ms"}},
		"RESET CT is refused":     {nth(1, resetCT, func(a *icc.Response) error { a.Status = 0x6400; return nil }), want{"connect/open": "RESET CT was answered with 6400"}},
		"EJECT ICC is refused":    {nth(1, ejectCard, func(a *icc.Response) error { a.Status = 0x6D00; return nil }), want{"egk/sequence": "EJECT ICC was answered with 6D00"}},
		"an answer is cut short":  {nth(1, readKVK, func(a *icc.Response) error { a.Status = 'e'<<8 | 'r'; return nil }), want{"memory-card/sequence": "no status word"}},
		"the library crashes":     {nth(3, readPD, func(*icc.Response) error { return loader.ErrBroken }), want{"egk/repeat": "library does not work"}},
		"a blocked eGK":           {&desk{damage: func(c *virtual.Contents) { c.Blocked = true }}, want{"egk/sequence": "blocked"}},
		"no card is found":        {&desk{blind: "an eGK"}, want{"egk/sequence": "finds no card"}},
		"the wrong kind":          {&desk{blind: "a KVK"}, want{"memory-card/sequence": "for a processor card"}},
		"a pull is missed":        {&desk{blind: "Pull"}, want{"pull/pull": "still answers"}},
		"a swap is missed":        {&desk{blind: "another person"}, want{"swap/swap": "still answers"}},
		"a card that is not there": {after("Take any card", func(command []byte, answer *icc.Response, _ *ctbcs.Address) {
			if bytes.Equal(command, askSlots) {
				answer.Data = []byte{0x80, 1, 0x03}
			}
		}), want{"no-card/empty": "still reports a card"}},
		"a new card answers at once": {after("another person", func(command []byte, answer *icc.Response, from *ctbcs.Address) {
			if bytes.Equal(command, readCurrent.Bytes()) {
				answer.Status, *from = icc.NoCurrentFile, ctbcs.FirstSlot
			}
		}), want{"swap/swap": "nobody had asked"}},
		"a new card is active already": {after("another person", func(command []byte, answer *icc.Response, _ *ctbcs.Address) {
			if bytes.Equal(command, requestCard) {
				answer.Status = ctbcs.AlreadyActive
			}
		}), want{"swap/swap": "nobody had asked"}},
		"a new card has the old data": {after("another person", func(command []byte, answer *icc.Response, _ *ctbcs.Address) {
			if bytes.Equal(command, readKVK) {
				answer.Data, _ = testcard.DemoKVK().Encode()
			}
		}), want{"swap/swap": "data of the first"}},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				got := failures(t, c.desk.test(t, nil))
				if !maps.EqualFunc(got, c.want, strings.Contains) {
					t.Errorf("%q", got)
				}
			})
		})
	}
}

func TestTheProgramReadsBesideTheLibrary(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		library := nth(1, readPD, func(*icc.Response) error { return loader.Code(-128) })
		got := failures(t, library.test(t, &desk{card: "demo:egk", seen: "in"}))
		want := map[string]string{"egk/sequence": "the library does not (the library fails with code -128", "memory-card/program": "for a processor card"}
		if !maps.EqualFunc(got, want, strings.Contains) {
			t.Errorf("%q", got)
		}
		library = nth(1, readKVK, func(answer *icc.Response) error { answer.Status = icc.MemoryFailure; return nil })
		got = failures(t, library.test(t, &desk{card: "demo:kvk", seen: "in", damage: func(c *virtual.Contents) { c.Memory[40] ^= 1 }}))
		if !strings.Contains(got["memory-card/sequence"], "rule checksum") {
			t.Errorf("the cause is not the program's: %q", got)
		}
		got = failures(t, new(desk).test(t, &desk{card: "demo:pkv", seen: "in"}))
		if !strings.Contains(got["memory-card/program"], "different bytes") {
			t.Errorf("%q", got)
		}
	})
}

func TestASecondTryDoesNotHideTheFirst(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := &desk{blind: "another person"}
		d.fault = func(d *desk, _ []byte, _ *icc.Response, _ *ctbcs.Address) error {
			if strings.Contains(d.request, "another person") {
				d.blind = "" // the reader misses only the first swap
			}
			return nil
		}
		swap := d.test(t, nil).Steps[5]
		if swap.Outcome != report.Passed || !strings.Contains(swap.Checks[0].Detail.String(), "still answers") {
			t.Errorf("%+v", swap)
		}
	})
}

func TestSkippingDoesNotHideAMixUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := after("another person", func(command []byte, answer *icc.Response, _ *ctbcs.Address) {
			if bytes.Equal(command, readKVK) {
				answer.Data, _ = testcard.DemoKVK().Encode()
			}
		})
		skipSecondTries := func(request phrase.Text, slip error) error {
			if slip != nil {
				return ErrSkip
			}
			return d.ask(request, nil)
		}
		r := newRun(Options{Ask: skipSecondTries, Progress: noProgress{}})
		r.own = r.newSession(d, config.Port{})
		r.tested = r.own
		outcome, _ := judged(t, r)
		if got := failures(t, outcome); !strings.Contains(got["swap/swap"], "data of the first") {
			t.Errorf("%v: %q", outcome.Summary, got)
		}
	})
}

func TestSkippingAndBreakingOff(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := new(desk)
		run := func(ask func(phrase.Text, error) error) (*report.Report, error) {
			r := newRun(Options{Ask: ask, Progress: noProgress{}})
			r.own = r.newSession(d, config.Port{})
			r.tested = r.own
			return judged(t, r)
		}
		r, _ := run(func(request phrase.Text, slip error) error {
			if strings.Contains(request.String(), "an eGK") && errors.Is(slip, client.ErrNoCard) {
				return ErrSkip
			} else if strings.Contains(request.String(), "an eGK") {
				return nil
			}
			return d.ask(request, slip)
		})
		skipped := slices.IndexFunc(r.Steps, func(s *report.Step) bool { return s.Outcome == report.Skipped })
		if r.Summary.String() != "Passed, with 1 step skipped." || r.Steps[skipped].Name != "egk" || r.Steps[skipped].Reason.IsZero() {
			t.Errorf("%v: %+v", r.Summary, r.Steps[skipped])
		}
		if checks := r.Steps[skipped].Checks; len(checks) != 1 || checks[0].Detail.IsZero() {
			t.Errorf("what went wrong before the skip is lost: %+v", checks)
		}

		d.card, d.seen = "demo:kvk", "stuck"
		r, _ = run(func(request phrase.Text, slip error) error {
			if slip == nil && strings.Contains(request.String(), "any card") {
				return nil
			}
			return ErrSkip
		})
		if r.Verdict != report.Failed {
			t.Errorf("a reader that always reports a card gives: %v", r.Summary)
		}

		if r, err := run(func(phrase.Text, error) error { return context.Canceled }); r != nil || !errors.Is(err, context.Canceled) {
			t.Errorf("%v, %v", r, err)
		}
		if _, err := d.port.Exchange(ctbcs.CardTerminal, resetCT, make([]byte, 2)); !errors.Is(err, ctbcs.ErrClosed) {
			t.Errorf("the terminal is still open: %v", err)
		}
	})
}
