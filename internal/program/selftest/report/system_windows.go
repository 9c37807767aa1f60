package report

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/sys/windows"
	"golang.org/x/sys/windows/registry"
)

func release() string {
	v := windows.RtlGetVersion()
	name := fmt.Sprintf("Windows %d.%d.%d", v.MajorVersion, v.MinorVersion, v.BuildNumber)
	if windows.NewLazySystemDLL("ntdll.dll").NewProc("wine_get_version").Find() == nil {
		name += " (Wine)"
	}
	return name
}

func isRemote() bool {
	const remoteSession = 0x1000 // SM_REMOTESESSION
	remote, _, _ := windows.NewLazySystemDLL("user32.dll").NewProc("GetSystemMetrics").Call(remoteSession)
	return remote != 0
}

// readerClass is the device class SmartCardReader. It has a key for each reader that Windows has given a driver.
const readerClass = `SYSTEM\CurrentControlSet\Control\Class\{50dd5230-ba8a-11d1-bf5d-0000f805f530}`

// InstalledDrivers lists the reader drivers, with their makers and versions.
func InstalledDrivers() (drivers []string) {
	class, err := registry.OpenKey(registry.LOCAL_MACHINE, readerClass, registry.ENUMERATE_SUB_KEYS)
	if err != nil {
		return nil
	}
	defer class.Close()
	names, _ := class.ReadSubKeyNames(0)
	for _, name := range names {
		if driver := driverAt(class, name); driver != "" && !slices.Contains(drivers, driver) {
			drivers = append(drivers, driver)
		}
	}
	return drivers
}

func driverAt(class registry.Key, name string) string {
	key, err := registry.OpenKey(class, name, registry.QUERY_VALUE)
	if err != nil {
		return ""
	}
	defer key.Close()
	description, _, err := key.GetStringValue("DriverDesc")
	if err != nil {
		return ""
	}
	maker, _, _ := key.GetStringValue("ProviderName")
	version, _, _ := key.GetStringValue("DriverVersion")
	return strings.Join(strings.Fields(description+" "+maker+" "+version), " ")
}
