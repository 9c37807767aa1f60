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
		"00A40000023F01": false, "00A40200023F00": false, "00A40004023F00": false,
	} {
		image := imageOf(t, ofLength(93))
		if got := answerTo(NewRawSession(image), command).Status; (got == icc.Success) != selects {
			t.Errorf("%s: %v", command, got)
		}
		if got := answerTo(NewSession(image), command); got.Status != icc.FileNotFound || errors.Is(got.Cause, errRawMemory) != selects {
			t.Errorf("%s without the setting: %v, %v", command, got.Status, got.Cause)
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
