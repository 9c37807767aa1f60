package dynlib

import (
	"os"
	"path/filepath"
	"syscall"
)

// noService stands for SCardEstablishContext. Without a context, no other function is ever called.
var noService = Func(syscall.NewCallback(func(_, _, _, _ uintptr) uintptr { return 0x8010001D }))

// Load shows the tests a Windows whose service for smart cards does not run, and that has no libusb.
func Load(library string, functions map[string]*Func) error {
	if library == "libusb-1.0.dll" { // without a folder, it would be the PC's
		return realLoad(filepath.Join(os.TempDir(), library), functions)
	}
	if library != "winscard.dll" {
		return realLoad(library, functions)
	}
	if establish, wanted := functions["SCardEstablishContext"]; wanted {
		*establish = noService
	}
	return nil
}
