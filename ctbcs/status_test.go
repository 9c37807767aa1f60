package ctbcs_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/tests/model"
)

func TestMakerStatusFitsTheHostsBuffer(t *testing.T) {
	const fixed = len("ZZCTA" + "TYPE " + "1.0.0")
	for bare, head := range map[bool]int{false: 2, true: 0} {
		terminal := ctbcs.New([]icc.Slot{&fakeReader{name: strings.Repeat("n", 200)}}, ctbcs.Options{BareStatus: bare})
		for room := 2; room < 300; room++ {
			buffer := make([]byte, room)
			result, err := terminal.Exchange(ctbcs.CardTerminal, model.Hex("20 13 00 46"), buffer)
			switch {
			case room < head+fixed+2:
				if !errors.Is(err, icc.ErrShortBuffer) {
					t.Errorf("%d bytes of room: %v", room, err)
				}
			case err != nil, result.Length != min(room, head+127+2), !bare && int(buffer[1]) != result.Length-4:
				t.Errorf("%d bytes of room: % X, %v", room, buffer[:result.Length], err)
			}
		}
	}
}

// resettingReader has its card reset by another program during the first query for its features.
type resettingReader struct{ *fakeReader }

func (r resettingReader) Features(context.Context) (icc.Features, error) {
	if r.faults["Check"] == nil {
		r.faults["Check"] = icc.ErrCardLost
		return icc.Features{}, icc.ErrReaderLost
	}
	return r.features, nil
}

func TestResetDuringTheQueryHidesNoKeypad(t *testing.T) {
	h := newHost(t, resettingReader{newFakeReader(icc.Features{VerifyPIN: true})})
	h.expect("20 12 01 00", "9001")
	h.expect("20 13 00 81", "810201509000")
}
