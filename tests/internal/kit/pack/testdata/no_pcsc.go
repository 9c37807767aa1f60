package dynlib

import "syscall"

// noService stands for SCardEstablishContext. Without a context, no other function is ever called.
var noService = Func(syscall.NewCallback(func(_, _, _, _ uintptr) uintptr { return 0x8010001D }))

// Load shows the tests a Windows whose service for smart cards does not run.
func Load(library string, functions map[string]*Func) error {
	if library != "winscard.dll" {
		return realLoad(library, functions)
	}
	if establish, wanted := functions["SCardEstablishContext"]; wanted {
		*establish = noService
	}
	return nil
}
