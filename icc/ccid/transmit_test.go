package ccid

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"ctapi/icc"
	"ctapi/tests/model"
)

// cardOn is a card just after its activation, with blocks of 32 bytes under T=1.
func cardOn(c *contact, protocol icc.Protocol) *processorCard {
	card := &processorCard{contact: c, protocol: protocol}
	if protocol == icc.T1 && c.level == levelTPDU {
		card.blocks = newBlocks(c.transferBlock, icc.Parameters{IFSC: 32}, c.descriptor)
	}
	return card
}

func TestFramingOfACommand(t *testing.T) {
	small := func(d *descriptor) { d.maxPayload = 6 }
	tpdu, short, extended := plainReader(atLevel(levelTPDU)), plainReader(small), plainReader(small, atLevel(levelExtendedAPDU))
	const read, sent, fine = "00B0000001", "6F 000000 00B0000001 > ", "80 000000 9000"
	const block, askAgain, answerBlock = "6F 000000 000005 00B0000001 B4 > ", "6F 000000 00810081 > ", "80 000000 000002 9000 92"
	for name, c := range map[string]struct {
		reader   descriptor
		protocol icc.Protocol
		command  string
		steps    []string
		want     string
	}{
		"T=0 adds P3":         {tpdu, icc.T0, "00A40000", join("6F 000000 00A4000000 > " + fine), "9000"},
		"T=0 drops Le":        {tpdu, icc.T0, "00A40000 01 AA 00", join("6F 000000 00A4000001AA > " + fine), "9000"},
		"T=0, malformed":      {tpdu, icc.T0, "00A40000 02 AA", nil, "6700"},
		"T=0, extended":       {tpdu, icc.T0, "00B00000 000000", nil, "6700"},
		"a full message":      {short, icc.T1, "00A40000 01 AA", join("6F 000000 00A4000001AA > " + fine), "9000"},
		"more than a message": {short, icc.T1, "00A40000 02 AABB", nil, "6700"},
		"short, and extended": {plainReader(), icc.T1, "00B00000 000000", nil, "6700"},
		"a chain": {extended, icc.T1, "00A40000 08 0102030405060708", join(
			"6F 000100 00A400000801 > 80 000010", "6F 000300 020304050607 > 80 000010", "6F 000200 08 > "+fine,
		), "9000"},
		"an early answer":      {extended, icc.T1, "00A40000 02 AABB", join("6F 000100 .* > " + fine), "card lost"},
		"an answer in parts":   {short, icc.T1, read, join(sent+"80 000001 AA", "6F 001000 > 80 000003 90", "6F 001000 > 80 000002 00"), "AA9000"},
		"an empty last part":   {short, icc.T1, read, join(sent+"80 000001 9000", "6F 001000 > 80 000002"), "9000"},
		"an empty first part":  {short, icc.T1, read, join(sent + "80 000001"), "card lost"},
		"no first part":        {short, icc.T1, read, join(sent + "80 000002 9000"), "card lost"},
		"two first parts":      {short, icc.T1, read, join(sent+"80 000001 AA", "6F 001000 > 80 000001 AA"), "card lost"},
		"an unknown chain":     {short, icc.T1, read, join(sent+"80 000001 AA", "6F 001000 > 80 000010 9000"), "card lost"},
		"more than the room":   {short, icc.T1, read, join(sent + "80 000000 AABB9000"), "card lost"},
		"swapped in between":   {short, icc.T1, read, join(sent + "swap, " + fine), "card lost"},
		"T=0, mute":            {tpdu, icc.T0, read, join(sent + mute), "card lost"},
		"T=1 mends silence":    {tpdu, icc.T1, read, join(block+"80 40FE00", askAgain+answerBlock), "9000"},
		"T=1 mends bad bytes":  {tpdu, icc.T1, read, join(block+"80 40FD00", askAgain+"80 40FC00", askAgain+answerBlock), "9000"},
		"but no other fault":   {tpdu, icc.T1, read, join(block + "80 40FB00"), "card lost"},
		"nor a lost card":      {tpdu, icc.T1, read, join(block + mute), "card lost"},
		"T=1 grants more time": {tpdu, icc.T1, read, join(block+"80 000000 00C30102C0", "6F 020000 00E30102E0 > 5s, "+answerBlock), "9000"},
	} {
		overWire(t, name, c.reader, c.steps, func(t *testing.T, contact *contact) {
			response := make([]byte, 3)
			n, err := cardOn(contact, c.protocol).Transmit(t.Context(), model.Hex(c.command), response)
			got := fmt.Sprintf("%X", response[:n])
			if err != nil {
				got = kindOf(err)
			}
			if got != c.want {
				t.Errorf("%s (%v), want %s", got, err, c.want)
			}
		})
	}
}

