package serialport

import (
	"testing"

	"golang.org/x/sys/windows"
)

// The state is what a port that FreeRDP redirects may report, with every kind of flow control on.
func TestCharacterFormat(t *testing.T) {
	state := windows.DCB{Flags: 0x7FFF, ByteSize: 7, Parity: windows.ODDPARITY, StopBits: windows.TWOSTOPBITS}
	configure(&state, 19200)
	want := windows.DCB{BaudRate: 19200, Flags: 0x1013, ByteSize: 8, Parity: windows.EVENPARITY, XonChar: 0x11, XoffChar: 0x13}
	if state != want {
		t.Errorf("%+v", state)
	}
}

func TestWhichFaultsSpoilABlock(t *testing.T) {
	const overrun, parity, framing, sendQueueFull = 0x02, 0x04, 0x08, 0x100
	defer func() { clearCommError = windows.ClearCommError }()
	for reported, want := range map[uint32]bool{0: false, overrun: true, parity: true, framing: true, sendQueueFull: false} {
		clearCommError = func(_ windows.Handle, faults *uint32, _ *windows.ComStat) error {
			*faults = reported
			return nil
		}
		if new(Port).Damaged() != want {
			t.Errorf("the faults %X do not give %t", reported, want)
		}
	}
	clearCommError = windows.ClearCommError
	if (&Port{handle: windows.InvalidHandle}).Damaged() {
		t.Error("a driver that cannot tell spoils every block")
	}
}
