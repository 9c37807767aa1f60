//go:build linux

// Package lab runs the built library against real parts: pcscd, Wine, and a kernel under QEMU.
package lab

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"ctapi/tests/model"
)

// Path returns a path in the checkout.
func Path(parts ...string) string {
	_, source, _, _ := runtime.Caller(0)
	return filepath.Join(append([]string{filepath.Dir(source), "..", ".."}, parts...)...)
}

// Native is the target of this machine.
const Native = "linux-" + runtime.GOARCH

// Library returns the built library.
func Library(t testing.TB) string { return Built(t, Native, "libctapi.so") }

// Program returns the built command.
func Program(t testing.TB) string { return Built(t, Native, "ctapi") }

// Tool finds an installed program.
func Tool(t testing.TB, name string) string {
	t.Helper()
	for _, candidate := range []string{name, "/usr/sbin/" + name} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	model.Missing(t, name+" is not installed; run `make test`")
	return ""
}

// Command prepares a program to run in a folder, with more environment variables.
func Command(t testing.TB, folder string, env []string, name string, args ...string) *exec.Cmd {
	t.Helper()
	if !strings.Contains(name, "/") {
		name = Tool(t, name)
	}
	command := exec.Command(name, args...)
	command.Dir = folder
	// LANGUAGE has the program speak English on a German machine too.
	command.Env = slices.Concat(command.Environ(), []string{"LANGUAGE=en"}, env)
	return command
}

// Run runs a program, which must succeed, and returns all its output.
func Run(t testing.TB, folder string, env []string, name string, args ...string) string {
	t.Helper()
	output, err := Command(t, folder, env, name, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %s: %v\n%s", name, strings.Join(args, " "), err, output)
	}
	return string(output)
}

// Write makes a file, with its folders.
func Write(t testing.TB, path string, data []byte) string {
	t.Helper()
	Must(t, os.MkdirAll(filepath.Dir(path), 0o777))
	Must(t, os.WriteFile(path, data, 0o777))
	return path
}

// Read returns a file's bytes.
func Read(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	Must(t, err)
	return data
}

// Must ends the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Folder returns a temporary folder whose path is short enough for sockets and plain enough for scripts.
func Folder(t testing.TB) string {
	t.Helper()
	folder, err := os.MkdirTemp("", "ctapi")
	Must(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(folder) })
	return folder
}

// Config writes a configuration file, and returns the variable that names it.
func Config(t testing.TB, text string) string {
	t.Helper()
	return "CTAPI_CONFIG=" + Write(t, filepath.Join(Folder(t), "ctapi.ini"), []byte(text))
}

var compiled = struct {
	sync.Mutex
	done map[string]bool
}{done: map[string]bool{}}

// Compile builds a file of tests/c into dist/lab, once in each run.
func Compile(t testing.TB, compiler, output, source string, flags ...string) string {
	t.Helper()
	output = Path("dist", "lab", output)
	compiled.Lock()
	defer compiled.Unlock()
	if !compiled.done[output] {
		Must(t, os.MkdirAll(filepath.Dir(output), 0o777))
		// The tests of another package may be running the old file, so the new one is
		// compiled in another folder first.
		aside, err := os.MkdirTemp(Path("dist"), "compiling")
		Must(t, err)
		defer os.RemoveAll(aside)
		made := filepath.Join(aside, filepath.Base(output))
		Run(t, "", nil, compiler, append([]string{"-O2", "-Wall", "-Wextra", "-Werror", "-o", made, Path("tests", "c", source)}, flags...)...)
		Must(t, os.Rename(made, output))
		compiled.done[output] = true
	}
	return output
}

// Harness returns the native harness.
func Harness(t testing.TB) string {
	return Compile(t, "gcc", "harness", "harness.c", "-ldl", "-pthread")
}

// Script returns one of the harness's scripts.
func Script(name string) string { return Path("tests", "c", "scripts", name+".txt") }

// KillAtSystemCall runs a program up to its nth call on a file, counted from
// where it opens one with mark in its name. It returns the output until then.
func KillAtSystemCall(t testing.TB, program *exec.Cmd, mark string, n int) string {
	t.Helper()
	killer := Compile(t, "gcc", "killer", "killer.c")
	return Run(t, program.Dir, program.Env, killer, append([]string{mark, strconv.Itoa(n)}, program.Args...)...)
}

// Measure runs a measurement of tests/c/bench.c, and returns its values by name.
func Measure(t testing.TB, measurement string, env ...string) map[string]float64 {
	t.Helper()
	program := Compile(t, "gcc", "bench", "bench.c", "-I/usr/include/PCSC", "-lpcsclite", "-ldl", "-pthread")
	values := map[string]float64{}
	for line := range strings.Lines(Run(t, "", env, program, measurement, Library(t))) {
		if name, number, found := strings.Cut(strings.TrimSpace(line), " "); found {
			value, err := strconv.ParseFloat(number, 64)
			Must(t, err)
			values[name] = value
		}
	}
	return values
}
