// Package dynlib calls into system libraries that are loaded at run time.
// A library is never unloaded.
package dynlib

import "ctapi/internal/phrase"

// Func is a C function whose arguments and result are integers or pointers.
type Func uintptr

// Load opens a library and stores the address of each named function.
// On Windows a bare name means System32, and nothing is searched for.
func Load(library string, functions map[string]*Func) error {
	handle, err := open(library)
	if err != nil {
		return phrase.Errorf("load %s: %w", library, err)
	}
	for name, function := range functions {
		address, err := lookUp(handle, name)
		if err != nil {
			return phrase.Errorf("find %s in %s: %w", name, library, err)
		}
		*function = Func(address)
	}
	return nil
}
