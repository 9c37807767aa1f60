package model

import (
	"time"

	"ctapi/icc"
)

// Contacts is what has passed over the contacts of a reader's cards. Its time is modelled from bytes, rate and
// power-ups (ISO 7816-3), for a card that answers at once. It does not depend on the machine.
type Contacts struct {
	Time     time.Duration
	Bytes    int
	PowerUps int
}

// Since returns what has passed after an earlier reading.
func (c Contacts) Since(earlier Contacts) Contacts {
	return Contacts{Time: c.Time - earlier.Time, Bytes: c.Bytes - earlier.Bytes, PowerUps: c.PowerUps - earlier.PowerUps}
}

// Contacts returns the totals so far.
func (u *USB) Contacts() Contacts {
	u.engine.Lock()
	defer u.engine.Unlock()
	return u.contacts
}

const (
	resetCycles    = 40_000 // the clock cycles that a card may take to start its ATR
	etuPerByte     = 12
	etuPerTurn     = 22   // the block guard time
	etuUntilMute   = 9600 // the initial waiting time
	blockFraming   = 4
	memoryByteTime = 180 * time.Microsecond // nine pulses at 50 kHz
)

// What the nibbles of FiDi stand for. 0 is reserved.
var (
	clockDivisors = [16]int{372, 372, 558, 744, 1116, 1488, 1860, 0, 0, 512, 768, 1024, 1536, 2048}
	rateFactors   = [16]int{0, 1, 2, 4, 8, 16, 32, 64, 12, 20}
)

// WithRate returns a copy of an eGK whose ATR offers another FiDi.
func (c *Card) WithRate(fidi byte) *Card {
	atr := Hex(ATRT1)
	atr[len(atr)-1] ^= atr[2] ^ fidi
	atr[2] = fidi
	return &Card{Contents: c.Contents, ATR: atr}
}

// rateOf returns the bits a second that a FiDi gives at this reader's clock, or 0.
func (p Profile) rateOf(fidi byte) int {
	if clockDivisors[fidi>>4] == 0 {
		return 0
	}
	return int(int64(p.clock()) * 1000 * int64(rateFactors[fidi&0x0F]) / int64(clockDivisors[fidi>>4]))
}

func (s *usbSlot) pass(etu int) {
	rate := s.usb.rateOf(s.cardRate)
	if rate == 0 {
		rate = s.usb.rateOf(icc.DefaultFiDi)
	}
	s.usb.contacts.Time += time.Duration(etu) * time.Second / time.Duration(rate)
}

// spend counts bytes that travel in one direction.
func (s *usbSlot) spend(bytes int) {
	s.usb.contacts.Bytes += bytes
	s.pass(bytes*etuPerByte + etuPerTurn)
}

func (s *usbSlot) waitInVain() { s.pass(etuUntilMute) }

func (s *usbSlot) powerUp(atr []byte) {
	s.cardRate = icc.DefaultFiDi
	s.usb.contacts.PowerUps++
	s.pass(resetCycles / clockDivisors[1])
	s.spend(len(atr))
}

// spendOnCommand counts a command that the reader frames itself.
func (s *usbSlot) spendOnCommand(card *Card, command, answer int) {
	switch {
	case card.Memory != nil:
		s.usb.contacts.Bytes += answer
		s.usb.contacts.Time += time.Duration(answer) * memoryByteTime
	case card.speaksT0():
		s.spend(command)
		s.spend(1 + answer) // after the procedure byte
	default:
		s.spendOnChain(command, s.blocks.IFSC)
		s.spendOnChain(answer, max(s.blocks.ifsd, 32))
	}
}

// spendOnChain counts T=1 blocks, each but the last with its acknowledgement.
func (s *usbSlot) spendOnChain(length, blockSize int) {
	for ; length > blockSize; length -= blockSize {
		s.spend(blockSize + blockFraming)
		s.spend(blockFraming)
	}
	s.spend(length + blockFraming)
}
