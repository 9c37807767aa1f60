package model

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"
)

// Profile is what a USB reader says of itself.
type Profile struct {
	Name        string
	ID          uint32 // vendor and product
	Firmware    uint16
	Family      Family
	Features    uint32
	MaxMessage  int
	IFSD        int
	Clock       int   // in kHz; 0 is 4 MHz
	MaxRate     int   // in bits a second; 0 is no limit that a card reaches
	Rates       []int // those that it lists, if any
	PINSupport  byte  // what it declares without a Pad
	Only5V      bool
	VendorClass bool
	NoInterrupt bool
	Chains      bool // it splits even short answers
	OnePacket   bool // it can hang on a T=1 block that needs more than one USB packet
	// Recorded is the class descriptor of a real device. Without it, one is made from the other fields.
	Recorded []byte
}

// Profiles are real readers, at each level of exchange.
var Profiles = []Profile{
	{Name: "Cherry ST-1144 extended", ID: 0x046A00A7, Family: OMNIKEY, Features: 0x407B8, MaxMessage: 271, IFSD: 254, PINSupport: 3},
	{Name: "Cherry ST-1144 short", ID: 0x046A00A7, Family: OMNIKEY, Features: 0x207B8, MaxMessage: 271, IFSD: 254, Chains: true},
	{Name: "Cherry ST-1044U", ID: 0x046A002D, Family: Deaf, Features: 0x207B2, MaxMessage: 271, IFSD: 254},
	{Name: "Cherry ST-2000", ID: 0x046A003E, Features: 0x100BA, MaxMessage: 270, IFSD: 254, MaxRate: 344086, Only5V: true, VendorClass: true},
	{Name: "Cherry TC 1100 short", ID: 0x046A0090, Family: Deaf, Features: 0x207B2, MaxMessage: 271, IFSD: 254},
	{Name: "Cherry TC 1100 extended", ID: 0x046A0090, Family: Deaf, Features: 0x407B2, MaxMessage: 502, IFSD: 492},
	{Name: "Cherry TC 1300", ID: 0x046A0092, Family: Deaf, Features: 0x103B0, MaxMessage: 271, IFSD: 254},
	{Name: "Cherry 1150", ID: 0x046A0202, Features: 0x104BA, MaxMessage: 271, IFSD: 254},
	{Name: "Cherry KC 1000 SC", ID: 0x046A00A1, Family: OMNIKEY, Features: 0x407BA, MaxMessage: 271, IFSD: 254, Chains: true},
	{Name: "SCR3310", ID: 0x04E65116, Features: 0x100BA, MaxMessage: 271, IFSD: 252, MaxRate: 344086, Only5V: true},
	{Name: "SCR3310 NTTCom", ID: 0x04E6511F, Features: 0x100BA, MaxMessage: 263, IFSD: 252, MaxRate: 344086, Only5V: true},
	{Name: "uTrust 2700 R", ID: 0x04E65810, Features: 0x404BA, MaxMessage: 271, IFSD: 254},
	{Name: "OMNIKEY 3021", ID: 0x076B3021, Family: Deaf, Features: 0x205B2, MaxMessage: 271, IFSD: 254},
	{Name: "OMNIKEY 3121", ID: 0x076B3022, Family: Deaf, Features: 0x407B2, MaxMessage: 502, IFSD: 492},
	{
		Name: "OMNIKEY 3x21", ID: 0x076B3031, Family: OMNIKEY, Features: 0x407BA, MaxMessage: 271, IFSD: 254, Chains: true,
		Clock: 4800, MaxRate: 412903, Rates: standardRates(4800),
	},
	{Name: "ACR38U-CCID", ID: 0x072F90CC, Family: ACS, Features: 0x10030, MaxMessage: 271, IFSD: 247, MaxRate: 129032},
	{Name: "ACR39U", ID: 0x072FB100, Family: ACS, Features: 0x100B2, MaxMessage: 271, IFSD: 247, Clock: 4800},
	{
		Name: "Alcor AU9540", ID: 0x058F9540, Family: Alcor, Features: 0x404BE, MaxMessage: 272, IFSD: 254,
		Clock: 3700, MaxRate: 688172, Rates: standardRates(3700),
	},
	{Name: "Gemalto CT30", ID: 0x08E63437, Features: 0x10230, MaxMessage: 271, IFSD: 254, MaxRate: 344086, Rates: standardRates(4000)},
	{Name: "cyberJack pinpad(a)", ID: 0x0C4B0300, Features: 0x10030, MaxMessage: 270, IFSD: 254, MaxRate: 250000, VendorClass: true},
	{Name: "cyberJack RFID standard", ID: 0x0C4B0500, Family: Reiner, Features: 0x10030, MaxMessage: 5130, IFSD: 254, MaxRate: 250000, VendorClass: true},
	{Name: "cyberJack one", ID: 0x0C4B0580, Features: 0x404B0, MaxMessage: 1014, IFSD: 254},
	{Name: "SpringCard CSB6", ID: 0x1C347124, Features: 0x2047E, MaxMessage: 271, IFSD: 254, Clock: 3686},
	{Name: "SCR331-DI", ID: 0x04E65111, Firmware: 0x0632, Features: 0x100BA, MaxMessage: 263, IFSD: 252, MaxRate: 344105, Only5V: true, VendorClass: true},
	{Name: "SCR331, old firmware", ID: 0x04E6E001, Firmware: 0x0418, Features: 0x100BA, MaxMessage: 271, IFSD: 252, MaxRate: 344105, Only5V: true, OnePacket: true},
	{Name: "Elatec TWN4", ID: 0x09D80427, Features: 0x10032, MaxMessage: 64, IFSD: 254, Clock: 5000},
	{Name: "Elatec TWN4 MultiTech", ID: 0x09D80428, Features: 0x404B2, MaxMessage: 64, IFSD: 254, Clock: 5000},
	{Name: "Gemalto e-Seal Pro", ID: 0x08E62202, Features: 0x10230, MaxMessage: 271, IFSD: 254, Clock: 1500, Only5V: true, VendorClass: true, NoInterrupt: true},
}

