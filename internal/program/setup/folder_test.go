package setup

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"ctapi/internal/product"
	"ctapi/internal/program/loader"
	"ctapi/internal/program/setup/internal/testdll"
	"ctapi/port/config"
)

var (
	inOrderOfUse   = []string{"CT_init", "CT_data", "CT_close"}
	inAlphabet     = []string{"CT_close", "CT_data", "CT_init"}
	vendorDLL      = testdll.File{Exports: inOrderOfUse}.Bytes()
	ourDLL         = ourDLLOf(product.Version())
	vendorSettings = []byte("[Port1]\r\nBaudrate=9600\r\n")
)

func ourDLLOf(version string) []byte {
	return testdll.File{Exports: inAlphabet, Text: loader.OurMark + "@(#)ctapi " + version + "\x00"}.Bytes()
}

// folder is that of a practice software, with our package somewhere else.
type folder struct {
	t             *testing.T
	path, program string
}

func newFolder(t *testing.T) *folder {
	t.Setenv("PCSCLITE_CSOCK_NAME", filepath.Join(t.TempDir(), "no-service"))
	unpacked := &folder{t: t, path: t.TempDir()}
	f := &folder{t: t, path: filepath.Join(t.TempDir(), "Praxis Müller"), program: unpacked.unpack(".", product.Version())}
	f.write("ctapi.ini", []byte("[default]\nbackend = virtual\ncard = demo:kvk\n"))
	return f
}

// unpack makes a folder like those of the zip, and returns its program.
func (f *folder) unpack(into, version string) string {
	f.write(into+"/ctapi.dll", ourDLLOf(version))
	return f.write(into+"/ctapi.exe", testdll.File{}.Bytes())
}

func (f *folder) must(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f *folder) at(name string) string { return filepath.Join(f.path, name) }

func (f *folder) write(name string, data []byte) string {
	f.t.Helper()
	f.must(os.MkdirAll(filepath.Dir(f.at(name)), 0o777))
	f.must(os.WriteFile(f.at(name), data, 0o666))
	return f.at(name)
}

func (f *folder) read(name string) []byte {
	f.t.Helper()
	data, err := os.ReadFile(f.at(name))
	f.must(err)
	return data
}

func (f *folder) files() map[string]string {
	files := map[string]string{}
	f.must(fs.WalkDir(os.DirFS(f.path), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[name] = string(f.read(name))
		}
		return err
	}))
	return files
}

func (f *folder) expectFiles(want map[string]string) {
	f.t.Helper()
	got := f.files()
	names := maps.Clone(got)
	maps.Copy(names, want)
	for name := range names {
		is, isThere := got[name]
		if was, wasThere := want[name]; is != was || isThere != wasThere {
			f.t.Errorf("%s differs: there %v, wanted %v", name, isThere, wasThere)
		}
	}
}

func (f *folder) expect(name string, want []byte) {
	f.t.Helper()
	if string(f.read(name)) != string(want) {
		f.t.Errorf("%s has other bytes", name)
	}
}

func (f *folder) replacement(name string) Replacement {
	return Replacement{Path: f.at(name), Program: config.Location{Module: f.program}}
}

// replace and undo take a name in the folder, or "." for all of it.
func (f *folder) replace(name string) (*Plan, error) {
	return applied(f.replacement(name).Plan(f.t.Context()))
}

func (f *folder) undo(name string) (*Plan, error) { return applied(f.replacement(name).PlanUndo()) }

func applied(p *Plan, err error) (*Plan, error) {
	if err != nil {
		return nil, err
	}
	return p, p.Apply()
}

func (f *folder) succeeds(p *Plan, err error) *Plan {
	f.t.Helper()
	f.must(err)
	return p
}

// expectWords checks a message, or a list of them.
func expectWords[Message any](t *testing.T, message Message, words ...string) {
	t.Helper()
	for _, wanted := range words {
		if !strings.Contains(fmt.Sprint(message), wanted) {
			t.Errorf("%q is not in: %v", wanted, message)
		}
	}
}

// expectCodes checks all the findings, in any order.
func (f *folder) expectCodes(findings []Finding, want ...Code) {
	f.t.Helper()
	var got []Code
	for _, finding := range findings {
		got = append(got, finding.Code)
	}
	if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
		f.t.Errorf("got %v, want %v", findings, want)
	}
}

func (f *folder) expectRefusal(want Code, r Replacement) {
	f.t.Helper()
	before := f.files()
	if _, err := applied(r.Plan(f.t.Context())); CodeOf(err) != want {
		f.t.Errorf("got %q (%v), want %q", CodeOf(err), err, want)
	}
	f.expectFiles(before)
}

func (f *folder) examine() *Report {
	f.t.Helper()
	report, err := ExamineLibrary(f.t.Context(), f.path, "")
	f.must(err)
	return report
}

// systemFolder stands for the one of Windows until the test ends.
func (f *folder) systemFolder() *folder {
	system, before := &folder{t: f.t, path: f.t.TempDir()}, systemSearchPath
	systemSearchPath = []string{system.path}
	f.t.Cleanup(func() { systemSearchPath = before })
	return system
}
