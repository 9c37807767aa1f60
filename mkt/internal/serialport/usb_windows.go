package serialport

import (
	"fmt"
	"slices"
	"strings"
	"unsafe"

	"golang.org/x/sys/windows"
	"golang.org/x/sys/windows/registry"

	"ctapi/internal/dynlib"
)

const (
	usbDevices   = `SYSTEM\CurrentControlSet\Enum\USB`
	presentPorts = `HARDWARE\DEVICEMAP\SERIALCOMM`
)

// USBPorts lists the serial ports of the attached USB devices. It opens none.
func USBPorts() (ports []USBPort) {
	// Windows remembers every device that it has ever seen, with its port's name, which another device may have by now.
	present := textValues(presentPorts)
	for _, device := range subkeys(usbDevices) {
		var id USBID
		if _, err := fmt.Sscanf(strings.ToUpper(device), "VID_%4X&PID_%4X", &id.Vendor, &id.Product); err != nil {
			continue
		}
		for _, instance := range subkeys(usbDevices + `\` + device) {
			name := textValues(usbDevices + `\` + device + `\` + instance + `\Device Parameters`)["PortName"]
			port := USBPort{ID: id, Name: name}
			if isValue(present, name) && !slices.Contains(ports, port) && isAttached(`USB\`+device+`\`+instance) {
				ports = append(ports, port)
			}
		}
	}
	return ports
}

// isAttached asks the configuration manager, which finds only the devices that are there.
func isAttached(instance string) bool {
	const locateNormal, success = 0, 0
	var locate dynlib.Func
	id, err := windows.UTF16PtrFromString(instance)
	if err != nil || dynlib.Load("cfgmgr32.dll", map[string]*dynlib.Func{"CM_Locate_DevNodeW": &locate}) != nil {
		return false
	}
	var node windows.DEVINST
	return uint32(locate.Call(uintptr(unsafe.Pointer(&node)), uintptr(unsafe.Pointer(id)), locateNormal)) == success
}

func isValue(values map[string]string, wanted string) bool {
	for _, value := range values {
		if strings.EqualFold(value, wanted) {
			return true
		}
	}
	return false
}

func subkeys(path string) []string {
	key, err := registry.OpenKey(registry.LOCAL_MACHINE, path, registry.ENUMERATE_SUB_KEYS)
	if err != nil {
		return nil
	}
	defer key.Close()
	names, _ := key.ReadSubKeyNames(0)
	return names
}

func textValues(path string) map[string]string {
	key, err := registry.OpenKey(registry.LOCAL_MACHINE, path, registry.QUERY_VALUE)
	if err != nil {
		return nil
	}
	defer key.Close()
	values := map[string]string{}
	names, _ := key.ReadValueNames(0)
	for _, name := range names {
		if value, _, err := key.GetStringValue(name); err == nil {
			values[name] = value
		}
	}
	return values
}
