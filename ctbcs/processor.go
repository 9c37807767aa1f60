package ctbcs

import (
	"context"
	"errors"

	"ctapi/icc"
	"ctapi/internal/phrase"
)

// readerClass marks commands to the reader itself, some of which write to the card or the reader.
const readerClass = 0xFF

// First bytes of the status words whose second byte is a length.
const (
	moreData = 0x61
	wrongLe  = 0x6C
)

var errReaderClass = phrase.Errorf("class FF addresses the reader and is never passed on")

// passThrough sends a command to a processor card. The answer's data is at the start of space.
func passThrough(ctx context.Context, card icc.ProcessorCard, command, space []byte) (icc.Response, error) {
	c, wellFormed := icc.ParseCommand(command)
	const channelBits = 0x03
	if !wellFormed || c.INS != icc.InsReadBinary || c.CLA&^channelBits != 0 || c.Data != nil || c.Ne == 0 {
		return transmit(ctx, card, command, space)
	}
	if c.Extended && (card.Protocol() == icc.T0 || !card.CarriesExtended(ctx)) {
		return readInParts(ctx, card, c, space)
	}
	response, err := readBinary(ctx, card, command, c.Ne, space)
	switch {
	case c.Extended && err == nil && response.Status == icc.WrongLength && c.Wildcard():
		return readInParts(ctx, card, c, space)
	case errors.Is(err, icc.ErrExtended):
		// Some readers reveal only by failing that they cannot carry extended
		// lengths. A read is safe to repeat, but a swap may have caused the failure,
		// so the card is checked afterwards.
		if response, err = readInParts(ctx, card, c, space); err == nil {
			err = card.Check(ctx)
		}
	}
	return response, err
}

func readBinary(ctx context.Context, card icc.ProcessorCard, command []byte, ne int, space []byte) (icc.Response, error) {
	response, err := transmit(ctx, card, command, space)
	if err == nil && len(response.Data) > ne {
		return icc.Response{}, phrase.Errorf("%w: %d bytes came for a read of %d", icc.ErrCardLost, len(response.Data), ne)
	}
	return response, err
}

// readInParts carries out an extended READ BINARY as a series of short ones,
// and answers as the card would have answered the extended command.
func readInParts(ctx context.Context, card icc.ProcessorCard, whole icc.Command, space []byte) (icc.Response, error) {
	const lastOffset = 0x7FFF
	_, start := whole.Target()
	part := icc.Command{CLA: whole.CLA, INS: whole.INS, P1: whole.P1, P2: whole.P2}
	status, n, limit := icc.Success, 0, icc.MaxShort
	for more := true; more && n < whole.Ne && start+n <= lastOffset; {
		if n > 0 { // the first part has selected the file
			part.P1, part.P2 = byte((start+n)>>8), byte(start+n)
		}
		part.Ne = min(whole.Ne-n, limit)
		response, err := readBinary(ctx, card, part.Bytes(), part.Ne, space[n:])
		switch {
		case err != nil:
			return icc.Response{}, err
		case shorterLength(response.Status, part.Ne) > 0:
			limit = shorterLength(response.Status, part.Ne)
			clear(response.Data)
			continue
		case response.Status == icc.DataCorrupt:
			status = icc.DataCorrupt
		case response.Status == icc.Success, response.Status == icc.EndOfFile:
		case response.Status == icc.WrongOffset && n > 0: // the file ended with the last part
		default:
			clear(space[:n+response.Len()])
			return icc.Response{Status: response.Status}, nil
		}
		n += len(response.Data)
		more = len(response.Data) == part.Ne && response.Status != icc.EndOfFile
	}
	if status == icc.Success && n < whole.Ne && !whole.Wildcard() {
		status = icc.EndOfFile
	}
	return icc.Response{Data: space[:n], Status: status}, nil
}

// shorterLength returns the length to try next if a read of ne bytes was
// refused as too long, and otherwise 0.
func shorterLength(status icc.StatusWord, ne int) int {
	switch exact := int(status & 0xFF); {
	case status == icc.WrongLength:
		return ne / 2
	case status>>8 == wrongLe && exact < ne:
		return exact
	default:
		return 0
	}
}

// transmit sends one command, and under T=0 fetches its answer (ISO 7816-3, 12.2).
func transmit(ctx context.Context, card icc.ProcessorCard, command, space []byte) (icc.Response, error) {
	const maxSteps = 2 * icc.MaxShort
	n := 0
	for range maxSteps {
		length, err := card.Transmit(ctx, command, space[n:])
		if err != nil {
			return icc.Response{}, err
		}
		if length > icc.MaxShort+2 {
			if c, _ := icc.ParseCommand(command); !c.Extended {
				return icc.Response{}, phrase.Errorf("%w: %d bytes came for a command with short lengths", icc.ErrCardLost, length)
			}
		}
		response, err := icc.ParseResponse(space[n : n+length])
		if err != nil {
			return icc.Response{}, err
		}
		sw1, sw2 := byte(response.Status>>8), byte(response.Status)
		switch t0 := card.Protocol() == icc.T0; {
		case t0 && sw1 == moreData:
			n += len(response.Data)
			command = []byte{channelOf(command[0]), icc.InsGetResponse, 0, 0, sw2}
		case t0 && sw1 == wrongLe && len(command) == 5 && command[4] != sw2:
			command = append(command[:4:4], sw2)
		default:
			return icc.Response{Data: space[:n+len(response.Data)], Status: response.Status}, nil
		}
	}
	return icc.Response{}, phrase.Errorf("%w: its answer does not end", icc.ErrCardLost)
}

// channelOf returns the interindustry class byte for the same logical channel
// (ISO 7816-4, 5.1.1).
func channelOf(class byte) byte {
	if class&0x40 != 0 {
		return class & 0x4F
	}
	return class & 0x03
}
