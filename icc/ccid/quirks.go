package ccid

// quirk is how a reader departs from the specification.
type quirk struct {
	// vendorClass: it is not found, because its interface has class FF.
	vendorClass bool
	// maxRate: exchanges fail above this many bits a second, whatever the descriptor says.
	maxRate int
	// maxIFSD: it hangs on an answer whose length is a multiple of 64.
	maxIFSD int
	// allIndexes: it refuses to modify a PIN without all three message indexes, though it shows no message.
	allIndexes bool
	// allPrompts: it modifies a PIN wrongly unless it is asked for three messages.
	allPrompts bool
	// appendEscape: it pads a PIN of variable length unless this escape comes first.
	appendEscape []byte
	// powerTimeout: IccPowerOn and IccPowerOff carry a time-out of four bytes.
	powerTimeout bool
	// wholeAPDUs: it declares TPDU level and takes APDUs.
	wholeAPDUs bool
	// ownParameters: it makes the PPS itself, though it does not say so. Its SetParameters has no byte for checksum
	// and convention, and a protocol 2 that tells how a memory card is addressed.
	ownParameters bool
}

var cyberJack = quirk{vendorClass: true, powerTimeout: true, wholeAPDUs: true, ownParameters: true}

var quirks = map[usbID]quirk{
	0x046A_003E: {vendorClass: true, allIndexes: true},                                                      // Cherry ST-2xxx
	0x04E6_E003: {vendorClass: true, allIndexes: true, maxIFSD: 48, appendEscape: []byte{0x80, 0x02, 0x00}}, // SCM SPR532
	0x046A_0010: {allPrompts: true},                                                                         // Cherry keyboard XX44
	0x04E6_E001: {maxIFSD: 48},                                                                              // SCM SCR331
	0x04E6_5115: {maxIFSD: 48},                                                                              // SCM SCR335
	0x058F_9540: {maxRate: 200_000},                                                                         // Alcor AU9540
	0x0C4B_0300: {vendorClass: true},                                                                        // cyberJack pinpad(a)
	0x0C4B_0400: cyberJack,
	0x0C4B_0401: cyberJack,
	0x0C4B_0412: cyberJack,
	0x0C4B_0500: cyberJack,
	0x0C4B_0501: cyberJack,
	0x0C4B_0502: cyberJack,
	0x0C4B_0505: cyberJack,
}

func isReader(id usbID, class byte) bool {
	return class == classSmartCard || class == classVendor && quirks[id].vendorClass
}
