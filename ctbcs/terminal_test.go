package ctbcs

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"ctapi/icc"
	"ctapi/icc/virtual"
	"ctapi/internal/product"
	"ctapi/testcard"
	"ctapi/tests/model"
)

// transcript is a card that expects these commands and gives these answers.
type transcript struct {
	icc.Card
	t        *testing.T
	protocol icc.Protocol
	steps    []string
	checked  error
}

func (c *transcript) Protocol() icc.Protocol { return c.protocol }

func (c *transcript) CarriesExtended(context.Context) bool { return true }

func (c *transcript) Check(context.Context) error { return c.checked }

func (c *transcript) Transmit(_ context.Context, command, response []byte) (int, error) {
	if len(c.steps) < 2 || !slices.Equal(command, model.Hex(c.steps[0])) {
		c.t.Fatalf("the card got % X, and expects %.1q", command, c.steps)
	}
	answer := c.steps[1]
	if c.steps = c.steps[2:]; answer == "cannot carry" {
		return 0, icc.ErrExtended
	}
	return copy(response, model.Hex(answer)), nil
}

func TestPassThrough(t *testing.T) {
	full := strings.Repeat("AA", 256)
	for name, c := range map[string]struct {
		protocol      icc.Protocol
		command, want string
		steps         []string
	}{
		"unchanged":             {icc.T1, "00B08100000000", "AA6282", []string{"00B08100000000", "AA6282"}},
		"61 under T=1":          {icc.T1, "00CA000000", "6110", []string{"00CA000000", "6110"}},
		"explicit and too long": {icc.T1, "00B08100001000", "6700", []string{"00B08100001000", "6700"}},
		"wildcard refused": {icc.T1, "00B08102000000", full + "BB9000", []string{
			"00B08102000000", "6700", "00B0810200", full + "9000", "00B0010200", "BB6282",
		}},
		"file ends with a part": {icc.T1, "00B08100000000", full + "9000", []string{
			"00B08100000000", "cannot carry", "00B0810000", full + "9000", "00B0010000", "6B00",
		}},
		"explicit past the end": {icc.T1, "00B00000000110", full + "BB6282", []string{
			"00B00000000110", "cannot carry", "00B0000000", full + "9000", "00B0010010", "BB6282",
		}},
		"corrupt part": {icc.T0, "00B00000000101", full + "BB6281", []string{"00B0000000", full + "6281", "00B0010001", "BB9000"}},
		"failed part":  {icc.T0, "00B00000000101", "6581", []string{"00B0000000", full + "9000", "00B0010001", "6581"}},
		"wrong offset": {icc.T0, "00B07000000000", "6B00", []string{"00B0700000", "6B00"}},
		"last offset":  {icc.T0, "00B07F00000000", full + "9000", []string{"00B07F0000", full + "9000"}},
		"GET RESPONSE": {icc.T0, "81CA000001AA00", "0102039000", []string{
			"81CA000001AA00", "6102", "01C0000002", "01026100", "01C0000000", "6C01", "01C0000001", "039000",
		}},
		"6C never repeats data": {icc.T0, "00D6000001AA", "6C05", []string{"00D6000001AA", "6C05"}},
	} {
		t.Run(name, func(t *testing.T) {
			card := &transcript{t: t, protocol: c.protocol, steps: c.steps}
			response, err := passThrough(t.Context(), card, model.Hex(c.command), make([]byte, icc.MaxExtended+2))
			if got := fmt.Sprintf("%X", response.Append(nil)); err != nil || got != c.want || len(card.steps) > 0 {
				t.Errorf("%s, %v, with %d steps left", got, err, len(card.steps))
			}
		})
	}
}

func TestRepeatedReadIsNotAnotherCards(t *testing.T) {
	card := &transcript{t: t, protocol: icc.T1, checked: icc.ErrNoCard, steps: []string{"00B08100000000", "cannot carry", "00B0810000", "AA9000"}}
	if _, err := passThrough(t.Context(), card, model.Hex(card.steps[0]), make([]byte, 300)); !errors.Is(err, icc.ErrNoCard) {
		t.Error(err)
	}
}

