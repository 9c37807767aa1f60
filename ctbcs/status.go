package ctbcs

import (
	"cmp"
	"fmt"
	"strings"

	"ctapi/icc"
	"ctapi/internal/product"
	"ctapi/internal/tlv"
)

// The objects that P2 of GET STATUS asks for.
const (
	tagMaker = 0x46
	tagCards = 0x80
	tagUnits = 0x81
)

// maker starts with ZZ, a user-assigned country code of ISO 3166, so it cannot
// be a real vendor's id.
const maker = "ZZCTA"

const (
	slotEmpty   = 0x00
	slotPresent = 0x03
	slotActive  = 0x05
)

func (t *Terminal) getStatus(r request) (reply, error) {
	var value []byte
	var err error
	switch s := t.slotNamed(r.P1); {
	case r.P2 == tagCards && t.options.TowitokoStatus && (s != nil || r.P1 == unitTerminal):
		return t.towitokoStatus(cmp.Or(s, t.slots[0]))
	case r.P2 == tagCards && s != nil:
		value, err = t.cardStates([]*slot{s})
	case r.P1 != unitTerminal:
		return wrongParameters, nil
	case r.P2 == tagCards:
		value, err = t.cardStates(t.slots)
	case r.P2 == tagMaker:
		value = t.makerData(r.room)
	case r.P2 == tagUnits:
		value, err = t.units()
	default:
		return wrongParameters, nil
	}
	answer := success
	if answer.Data = value; !t.options.BareStatus {
		answer.Data = tlv.Append(nil, r.P2, value)
	}
	return answer, err
}

// towitokoStatus is for hosts that send REQUEST ICC only once they have seen 05.
func (t *Terminal) towitokoStatus(s *slot) (reply, error) {
	states, err := t.cardStates([]*slot{s})
	if err != nil {
		return reply{}, err
	}
	if states[0] == slotPresent {
		states[0] = slotActive
	}
	answer := success
	answer.Data = states
	return answer, nil
}

// makerData shortens the reader's name so that the answer fits the host's buffer.
func (t *Terminal) makerData(room int) []byte {
	name := strings.Map(func(r rune) rune {
		if r < ' ' || r > '~' {
			return '?'
		}
		return r
	}, t.slots[0].reader.Name())
	const longest, statusWord, tagAndLength = 127, 2, 2 // clients expect a length of one byte
	if room -= statusWord; !t.options.BareStatus {
		room -= tagAndLength
	}
	data := fmt.Appendf(nil, "%s%-5.5s%-5.5s", maker, t.options.Type, product.Version())
	roomForName := max(min(room, longest)-len(data), 0)
	return append(data, name[:min(len(name), roomForName)]...)
}

func (t *Terminal) cardStates(slots []*slot) ([]byte, error) {
	states := make([]byte, len(slots))
	for i, s := range slots {
		if s.active(t.ctx) {
			states[i] = slotActive
			continue
		}
		state, err := s.reader.State(t.ctx)
		if err != nil {
			return nil, err
		}
		if states[i] = slotEmpty; state.Present {
			states[i] = slotPresent
		}
	}
	return states, nil
}

func (t *Terminal) units() ([]byte, error) {
	var units []byte
	var display, keypad bool
	for i, s := range t.slots {
		units = append(units, byte(i+1))
		features, err := t.features(s)
		if err != nil {
			return nil, err
		}
		display = display || features.Display
		keypad = keypad || features.VerifyPIN || features.ModifyPIN || features.ReadKeys
	}
	if display {
		units = append(units, unitDisplay)
	}
	if keypad {
		units = append(units, unitKeypad)
	}
	return units, nil
}

func (t *Terminal) features(s *slot) (icc.Features, error) {
	panel, ok := s.reader.(icc.Panel)
	if !ok {
		return icc.Features{}, nil
	}
	// The reader is asked through the active card's connection, which is of no use once that card is gone or reset.
	wasActive := s.active(t.ctx)
	features, err := panel.Features(t.ctx)
	if err != nil && wasActive && !s.active(t.ctx) {
		return panel.Features(t.ctx)
	}
	return features, err
}
