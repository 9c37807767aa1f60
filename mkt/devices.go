package mkt

import (
	"fmt"
	"runtime"
	"strings"

	"ctapi/icc"
	"ctapi/internal/phrase"
	"ctapi/mkt/internal/serialport"
)

// models are the terminals whose USB id is known.
var models = map[serialport.USBID]string{
	{Vendor: 0x0780, Product: 0x1202}: "ORGA 900 / Cherry ST-1530",
	{Vendor: 0x0780, Product: 0x1302}: "ORGA 6000",
}

// ErrNoPort means that the serial port which was named does not exist. The error is icc.ErrReaderLost too.
var ErrNoPort = serialport.ErrAbsent

// Device is an attached terminal.
type Device struct {
	Name  string // of its serial port, for Options.Device
	Model string
	USBID string // such as 0780:1202
}

// Is reports whether a name, which may be a link, stands for the device's port.
func (d Device) Is(name string) bool {
	return serialport.Canonical(name) == serialport.Canonical(d.Name)
}

var usbPorts = serialport.USBPorts

// Attached lists the terminals that are known by their USB ids. It opens no port.
func Attached() (devices []Device) {
	for _, port := range usbPorts() {
		if model, found := models[port.ID]; found {
			id := fmt.Sprintf("%04x:%04x", port.ID.Vendor, port.ID.Product)
			devices = append(devices, Device{Name: port.Name, Model: model, USBID: id})
		}
	}
	return devices
}

// device returns the port to open. Nothing else may choose one, since any device could be on it.
func (o Options) device() (string, error) {
	if name := o.namedDevice(); name != "" {
		return name, nil
	}
	return onlyOne(Attached())
}

// namedDevice is empty if the terminal is to be found by its USB id.
func (o Options) namedDevice() string {
	if o.Device == "" && runtime.GOOS == "windows" && o.Number != 0 {
		return fmt.Sprint("COM", o.Number)
	}
	return o.Device
}

func onlyOne(devices []Device) (string, error) {
	var names []string
	for _, device := range devices {
		names = append(names, device.Name)
	}
	switch len(names) {
	case 0:
		return "", phrase.Errorf("%w: no terminal with a known USB id is attached; attach it and switch it on, or name its serial port with the key `device`", icc.ErrReaderLost)
	case 1:
		return names[0], nil
	}
	return "", phrase.Errorf("%w: several terminals are attached (%s); choose one with the key `device`", icc.ErrReaderLost, strings.Join(names, ", "))
}
