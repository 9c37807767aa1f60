package pcsc

import (
	"errors"
	"fmt"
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
		withService(t, name, pcscd, func(t *testing.T, f *service, s *slot) {
			f.controls = c.controls
			card := activeCard(t, s)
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

// controlFails has every SCardControl fail from the nth on, until the returned function is called.
func controlFails(f *service, n int, fault error) (mend func()) {
	f.before = func(call string) error {
		if call != "control" {
			return nil
		}
		if n--; n < 0 {
			return fault
		}
		return nil
	}
	return func() { f.before = nil }
}

func TestRefusalMeansNoFeaturesButALossIsAnError(t *testing.T) {
	for fault, want := range map[error]error{
		errUnsupportedLite: nil, errWindowsNotSupported: nil, errInvalidValue: nil, driversOwn: nil,
		errReaderUnavailable: icc.ErrReaderLost, errRemovedCard: icc.ErrReaderLost,
	} {
		withEachService(t, fault.Error(), func(t *testing.T, f *service, s *slot) {
			controlFails(f, 0, fault)
			_, err := s.Features(t.Context())
			if expectError(t, err, want); (s.pad != nil) != meansUnsupported(fault) {
				t.Errorf("remembered: %v", s.pad)
			}
		})
	}
}

func TestPassingErrorIsNotRememberedAsAFact(t *testing.T) {
	for _, fault := range []code{errResetCard, errSharingViolation, errUnresponsiveCard, errInvalidValue, driversOwn, 109} {
		for query := range 2 { // the list of features, and the properties
			for _, active := range []bool{false, true} {
				withEachService(t, fmt.Sprintf("%X/%d/%v", uint32(fault), query, active), func(t *testing.T, f *service, s *slot) {
					f.controls = map[dword]string{0: everyFeature + "12 04 00000012", 0x12: "06 01 04  0A 04 00010000"}
					if active {
						activeCard(t, s)
					}
					mend := controlFails(f, query, fault)
					_, _ = s.Features(t.Context())
					if mend(); !active {
						activeCard(t, s)
					}
					extended := processorCard{s.active}.CarriesExtended(t.Context())
					if features, err := s.Features(t.Context()); err != nil || !features.VerifyPIN || s.pad.MinDigits != 4 || extended {
						t.Errorf("%+v, %+v, %v", features, s.pad, err)
					}
				})
			}
		}
	}
}

func TestOneFailureHidesNoKeypad(t *testing.T) {
	const brokenPipe = code(109)
	for _, c := range []struct {
		call  string
		fault code
	}{{"connect", brokenPipe}, {"connect", errSharingViolation}, {"control", brokenPipe}, {"control", errResetCard}, {"control", errSharingViolation}} {
		for _, rival := range []int{nothing, aHandle} {
			withEachService(t, fmt.Sprintf("%s/%X/%d", c.call, uint32(c.fault), rival), func(t *testing.T, f *service, s *slot) {
				f.controls, f.rival, f.powerUps = map[dword]string{0: everyFeature}, rival, 0
				f.onCall(c.call, 0, fails(c.fault))
				if features, err := s.Features(t.Context()); err != nil || !features.VerifyPIN || f.powerUps > 0 || len(f.holds) > 0 {
					t.Errorf("%+v, %v, with %d power-ups and %d handles left", features, err, f.powerUps, len(f.holds))
				}
			})
		}
	}
}

func TestDisplayKeysAndPINs(t *testing.T) {
	withEachService(t, "pad", func(t *testing.T, f *service, s *slot) {
		f.controls = map[dword]string{0: everyFeature, 0x06: "63C2", 0x07: "9000", 0x10: "35"}
		expectSent := func(want string) {
			t.Helper()
			if got := fmt.Sprintf("%X", f.lastControl); got != want {
				t.Errorf("the reader got %s, want %s", got, want)
			}
		}
		expectError(t, s.Show(t.Context(), 1, "A"), nil)
		expectSent("0000000107040141")

		f.onCall("control", 0, blocks(15*time.Second))
		if key, err := s.ReadKey(t.Context(), 15*time.Second, icc.EchoStar, 1, 3); key != '5' || err != nil {
			t.Error(key, err)
		}
		expectSent("0F00010301")
		card := activeCard(t, s).(icc.PINPad)
		f.onCall("control", 0, fails(driversOwn))
		if key, err := s.ReadKey(t.Context(), 15*time.Second, icc.EchoStar, 1, 3); key != icc.KeyNone || !errors.Is(err, icc.ErrReaderLost) {
			t.Error(key, err)
		}

		for want, offsets := range map[icc.StatusWord][]int{0x63C2: {0}, 0x9000: {0, 0}} {
			if status, err := card.EnterPIN(t.Context(), icc.PINEntry{Offsets: offsets}); status != want || err != nil {
				t.Error(status, err)
			}
		}
	})
}

func TestNothingIsSentToAFeatureThatIsNotListed(t *testing.T) {
	withService(t, "no keypad", pcscd, func(t *testing.T, f *service, s *slot) {
		if _, err := activeCard(t, s).(icc.PINPad).EnterPIN(t.Context(), icc.PINEntry{}); err == nil || f.lastControl != nil {
			t.Errorf("%v, and the reader got % X", err, f.lastControl)
		}
	})
}
