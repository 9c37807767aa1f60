package vkmodul_test

import (
	"testing"

	"ctapi/icc"
	"ctapi/tests/model"
	"ctapi/vkmodul"
)

func TestLabelledCases(t *testing.T) {
	for _, c := range model.Cases(t) {
		session := vkmodul.NewSession((*vkmodul.Image)(c.Memory))
		answer := session.Answer(model.Hex("00 A4 04 00 06 D2 76 00 00 01 01"))
		if answer.Status == icc.Success {
			answer = session.Answer(model.Hex("00 B0 00 00 00"))
		}
		verdict := answer.Status.String()
		if answer.Status == icc.EndOfFile && len(answer.Data) > 0 {
			verdict = "ok"
		}
		if verdict != c.Verdict {
			t.Errorf("%s: %s (%v), want %s", c.Name, verdict, answer.Cause, c.Verdict)
		}
	}
}
