//go:build linux

package project

import (
	"bytes"
	"debug/pe"
	"path/filepath"
	"strings"
	"testing"

	"ctapi/tests/lab"
)

// The 32-bit programs are only linked. That their imports exist is seen from the DLL's exports.
func TestADeveloperWithTheZip(t *testing.T) {
	t.Parallel()
	folder := lab.Folder(t)
	zip := unzip(t, folder)
	developers := filepath.Join(zip, "developers")
	lab.Write(t, filepath.Join(folder, "bare.c"), []byte("#include <ctapi.h>\nint start(void) { return CT_init(1, 1) + CT_data(1, 0, 0, 0, 0, 0, 0) + CT_close(1); }\n"))
	for bits, target := range map[string]string{"32": "windows-386", "64": "windows-amd64"} {
		own, tools := filepath.Join(developers, bits+"-bit"), strings.TrimSuffix(lab.Compilers[target], "gcc")
		compile := func(args ...string) {
			lab.Run(t, folder, nil, tools+"gcc", append([]string{"-Wall", "-Wextra", "-Werror", "-I", developers}, args...)...)
		}
		compile(developers+"/examples/c/read.c", own+"/ctapi.lib", "-o", "read"+bits+".exe")
		// lld-link takes what Microsoft's linker takes.
		compile("-c", "bare.c")
		lab.Run(t, folder, nil, "lld-link", "/entry:start", "/subsystem:console", "/safeseh:no", "/out:msvc"+bits+".exe", "bare.o", own+"/ctapi.lib")
		lab.Run(t, folder, nil, tools+"dlltool", "-k", "-d", own+"/ctapi.def", "-l", "own.lib")
		compile(developers+"/examples/c/read.c", "own.lib", "-o", "own"+bits+".exe")

		for _, program := range []string{"read", "msvc", "own"} {
			file, err := pe.NewFile(bytes.NewReader(lab.Read(t, filepath.Join(folder, program+bits+".exe"))))
			lab.Must(t, err)
			imports, err := file.ImportedSymbols()
			lab.Must(t, err)
			expect(t, program+bits+".exe", " "+strings.Join(imports, " "), " CT_init:ctapi.dll", " CT_data:ctapi.dll", " CT_close:ctapi.dll")
		}
	}
	lab.Write(t, filepath.Join(folder, "ctapi.dll"), lab.Read(t, filepath.Join(zip, "64-bit", "ctapi.dll")))
	lab.Write(t, filepath.Join(folder, "ctapi.ini"), lab.Read(t, filepath.Join(developers, "examples", "demo.ini")))
	if outcome := lab.RunUnderWine(t, "windows-amd64", folder, map[string]string{"read": "read64.exe 1 2"})["read"]; !outcome.OK || outcome.Output != demoOutput {
		t.Error(outcome.Output)
	}
}
