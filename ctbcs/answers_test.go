package ctbcs_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/icc/virtual"
	"ctapi/testcard"
	"ctapi/tests/model"
)

func TestEachParameterIsChecked(t *testing.T) {
	h := newHost(t, newFakeReader(icc.Features{}))
	for _, command := range []string{
		"20 11 02 00", "20 11 01 03", "20 11 00 01", "20 12 00 00", "20 12 02 00", "20 12 01 03",
		"20 13 01 46", "20 13 02 80", "20 13 00 82", "20 14 02 00", "20 14 01 01", "20 15 02 00",
	} {
		h.expect(command, "6A00")
	}
	for _, data := range []string{"80 00", "80 03 000001", "80 01 00 80 01 00"} {
		h.expect(withData("20 12 01 00", data), "6700")
	}
	h.expect("20 12 01 F2", "8081059001")
	h.expect("20 11 01 02", "8081059001")
	h.expect("20 11 00", ctbcs.ErrInvalid)
	if _, err := h.Exchange(2, model.Hex("00 B0 00 00"), make([]byte, 2)); !errors.Is(err, ctbcs.ErrInvalid) {
		t.Errorf("a second slot: %v", err)
	}
}

func TestStatusOfOneSlotAndOfAll(t *testing.T) {
	h := newHost(t, newFakeReader(icc.Features{}), &fakeReader{})
	h.expect("20 13 00 80", "800203009000")
	h.expect("20 13 01 80", "8001039000")
	h.expect("20 13 02 80", "8001009000")
}

func TestTowitokoStatus(t *testing.T) {
	first := newFakeReader(icc.Features{})
	h := host{Terminal: ctbcs.New([]icc.Slot{first, &fakeReader{}}, ctbcs.Options{TowitokoStatus: true}), t: t}
	defer h.Close()
	h.expect("20 13 00 80 00", "059000")
	h.expect("20 13 02 80 00", "009000")
	h.expect("20 13 03 80 00", "6A00")
	h.expect("20 12 01 00", "9001")
	h.expect("20 13 01 80 00", "059000")
	h.expect("20 15 01 00", "9000")
	first.state.Present = false
	h.expect("20 13 00 80 00", "009000")
	first.faults["State"] = icc.ErrReaderLost
	h.expect("20 13 00 80 00", icc.ErrReaderLost)
}

func TestUnitsAreThoseOfAnyReader(t *testing.T) {
	plain := virtual.NewSlot("", testcard.Source("demo:kvk"))
	for features, want := range map[icc.Features]string{
		{}: "", {Display: true}: "40", {VerifyPIN: true}: "50", {ModifyPIN: true}: "50", {ReadKeys: true, Display: true}: "4050",
	} {
		newHost(t, newFakeReader(features), plain).expect("20 13 00 81", fmt.Sprintf("81%02X0102%s9000", 2+len(want)/2, want))
	}
	unplugged := &fakeReader{faults: map[string]error{"Features": icc.ErrReaderLost}}
	newHost(t, unplugged).expect("20 13 00 81", icc.ErrReaderLost)
}

func TestReaderNameIsPrintableASCII(t *testing.T) {
	buffer := make([]byte, 100)
	result, err := newHost(t, &fakeReader{name: "\x1F ~\x7F"}).Exchange(ctbcs.CardTerminal, model.Hex("20 13 00 46"), buffer)
	if got := string(buffer[:result.Length]); err != nil || !strings.HasSuffix(got, "? ~?\x90\x00") {
		t.Errorf("%q, %v", got, err)
	}
}

func TestMuteCardIsToldFromALostReader(t *testing.T) {
	d := newFakeReader(icc.Features{})
	d.faults["Activate"] = icc.ErrMute
	newHost(t, d).expect("20 12 01 00", "6400")
	newHost(t, unpluggedAtActivation{d}).expect("20 12 01 00", icc.ErrReaderLost)
}

type unpluggedAtActivation struct{ *fakeReader }

func (d unpluggedAtActivation) Activate(context.Context) (icc.Card, error) {
	d.faults["State"] = icc.ErrReaderLost
	return nil, icc.ErrCardLost
}

func TestEjectKnowsEachWayOfLeaving(t *testing.T) {
	for want, changes := range map[string][]func(*fakeReader){
		"6200": {func(*fakeReader) {}},
		"9001": {
			func(d *fakeReader) { d.state.Present = false },
			func(d *fakeReader) { d.faults["Check"] = icc.ErrNoCard },
			func(d *fakeReader) { d.next = &icc.State{Present: true, Epoch: 2} },
		},
	} {
		for _, change := range changes {
			d, h := padWithCard(t, icc.Features{})
			change(d)
			h.expect("20 15 01 00 01 3C", want)
		}
	}
}

func TestWhatStandsInForACard(t *testing.T) {
	const read = "00 B0 00 00 02"
	for fault, want := range map[error]any{icc.ErrCardLost: "6F00", icc.ErrNoCard: "64A2", icc.ErrReaderLost: icc.ErrReaderLost} {
		d, h := padWithCard(t, icc.Features{})
		d.faults["Transmit"] = fault
		h.expect(read, want)
		h.expect("20 13 00 80", "8001039000")
	}
	for _, c := range []struct {
		command string
		length  int
		passes  bool
	}{
		{read, 2, true}, {read, 3, false}, {"00 CA 00 00 00", 256, true}, {"00 CA 00 00 00", 257, false}, {"00 CA 00 00 00 00 00", 257, true},
	} {
		d, h := padWithCard(t, icc.Features{})
		d.answer = strings.Repeat("AA", c.length) + "9000"
		h.expect(c.command, map[bool]string{true: d.answer + " from card", false: "6F00"}[c.passes])
	}
	_, h := padWithCard(t, icc.Features{})
	h.expect("FF B0 00 00 02", "6E00")
}

func TestCauseTellsAReplacedCardFromAnInactiveOne(t *testing.T) {
	d, h := padWithCard(t, icc.Features{})
	d.faults["Transmit"] = icc.ErrNoCard
	for _, want := range []string{"was replaced", "is not activated"} {
		result, _ := h.Exchange(ctbcs.FirstSlot, model.Hex("00 B0 00 00 02"), make([]byte, 4))
		if !strings.Contains(fmt.Sprint(result.Cause), want) {
			t.Errorf("%v, want %q", result.Cause, want)
		}
	}
}

func TestCloseDuringACommandHidesOnlyItsFailure(t *testing.T) {
	for fault, want := range map[error]any{nil: "9000 from card", icc.ErrCardLost: ctbcs.ErrClosed, icc.ErrReaderLost: ctbcs.ErrClosed} {
		d, h := padWithCard(t, icc.Features{})
		d.faults["Transmit"] = fault
		d.during = func(ctx context.Context) {
			go h.Close()
			<-ctx.Done()
		}
		h.expect("00 B0 00 00 02", want)
	}
}