func TestLongestAnswerOfAnyCard(t *testing.T) {
	reader := plainReader(atLevel(levelExtendedAPDU), func(d *descriptor) { d.maxPayload = maxPayload })
	for length, want := range map[int]string{icc.MaxExtended + 2: noError, icc.MaxExtended + 3: "card lost"} {
		overWire(t, want, reader, join("6F .* > 80 000000"+strings.Repeat("00", length)), func(t *testing.T, c *contact) {
			if _, err := c.transferAPDU(t.Context(), nil); kindOf(err) != want {
				t.Errorf("%d bytes: %v", length, err)
			}
		})
	}
}

func TestWhoCarriesExtendedLengths(t *testing.T) {
	for _, c := range []struct {
		level    level
		protocol icc.Protocol
		want     bool
	}{{levelTPDU, icc.T1, true}, {levelExtendedAPDU, icc.T1, true}, {levelShortAPDU, icc.T1, false}, {levelExtendedAPDU, icc.T0, false}} {
		card := cardOn(&contact{device: newDevice(nil, plainReader(atLevel(c.level)))}, c.protocol)
		if card.CarriesExtended(t.Context()) != c.want {
			t.Errorf("%+v", c)
		}
	}
}

func TestPINEntryOnTheWire(t *testing.T) {
	entry := func(length, block int, offsets ...int) icc.PINEntry {
		return icc.PINEntry{Command: make([]byte, length), Encoding: icc.PINASCII, BlockSize: block, Offsets: offsets, Timeout: time.Minute}
	}
	with := func(q quirk) descriptor { return plainReader(func(d *descriptor) { d.quirk = q }) }
	verify, modify, tpdu := entry(5, 0, 0), entry(5, 0, 0, 0), plainReader(atLevel(levelTPDU))
	const secure, fine = "69 .* > ", "80 000000 9000"
	// The number of prompts comes before the language, 0407.
	prompts := func(n int) string { return fmt.Sprintf("69 .* 02 %02X 0704 .* > %s", n, fine) }
	for name, c := range map[string]struct {
		reader descriptor
		entry  icc.PINEntry
		steps  []string
		want   string
	}{
		"typed slowly":        {plainReader(), verify, join(secure + "2m, " + fine), "9000"},
		"not typed":           {plainReader(), verify, join(secure + "80 40F000"), "6400"},
		"cancelled":           {plainReader(), verify, join(secure + "80 40EF00"), "6401"},
		"mistyped":            {plainReader(), modify, join(secure + "80 40C000"), "6402"},
		"pulled":              {plainReader(), verify, join(secure + "80 42EF00"), "card lost"},
		"a display":           {plainReader(func(d *descriptor) { d.display = true }), verify, join(prompts(1)), "9000"},
		"no display":          {plainReader(), modify, join(prompts(0)), "9000"},
		"prompts to modify":   {with(quirk{allPrompts: true}), modify, join(prompts(3)), "9000"},
		"but not to verify":   {with(quirk{allPrompts: true}), verify, join(prompts(0)), "9000"},
		"an escape first":     {with(quirk{appendEscape: []byte{0x80}}), verify, join("6B 000000 80 > 83 000000", "69 .{44} > "+fine), "9000"},
		"not for a fixed PIN": {with(quirk{appendEscape: []byte{0x80}}), entry(6, 1, 0), join(secure + fine), "9000"},
		"a full message":      {plainReader(), entry(246, 1, 0), join(secure + fine), "9000"},
		"more than a message": {plainReader(), entry(247, 1, 0), nil, "6700"},
		"a full block":        {tpdu, entry(32, 1, 0), join(secure + "80 000000 000002 9000 92"), "9000"},
		"more than a block":   {tpdu, entry(33, 1, 0), nil, "6700"},
		"the pad's own word":  {tpdu, verify, join(secure + "80 000000 6401"), "6401"},
		"cancelled under T=1": {tpdu, verify, join(secure + "80 40EF00"), "6401"},
	} {
		overWire(t, name, c.reader, c.steps, func(t *testing.T, contact *contact) {
			status, err := cardOn(contact, icc.T1).EnterPIN(t.Context(), c.entry)
			got := status.String()
			if err != nil {
				got = kindOf(err)
			}
			if got != c.want {
				t.Errorf("%s (%v), want %s", got, err, c.want)
			}
		})
	}
}
