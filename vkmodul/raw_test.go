package vkmodul

import (
	"bytes"
	"encoding/hex"
	"errors"
	"testing"

	"ctapi/icc"
)

func answerTo(s *Session, command string) icc.Response {
	raw, _ := hex.DecodeString(command)
	return s.Answer(raw)
}

func TestWhatSelectsTheMasterFile(t *testing.T) {
	for command, selects := range map[string]bool{
		"00A40000023F00": true, "00A4000C023F00": true, "00A40000": true,
		"00A40000023F01": false, "00A40200023F00": false,
	} {
		image := imageOf(t, ofLength(93))
		if got := answerTo(NewRawSession(image), command).Status; (got == icc.Success) != selects {
			t.Errorf("%s: %v", command, got)
		}
		if got := answerTo(NewSession(image), command); got.Status != icc.FileNotFound || errors.Is(got.Cause, ErrOutsideApplication) != selects {
			t.Errorf("%s without the setting: %v, %v", command, got.Status, got.Cause)
		}
	}
}

func TestSelectWithAnotherP2(t *testing.T) {
	sound := imageOf(t, ofLength(93))
	badHeader := *sound
	badHeader[17]++
	for _, c := range []struct {
		session *Session
		command string
		want    icc.StatusWord
	}{
		{NewSession(sound), "00A4040406D2760000010100", icc.IncorrectP1P2},
		{NewSession(sound), "00A4040806D28000000101", icc.IncorrectP1P2},
		{NewRawSession(sound), "00A40004023F0000", icc.IncorrectP1P2},
		{NewRawSession(sound), "00A40004", icc.IncorrectP1P2},
		// Another P2 would not help these.
		{NewSession(sound), "00A40004023F0000", icc.FileNotFound},
		{NewSession(sound), "00A4040406D2760000010200", icc.FileNotFound},
		{NewSession(&badHeader), "00A4040406D2760000010100", icc.FileNotFound},
	} {
		if got := answerTo(c.session, c.command); got.Status != c.want || c.session.selected {
			t.Errorf("%s: %v", c.command, got)
		}
	}
}

func TestOnlyAReadOfTheChipIsBlamedOnTheSoftware(t *testing.T) {
	sound := imageOf(t, ofLength(93))
	badHeader := *sound
	badHeader[17]++
	for _, c := range []struct {
		image   *Image
		command string
		want    error
	}{
		{sound, "00B0001E10", ErrOutsideApplication},
		{sound, "00B0810000", errNotSelected}, // meant for an eGK
		{&badHeader, "00B0000000", Violation{Rule: RuleHeader, Address: 17}},
	} {
		got := answerTo(NewSession(c.image), c.command)
		if got.Status != icc.NotAllowed || !errors.Is(got.Cause, c.want) || errors.Is(got.Cause, ErrOutsideApplication) != errors.Is(c.want, ErrOutsideApplication) {
			t.Errorf("%s: %v", c.command, got)
		}
	}
}

func TestRawMemoryIsWholeOrNothing(t *testing.T) {
	sound := imageOf(t, ofLength(93))
	for command, want := range map[string]icc.Response{
		"00B0000000": {Data: sound[:], Status: icc.Success},
		"00B0000100": {Data: sound[1:], Status: icc.EndOfFile},
		"00B0000102": {Data: sound[1:3], Status: icc.Success},
		"00B0010101": {Status: icc.WrongOffset},
	} {
		if got := answerTo(NewRawSession(sound), command); got.Status != want.Status || !bytes.Equal(got.Data, want.Data) {
			t.Errorf("%s: %v", command, got)
		}
		for _, address := range []int{0, 40, 255} {
			broken := *sound
			broken[address] ^= 0x05
			if got := answerTo(NewRawSession(&broken), command); got.Status != icc.MemoryFailure || len(got.Data) > 0 {
				t.Errorf("%s with a fault at %d: %v", command, address, got)
			}
		}
	}
}
