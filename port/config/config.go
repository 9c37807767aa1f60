// Package config finds and reads ctapi.ini.
//
// It is not meant for outside use: other programs need only [ctapi/client] and [ctapi/insured].
package config

import (
	"log/slog"
	"time"

	"ctapi/icc/memcard"
)

// Variable is the environment variable that names the file.
const Variable = "CTAPI_CONFIG"

// Backend is a way to reach cards.
type Backend string

// The back ends.
const (
	PCSC    Backend = "pcsc"
	USB     Backend = "usb"
	Virtual Backend = "virtual"
	Mobile  Backend = "mobile"
	Serial  Backend = "serial"
)

// Port is the settings of one port number.
type Port struct {
	Backend Backend
	// Slots has for each slot a part of its reader's name, or its virtual card.
	// The first may be empty, which leaves the choice to the port number.
	Slots       []string
	Dialect     memcard.Dialect
	DefaultWait time.Duration
	BareStatus  bool // GET STATUS leaves out tag and length
	// TowitokoStatus has GET STATUS answer with one byte, which is 05 for any inserted card. BareStatus is then set too.
	TowitokoStatus bool
	RawMemory      bool // hosts may read a checked memory card from address 0

	Store, Key, ApprovalNumber string

	Line Line
}

// Log is the [log] section. Without a file there is no log.
type Log struct {
	File  string
	Level slog.Level
}

// Config is a whole file, or the defaults if there is none.
type Config struct {
	Path       string
	Ports      map[uint16]Port
	Default    Port
	HasDefault bool // the file has a [default] section
	Log        Log
	// Faults keep every port closed: a guess could pick another desk's reader.
	Faults []error
	// Unused are keys that the port's back end ignores.
	Unused []error
	// PassedOver are the files that came first in the search, and are a vendor's.
	PassedOver []string
}

// Port returns the settings of a port number.
func (c *Config) Port(number uint16) Port {
	if port, ok := c.Ports[number]; ok {
		return port
	}
	return c.Default
}

// Guess returns the port number to use if no person has chosen one. Under a
// serial [default] that is 0, which finds the terminal by its USB id. Any other
// number would open a COM port, on which any device could be.
func (c *Config) Guess(number uint16) uint16 {
	if _, hasSection := c.Ports[number]; !hasSection && c.Default.Backend == Serial {
		return 0
	}
	return number
}
