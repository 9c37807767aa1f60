package pcsc

import (
	"context"
	"errors"
	"math"

	"ctapi/icc"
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
	known := &c.slot.client.reader.carriesExtended
	if known.Load() == nil {
		_, _ = c.slot.padInfo(ctx) // without an answer, the extended command itself will show
	}
	carries := known.Load()
	return carries == nil || *carries
}

// Transmit has no time limit of ours. A card may take minutes, and SCardCancel does not end SCardTransmit.
func (c processorCard) Transmit(ctx context.Context, command, response []byte) (n int, err error) {
	if c.inTransaction() {
		if err := c.session.within(ctx, statusTimeout, c.stillThere); err != nil {
			return 0, err
		}
	}
	parsed, _ := icc.ParseCommand(command)
	// Cards answer some commands without Le with data, so a short answer always has room.
	needed := max(parsed.Ne, icc.MaxShort) + 2
	err = c.session.unlimited(func() (err error) {
		n, err = c.send(command, response[:min(needed, maxReceive, len(response))])
		return err
	})
	if needed > maxReceive && errors.Is(err, errInsufficientBuffer) { // no host has room for it either
		return 0, icc.ErrShortBuffer
	}
	// Drivers have no common code for a command that the reader cannot carry.
	if failure, unknown := unknownCode(err); unknown && parsed.Extended {
		return 0, withCode(icc.ErrExtended, failure)
	}
	return n, err
}

// cardInDoubt is a processorCard while memcard's Identify may still probe it. Those commands are ours, and have a time limit.
type cardInDoubt struct{ processorCard }

func (c cardInDoubt) Transmit(ctx context.Context, command, response []byte) (int, error) {
	answer, err := c.exchange(ctx, command)
	defer clear(answer)
	return copy(response, answer), err
}
