package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"ctapi/tests/internal/hostcases"
	"ctapi/tests/internal/kit"
)

const timeLimit = 10 * time.Minute // of one test

// workplace is the temporary folder in which everything runs.
type workplace struct {
	root, folder string           // of the kit, and the temporary one
	prepared     map[string]error // the outcome of making each subfolder
}

// newWorkplace also replaces this process's variables, so that no test can inherit the PC's.
func newWorkplace(root string) (*workplace, error) {
	folder, err := os.MkdirTemp("", "ctapi")
	if err != nil {
		return nil, err
	}
	// TEMP often has a short name such as MLLER~1 in it, where the tests expect to get back the path that they gave.
	if long, err := filepath.EvalSymlinks(folder); err == nil {
		folder = long
	}
	w := &workplace{root: root, folder: folder, prepared: map[string]error{}}
	if err := w.replaceVariables(); err != nil {
		w.remove()
		return nil, err
	}
	return w, nil
}

func (w *workplace) replaceVariables() error {
	system := os.Getenv("SystemRoot")
	variables := map[string]string{"PATH": filepath.Join(system, "System32"), "LANGUAGE": "en", "USERNAME": "Tester"}
	for _, pair := range os.Environ() {
		name, value, _ := strings.Cut(pair, "=")
		switch upper := strings.ToUpper(name); {
		case strings.HasPrefix(upper, "CTAPI_TEST_") && value != "": // a file from outside, as in docs/testing.md
			absolute, err := filepath.Abs(value)
			if err != nil {
				return err
			}
			variables[name] = absolute
		case strings.HasPrefix(upper, "WINE"), upper == "CI", upper == "SYSTEMROOT", upper == "SYSTEMDRIVE", upper == "WINDIR", upper == "PATHEXT":
			variables[name] = value
		}
	}
	// The library finds the PC's own ctapi.ini through ProgramData.
	for name, subfolder := range map[string]string{"ProgramData": "data", "USERPROFILE": "home", "TEMP": "temp", "TMP": "temp"} {
		variables[name] = filepath.Join(w.folder, subfolder)
		if err := os.MkdirAll(variables[name], 0o777); err != nil {
			return err
		}
	}
	os.Clearenv()
	for name, value := range variables {
		if err := os.Setenv(name, value); err != nil {
			return err
		}
	}
	return nil
}

func (w *workplace) remove() {
	if err := os.RemoveAll(w.folder); err != nil {
		fmt.Fprintf(os.Stderr, "The temporary folder %s is left, and may be deleted: %v\n", w.folder, err)
	}
}

// subfolder fills a subfolder when the first test needs it.
func (w *workplace) subfolder(name string, fill func(folder string) error) (string, error) {
	folder := filepath.Join(w.folder, name)
	if _, tried := w.prepared[name]; !tried {
		w.prepared[name] = fill(folder)
	}
	return folder, w.prepared[name]
}

func (w *workplace) copyFromKit(to string, from ...string) error {
	return os.CopyFS(to, os.DirFS(filepath.Join(w.root, filepath.Join(from...))))
}

// locate returns a test's program and its working folder.
func (w *workplace) locate(test kit.Test) (program, folder string, err error) {
	bitness, _, _ := strings.Cut(test.Name, "/")
	if test.Package != "" {
		source, err := w.subfolder("source", func(folder string) error { return w.copyFromKit(folder, "source") })
		folder = filepath.Join(source, test.Package)
		return filepath.Join(w.root, bitness, "go", test.Program), folder, errors.Join(err, os.MkdirAll(folder, 0o777))
	}
	folder, err = w.subfolder(bitness, func(folder string) error {
		if err := errors.Join(w.copyFromKit(folder, bitness, "hosts"), w.copyFromKit(folder, "files")); err != nil {
			return err
		}
		return hostcases.Furnish(folder, filepath.Join(folder, "lib", "ctapi.exe"))
	})
	return filepath.Join(folder, test.Program), folder, err
}

// result is how a test has ended. It has passed if fault is nil.
type result struct {
	output   string
	fault    error
	duration time.Duration
}

func (w *workplace) run(ctx context.Context, test kit.Test) result {
	program, folder, err := w.locate(test)
	if err != nil {
		return result{fault: fmt.Errorf("its folder could not be made: %w", err)}
	}
	ctx, cancel := context.WithTimeout(ctx, timeLimit)
	defer cancel()
	command := exec.CommandContext(ctx, program, test.Args...)
	command.Dir, command.WaitDelay = folder, time.Minute
	if test.SystemPCSC {
		// tests/c/preload_windows.c reads the first.
		command.Env = append(os.Environ(), "SYSTEM_PCSC=1", "CTAPI_CONFIG="+filepath.Join(folder, hostcases.NoReader))
	}
	start := time.Now()
	output, err := command.CombinedOutput()
	r := result{output: strings.ReplaceAll(string(output), "\r", ""), fault: err, duration: time.Since(start)}
	switch {
	case ctx.Err() != nil:
		r.fault = fmt.Errorf("it has not ended within %v", timeLimit)
	case err == nil && !test.Want.MatchString(r.output):
		r.fault = fmt.Errorf("its output does not match %s", test.Want)
	}
	return r
}
