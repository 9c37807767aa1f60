//go:build linux

package lab

import (
	"path/filepath"
	"testing"

	"ctapi/tests/internal/hostcases"
)

// HostFolder returns a new folder in which the cases of package hostcases can run.
func HostFolder(t testing.TB, target string) string {
	t.Helper()
	folder := Folder(t)
	for _, name := range []string{"ctapi.dll", "ctapi.exe"} {
		Write(t, filepath.Join(folder, "lib", name), Read(t, Built(t, target, name)))
	}
	for name, arguments := range hostcases.Programs {
		// The stand-in for the system's winscard.dll is compiled too, so these need a folder of their own.
		Write(t, filepath.Join(folder, name), Read(t, CompileFor(t, target, "hosts/"+name, arguments[0], arguments[1:]...)))
	}
	for name, source := range hostcases.Files {
		Run(t, folder, nil, "cp", "-r", Path(source), name)
	}
	Must(t, hostcases.Furnish(folder, Program(t)))
	return folder
}
