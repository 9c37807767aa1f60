package memcard_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"ctapi/icc"
	"ctapi/icc/memcard"
	"ctapi/tests/model"
)

func TestDialectByName(t *testing.T) {
	for want, names := range map[memcard.Dialect][]string{
		memcard.ACS:     {"ACS ACR 38U-CCID 00 00", "ACS CCID USB Reader 0", "USB reader [072f:b100] at 1-2:0"},
		memcard.OMNIKEY: {"OMNIKEY CardMan 3x21 0", "Cherry SmartTerminal XX44", "Cherry KC 1000 SC"},
		memcard.Reiner:  {"REINER SCT cyberJack RFID komfort"},
		memcard.Generic: {"Alcor Micro AU9540", "Cherry GmbH SmartTerminal ST-2xxx", "Gemalto PC Twin Reader"},
	} {
		for _, name := range names {
			if got := memcard.Auto.For(name); got != want {
				t.Errorf("%s: %s, want %s", name, got, want)
			}
		}
	}
}

func TestEveryAnswerIsChecked(t *testing.T) {
	card := model.Load(t, "demo:kvk")
	for name, spoil := range map[string]func([]byte) []byte{
		"one byte short": func(a []byte) []byte { return a[1:] },
		"one byte long":  func(a []byte) []byte { return append([]byte{0}, a...) },
		"no data":        func(a []byte) []byte { return a[len(a)-2:] },
		"empty":          func([]byte) []byte { return nil },
		"warning":        func(a []byte) []byte { return append(a[:len(a)-2], 0x62, 0x81) },
	} {
		for dialect, family := range map[memcard.Dialect]model.Family{
			memcard.ACS: model.ACS, memcard.OMNIKEY: model.OMNIKEY, memcard.Reiner: model.Reiner, memcard.Generic: model.Unlisted,
		} {
			reader := model.NewReader(t, family)
			reader.Insert(card)
			memory, err := dialect.Read(func(command []byte) ([]byte, error) {
				if command[1] == icc.InsReadBinary && command[3] == 128 {
					return spoil(reader.Transmit(command)), nil
				}
				return reader.Transmit(command), nil
			}, reader.PowerOn())
			if memory != nil || !errors.Is(err, icc.ErrMute) {
				t.Errorf("%s, %s: %v", dialect, name, err)
			}
		}
	}
}

func TestUnknownReaderMustShowTheHeader(t *testing.T) {
	_, err := memcard.Generic.Read(func(command []byte) ([]byte, error) {
		return append(slices.Repeat([]byte{0xFF}, int(command[4])), 0x90, 0x00), nil
	}, model.Hex("3B 04 A2 13 10 91"))
	if !errors.Is(err, icc.ErrMute) {
		t.Errorf("an idle line passed for the card: %v", err)
	}
}

func TestNoCardTypeIsGuessed(t *testing.T) {
	_, err := memcard.ACS.Read(func(command []byte) ([]byte, error) {
		if command[1] != icc.InsReadBinary {
			t.Errorf("sent % X", command)
		}
		return []byte{0x69, 0x86}, nil
	}, model.Hex("3B 04 12 34 56 78"))
	if !errors.Is(err, icc.ErrMute) {
		t.Error(err)
	}
}

func TestAlcorSendsNoTwoWireReadAfterAFailedThreeWireRead(t *testing.T) {
	var last []byte
	_, err := memcard.ReadAlcor(func(payload []byte) ([]byte, error) {
		if last = payload; payload[1] == 0x88 {
			t.Errorf("sent % X", payload)
		}
		return nil, nil
	}, 1)
	if !errors.Is(err, icc.ErrMute) || fmt.Sprintf("%X", last) != "4058010000000000" {
		t.Errorf("%v, and last % X", err, last)
	}
}

func ExampleDialect_For() {
	fmt.Println(memcard.Auto.For("ACS ACR39U ICC Reader 00 00"))
	// Output: acs
}
