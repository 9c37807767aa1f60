//go:build linux

package project

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"ctapi/tests/lab"
)

// otherGo returns a PATH whose `go` has the runtime's sources with one edit, and can build nothing.
func otherGo(t *testing.T, file, from, to string) string {
	t.Helper()
	root := t.TempDir()
	installed := strings.TrimSpace(lab.Run(t, lab.Path(), nil, "go", "env", "GOROOT"))
	facts := string(lab.Read(t, lab.Path("entry", "runtime", "facts.txt")))
	for _, fact := range regexp.MustCompile(`(?m)^(\S+\.(?:go|s)) `).FindAllStringSubmatch(facts, -1) {
		source := string(lab.Read(t, filepath.Join(installed, "src", "runtime", fact[1])))
		if fact[1] == file {
			source = strings.ReplaceAll(source, from, to)
		}
		lab.Write(t, filepath.Join(root, "src", "runtime", fact[1]), []byte(source))
	}
	script := "#!/bin/sh\ncase $* in\n'env GOROOT') echo " + root + " ;;\nenv*) " + lab.Tool(t, "go") + ` "$@" ;;` + "\n*) echo compiling; exit 1 ;;\nesac\n"
	lab.Write(t, filepath.Join(root, "bin", "go"), []byte(script))
	return "PATH=" + filepath.Join(root, "bin") + ":" + os.Getenv("PATH")
}

var testedVersions = regexp.MustCompile(`Build with Go 1\.\d+\.\d+.*, which were tested`)

func TestBuildRefusesAGoThatBreaksATrick(t *testing.T) {
	t.Parallel()
	const addedImport = "//go:cgo_import_dynamic runtime._SetErrorModeEx SetErrorModeEx%1 \"kernel32.dll\"\n"
	for _, change := range []struct{ target, file, from, to, want string }{
		{target: "linux-amd64", file: "runtime2.go", from: "\t_SigKill ", to: "\t_SigNew\n\t_SigKill ", want: "breaks the table of signals"},
		{target: "windows-386", file: "malloc.go", from: "128 << 20,", to: "128 << 20, 16 << 20,", want: "breaks the small heap"},
		{target: "windows-amd64", file: "../syscall/zsyscall_windows.go", from: `"GetStdHandle"`, to: `"GetStdHandleEx"`, want: "breaks leaving the standard handles"},
		{target: "windows-amd64", file: "os_windows.go", from: "//go:cgo_import_dynamic runtime._WriteFile ", to: addedImport + "//go:cgo_import_dynamic runtime._WriteFile ", want: "a new import on Windows: SetErrorModeEx."},
		{target: "windows-386", want: "compiling"},
		{target: "linux-amd64", file: "runtime2.go", from: "exit quietly", to: "only a comment differs", want: "compiling"},
	} {
		env := []string{otherGo(t, change.file, change.from, change.to)}
		output, err := lab.Command(t, lab.Path(), env, "build/archive.sh", change.target, filepath.Join(t.TempDir(), "go.a")).CombinedOutput()
		wentAhead := strings.Contains(string(output), "compiling")
		if err == nil || !strings.Contains(string(output), change.want) || wentAhead != (change.want == "compiling") || wentAhead == testedVersions.Match(output) {
			t.Errorf("with %q in %s: %v\n%s", change.to, change.file, err, output)
		}
	}
}

func TestBuildRefusesAnArchiveWithoutASymbol(t *testing.T) {
	t.Parallel()
	objects := t.TempDir()
	source := lab.Write(t, filepath.Join(objects, "go.c"), []byte("__attribute__((constructor)) void start(void) { __asm__ volatile(\"\"); }\n"))
	lab.Run(t, objects, nil, "gcc", "-c", source)
	output, err := lab.Command(t, lab.Path(), nil, "entry/runtime/adapt.sh", lab.Native, objects).CombinedOutput()
	if err == nil || !strings.Contains(string(output), "This version of Go makes an archive without the symbol _?runtime.text") || !testedVersions.Match(output) {
		t.Errorf("%v\n%s", err, output)
	}
}
