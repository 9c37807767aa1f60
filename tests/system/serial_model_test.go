//go:build linux

package system

import (
	"slices"
	"testing"

	"ctapi/tests/lab"
	"ctapi/tests/model"
)

// A host that was written for real terminals vouches for the model's framing, WTX, chaining and both openings.
func TestLibctapimktReadsTheTerminalModel(t *testing.T) {
	t.Parallel()
	const usb, usbWithTheOtherOpening = 6, 11
	kvk := model.Load(t, model.Gematik(t, "kvk-gematik.bin"))
	for _, card := range []*model.Card{kvk, model.Load(t, model.Gematik(t, "egk-8583"))} {
		terminal := model.NewTerminal(t, model.CardStar)
		terminal.Insert(1, card)
		lab.PlaySteps(t, lab.Connect(t, terminal), lab.Libctapimkt, usb, lab.ReadSteps(card))
	}

	habits := model.MedMobile
	habits.BlockSize = model.CardStar.BlockSize
	terminal := model.NewTerminal(t, habits)
	terminal.Store(kvk)
	lab.PlaySteps(t, lab.Connect(t, terminal), lab.Libctapimkt, usbWithTheOtherOpening, []lab.Step{
		{Command: "01 20 11 00 00 00", Answer: model.Hex("95 00")},
		{Command: "01 20 12 01 00 01 01", Answer: model.Hex("90 00")},
		{Command: "00" + selectKVK, Answer: model.Hex("90 00")},
		{Command: "00" + readKVK, Answer: slices.Concat(kvk.Stamped(), model.Hex("62 82"))},
		{Command: "00 00 0E 00 00", Answer: model.Hex("90 00")},
	})
	if terminal.Stored() != 0 {
		t.Error("the record is still there")
	}
}
