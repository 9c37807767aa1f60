package client_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"ctapi/client"
	"ctapi/insured"
	"ctapi/tests/model"
)

func readStored(t *testing.T, habits model.Habits, card *model.Card) *insured.Data {
	t.Helper()
	terminal := model.NewTerminal(t, habits)
	terminal.Store(card)
	opened := onSerialLine(t, terminal, 1, "")
	data, err := opened.Read(t.Context())
	must(t, err)
	if !opened.Mobile() {
		t.Error("the terminal is not taken for a mobile one")
	}
	return data
}

func TestAMobileTerminalThatAnswers9501(t *testing.T) {
	habits := model.MobileORGA
	habits.Answers9501 = true
	if data := readStored(t, habits, model.Load(t, "demo:egk")); data.Mobile == nil {
		t.Errorf("no stamp in %+v", data)
	}
}

func TestAStampBeyond256Bytes(t *testing.T) {
	for _, way := range []model.LongRecord{model.AllAtOnce, model.ByOffset, model.ByExtendedLength} {
		for length := 1; length <= len(model.Approval37); length++ { // the record is shorter than 256 bytes, as long, and longer
			habits := model.MobileORGA
			habits.LongKVK, habits.Approval = way, model.Approval37[:length]
			want := insured.Stamp{ReadOn: model.StampDate, ApprovalNumber: strings.TrimSpace(habits.Approval)}
			if got := readStored(t, habits, model.LongestKVK()).Mobile; got == nil || *got != want {
				t.Errorf("way %d: got %+v, want %+v", way, got, want)
			}
		}
	}
}

func TestAnApprovalNumberLosesItsPadding(t *testing.T) {
	for _, padded := range []string{model.Padded("AB 1", 37, ' '), model.Padded("AB 1", 27, 0)} {
		for _, card := range []string{"demo:kvk", "demo:egk"} {
			habits := model.MobileORGA
			habits.Approval = padded
			if got := readStored(t, habits, model.Load(t, card)).Mobile; got == nil || got.ApprovalNumber != "AB 1" {
				t.Errorf("%s: %#v", card, got)
			}
		}
	}
}

func TestAKVKWithoutAStampHasNoDateOfReading(t *testing.T) {
	habits := model.MobileORGA
	habits.UnstampedKVK = true
	if data := readStored(t, habits, model.Load(t, "demo:kvk")); data.Mobile != nil || data.Patient.LastName != "Testpatient" {
		t.Errorf("got %+v with the stamp %+v", data, data.Mobile)
	}
}

func expectAdviceOnTheFormat(t *testing.T, terminal *model.Terminal) {
	t.Helper()
	_, err := onSerialLine(t, terminal, 1, "").Read(t.Context())
	if !errors.Is(err, client.ErrConfiguration) || errors.Is(err, client.ErrRefused) || !strings.Contains(err.Error(), "ASN.1") {
		t.Errorf("got %v", err)
	}
}

func TestFestformatIsNotBlamedOnTheCard(t *testing.T) {
	for _, habits := range []model.Habits{model.ORGA, model.MobileORGA} {
		habits.FixedFormat = true
		terminal := model.NewTerminal(t, habits)
		terminal.Insert(1, model.Load(t, "demo:kvk"))
		terminal.Store(model.Load(t, "demo:pkv"))
		expectAdviceOnTheFormat(t, terminal)
	}
}

func TestTheFestformatThatWasMisread(t *testing.T) {
	answer, err := os.ReadFile(filepath.Join(model.Reference(t, "CTAPI_TEST_INPUTS"), "kvk-fixed-format.bin"))
	must(t, err)
	expectAdviceOnTheFormat(t, answeringReadsWith(t, answer))
}

func TestFestformatInAnyCharacterSetAndPadding(t *testing.T) {
	for _, name := range []string{model.Padded("Testkasse S\xFCd", 28, ' '), model.Padded("Testkasse S\x81d", 28, ' '), model.Padded("Testkasse", 28, 0)} {
		answer := model.Load(t, "demo:kvk").FixedFormat()
		copy(answer, name)
		expectAdviceOnTheFormat(t, answeringReadsWith(t, answer))
	}
}

func answeringReadsWith(t *testing.T, answer []byte) *model.Terminal {
	terminal := model.NewTerminal(t, model.ORGA)
	terminal.Run = func(_ byte, command []byte) []byte {
		if command[1] == 0xB0 {
			return append(answer, 0x62, 0x82)
		}
		return model.Hex("90 00")
	}
	return terminal
}

func TestAKVKIsReadDespiteADamagedStamp(t *testing.T) {
	record := model.MobileORGA.Record(model.Load(t, "demo:kvk"))
	record[len(record)-1] ^= 1
	terminal := model.NewTerminal(t, model.MobileORGA)
	terminal.Run = func(_ byte, command []byte) []byte {
		switch command[1] {
		case 0x11:
			return model.Hex("95 00")
		case 0xB0:
			return append(record, 0x62, 0x82)
		}
		return model.Hex("90 00")
	}
	opened := onSerialLine(t, terminal, 1, "")
	if data, err := opened.Read(t.Context()); err != nil || data.Mobile != nil || data.Patient.LastName != "Testpatient" {
		t.Errorf("got %+v, %v", data, err)
	}
}
