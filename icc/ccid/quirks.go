package ccid

// quirk is how a reader departs from the specification.
type quirk struct {
	// vendorClass: its interface has class FF in place of the smart card class.
	vendorClass bool
	// maxRate: exchanges fail above this many bits a second, whatever the descriptor says.
	maxRate int
	// onePacketBefore: firmware older than this can hang on an answer that does
	// not fit one USB packet.
	onePacketBefore uint16
	// shiftedDescriptor: it seems to speak no protocol, because the first fields of its descriptor are off by a byte.
	shiftedDescriptor bool
	// noKeypad: it declares PIN entry, but waits for keys that it lacks, or does not keep the PIN from the host.
	noKeypad bool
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
	// ownParameters: it does the PPS itself without declaring that. Its
	// SetParameters also has a protocol 2, which tells it how to address a memory
	// card.
	ownParameters bool
	// noConvention: its own driver leaves the byte for checksum and convention in SetParameters at 0.
	noConvention bool
	// parametersFirst: its own driver sends SetParameters before the PPS.
	parametersFirst bool
}

var (
	classFF   = quirk{vendorClass: true}
	noKeypad  = quirk{noKeypad: true}
	cyberJack = quirk{vendorClass: true, powerTimeout: true, wholeAPDUs: true, ownParameters: true, noConvention: true}
)

// A reader of class FF also needs a line in build/70-ctapi.rules.
var quirks = map[usbID]quirk{
	0x046A_0010: {allPrompts: true},                           // Cherry keyboard XX44
	0x046A_003E: {vendorClass: true, allIndexes: true},        // Cherry ST-2xxx
	0x058F_9540: {maxRate: 200_000},                           // Alcor AU9540
	0x09BE_0002: {vendorClass: true, shiftedDescriptor: true}, // MySmartPad

	0x04E6_5111: {vendorClass: true, onePacketBefore: 0x0620}, // SCM SCR331-DI
	0x04E6_5115: {onePacketBefore: 0x0514},                    // SCM SCR335
	0x04E6_5117: {onePacketBefore: 0x0522},                    // SCM SCR3320
	0x04E6_E001: {onePacketBefore: 0x0516},                    // SCM SCR331
	// SCM SPR532
	0x04E6_E003: {vendorClass: true, onePacketBefore: 0x0504, allIndexes: true, appendEscape: []byte{0x80, 0x02, 0x00}},

	0x04E6_511A: classFF, // SCM SCR3310-NTTCom
	0x04E6_5120: classFF, // SCM SCR331-DI-NTTCom
	0x04E6_5121: classFF, // SCM SDI010
	0x04E6_512B: classFF, // SCM SDI011
	0x04E6_512C: classFF, // SCM SDI011
	0x04E6_5291: classFF, // SCM SCL010
	0x08E6_1359: classFF, // Verisign storage token
	0x08E6_2202: classFF, // Gemalto e-Seal Pro
	0x08E6_ACE0: classFF, // Verisign token
	0x413C_2100: classFF, // Dell keyboard SK-3106

	// cyberJack pinpad(a)
	0x0C4B_0300: {vendorClass: true, noConvention: true, parametersFirst: true, maxRate: 200_000},
	0x0C4B_0400: cyberJack,
	0x0C4B_0401: cyberJack,
	0x0C4B_0412: cyberJack,
	0x0C4B_0500: cyberJack,
	0x0C4B_0501: cyberJack,
	0x0C4B_0502: cyberJack,
	0x0C4B_0505: cyberJack,

	// These have no keys.
	0x046A_00A7: noKeypad, // Cherry ST-1144
	0x076B_3031: noKeypad, // OMNIKEY 3x21
	0x076B_3A21: noKeypad, // HID AViatoR
	0x076B_6632: noKeypad, // OMNIKEY 6121
	0x0783_0006: noKeypad, // C3PO LTC31
	0x0BF8_1024: noKeypad, // Fujitsu D323
	0x25DD_3111: noKeypad, // Bit4id miniLector

	// These keyboards also hand the PIN to the host.
	0x03F0_0036: noKeypad, // HP KUS0133
	0x03F0_1024: noKeypad, // HP USB Smart Card Keyboard
	0x04F2_1469: noKeypad, // HP Skylab
	0x0BF8_1017: noKeypad, // Fujitsu SmartCase KB SCR eSIG
}

func isReader(id usbID, class byte) bool {
	return class == classSmartCard || class == classVendor && quirks[id].vendorClass
}

// applyQuirk corrects what a reader with this firmware says of itself.
func (d *descriptor) applyQuirk(firmware uint16) {
	const class5, bothProtocols, onePacket = 0x01, 0x03, 48
	if d.shiftedDescriptor {
		d.voltages, d.protocols, d.clock, d.rateCount, d.ifsd = class5, bothProtocols, 4000, 0, maxBlockSize
	}
	// The SCR335 v2.0 has the old id and numbers its firmware anew. Only it offers lower voltages.
	if firmware < d.onePacketBefore && d.voltages == class5 {
		d.ifsd = min(d.ifsd, onePacket)
	}
	if d.maxRate > 0 {
		d.rate = min(d.rate, d.maxRate)
	}
	if d.wholeAPDUs {
		d.level = levelShortAPDU
	}
	if d.ownParameters {
		d.features |= autoPPS
	}
	if d.noKeypad {
		d.verifyPIN, d.modifyPIN = false, false
	}
}
