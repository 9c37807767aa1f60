package ccid

import (
	"bytes"
	"slices"
	"testing"

	"ctapi/icc"
	"ctapi/tests/model"
)

func expectEcho(t *testing.T, card icc.ProcessorCard) {
	t.Helper()
	command, want := echo(5)
	response := make([]byte, len(want))
	if _, err := card.Transmit(t.Context(), command, response); err != nil || !bytes.Equal(response, want) {
		t.Errorf("% X, %v", response, err)
	}
}

func TestRateIsTheBestThatBothAccept(t *testing.T) {
	every := []byte{0x97, 0x96, 0x95, 0x94, 0x93, 0x92}
	for name, c := range map[string]struct {
		profile            string
		change             func(*model.Profile)
		offered, want      byte
		refuses, declines  []byte
		resetsAfterRefusal int
	}{
		"the card's limit":             {profile: "ACR39U", offered: 0x96, want: 0x96},
		"the fastest card":             {profile: "ACR39U", offered: 0x97, want: 0x97},
		"the default":                  {profile: "Gemalto CT30", offered: 0x11, want: 0x11},
		"a reserved divisor":           {profile: "Gemalto CT30", offered: 0x76, want: 0x11},
		"a reserved factor":            {profile: "Gemalto CT30", offered: 0x9F, want: 0x11},
		"slower than the default":      {profile: "ACR39U", offered: 0x91, want: 0x11},
		"the reader's limit":           {profile: "SCR3310", offered: 0x97, want: 0x96},
		"two steps below":              {profile: "ACR38U-CCID", offered: 0x97, want: 0x95},
		"no factor 20 unasked":         {profile: "Alcor AU9540", offered: 0x97, refuses: []byte{0x99}, want: 0x95},
		"the card's own factor 12":     {profile: "ACR38U-CCID", offered: 0x18, want: 0x18},
		"down from 12":                 {profile: "ACR39U", offered: 0x18, refuses: []byte{0x18}, want: 0x14, resetsAfterRefusal: 1},
		"refused in the reader's PPS":  {profile: "ACR39U", offered: 0x97, refuses: every[:2], want: 0x95, resetsAfterRefusal: 2},
		"refused in our PPS":           {profile: "Gemalto CT30", offered: 0x96, refuses: every[:2], want: 0x95, resetsAfterRefusal: 1},
		"declined in our PPS":          {profile: "Gemalto CT30", offered: 0x96, declines: every[:3], want: 0x94, resetsAfterRefusal: 2},
		"all refused in the reader's":  {profile: "ACR39U", offered: 0x97, refuses: every, want: 0x11, resetsAfterRefusal: 4},
		"all refused in ours":          {profile: "Gemalto CT30", offered: 0x97, refuses: every, want: 0x11, resetsAfterRefusal: 3},
		"a reader that chooses itself": {profile: "SpringCard CSB6", offered: 0x96, want: 0x96},
		"the pinpad's true limit":      {profile: "cyberJack pinpad(a)", offered: 0x96, want: 0x95},
		"a slow reader": {
			profile: "Gemalto CT30", offered: 0x96, want: 0x93,
			change: func(p *model.Profile) { p.MaxRate = 40_000 },
		},
		"a gap in the reader's list": {
			profile: "Gemalto CT30", offered: 0x96, want: 0x95,
			change: func(p *model.Profile) { p.Rates = []int{10753, 124_998, 249_997, 250_003} },
		},
		"a list that is rounded up": {
			profile: "Gemalto CT30", offered: 0x96, want: 0x96,
			change: func(p *model.Profile) { p.MaxRate, p.Rates = 249_998, []int{10753, 250_002} },
		},
	} {
		t.Run(name, func(t *testing.T) {
			usb, _ := withCard(t, c.profile, model.Load(t, "demo:egk").WithRate(c.offered))
			usb.CardRefuses, usb.CardDeclines = c.refuses, c.declines
			if c.change != nil {
				c.change(&usb.Profile)
			}
			expectEcho(t, activate(t, usb))
			if resets := usb.Contacts().PowerUps - 1; usb.Rate() != c.want || resets != c.resetsAfterRefusal {
				t.Errorf("FiDi %02X after %d resets, want %02X after %d", usb.Rate(), resets, c.want, c.resetsAfterRefusal)
			}
		})
	}
}

func TestCyberJackParameters(t *testing.T) {
	usb, _ := withCard(t, "cyberJack RFID standard", model.Load(t, "demo:egk"))
	expectEcho(t, activate(t, usb))
	if got, want := usb.Parameters(), model.Hex("01 96 00 FF 45 00 FE 00"); !slices.Equal(got, want) || usb.Rate() != 0x96 {
		t.Errorf("% X at FiDi %02X, want % X", got, usb.Rate(), want)
	}
}
