package report

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

var (
	distribution  = regexp.MustCompile(`(?m)^PRETTY_NAME="?([^"\n]*)`)
	bundleVersion = regexp.MustCompile(`<key>CFBundleShortVersionString</key>\s*<string>([\d.]+)`)
)

// release leaves the kernel out, since one that somebody has built can bear their name.
func release() string {
	data, _ := os.ReadFile("/etc/os-release")
	if match := distribution.FindSubmatch(data); match != nil {
		return string(match[1])
	}
	return "Linux"
}

func isRemote() bool { return false }

// InstalledDrivers lists the USB reader drivers of pcscd, with their versions.
func InstalledDrivers() (drivers []string) {
	for _, folder := range []string{"/usr/lib/pcsc/drivers", "/usr/lib64/pcsc/drivers"} {
		bundles, _ := filepath.Glob(folder + "/*.bundle")
		for _, bundle := range bundles {
			driver := strings.TrimSuffix(filepath.Base(bundle), ".bundle")
			data, _ := os.ReadFile(filepath.Join(bundle, "Contents", "Info.plist"))
			if match := bundleVersion.FindSubmatch(data); match != nil {
				driver += " " + string(match[1])
			}
			drivers = append(drivers, driver)
		}
		if drivers != nil { // one folder may be a link to the other
			break
		}
	}
	return drivers
}