func TestMalformedPINObjects(t *testing.T) {
	for fault, object := range map[string]string{
		"no command": "02 06", "encoding 3": "03 06 00200001", "class FF": "02 06 FF200001", "UPDATE BINARY": "02 06 00D60001",
		"position in the header": "02 05 00200001", "position 0": "01 00 00200001 02 FFFF", "gap after a bare header": "41 07 00200001",
		"gap before an appended PIN": "01 07 00200001", "wrong Lc": "02 06 00200001 08 FFFF", "Le": "02 06 00200001 08",
		"extended": "41 06 00200001 000004 FFFFFFFF", "block too short": "02 06 00200001 07 FFFFFFFFFFFFFF",
		"PIN too long": "51 06 00200001 04 FFFFFFFF", "position past the data": "01 0A 00200001 04 FFFFFFFF",
		"format 2 of 3 digits": "32 06 00200001", "format 2 of 13 digits": "D2 06 00200001",
		"position that a pad cannot take": "01 16 00200001 11 " + strings.Repeat("FF", 17),
		"modify: overlap":                 "02 06 0D 00240001", "modify: one place": "01 06 06 00240001 04 FFFFFFFF",
	} {
		pins := 1
		if strings.HasPrefix(fault, "modify") {
			pins = 2
		}
		if entry, ok := parsePINEntry(model.Hex(object), pins); ok {
			t.Errorf("%s is taken as %+v", fault, entry)
		}
	}
}

// emptySource never has a card.
type emptySource struct{ virtual.Source }

func (emptySource) Stamp() string { return "" }

func TestWaitsAndOptions(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // its clock is simulated
		slots := []icc.Slot{virtual.NewSlot("Lesegerät", emptySource{}), virtual.NewSlot("", testcard.Source("demo:kvk"))}
		terminal := New(slots, Options{Type: "VIRT", DefaultWait: time.Minute, BareStatus: true})
		defer terminal.Close()
		for _, c := range []struct {
			command, want string
			seconds       time.Duration
		}{
			{"20 12 01 00", "6200", 60}, {"20 12 01 00 01 00", "6200", 0}, {"20 12 01 00 01 07", "6200", 7},
			{"20 12 01 00 04 80 02 012C", "6200", 300}, {"20 11 01 00", "6400", 0}, {"20 15 02 00", "9000", 0},
			{"20 15 02 00 03 80 01 09 00", "6200", 9}, {"20 13 00 80 00 00", "00039000", 0}, {"20 11 00 00 01 05", "6700", 0},
			{"20 13 00 46", fmt.Sprintf("%X9000", "ZZCTAVIRT "+product.Version()[:5]+"Leseger?t"), 0},
		} {
			start, buffer := time.Now(), make([]byte, 100)
			result, err := terminal.Exchange(CardTerminal, model.Hex(c.command), buffer)
			if got := fmt.Sprintf("%X", buffer[:result.Length]); err != nil || got != c.want || time.Since(start) != c.seconds*time.Second {
				t.Errorf("%s: %s after %v, %v", c.command, got, time.Since(start), err)
			}
		}
	})
}

func TestCloseWipesTheCard(t *testing.T) {
	terminal := New([]icc.Slot{virtual.NewSlot("", testcard.Source("demo:kvk"))}, Options{})
	if _, err := terminal.Exchange(CardTerminal, model.Hex("20 12 01 00"), make([]byte, 2)); err != nil {
		t.Fatal(err)
	}
	memory := terminal.slots[0].card.(icc.MemoryCard).Memory()
	if terminal.Close(); *memory != [icc.MemorySize]byte{} {
		t.Error("the card's bytes are still in memory")
	}
}
