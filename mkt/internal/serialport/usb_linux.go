package serialport

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// USBPorts lists the serial ports of the attached USB devices. It opens none.
func USBPorts() []USBPort { return usbPortsUnder("/") }

func usbPortsUnder(root string) (ports []USBPort) {
	class := filepath.Join(root, "sys/class/tty")
	entries, _ := os.ReadDir(class)
	for _, entry := range entries {
		if id, found := usbID(filepath.Join(class, entry.Name(), "device")); found {
			ports = append(ports, USBPort{ID: id, Name: stableName(root, entry.Name())})
		}
	}
	return ports
}

// usbID looks above a port's device, which is a USB interface or, for ttyUSB, lies in one.
func usbID(device string) (USBID, bool) {
	folder, err := filepath.EvalSymlinks(device)
	if err != nil {
		return USBID{}, false
	}
	for range 2 {
		folder = filepath.Dir(folder)
		vendor, hasVendor := readHex(filepath.Join(folder, "idVendor"))
		product, hasProduct := readHex(filepath.Join(folder, "idProduct"))
		if hasVendor && hasProduct {
			return USBID{Vendor: vendor, Product: product}, true
		}
	}
	return USBID{}, false
}

func readHex(path string) (uint16, bool) {
	text, _ := os.ReadFile(path)
	number, err := strconv.ParseUint(strings.TrimSpace(string(text)), 16, 16)
	return uint16(number), err == nil
}

// stableName prefers udev's link, since the kernel numbers ports in the order in which they come.
func stableName(root, tty string) string {
	links, _ := filepath.Glob(filepath.Join(root, "dev/serial/by-id/*"))
	for _, link := range links {
		if target, _ := os.Readlink(link); filepath.Base(target) == tty {
			return link
		}
	}
	return filepath.Join(root, "dev", tty)
}
