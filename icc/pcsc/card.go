package pcsc

import (
	"context"
	"errors"
	"math"

	"ctapi/icc"
	"ctapi/internal/phrase"
)

// maxReceive is the most room that a driver is offered. Some on Windows look only at the low 16 bits of the length.
const maxReceive = math.MaxUint16

type processorCard struct{ *connection }

func (c processorCard) Protocol() icc.Protocol {
	if c.protocol == protocolT0 {
		return icc.T0
	}
	return icc.T1
}

func (c processorCard) CarriesExtended(ctx context.Context) bool {
	if known, found := carriesExtended.Load(c.reader); found {
		return known
	}
	pad, err := c.slot.padInfo(ctx)
	if err != nil {
		return true
	}
	carriesExtended.Store(c.reader, !pad.shortOnly)
	return !pad.shortOnly
}

// carriesExtended outlives a terminal, since many hosts open one for each card.
var carriesExtended perReader[bool]

func (c processorCard) Transmit(ctx context.Context, command, response []byte) (int, error) {
	parsed, _ := icc.ParseCommand(command)
	// Cards answer some commands without Le with data, so a short answer always has room.
	needed := max(parsed.Ne, icc.MaxShort) + 2
	n, err := c.transmit(ctx, command, response[:min(needed, maxReceive, len(response))])
	if err == nil {
		return n, nil
	}
	if needed > maxReceive && errors.Is(err, errInsufficientBuffer) { // no host has room for it either
		return 0, icc.ErrShortBuffer
	}
	// Drivers have no common code for a command that the reader cannot carry.
	if failure, unknown := unknownCode(err); unknown && parsed.Extended {
		return 0, phrase.Errorf("%w (PC/SC error %08X)", icc.ErrExtended, uint32(failure))
	}
	return 0, err
}
