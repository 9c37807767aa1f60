package memcard_test

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"ctapi/icc"
	"ctapi/icc/memcard"
	"ctapi/tests/model"
)

func TestConfiguredDialectBeatsTheName(t *testing.T) {
	for configured, want := range map[memcard.Dialect]memcard.Dialect{memcard.Reiner: memcard.Reiner, "": memcard.ACS} {
		if got := configured.For("ACS ACR39U"); got != want {
			t.Errorf("%q: %s", configured, got)
		}
	}
}

func TestProtectionBitsAreCutOff(t *testing.T) {
	for _, bus := range []byte{0xA2, 0x92} {
		card, reader := model.Load(t, "demo:kvk").OnBus(bus), model.NewReader(t, model.OldACS)
		reader.Insert(card)
		memory, err := memcard.ACS.Read(func(command []byte) ([]byte, error) { return reader.Transmit(command), nil }, reader.PowerOn())
		if err != nil || *memory != *card.Memory {
			t.Errorf("%02X: %v", bus, err)
		}
	}
}

func TestFirstRefusalIsReported(t *testing.T) {
	_, err := memcard.Generic.Read(byClass("6D00", "6D00"), model.Hex("3B 04 A2 13 10 91"))
	if err == nil || !strings.Contains(err.Error(), "it refused command FF B0") {
		t.Error(err)
	}
}

func TestAlcorTriesEachBusInTurn(t *testing.T) {
	const threeWire, i2c, twoWire, processor = 3, 2, 4, 1
	kvk, blank := model.Load(t, "demo:kvk").Memory[:], bytes.Repeat([]byte{0xFF}, 256)
	for name, c := range map[string]struct {
		byMode map[byte]any // a memory, or an error
		modes  []byte
		want   error
	}{
		"3-wire":            {map[byte]any{threeWire: kvk}, []byte{threeWire}, nil},
		"I2C":               {map[byte]any{threeWire: blank, i2c: kvk}, []byte{threeWire, i2c}, nil},
		"2-wire":            {map[byte]any{threeWire: blank, i2c: icc.ErrCardLost, twoWire: kvk}, []byte{threeWire, i2c, twoWire}, nil},
		"no chip":           {map[byte]any{threeWire: blank, i2c: blank, twoWire: blank}, []byte{threeWire, i2c, twoWire}, icc.ErrMute},
		"3-wire read fails": {map[byte]any{threeWire: icc.ErrCardLost}, []byte{threeWire}, icc.ErrMute},
		"pulled":            {map[byte]any{threeWire: blank, i2c: icc.ErrNoCard}, []byte{threeWire, i2c}, icc.ErrNoCard},
	} {
		var modes []byte
		var address byte
		memory, err := memcard.ReadAlcor(func(payload []byte) ([]byte, error) {
			switch fmt.Sprintf("%X of %d", payload[:2], len(payload)) {
			case "4050 of 8":
				modes = append(modes, payload[2])
				return nil, nil
			case "4060 of 8":
				address = payload[3]
				return nil, nil
			case "4051 of 8", "4052 of 8", "4081 of 8":
				return nil, nil
			case "4080 of 11", "4082 of 11":
				address = payload[9]
			case "4062 of 8":
			default:
				t.Errorf("%s: sent % X", name, payload)
			}
			chip := c.byMode[modes[len(modes)-1]]
			if err, fails := chip.(error); fails {
				return nil, err
			}
			return slices.Clone(chip.([]byte)[address:][:payload[2]]), nil
		}, 0)
		if !errors.Is(err, c.want) || err == nil && !bytes.Equal(memory[:], kvk) || !slices.Equal(modes, append(c.modes, processor)) {
			t.Errorf("%s: %v after modes %v", name, err, modes)
		}
	}
}
