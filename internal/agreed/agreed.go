// Package agreed holds the few values on which the configuration and the back
// ends must agree, so that neither has to import the other.
package agreed

import "strings"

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

// KeptSuffix ends the name under which `ctapi replace` keeps a vendor's file.
const KeptSuffix = ".ctapi-original"

// Demo reports whether a name, in any letter case, is meant for a built-in card, and returns it as Demos would.
func Demo(name string) (string, bool) {
	name = strings.ToLower(name)
	return name, strings.HasPrefix(name, demoPrefix)
}
