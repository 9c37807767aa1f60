package dynlib

import (
	"syscall"

	"golang.org/x/sys/windows"
)

// open never searches the working directory or PATH, where a DLL can be planted.
func open(library string) (uintptr, error) {
	handle, err := windows.LoadLibraryEx(library, 0, windows.LOAD_LIBRARY_SEARCH_SYSTEM32)
	return uintptr(handle), err
}

func lookUp(handle uintptr, name string) (uintptr, error) {
	return windows.GetProcAddress(windows.Handle(handle), name)
}

// Call runs the function. Convert pointers in the argument list itself, so
// that the compiler keeps what they point to in place.
//
//go:uintptrescapes
func (f Func) Call(args ...uintptr) uintptr {
	result, _, _ := syscall.SyscallN(uintptr(f), args...)
	return result
}
