package model

import (
	"slices"

	"ctapi/icc"
)

// Parameters returns the protocol and the data of the last SetParameters.
func (u *USB) Parameters() []byte {
	u.engine.Lock()
	defer u.engine.Unlock()
	return u.parameters
}

// Rate returns the FiDi that card and reader last agreed on in the first slot.
func (u *USB) Rate() byte {
	u.engine.Lock()
	defer u.engine.Unlock()
	return u.slots[0].cardRate
}

// allows reports whether a rate is within the card's and the reader's.
func (s *usbSlot) allows(card *Card, fidi byte) bool {
	p, _ := icc.ATR(card.ATR).Parse()
	if fidi == icc.DefaultFiDi {
		return true
	}
	withinCard := fidi>>4 == p.FiDi>>4 && rateFactors[fidi&0x0F] <= rateFactors[p.FiDi&0x0F]
	return withinCard && s.usb.runsAt(s.usb.rateOf(fidi))
}

// propose is a PPS exchange. A card that refuses stays silent until the next reset.
func (s *usbSlot) propose(fidi byte) (accepted bool) {
	const ppsLength = 4
	s.spend(ppsLength)
	if slices.Contains(s.usb.CardRefuses, fidi) {
		s.waitInVain()
		s.cardRate = 0
		return false
	}
	s.spend(ppsLength)
	s.cardRate = fidi
	return true
}

// negotiate is what a reader does that chooses the rate itself.
func (s *usbSlot) negotiate(card *Card, offered byte) {
	for fidi := offered; fidi&0x0F > 1; fidi-- {
		if s.allows(card, fidi) && !slices.Contains(s.usb.CardRefuses, fidi) {
			s.propose(fidi)
			break
		}
	}
	s.readerRate = s.cardRate
}

func (s *usbSlot) setParameters(card *Card, protocol byte, data []byte) reply {
	s.usb.parameters = append([]byte{protocol}, data...)
	checksumAndConvention, makesPPS := byte(0x10), s.usb.Features&0x80 != 0
	if s.usb.proprietary() || s.usb.firstCyberJack() {
		checksumAndConvention, makesPPS = 0x00, s.usb.proprietary()
	}
	switch {
	case card.Memory != nil && s.usb.ID == 0x072F90CC:
		return failure(0x82, codeUnsupported)
	case card.Memory != nil && s.Family == ACS:
		return failure(0x82, codeMute)
	case card.Memory != nil && s.usb.proprietary():
		return s.cyberJackBus(card, protocol, data)
	case card.Memory != nil:
		return reply{kind: 0x82, data: data}
	case (protocol == 0) != card.speaksT0() || len(data) != 5+2*int(protocol) || !s.allows(card, data[0]):
		s.Violation("these parameters", data)
		return failure(0x82, 0x0A)
	case protocol == 1 && (data[1] != checksumAndConvention || int(data[5]) != s.blocks.IFSC):
		s.Violation("T=1 parameters that are not the ATR's", data)
	case makesPPS && data[0] != s.cardRate && !s.propose(data[0]):
		s.PowerOff()
		return failure(0x82, codeMute)
	}
	s.readerRate = data[0]
	return reply{kind: 0x82, last: protocol, data: data}
}
