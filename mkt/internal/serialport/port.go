// Package serialport is a serial port with 8 data bits, even parity, one stop bit and no flow control.
package serialport

import (
	"time"

	"ctapi/icc"
	"ctapi/internal/phrase"
)

// writeTimeout is far more than the longest block takes at the lowest rate.
const writeTimeout = 2 * time.Second

// USBID is a device's vendor and product number.
type USBID struct{ Vendor, Product uint16 }

// USBPort is a serial port of a USB device.
type USBPort struct {
	ID   USBID
	Name string // for Open
}

// ErrAbsent means that no port has the name.
var ErrAbsent = phrase.Errorf("there is no such serial port")

func errAbsent(name string) error {
	return phrase.Mark(ErrAbsent, phrase.Errorf("%w: there is no serial port %s; attach the terminal and switch it on, or correct the key `device`", icc.ErrReaderLost, name))
}

func errNotSerial(name string) error {
	return phrase.Errorf("%w: %s is not a serial port; correct the key `device`", icc.ErrReaderLost, name)
}

func errBusy(name string) error {
	return phrase.Errorf("%w: another program has opened %s; end that program", icc.ErrBusy, name)
}

func errFailed(name string, cause error) error {
	return phrase.Errorf("%w: the serial port %s has failed (%w); check the terminal's cable", icc.ErrReaderLost, name, cause)
}

var errStalled = phrase.Errorf("it takes no more data")
