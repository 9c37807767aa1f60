//go:build linux

// Package system tests the built library from outside, through its C interface.
package system

import (
	"fmt"
	"testing"

	"ctapi/icc/virtual"
	"ctapi/tests/lab"
	"ctapi/tests/model"
)

const (
	resetCT    = "send 01 20 11 00 00"
	requestICC = "send 01 20 12 01 00"
	ejectICC   = "send 01 20 15 01 00"
	selectKVK  = "00 A4 04 00 06 D2 76 00 00 01 01"
	selectRoot = "00 A4 04 0C 07 D2 76 00 01 44 80 00"
	selectHCA  = "00 A4 04 0C 06 D2 76 00 00 01 02"
	readKVK    = "00 B0 00 00 00"
	readPD     = "00 B0 81 00 00 00 00"
	readVD     = "00 B0 82 00 00 00 00"
)

var buses = []byte{0xA2, 0x92, 0x82}

// rig is a host with one reader on port 1, behind the real pcscd or on USB.
type rig struct {
	*lab.Host
	reader *model.Reader
	pcscd  *lab.PCSCD // nil on USB
	usb    *model.USB // nil behind the lab's own driver
	env    []string
}

func overPCSC(t *testing.T, name string, reader *model.Reader, settings string) *rig {
	t.Helper()
	r := &rig{reader: reader, pcscd: lab.StartPCSCD(t, lab.Named(name, reader))}
	r.env = []string{r.pcscd.Env(), lab.Config(t, "[default]\n"+settings)}
	r.Host = lab.StartHost(t, r.env...)
	return r
}

func overUSB(t *testing.T, profile model.Profile, reader *model.Reader, settings string) *rig {
	t.Helper()
	r := &rig{reader: reader, usb: model.NewUSB(profile, reader)}
	r.env = append(lab.USB(t, r.usb), lab.Config(t, "[default]\nbackend = usb\n"+settings))
	r.Host = lab.StartHost(t, r.env...)
	return r
}

// overDriver puts a USB reader behind pcscd and one of Debian's drivers.
func overDriver(t *testing.T, driver lab.Driver, profile model.Profile, reader *model.Reader, settings string) *rig {
	t.Helper()
	r := &rig{reader: reader, usb: model.NewUSB(profile, reader)}
	r.usb.FiveVoltsFirst = true
	r.pcscd = lab.StartDriver(t, driver, r.usb)
	r.env = []string{r.pcscd.Env(), lab.Config(t, "[default]\n"+settings)}
	r.Host = lab.StartHost(t, r.env...)
	return r
}

// backends puts an ACS reader on each way to a real one.
var backends = map[string]func(*testing.T, *model.Reader) *rig{
	"pcsc": func(t *testing.T, reader *model.Reader) *rig { return overPCSC(t, "ACS ACR39U ICC Reader", reader, "") },
	"usb": func(t *testing.T, reader *model.Reader) *rig {
		return overUSB(t, model.ProfileOf("ACR39U"), reader, "")
	},
}

func onEachBackend(t *testing.T, test func(*testing.T, *rig)) { onEachBackendWith(t, plainACS, test) }

func onEachBackendWith(t *testing.T, newReader func(*testing.T) *model.Reader, test func(*testing.T, *rig)) {
	t.Parallel()
	for name, start := range backends {
		parallel(t, name, func(t *testing.T) { test(t, start(t, newReader(t))) })
	}
}

func plainACS(t *testing.T) *model.Reader { return model.NewReader(t, model.ACS) }

func keypadACS(t *testing.T) *model.Reader { return padReader(t, model.ACS, &model.Pad{}) }

func parallel(t *testing.T, name string, test func(*testing.T)) {
	t.Run(name, func(t *testing.T) {
		t.Parallel()
		test(t)
	})
}

func (r *rig) insert(card *model.Card) {
	r.reader.Insert(card)
	if r.pcscd != nil {
		r.pcscd.Settle()
	}
}

func (r *rig) plug(in bool) {
	r.reader.Plug(in)
	if r.pcscd != nil {
		r.pcscd.Settle()
	}
}

// read activates the card in the first slot, and compares it byte for byte.
func read(h *lab.Host, card *model.Card) {
	h.Do(resetCT + " = 90 00")
	if card.Memory != nil {
		h.Do(fmt.Sprintf("send 01 20 12 01 01 01 05 = %X 90 00", card.Memory[:4]))
		h.Expect(selectKVK, nil, "9000")
		h.Expect(readKVK, card.Template(), "6282")
	} else {
		h.Do(fmt.Sprintf("send 01 20 12 01 01 01 05 = %X 90 01", card.ATR))
		h.Expect("00 B0 9D 00 00", card.Files[virtual.FileATR], "9000")
		h.Expect("00 B0 82 00 00", card.Files[virtual.FileGDO], "9000")
		h.Expect("00 B0 91 00 00", card.Files[virtual.FileVersion2], "9000")
		h.Expect("00 B2 02 84 00", card.Files[virtual.FileVersion][5:10], "9000")
		h.Expect(selectHCA, nil, "9000")
		h.Expect("00 B0 8C 00 00", card.Files[virtual.FileStatusVD], "9000")
		h.Expect(readPD, card.Files[virtual.FilePD], "9000")
		h.Expect(readVD, card.Files[virtual.FileVD], "9000")
		h.Expect("00 B0 83 00 00", nil, "6982")
	}
	h.Do(ejectICC + " = 90 00")
}
