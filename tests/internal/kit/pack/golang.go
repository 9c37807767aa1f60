package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"ctapi/tests/internal/kit"
)

// seclusions name each function through which Go code reaches a device, and the file that replaces it in the kit.
// So no Go test, present or future, can reach a reader or a serial port of the PC.
var seclusions = []struct{ file, function, replacement string }{
	{"internal/dynlib/dynlib.go", "Load", "no_pcsc.go"},
	{"mkt/internal/serialport/port_windows.go", "Open", "no_port.go"},
	{"mkt/internal/serialport/usb_windows.go", "USBPorts", "no_usb_ports.go"},
}

// overlay has the contents that the compiler sees in place of the checkout's, by path.
type overlay map[string][]byte

func secluded() (overlay, error) {
	o := overlay{}
	for _, s := range seclusions {
		source, sourceErr := os.ReadFile(s.file)
		replacement, replacementErr := os.ReadFile(ownData + s.replacement)
		if err := errors.Join(sourceErr, replacementErr); err != nil {
			return nil, err
		}
		// If the function has moved, the replacement declares it a second time, and the build fails.
		o[s.file] = bytes.Replace(source, []byte("\nfunc "+s.function+"("), []byte("\nfunc real"+s.function+"("), 1)
		o[filepath.Join(filepath.Dir(s.file), s.replacement)] = replacement
	}
	return o, nil
}

// deleteUnderWine8 adds the file that lets a program delete folders under Wine 8.
func (o overlay) deleteUnderWine8(folder, packageName, fileName string) error {
	source, err := os.ReadFile(ownData + "wine8.go")
	o[filepath.Join(folder, fileName)] = bytes.Replace(source, []byte("package main"), []byte("package "+packageName), 1)
	return err
}

// save writes the overlay into a folder, and returns the flag that gives it to `go build`.
func (o overlay) save(folder string) (string, error) {
	var index struct{ Replace map[string]string }
	index.Replace = map[string]string{}
	for name, source := range o {
		index.Replace[name] = filepath.Join(folder, name)
		if err := write(index.Replace[name], source); err != nil {
			return "", err
		}
	}
	data, err := json.Marshal(index)
	path := filepath.Join(folder, "overlay.json")
	return "-overlay=" + path, errors.Join(err, write(path, data))
}

// addGoPrograms adds the runner and the tests of each package. The package at the top needs cgo, and the hosts test it.
func (p *packer) addGoPrograms(t target) error {
	const runner = "tests/internal/kit/run"
	env := []string{"GOOS=windows", "GOARCH=" + t.processor, "CGO_ENABLED=0"}
	listing, err := output(env, "go", "list", "-e", "-f", "{{if or .TestGoFiles .XTestGoFiles}}{{.ImportPath}} {{.Name}}{{end}}", "./...")
	if err != nil {
		return err
	}
	changes, err := secluded()
	if err != nil {
		return err
	}
	err = changes.deleteUnderWine8(runner, "main", "wine8.go")
	var list bytes.Buffer
	var packages []string
	for line := range strings.Lines(string(listing)) {
		importPath, name, _ := strings.Cut(strings.TrimSpace(line), " ")
		folder, below := strings.CutPrefix(importPath, "ctapi/")
		if below && !strings.HasPrefix(folder, "tests/") && p.chosen.MatchString(kit.GoTest(t.bitness, folder).Name) {
			err = errors.Join(err, changes.deleteUnderWine8(folder, name, "wine8_test.go"))
			packages = append(packages, importPath)
			fmt.Fprintln(&list, folder)
		}
	}
	folder := filepath.Join(p.folder, t.bitness)
	overlayFlag, saveErr := changes.save(filepath.Join(p.scratch, t.bitness))
	if err := errors.Join(err, saveErr, write(filepath.Join(folder, "go", kit.PackageList), list.Bytes())); err != nil {
		return err
	}
	flags := []string{overlayFlag, "-trimpath", "-buildvcs=false", "-ldflags=-s -w -checklinkname=0", "-o"}
	if _, err := output(env, "go", slices.Concat([]string{"build"}, flags, []string{folder + "/", "./" + runner})...); err != nil || len(packages) == 0 {
		return err
	}
	_, err = output(env, "go", slices.Concat([]string{"test", "-c", "-vet=off"}, flags, []string{folder + "/go/"}, packages)...)
	return err
}
