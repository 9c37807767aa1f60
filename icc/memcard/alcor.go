package memcard

import (
	"ctapi/icc"
	"ctapi/internal/phrase"
)

// Alcor readers report a memory card as mute, and reach it through escapes.
// The bytes come from the vendor's code for a serial model and are unconfirmed on USB.
const (
	alcorSwitchMode  = 0x50
	alcorPowerOn     = 0x51
	alcorPowerOff    = 0x52
	alcorI2CAddress  = 0x60
	alcorI2CRead     = 0x62
	alcorTwoWire     = 0x80
	alcorBreak       = 0x81
	alcorThreeWire   = 0x82
	alcorSecondSlot  = 0x08
	alcorProcessor   = 0x01
	alcorChunk       = 128
	threeWireRead    = 0x0E
	twoWireRead      = 0x30
	i2cDeviceAddress = 0xA0
)

// No ATR names the bus, so the buses are tried in turn until one gives data.
// 2-wire is last, because its read command is a write on a 3-wire chip.
var alcorModes = []struct {
	mode byte
	read func(address byte) [][]byte // the last answer holds the data
}{
	{0x03, func(address byte) [][]byte {
		return [][]byte{{alcorThreeWire, alcorChunk, 0, 0, 0, 3, 0, threeWireRead, address, 0}}
	}},
	{0x02, func(address byte) [][]byte {
		return [][]byte{{alcorI2CAddress, i2cDeviceAddress, address}, {alcorI2CRead, alcorChunk}}
	}},
	{0x04, func(address byte) [][]byte {
		return [][]byte{{alcorBreak}, {alcorTwoWire, alcorChunk, 0, 0, 0, 3, 0, twoWireRead, address, 0}}
	}},
}

// ReadAlcor returns the memory of the card in an Alcor reader's slot 0 or 1,
// and leaves the reader switched to processor cards.
func ReadAlcor(escape Exchange, slot byte) (memory *[icc.MemorySize]byte, err error) {
	send := func(commands ...[]byte) (answer []byte, err error) {
		for _, command := range commands {
			payload := make([]byte, max(8, 1+len(command)))
			payload[0] = 0x40
			copy(payload[1:], command)
			payload[1] |= slot * alcorSecondSlot
			if answer, err = escape(payload); err != nil {
				return nil, err
			}
		}
		return answer, nil
	}
	// With the card gone these fail, and the mode must still be put back.
	defer func() {
		_, _ = send([]byte{alcorPowerOff})
		_, _ = send([]byte{alcorSwitchMode, alcorProcessor})
	}()
	for _, m := range alcorModes {
		if _, err = send([]byte{alcorPowerOff}, []byte{alcorSwitchMode, m.mode}, []byte{alcorPowerOn}); err == nil {
			memory, err = readChunks(alcorChunk, func(address byte) ([]byte, error) { return send(m.read(address)...) })
		}
		switch {
		case err == nil && !idle(memory[:]):
			return memory, nil
		case err == nil, m.mode != alcorModes[0].mode && refusal(err):
			// Go on. The 3-wire mode may be passed only after a complete read of an idle
			// line, which rules out a 3-wire chip with data on it.
		case refusal(err):
			return nil, unreadable(Alcor, err)
		default:
			return nil, err
		}
	}
	return nil, unreadable(Alcor, phrase.Errorf("no chip answered on any bus"))
}
