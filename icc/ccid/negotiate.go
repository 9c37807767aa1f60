package ccid

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"time"

	"ctapi/icc"
	"ctapi/internal/phrase"
	"ctapi/internal/tlv"
)

var (
	errNoProtocol = phrase.Errorf("%w: card and reader have no protocol in common; use another reader", icc.ErrMute)
	errPPS        = phrase.Errorf("%w: it did not accept the protocol and rate", icc.ErrCardLost)
)

// negotiate agrees on protocol and rate.
func (c *contact) negotiate(ctx context.Context) (icc.Card, error) {
	p, _ := c.atr.Parse()
	protocol := icc.T1
	if !slices.Contains(p.Protocols, protocol) || !c.speaks(protocol) {
		protocol = icc.T0
	}
	if !slices.Contains(p.Protocols, protocol) || !c.speaks(protocol) {
		return nil, errNoProtocol
	}
	var err error
	if c.has(autoNegotiation) {
		protocol, err = c.chosenProtocol(ctx, p, protocol)
	} else {
		err = c.agreeOnRate(ctx, p, protocol)
	}
	if err != nil {
		return nil, err
	}
	c.timeout = baseTimeout + c.waitingTime(p, protocol)
	card := &processorCard{contact: c, protocol: protocol}
	if protocol == icc.T1 && c.level == levelTPDU {
		card.blocks = newBlocks(c.transferBlock, p, c.descriptor)
		err = card.blocks.announceIFSD(ctx)
	}
	if err == nil {
		err = c.stillThere()
	}
	return card, err
}

// agreeOnRate proposes one rate after the other, until card and reader accept one.
func (c *contact) agreeOnRate(ctx context.Context, p icc.Parameters, protocol icc.Protocol) error {
	if p.Specific {
		return c.agree(ctx, p, protocol, p.FiDi)
	}
	for _, fidi := range c.fastRates(p.FiDi) {
		err := c.agree(ctx, p, protocol, fidi)
		if !errors.Is(err, icc.ErrCardLost) {
			return err
		}
		if err := c.startOver(ctx); err != nil {
			return err
		}
	}
	return c.agree(ctx, p, protocol, icc.DefaultFiDi)
}

// startOver resets the card, which takes only one PPS (ISO 7816-3, 9.1).
func (c *contact) startOver(ctx context.Context) error {
	before := c.atr
	if err := c.coldReset(ctx, c.voltage); err != nil {
		return err
	}
	if !bytes.Equal(before, c.atr) {
		return icc.ErrNoCard // it is another card, perhaps a memory card
	}
	return nil
}

// chosenProtocol asks a reader that negotiates by itself.
func (c *contact) chosenProtocol(ctx context.Context, p icc.Parameters, likely icc.Protocol) (icc.Protocol, error) {
	if len(p.Protocols) == 1 {
		return likely, nil
	}
	answer, err := c.send(ctx, getParameters, [3]byte{}, nil)
	if chosen := icc.Protocol(answer.specific[2]); err == nil && c.speaks(chosen) && slices.Contains(p.Protocols, chosen) {
		return chosen, nil
	}
	if errors.As(err, new(slotError)) {
		err = nil
	}
	return likely, err
}

func (c *contact) agree(ctx context.Context, p icc.Parameters, protocol icc.Protocol, fidi byte) error {
	tellCard := func() error {
		if c.has(autoPPS) || p.Specific || fidi == icc.DefaultFiDi && protocol == p.Protocols[0] {
			return nil
		}
		return c.pps(ctx, protocol, fidi)
	}
	tellReader := func() error { return c.offerParameters(ctx, p, protocol, fidi) }
	first, second := tellCard, tellReader
	if c.parametersFirst {
		first, second = tellReader, tellCard
	}
	if err := first(); err != nil {
		return err
	}
	return second()
}

func (c *contact) offerParameters(ctx context.Context, p icc.Parameters, protocol icc.Protocol, fidi byte) error {
	err := c.setParameters(ctx, p, protocol, fidi)
	// Readers refuse fields that they take from the ATR themselves, which is
	// harmless. A refused rate is not, unless it is the default.
	var failed slotError
	if errors.As(err, &failed) && failed.code < 0x80 && (fidi == icc.DefaultFiDi || failed.code > headerLength) {
		return nil
	}
	return err
}

// pps fails unless the card confirms protocol and rate (ISO 7816-3, 9.2).
func (c *contact) pps(ctx context.Context, protocol icc.Protocol, fidi byte) error {
	request := []byte{0xFF, 0x10 | byte(protocol), fidi}
	if fidi == icc.DefaultFiDi {
		request = []byte{0xFF, byte(protocol)}
	}
	request = append(request, tlv.XOR(request))
	answer, err := c.send(ctx, xfrBlock, [3]byte{}, request)
	if err == nil && !bytes.Equal(answer.data, request) {
		return errPPS
	}
	return err
}

// setParameters sends the structure of CCID 6.1.7.
func (c *contact) setParameters(ctx context.Context, p icc.Parameters, protocol icc.Protocol, fidi byte) error {
	var convention byte
	if p.Inverse {
		convention = 0x02
	}
	data := []byte{fidi, convention, p.GuardTime, p.WI, 0}
	if protocol == icc.T1 {
		if convention |= 0x10; p.CRC {
			convention |= 0x01
		}
		data = []byte{fidi, convention, p.GuardTime, p.BWICWI, 0, p.IFSC, 0}
	}
	if c.noConvention {
		data[1] = 0
	}
	_, err := c.send(ctx, setParameters, [3]byte{byte(protocol)}, data)
	return err
}

// setMemoryParameters prepares the reader for the commands of its dialect.
func (c *contact) setMemoryParameters(ctx context.Context) error {
	var err error
	switch {
	case c.ownParameters:
		const synchronous = 2
		addressing := []byte{0, 0, 0} // the number of address bytes, and the page size
		if bus, _ := c.atr.MemoryCard(); bus == icc.I2C {
			addressing = []byte{1, 1, 0}
		}
		_, err = c.send(ctx, setParameters, [3]byte{synchronous}, addressing)
	case !c.has(autoNegotiation):
		defaults, _ := icc.ATR{0x3B, 0x00}.Parse()
		err = c.setParameters(ctx, defaults, icc.T0, icc.DefaultFiDi)
	}
	if errors.As(err, new(slotError)) { // ACS readers refuse, and then read the card all the same
		return nil
	}
	return err
}

// waitingTime is how long the card may be silent (ISO 7816-3, 10.2 and 11.4.3).
func (c *contact) waitingTime(p icc.Parameters, protocol icc.Protocol) time.Duration {
	const slowestClock = 1000 // kHz
	cycles := 960 * 372 * (int64(1) << (p.BWICWI >> 4))
	if protocol == icc.T0 {
		cycles = 960 * int64(p.WI) * max(372, clockDivisors[p.FiDi>>4])
	}
	return min(time.Duration(cycles/int64(max(c.clock, slowestClock)))*time.Millisecond, commandLimit)
}
