package pcsc

import (
	"errors"
	"testing"
	"time"

	"ctapi/icc"
	"ctapi/icc/internal/secure"
)

// Each feature has its tag as its control code, and 0 lists them.
const everyFeature = "06 04 00000006  07 04 00000007  0F 04 0000000F  10 04 00000010"

func TestWhatAReaderSaysOfItself(t *testing.T) {
	const properties, pinProperties = "12 04 00000012", "0A 04 0000000A"
	for name, c := range map[string]struct {
		controls  map[dword]string
		features  icc.Features
		pad       secure.Pad
		shortOnly bool
	}{
		"nothing":        {},
		"everything":     {controls: map[dword]string{0: everyFeature}, features: icc.Features{VerifyPIN: true, ModifyPIN: true, Display: true, ShowText: true, ReadKeys: true}},
		"a code too few": {controls: map[dword]string{0: "06 03 000006"}},
		"properties": {
			controls: map[dword]string{0: properties, 0x12: "01 02 1002  06 01 04  07 01 08  0A 04 00010000"},
			features: icc.Features{Display: true}, pad: secure.Pad{Prompts: true, MinDigits: 4, MaxDigits: 8}, shortOnly: true,
		},
		"extended lengths": {controls: map[dword]string{0: properties, 0x12: "01 02 0000  0A 04 00000100"}},
		"an older display": {controls: map[dword]string{0: pinProperties, 0x0A: "1002"}, features: icc.Features{Display: true}, pad: secure.Pad{Prompts: true}},
		"an older keypad":  {controls: map[dword]string{0: pinProperties, 0x0A: "0000 0200"}},
		"half a layout":    {controls: map[dword]string{0: pinProperties, 0x0A: "10"}},
	} {
		withService(t, name, 0, func(t *testing.T, service *notedService, s *slot) {
			service.controls = c.controls
			card := activeCard(t, service, s)
			extended := card.CarriesExtended(t.Context())
			features, err := s.Features(t.Context())
			if err != nil || features != c.features || s.pad.Pad != c.pad || extended == c.shortOnly {
				t.Errorf("%+v, %+v, %v", features, s.pad, err)
			}
			s.pad = nil // as in the next terminal
			if card.CarriesExtended(t.Context()) != extended || s.pad != nil {
				t.Error("the reader's lengths were not remembered")
			}
		})
	}
}

func TestRefusalMeansNoFeaturesButALossIsAnError(t *testing.T) {
	for fault, want := range map[error]error{
		code(0x8010001F): nil, errInvalidValue: nil, errReaderUnavailable: icc.ErrReaderLost, errRemovedCard: icc.ErrReaderLost,
	} {
		withService(t, "features", 0, func(t *testing.T, service *notedService, s *slot) {
			service.script = script{"control 0": {fault}}
			_, err := s.Features(t.Context())
			expectError(t, err, want)
			calls := "look, connect direct, control 0, leave and disconnect"
			if _, unknown := unknownCode(fault); unknown {
				calls += ", look"
			}
			service.expect(t, calls)
		})
	}
}

func TestConnectionForControlCodesBesideAnotherProgram(t *testing.T) {
	const tried, used = "look, connect direct, ", "control 0, leave and disconnect"
	for name, c := range map[string]struct {
		quirks quirks
		script script
		calls  string
		want   error
	}{
		"Windows, alone": {onWindows, nil, tried + used, nil},
		"Windows":        {onWindows, script{"connect direct": {errSharingViolation}}, tried + "connect shared T, begin, control 0, end, leave and disconnect", nil},
		"Windows, no card": {
			onWindows, script{"connect direct": {errSharingViolation}, "connect shared T": {errNoSmartCard}}, tried + "connect shared T, " + tried + used, nil,
		},
		"Linux":     {onLinux, script{"connect direct": {errSharingViolation}}, tried + tried + used, nil},
		"unplugged": {onLinux, script{"look": {errReaderUnavailable}}, "look", icc.ErrReaderLost},
	} {
		withService(t, name, c.quirks, func(t *testing.T, service *notedService, s *slot) {
			service.script = c.script
			_, err := s.Features(t.Context())
			expectError(t, err, c.want)
			service.expect(t, c.calls)
		})
	}
}

func TestDisplayKeysAndPINs(t *testing.T) {
	withService(t, "pad", 0, func(t *testing.T, service *notedService, s *slot) {
		service.controls = map[dword]string{0: everyFeature, 0x06: "63C2", 0x07: "9000", 0x10: "35"}
		card := activeCard(t, service, s).(icc.PINPad)
		expectError(t, s.Show(t.Context(), 1, "A"), nil)
		service.expect(t, "control 0, control 15 0000000107040141")

		const getKey = "control 16 0F00010301"
		service.script = script{getKey: {15 * time.Second, code(0x80100016)}}
		if key, err := s.ReadKey(t.Context(), 15*time.Second, icc.EchoStar, 1, 3); key != '5' || err != nil {
			t.Error(key, err)
		}
		if key, err := s.ReadKey(t.Context(), 15*time.Second, icc.EchoStar, 1, 3); key != icc.KeyNone || !errors.Is(err, icc.ErrReaderLost) {
			t.Error(key, err)
		}
		service.expect(t, getKey+", "+getKey)

		for want, offsets := range map[icc.StatusWord][]int{0x63C2: {0}, 0x9000: {0, 0}} {
			if status, err := card.EnterPIN(t.Context(), icc.PINEntry{Offsets: offsets}); status != want || err != nil {
				t.Error(status, err)
			}
		}
	})
}
