package memcard

import (
	"bytes"
	"errors"
	"fmt"

	"ctapi/icc"
	"ctapi/internal/phrase"
)

// Exchange sends bytes to the reader and returns its answer.
type Exchange func(command []byte) ([]byte, error)

// Read returns the memory of the card with this ATR. If the reader cannot
// deliver it, the error is icc.ErrMute.
func (d Dialect) Read(transmit Exchange, atr icc.ATR) (*[icc.MemorySize]byte, error) {
	bus, _ := atr.MemoryCard()
	methods, trusted := d.methodsFor(bus)
	var first error
	for _, m := range methods {
		memory, err := m.run(transmit)
		if err == nil && !trusted && !isHeader(memory[:4]) && !bytes.Equal(bytes.TrimPrefix(atr, []byte{0x3B, 0x04}), memory[:4]) {
			clear(memory[:])
			err = answerError("the bytes read are not the header of the card")
		}
		if !refusal(err) {
			return memory, err
		}
		if first == nil {
			first = err
		}
	}
	return nil, unreadable(d, first)
}

// refusal reports whether another method is worth a try after err.
func refusal(err error) bool {
	return errors.Is(err, icc.ErrCardLost) || errors.As(err, new(answerError))
}

func unreadable(d Dialect, cause error) error {
	return phrase.Errorf("%w: it is a memory card, and the reader did not deliver it in dialect %s (%s); "+
		"set `dialect`, or use an ACS, OMNIKEY or REINER SCT reader", icc.ErrMute, d, cause.Error())
}

// answerError is an answer of the reader that is of no use.
type answerError string

func (e answerError) Error() string { return string(e) }

func isHeader(h []byte) bool {
	return icc.BusOf(h[0]) != icc.UnknownBus && h[2] == 0x10 && h[3] == 0x91
}

func (m method) run(transmit Exchange) (*[icc.MemorySize]byte, error) {
	if m.setUp != nil {
		if _, err := send(transmit, m.setUp); err != nil {
			return nil, err
		}
	}
	return readChunks(m.chunk, func(address byte) ([]byte, error) {
		data, err := send(transmit, m.read(address, byte(m.chunk)))
		// Older ACS readers append 4 protection bytes on 2-wire, and a bit per byte on 3-wire.
		if extra := len(data) - m.chunk; m.trailer && (extra == 4 || extra == 1+m.chunk/8) {
			data = data[:m.chunk]
		}
		return data, err
	})
}

func send(transmit Exchange, command []byte) ([]byte, error) {
	answer, err := transmit(command)
	if err != nil {
		return nil, err
	}
	response, err := icc.ParseResponse(answer)
	if err != nil {
		return nil, err
	}
	if response.Status != icc.Success && response.Status != icc.EndOfFile {
		// The two bytes stay out of the message: from a broken reader they may be card data.
		return nil, answerError(fmt.Sprintf("it refused command % X", command[:2]))
	}
	return response.Data, nil
}

func readChunks(size int, read func(address byte) ([]byte, error)) (*[icc.MemorySize]byte, error) {
	memory := new([icc.MemorySize]byte)
	for address := 0; address < len(memory); address += size {
		data, err := read(byte(address))
		if err == nil && len(data) != size {
			err = answerError(fmt.Sprintf("it gave %d bytes for %d", len(data), size))
		}
		if err != nil {
			clear(memory[:])
			return nil, err
		}
		copy(memory[address:], data)
		clear(data)
	}
	return memory, nil
}

// Card joins memory to the activation that it was read from.
func Card(activation icc.Card, memory *[icc.MemorySize]byte) icc.MemoryCard {
	return card{activation, memory}
}

type card struct {
	icc.Card
	memory *[icc.MemorySize]byte
}

func (c card) Memory() *[icc.MemorySize]byte { return c.memory }

func (c card) Deactivate() {
	clear(c.memory[:])
	c.Card.Deactivate()
}
