package memcard

import (
	"bytes"
	"errors"

	"ctapi/icc"
	"ctapi/internal/phrase"
	"ctapi/internal/product"
)

// Exchange sends bytes to the reader and returns its answer.
type Exchange func(command []byte) ([]byte, error)

var (
	errNoHeader = phrase.Errorf("the bytes read are not the header of the card")
	errIdle     = phrase.Errorf("%w: it does not answer; it may be upside down, or blank", icc.ErrMute)
)

// Read returns the memory of the card with this ATR. If the reader cannot
// deliver it, the error is icc.ErrMute.
func (d Dialect) Read(transmit Exchange, atr icc.ATR) (*[icc.MemorySize]byte, error) {
	memory, _, err := d.read(transmit, atr)
	return memory, err
}

// read also returns the method that has worked.
func (d Dialect) read(transmit Exchange, atr icc.ATR) (*[icc.MemorySize]byte, method, error) {
	bus, _ := atr.MemoryCard()
	methods, trusted := d.methodsFor(bus)
	reported := reportedHeader(atr)
	var first error
	for _, m := range methods {
		memory, err := m.run(transmit)
		switch {
		case err != nil:
		case len(reported) == headerSize && idle(reported) && idle(memory[:]):
			return nil, m, errIdle
		case !trusted && !isHeader(memory[:]) && !bytes.Equal(reported, memory[:headerSize]):
			clear(memory[:])
			err = answerError{errNoHeader}
		}
		if !refusal(err) {
			return memory, m, err
		}
		if first == nil {
			first = err
		}
	}
	return nil, method{}, unreadable(d, first)
}

// reportedHeader returns the part of an ATR where readers put what the chip sent after its reset.
func reportedHeader(atr icc.ATR) []byte {
	if p, valid := atr.Parse(); valid {
		return p.Historical
	}
	return atr
}

// refusal reports whether another method is worth a try after err.
func refusal(err error) bool {
	return errors.Is(err, icc.ErrCardLost) || errors.As(err, new(answerError))
}

// unreadable returns an ErrMute. It does not wrap the cause, which may be
// another kind of error.
func unreadable(d Dialect, cause error) error {
	return phrase.Errorf("%w: it is a memory card, and the reader did not deliver it in dialect %s (%v); "+
		"set `dialect`, or use a reader such as %s", icc.ErrMute, d, cause, product.MemoryCardReaders)
}

// answerError marks a reader's answer as unusable.
type answerError struct{ error }

func (e answerError) Unwrap() error { return e.error }

// headerSize is the length of what a memory card sends after a reset (ISO 7816-10).
const headerSize = 4

func isHeader(h []byte) bool {
	return len(h) >= headerSize && icc.BusOf(h[0]) != icc.UnknownBus && h[2] == 0x10 && h[3] == 0x91
}

// idle reports whether the data line never moved.
func idle(data []byte) bool {
	return bytes.Count(data, []byte{0xFF}) == len(data) || bytes.Count(data, []byte{0x00}) == len(data)
}

func (m method) prepare(transmit Exchange) error {
	if m.setUp == nil {
		return nil
	}
	_, err := send(transmit, m.setUp)
	return err
}

func (m method) run(transmit Exchange) (*[icc.MemorySize]byte, error) {
	if err := m.prepare(transmit); err != nil {
		return nil, err
	}
	return m.readAll(transmit)
}

func (m method) readAll(transmit Exchange) (*[icc.MemorySize]byte, error) {
	return readChunks(m.chunk, func(address byte) ([]byte, error) {
		data, err := send(transmit, m.read(address, byte(m.chunk)))
		// Older ACS readers append 4 protection bytes on 2-wire, and a bit per byte on 3-wire.
		if extra := len(data) - m.chunk; m.trailer && (extra == 4 || extra == 1+m.chunk/8) {
			data = data[:m.chunk]
		}
		return data, err
	})
}

func ask(transmit Exchange, command []byte) (icc.Response, error) {
	answer, err := transmit(command)
	if err != nil {
		return icc.Response{}, err
	}
	return icc.ParseResponse(answer)
}

// send returns the data of a command that must succeed.
func send(transmit Exchange, command []byte) ([]byte, error) {
	response, err := ask(transmit, command)
	if err != nil {
		return nil, err
	}
	if response.Status != icc.Success && response.Status != icc.EndOfFile {
		// The two bytes stay out of the message: from a broken reader they may be card data.
		return nil, answerError{phrase.Errorf("it refused command % X", command[:2])}
	}
	return response.Data, nil
}

func readChunks(size int, read func(address byte) ([]byte, error)) (*[icc.MemorySize]byte, error) {
	memory := new([icc.MemorySize]byte)
	for address := 0; address < len(memory); address += size {
		data, err := read(byte(address))
		if err == nil && len(data) != size {
			err = answerError{phrase.Errorf("it gave %d bytes for %d", len(data), size)}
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
