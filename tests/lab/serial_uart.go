//go:build linux

package lab

import (
	"os"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"
)

// What a real port does, and a pty does not.

// withSettings shows change the pty's settings, and applies them if it says so.
func withSettings(master *os.File, change func(*unix.Termios) bool) {
	raw, err := master.SyscallConn()
	if err != nil {
		return
	}
	_ = raw.Control(func(fd uintptr) {
		if settings, err := unix.IoctlGetTermios(int(fd), unix.TCGETS); err == nil && change(settings) {
			_ = unix.IoctlSetTermios(int(fd), unix.TCSETS, settings)
		}
	})
}

// SpoilNextData flips the same bit in two bytes of the next block that carries a card's data. Only parity shows that.
func (c *Cable) SpoilNextData() { c.spoils.Store(true) }

// overUART returns what the kernel would give the host for a block. A pty has
// no parity errors, so the PARMRK marks of a spoilt block are made here, and
// EXTPROC makes the pty pass them on.
func (c *Cable) overUART(master *os.File, block []byte) (bytes []byte) {
	spoilt := []int{20, 21}
	spoils := len(block) > 40 && c.spoils.Swap(false)
	var input uint32
	withSettings(master, func(settings *unix.Termios) bool {
		before := settings.Lflag
		if input, settings.Lflag = settings.Iflag, before&^unix.EXTPROC; spoils {
			settings.Lflag |= unix.EXTPROC
		}
		return settings.Lflag != before
	})
	if !spoils {
		return block
	}
	for i, octet := range block {
		switch sound := !slices.Contains(spoilt, i); { // termios(3)
		case sound && octet == 0xFF && input&unix.PARMRK != 0:
			bytes = append(bytes, 0xFF, 0xFF)
		case sound:
			bytes = append(bytes, octet)
		case input&unix.INPCK == 0:
			bytes = append(bytes, octet^0x01)
		case input&unix.IGNPAR != 0:
		case input&unix.PARMRK != 0:
			bytes = append(bytes, 0xFF, 0x00, octet^0x01)
		default:
			bytes = append(bytes, 0x00)
		}
	}
	return bytes
}

// ZeroFlowCharacters makes the port report 0 for both XON and XOFF, as one does that FreeRDP redirects.
func (c *Cable) ZeroFlowCharacters() {
	withSettings(c.master, func(settings *unix.Termios) bool {
		settings.Cc[unix.VSTART], settings.Cc[unix.VSTOP] = 0, 0
		return true
	})
}

// FlowCharacters returns XON and XOFF as the host has left them.
func (c *Cable) FlowCharacters() (xon, xoff byte) {
	withSettings(c.master, func(settings *unix.Termios) bool {
		xon, xoff = settings.Cc[unix.VSTART], settings.Cc[unix.VSTOP]
		return false
	})
	return xon, xoff
}

// WatchOpening returns a function that tells how long the host has waited between setting
// 9600 baud and its first block. A busy machine makes that time longer, and never shorter.
func (c *Cable) WatchOpening() func() time.Duration {
	var lastUnset atomic.Pointer[time.Time]
	master := c.master
	go func() {
		for unset := true; unset; time.Sleep(5 * time.Millisecond) {
			now := time.Now()
			unset = false
			withSettings(master, func(settings *unix.Termios) bool {
				unset = settings.Cflag&unix.CBAUD != unix.B9600
				return false
			})
			if unset {
				lastUnset.Store(&now)
			}
		}
	}()
	return func() time.Duration { return c.firstBlock.Load().Sub(*lastUnset.Load()) }
}
