package ctbcs_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"ctapi/icc"
)

func textObject(text string) string { return fmt.Sprintf("50 %02X %X", len(text), text) }

func TestOutputFillsBothRows(t *testing.T) {
	const row = "0123456789ABCDEF"
	for text, want := range map[string]string{
		"Gr}~e":           "0[Grüße           ] 1[                ]",
		"A\rB\r":          "0[A               ] 1[B               ]",
		row + "G":         "0[" + row + "] 1[G               ]",
		row + "\r" + row:  "0[" + row + "] 1[" + row + "]",
		row + row + "G":   "",
		"A\rB\rC":         "",
		row + "G\rsecond": "",
	} {
		d := newFakeReader(icc.Features{ShowText: true})
		status := map[bool]string{true: "6700", false: "9000"}[want == ""]
		newHost(t, d).expect(withData("20 17 40 00", textObject(text)), status)
		if got := strings.Join(d.calls, " "); got != want {
			t.Errorf("%q is shown as %s", text, got)
		}
	}
}

func TestOutputGoesToTheFirstDisplayWithTheFirstText(t *testing.T) {
	keypad, display := newFakeReader(icc.Features{ReadKeys: true}), newFakeReader(icc.Features{ShowText: true})
	newHost(t, keypad, display).expect(withData("20 17 40 00", textObject("A")+textObject("B")), "9000")
	if len(keypad.calls) > 0 || len(display.calls) != 2 || !strings.HasPrefix(display.calls[0], "0[A ") {
		t.Error(keypad.calls, display.calls)
	}
}

func TestRefusalsOfOutputAndInput(t *testing.T) {
	output, input := withData("20 17 40 00", textObject("A")), withData("20 16 50 00", textObject("A"))
	d := newFakeReader(icc.Features{ShowText: true, ReadKeys: true})
	h := newHost(t, d)
	h.expect("20 17 40 00", "6700")
	h.expect(withData("20 17 50 00", textObject("A")), "6A00")
	h.expect(withData("20 17 40 01", textObject("A")), "6A00")
	h.expect(withData("20 16 50 00", textObject("A\rB\rC")), "6700")
	h.expect("20 16 40 00", "6A00")
	h.expect("20 16 50 03", "6A00")
	if len(d.calls) > 0 {
		t.Error("the reader got", d.calls)
	}
	for method, commands := range map[string][]string{"Features": {output, input}, "Show": {output, input}, "ReadKey": {input}} {
		d.faults = map[string]error{method: icc.ErrReaderLost}
		for _, command := range commands {
			h.expect(command, icc.ErrReaderLost)
		}
	}
	h = newHost(t, newFakeReader(icc.Features{Display: true, VerifyPIN: true}))
	h.expect(output, "6D00")
	h.expect(input, "6D00")
}

func TestInputCollectsDigits(t *testing.T) {
	for _, c := range []struct{ le, keys, want string }{
		{"", "09\r", "30399000"},
		{"", "\r", "9000"},
		{"", "/1:\r", "319000"},
		{"", "\b12\b3\r", "31339000"},
		{"", "1\x1B", "6401"},
		{"", "1", "6400"},
		{"02", "123", "31329000"},
		{"00 01 01", strings.Repeat("1", 257), strings.Repeat("31", 256) + "9000"},
	} {
		d := newFakeReader(icc.Features{ReadKeys: true})
		d.keys = []icc.Key(c.keys)
		newHost(t, d).expect("20 16 50 00"+c.le, c.want)
	}
}

func TestWhatInputAsksOfTheReader(t *testing.T) {
	prompt := withData("20 16 50 01", textObject("PIN"))
	for _, c := range []struct {
		command  string
		showText bool
		want     []string
	}{
		{"20 16 50 00", true, []string{"15s echo 2 at 1,0"}},
		{"20 16 50 02 01 07", true, []string{"7s echo 1 at 1,0"}},
		{"20 16 50 02 04 80 02 0100", true, []string{"4m15s echo 1 at 1,0"}},
		{prompt, true, []string{"0[PIN             ]", "1[                ]", "15s echo 0 at 1,0"}},
		{prompt, false, []string{"15s echo 0 at 1,0"}},
	} {
		d := newFakeReader(icc.Features{ReadKeys: true, ShowText: c.showText})
		newHost(t, d).expect(c.command, "6400")
		if !slices.Equal(d.calls, c.want) {
			t.Errorf("%s: %q", c.command, d.calls)
		}
	}
}
