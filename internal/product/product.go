// Package product holds the version, and the limits and names that the
// configuration and the back ends share, so that neither has to import the other.
package product

import (
	_ "embed"
	"strings"
	"time"

	"ctapi/internal/phrase"
)

// The Makefile reads the same file for the Windows resources and the packages.
//
//go:embed VERSION
var versionFile string

// Version returns the release, such as "1.0.0".
func Version() string { return strings.TrimSpace(versionFile) }

// ReleaseDay returns the start of the day on which this version was made. A
// clock that shows an earlier day is wrong.
func ReleaseDay() time.Time { return time.Date(2026, time.December, 25, 0, 0, 0, 0, time.UTC) }

// MaxSlots is the number of slots that have a CT-API address.
const MaxSlots = 14

// MaxApprovalNumber is the length up to which the longest template and its stamp fit one short read.
const MaxApprovalNumber = 24

// demoPrefix starts the name of a built-in card.
const demoPrefix = "demo:"

// Demos returns the names of the built-in cards.
func Demos() []string { return []string{"demo:kvk", "demo:pkv", "demo:egk"} }

// BaudRates returns the rates that the menus of serial terminals offer, the likeliest first.
func BaudRates() []int { return []int{9600, 115200, 19200, 38400, 57600} }

// MemoryCardReaders completes the advice to use "a reader such as" one that reads a KVK or a PKV-Card.
var MemoryCardReaders = phrase.Of("the ACS ACR39U, the Cherry ST-1144 or the REINER SCT cyberJack RFID standard")

// OriginalSuffix ends the name under which `ctapi replace` keeps a vendor's file.
const OriginalSuffix = ".ctapi-original"

// Demo reports whether a name, in any letter case, is meant for a built-in card, and returns it as Demos would.
func Demo(name string) (string, bool) {
	name = strings.ToLower(name)
	return name, strings.HasPrefix(name, demoPrefix)
}