// ProfileOf returns the profile with this name.
func ProfileOf(name string) Profile {
	for _, p := range Profiles {
		if p.Name == name {
			return p
		}
	}
	panic("no profile " + name)
}

// standardRates lists the rate of each FiDi at a clock.
func standardRates(clock int) (rates []int) {
	for fidi := range 256 {
		if rate := (Profile{Clock: clock}).rateOf(byte(fidi)); rate > 0 && !slices.Contains(rates, rate) {
			rates = append(rates, rate)
		}
	}
	return rates
}

func (p Profile) clock() int { return cmp.Or(p.Clock, 4000) }

func (p Profile) maxRate() int { return cmp.Or(p.MaxRate, 826_000) }

// runsAt reports whether the reader manages a rate. Makers round the rates that they declare.
func (p Profile) runsAt(rate int) bool {
	const rounding, trueLimit, alcor = 2, 200_000, 0x058F9540
	overstated := p.ID == alcor || p.firstCyberJack()
	if rate > p.maxRate()+rounding || overstated && rate > trueLimit {
		return false
	}
	// A descriptor that counts no rates promises every rate (CCID 5.1).
	if p.Rates == nil || p.Recorded != nil && p.Recorded[27] == 0 {
		return true
	}
	return slices.ContainsFunc(p.Rates, func(listed int) bool { return max(listed-rate, rate-listed) <= rounding })
}

// proprietary is the newer cyberJack, which takes whole APDUs and a time-out with IccPowerOn.
func (p Profile) proprietary() bool { return p.ID == 0x0C4B0500 }

// firstCyberJack is the pinpad(a), which works at TPDU level.
func (p Profile) firstCyberJack() bool { return p.ID == 0x0C4B0300 }

func (p Profile) tpdu() bool { return p.Features&0x70000 == 0x10000 && !p.proprietary() }

func (p Profile) extended() bool { return p.Features&0x40000 != 0 }

// Descriptor returns the class descriptor.
func (u *USB) Descriptor() []byte {
	if u.Recorded != nil {
		d := bytes.Clone(u.Recorded)
		d[4] = byte(len(u.slots) - 1)
		return d
	}
	d := make([]byte, 54)
	copy(d, []byte{54, 0x21, 0x10, 0x01, byte(len(u.slots) - 1), 0x07, 0x03})
	if u.Only5V {
		d[5] = 0x01
	}
	d[27], d[52] = byte(len(u.Rates)), u.PINSupport
	for offset, value := range map[int]int{10: u.clock(), 23: u.maxRate(), 28: u.IFSD, 40: int(u.Features), 44: u.MaxMessage} {
		binary.LittleEndian.PutUint32(d[offset:], uint32(value))
	}
	if pad := u.slots[0].Pad; pad != nil {
		if d[52] = 0x03; pad.Display {
			d[50], d[51] = 16, 2
		}
	}
	return d
}
