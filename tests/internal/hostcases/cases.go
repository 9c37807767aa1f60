// Package hostcases lists the tests in which C programs load the DLL, and prepares the folder in which they run.
// The test kit runs them against the real DLL, and tests/system against DLLs from which a protection was removed.
package hostcases

import "regexp"

// Programs has each program's source in tests/c, and then its flags for the compiler.
var Programs = map[string][]string{
	"harness.exe": {"harness.c"},
	"host.exe":    {"host_windows.c", "-lntdll"},
	"limits.exe":  {"host_windows_limits.c"},
	"big.exe":     {"host_windows_limits.c", "-Wl,--stack,0x6000000"}, // its threads get 96 MB of stack unless they ask for less
	"spare.exe":   {"spare_windows.c"},
	"loader.exe":  {"host_windows_loader.c"},
	"files.exe":   {"host_windows_files.c", "-ladvapi32"},
	"plugin.dll":  {"host_plugin.c", "-shared"},

	// The case "planted" checks that the library loads neither.
	"winscard.dll":   {"standins/planted.c", "-shared"},
	"libusb-1.0.dll": {"standins/planted.c", "-shared"},
}

// Library is the DLL under test, as a path from the folder.
const Library = `lib\ctapi.dll`

// Case is one run of a host program: Program.exe Name Argument.
type Case struct {
	Program, Name string
	Argument      string // Library if it is empty
	Only32        bool   // the hazard does not exist on 64 bits

	// In the kit, a program starts with the stand-in for winscard.dll loaded. SystemPCSC is for a case
	// in which the library must load the system's own. Its PC/SC ports then name a reader that does not exist.
	SystemPCSC bool
}

// Cases are the tests of the host programs.
var Cases = []Case{
	{Program: "host", Name: "reload"},
	{Program: "host", Name: "load-only"},
	{Program: "host", Name: "traps"},
	{Program: "host", Name: "exception-filter", Only32: true},
	{Program: "host", Name: "process-state"},
	{Program: "host", Name: "stack", Only32: true},
	{Program: "host", Name: "decorated", Only32: true},
	{Program: "host", Name: "standard-handles"},
	{Program: "host", Name: "exit"},
	{Program: "host", Name: "planted", SystemPCSC: true},
	{Program: "host", Name: "godebug"},
	{Program: "host", Name: "bad-pointer"},
	{Program: "host", Name: "two-copies", Argument: "."},
	{Program: "host", Name: "manifest", Argument: `lib\ctapi.exe`},

	{Program: "limits", Name: "address-space", Only32: true},
	{Program: "big", Name: "address-space", Only32: true},
	{Program: "limits", Name: "full-address-space", Only32: true},
	{Program: "limits", Name: "small-gaps", Only32: true},
	{Program: "limits", Name: "filled-later", Only32: true},
	{Program: "spare", Name: "tables", Only32: true},
	{Program: "spare", Name: "system-library", Only32: true},
	{Program: "big", Name: "huge-stack"},
	{Program: "limits", Name: "spent-stack"},
	{Program: "limits", Name: "many-slots", SystemPCSC: true},
	{Program: "limits", Name: "all-slots", SystemPCSC: true},
	{Program: "limits", Name: "thread-context"},

	{Program: "loader", Name: "first-init"},
	{Program: "loader", Name: "freed-plugin"},
	{Program: "loader", Name: "last-close"},
	{Program: "loader", Name: "process-exit"},

	{Program: "files", Name: "scanner"},
	{Program: "files", Name: "private-log"},
	{Program: "files", Name: "second-account"},
	{Program: "files", Name: "shared-log"},
	{Program: "files", Name: "variables"},
	{Program: "files", Name: "first-format"},
}

// Passed matches the output of a case that has passed. It allows a measurement before the verdict, and nothing else.
var Passed = regexp.MustCompile(`\A(# .*\n)?PASSED\n\z`)
