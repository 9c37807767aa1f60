package model

import "encoding/binary"

// Profile is what a USB reader says of itself.
type Profile struct {
	Name        string
	ID          uint32 // vendor and product
	Family      Family
	Features    uint32
	MaxMessage  int
	IFSD        int
	MaxRate     int // at 4 MHz; 0 is no limit that a card reaches
	Only5V      bool
	VendorClass bool
	NoInterrupt bool
	Chains      bool // it splits even short answers
}

// Profiles are real readers, at each level of exchange.
var Profiles = []Profile{
	{Name: "Cherry ST-1144 extended", ID: 0x046A00A7, Family: OMNIKEY, Features: 0x407B8, MaxMessage: 271, IFSD: 254},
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
	{Name: "OMNIKEY 3x21", ID: 0x076B3031, Family: OMNIKEY, Features: 0x407BA, MaxMessage: 271, IFSD: 254, Chains: true},
	{Name: "ACR38U-CCID", ID: 0x072F90CC, Family: ACS, Features: 0x10030, MaxMessage: 271, IFSD: 247, MaxRate: 129032},
	{Name: "ACR39U", ID: 0x072FB100, Family: ACS, Features: 0x100B2, MaxMessage: 271, IFSD: 247},
	{Name: "Alcor AU9540", ID: 0x058F9540, Family: Alcor, Features: 0x404BE, MaxMessage: 272, IFSD: 254},
	{Name: "Gemalto CT30", ID: 0x08E63437, Features: 0x10230, MaxMessage: 271, IFSD: 254, MaxRate: 344086},
	{Name: "cyberJack pinpad(a)", ID: 0x0C4B0300, Features: 0x10030, MaxMessage: 270, IFSD: 254, VendorClass: true},
	{Name: "cyberJack RFID standard", ID: 0x0C4B0500, Features: 0x10030, MaxMessage: 5130, IFSD: 254, VendorClass: true},
	{Name: "cyberJack one", ID: 0x0C4B0580, Features: 0x404B0, MaxMessage: 1014, IFSD: 254},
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

const (
	clockHertz  = 4_000_000
	fastestRate = 826_000
)

// proprietary is the newer cyberJack, which takes whole APDUs and a time-out with IccPowerOn.
func (p Profile) proprietary() bool { return p.ID == 0x0C4B0500 }

func (p Profile) tpdu() bool { return p.Features&0x70000 == 0x10000 && !p.proprietary() }

func (p Profile) extended() bool { return p.Features&0x40000 != 0 }

// Descriptor returns the class descriptor.
func (u *USB) Descriptor() []byte {
	d := make([]byte, 54)
	copy(d, []byte{54, 0x21, 0x10, 0x01, byte(len(u.slots) - 1), 0x07, 0x03})
	if u.Only5V {
		d[5] = 0x01
	}
	rate := u.MaxRate
	if rate == 0 {
		rate = fastestRate
	}
	for offset, value := range map[int]int{10: clockHertz / 1000, 23: rate, 28: u.IFSD, 40: int(u.Features), 44: u.MaxMessage} {
		binary.LittleEndian.PutUint32(d[offset:], uint32(value))
	}
	if pad := u.slots[0].Pad; pad != nil {
		if d[52] = 0x03; pad.Display {
			d[50], d[51] = 16, 2
		}
	}
	return d
}
