package setup

import (
	_ "embed"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"ctapi/internal/product"
	"ctapi/internal/program/setup/internal/testdll"
	"ctapi/port/config"
)

func importing(library string, functions ...string) []byte {
	return testdll.File{From: library, Names: slices.Concat(inOrderOfUse, functions)}.Bytes()
}

func (f *folder) named(name string) Replacement {
	r := f.replacement(".")
	r.Name = name
	return r
}

func TestTheVendorsLibraryInASystemFolder(t *testing.T) {
	plugIn := testdll.File{Exports: []string{"Plug"}, From: "CTPCSC32KV.dll", Names: inOrderOfUse}.Bytes()
	for name, c := range map[string]struct {
		files map[string][]byte
		added string
	}{
		"by name":            {map[string][]byte{"praxis.exe": importing("CTPCSC32KV.dll")}, "CTPCSC32KV.dll"},
		"without .dll":       {map[string][]byte{"praxis.exe": importing("CTPCSC32KV")}, "CTPCSC32KV.dll"},
		"by number":          {map[string][]byte{"praxis.exe": testdll.File{From: "CTPCSC32KV.dll", Numbers: []uint16{1}}.Bytes()}, "CTPCSC32KV.dll"},
		"in a subfolder":     {map[string][]byte{"bin/praxis.exe": importing("CTPCSC32KV.dll")}, "bin/CTPCSC32KV.dll"},
		"through a plug-in":  {map[string][]byte{"praxis.exe": testdll.File{}.Bytes(), "module/karte.dll": plugIn}, "CTPCSC32KV.dll"},
		"by two programs":    {map[string][]byte{"a.exe": importing("CTPCSC32KV.dll"), "b.exe": importing("ctpcsc32kv.DLL")}, "CTPCSC32KV.dll"},
		"beside a left-over": {map[string][]byte{"praxis.exe": importing("CTPCSC32KV.dll"), "treiber/CTPCSC32KV.dll": vendorDLL}, "CTPCSC32KV.dll"},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFolder(t)
			f.systemFolder().write("CTPCSC32KV.dll", testdll.File{Exports: inAlphabet}.Bytes())
			for file, data := range c.files {
				f.write(file, data)
			}
			f.write("bin/ctapi.ini", f.read("ctapi.ini"))
			before := f.files()
			first := f.examine()
			expectWords(t, append(first.Others, first)[0].Faults, "loads CTPCSC32KV.dll from outside its folder")
			guess := f.named("ctorg32.dll")
			guess.Bits = 32
			f.expectRefusal(codeWrongName, guess)
			f.succeeds(f.replace("."))
			f.expect(c.added, ourDLL)
			w, err := OpenWorkplace(f.at(c.added), config.Location{})
			f.must(err)
			if report, err := w.Examine(t.Context()); err != nil || report.Err() != nil || len(report.Programs) == 0 {
				t.Errorf("afterwards: %+v, %v", report, err)
			}
			f.succeeds(f.undo("."))
			f.expectFiles(before)
		})
	}
}

func TestANameThatNoImportConfirms(t *testing.T) {
	f := newFolder(t)
	system := f.systemFolder()
	system.write("ctcym.dll", vendorDLL)
	system.write("ctl3d.dll", testdll.File{Exports: []string{"other"}}.Bytes())
	f.write("praxis.exe", testdll.File{}.Bytes())
	_, err := f.replace(".")
	if !errors.Is(err, ErrNoLibrary) || !strings.HasSuffix(err.Error(), "hold ctcym.dll") || strings.Contains(err.Error(), "ctorg32") {
		t.Errorf("without a name: %v", err)
	}
	f.expectCodes(f.succeeds(f.named("ctorg32.dll").Plan(t.Context())).Findings, codeUnconfirmedName, codeVirtual)
	f.expectCodes(f.succeeds(f.named("ctcym.dll").Plan(t.Context())).Findings, codeVirtual)

	// The software loads its library while it runs, and a maker's tool beside it is linked to another.
	f.write("tool.exe", importing("ctcym.dll"))
	f.expectRefusal(codeWrongName, f.named("ctorg32.dll"))
	for _, spelling := range []string{"CTORG32.DLL", "ctorg32\x00", "c\x00t\x00o\x00r\x00g\x003\x002\x00.\x00d\x00l\x00l\x00"} {
		f.write("praxis.exe", testdll.File{Text: spelling}.Bytes())
		f.expectCodes(f.succeeds(f.named("ctorg32.dll").Plan(t.Context())).Findings, codeVirtual)
	}
}

func TestAnImportedNameStaysInTheFolder(t *testing.T) {
	for _, name := range []string{`..\ctorg32.dll`, "../ctorg32.dll", "ct\x1Borg.dll", "C:ctorg32.dll", "praxis.ini"} {
		f := newFolder(t)
		f.write("praxis.exe", importing(name))
		f.expectRefusal(codeNoLibrary, f.replacement("."))
	}
}

func TestMissingFunctions(t *testing.T) {
	for name, c := range map[string]struct {
		file string
		data []byte
		want Code
	}{
		"a vendor's own":     {"praxis.exe", importing("ctorg32.dll", "CT_beep"), codeMissingFunction},
		"of any name":        {"module/karte.ocx", importing("ctorg32.dll", "OrgaVersion"), codeMissingFunction},
		"from another":       {"praxis.exe", testdll.File{From: "user32.dll", Names: []string{"MessageBeep"}}.Bytes(), ""},
		"by a backup":        {"praxis.exe.old", importing("ctorg32.dll", "CT_beep"), ""},
		"by a replaced DLL":  {"wrapper.dll", testdll.File{Exports: inOrderOfUse, From: "ctorg32.dll", Names: []string{"CT_beep"}}.Bytes(), ""},
		"only what all have": {"praxis.exe", importing("ctorg32.dll"), ""},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFolder(t)
			f.write("ctorg32.dll", vendorDLL)
			f.must(os.Chmod(f.write(c.file, c.data), 0o755))
			r := f.replacement(".")
			if r.Force = c.want != ""; r.Force {
				f.expectRefusal(c.want, f.replacement("."))
			}
			f.succeeds(applied(r.Plan(t.Context())))
			if err := f.examine().Err(); CodeOf(err) != c.want || (err == nil) != (c.want == "") {
				t.Errorf("afterwards: %v", err)
			}
		})
	}
}

func TestVersionsCompareAsNumbers(t *testing.T) {
	for _, pair := range [][2]string{{"1.10.0", "1.9.2"}, {"2.0.0", "1.99.0"}, {"1.2.1-rc1", "1.2.0"}} {
		newer, older := Library{Ours: true, Version: pair[0]}, Library{Ours: true, Version: pair[1]}
		if !newer.isNewerThan(older.Version) || older.isNewerThan(newer.Version) || newer.isNewerThan(newer.Version) {
			t.Errorf("%v", pair)
		}
	}
	if (Library{Version: "99.0"}).isNewerThan(product.Version()) {
		t.Error("a vendor's version counts")
	}
}

// An update may arrive before any step of a plan, and may bring any of its files.
func TestNoStepDestroysAnUpdate(t *testing.T) {
	update := testdll.File{Exports: inOrderOfUse, Text: "newer"}.Bytes()
	for _, isUndo := range []bool{false, true} {
		for _, file := range []string{"ctorg32.dll", "ctorg32.ini", "second.dll"} {
			for step := 0; ; step++ {
				f := newFolder(t)
				f.write("ctorg32.dll", vendorDLL)
				f.write("second.dll", vendorDLL)
				f.write("ctorg32.ini", vendorSettings)
				p := f.succeeds(f.replacement(".").Plan(t.Context()))
				if isUndo {
					f.must(p.Apply())
					p = f.succeeds(f.replacement(".").PlanUndo())
				}
				var steps []*change
				for _, list := range [][]change{p.prepare, p.commit, p.tidy} {
					for i := range list {
						steps = append(steps, &list[i])
					}
				}
				if step == len(steps) {
					break
				}
				if slices.Contains(steps[step].writes, f.at(file)) {
					continue // the update would come between this step's own end and its check
				}
				made := steps[step].make
				steps[step].make = func() error {
					defer f.write(file, update)
					return made()
				}
				err := p.Apply()
				if got, _ := os.ReadFile(f.at(file)); string(got) != string(update) || err != nil && CodeOf(err) != codeChanged {
					t.Errorf("undo %v, an update of %s after step %d: %v", isUndo, file, step, err)
				}
			}
		}
	}
}

func TestAnAdditionOverwritesNothingThatCameMeanwhile(t *testing.T) {
	f := newFolder(t)
	f.write("praxis.exe", importing("ctorg32.dll"))
	p := f.succeeds(f.replacement(".").Plan(t.Context()))
	f.write("ctorg32.dll", vendorDLL)
	before := f.files()
	if err := p.Apply(); CodeOf(err) != codeChanged {
		t.Error(err)
	}
	f.expectFiles(before)
}

func TestSettingsThatAreNotReadAreNamed(t *testing.T) {
	f := newFolder(t)
	inWindows := f.systemFolder().write("ctacs.ini", []byte("[CardTerminal]\nCTN1=ACR38U\n"))
	f.write("ctacs.dll", vendorDLL)
	beside := f.write("ctacs.ini", []byte("[CardTerminal]\nCTN1=ACR38U\n"))
	p := f.succeeds(f.replace("."))
	f.expectCodes(p.Findings, codeVendorSettings, codeVendorSettings, codeVirtual)
	expectWords(t, p.Warnings, beside, inWindows)
	f.must(os.Remove(inWindows))

	f.write("ctacs.ini", []byte("[default]\nbackend = virtual\ncard = demo:egk\n"))
	report := f.examine()
	f.expectCodes(report.Findings, codeHidden, codeVirtual)
	expectWords(t, report.Notes, f.at("ctapi.ini")+" is not read, because "+beside)
	f.write("ctapi.ini", []byte("; only a comment\n"))
	f.expectCodes(f.examine().Findings, codeVirtual)
}

func TestTheReaderIsWrittenToTheConfiguration(t *testing.T) {
	withReader := func(f *folder, reader string) Replacement {
		r := f.replacement(".")
		r.Reader = reader
		return r
	}
	f := newFolder(t)
	f.write("ctorg32.dll", vendorDLL)
	f.expectRefusal(codeReaderNotSet, withReader(f, "Cherry")) // its default is virtual
	f.write("ctapi.ini", []byte("[port 1]\n[port 2]\n"))
	f.expectRefusal(codeReaderNotSet, withReader(f, "Cherry"))

	f.must(os.Remove(f.at("ctapi.ini")))
	before := f.files()
	for _, reader := range []string{"Cherry", "ACR39 ; 2"} {
		f.succeeds(applied(withReader(f, reader).Plan(t.Context())))
		if got := f.examine().config.Port(80).Slots[0]; got != reader {
			t.Errorf("the reader is %q, not %q", got, reader)
		}
	}
	f.succeeds(f.undo("."))
	f.expectFiles(before)

	f.write("ctapi.ini", []byte("; Empfang\r\n[port 4]\r\ndefault_wait = 60\r\n"))
	f.succeeds(applied(withReader(f, "Cherry").Plan(t.Context())))
	f.succeeds(f.undo("."))
	expectWords(t, string(f.read("ctapi.ini")), "; Empfang\r\n[port 4]\r\ndefault_wait = 60\r\nreader = Cherry\r\n", "[default]\r\nreader = Cherry\r\n")
}

// findingsSource is embedded, since the test kit for Windows has no sources.
//
//go:embed findings.go
var findingsSource string

func TestEveryCodeIsInTheManual(t *testing.T) {
	page, err := os.ReadFile("../../../docs/troubleshooting.md")
	if err != nil {
		t.Fatal(err)
	}
	_, table, _ := strings.Cut(string(page), "\n## Codes")
	codes := strings.Split(findingsSource, `Code = "`)[1:]
	for _, rest := range codes {
		code, _, _ := strings.Cut(rest, `"`)
		expectWords(t, table, "\n| `"+code+"` |")
	}
	if rows := strings.Count(table, "\n| `"); len(codes) == 0 || rows != len(codes) {
		t.Errorf("%d codes have %d rows", len(codes), rows)
	}
}

func TestAProgramThatIsLinkedToAnotherLibraryIsAFault(t *testing.T) {
	f := newFolder(t)
	f.write("ctorg32.dll", vendorDLL)
	f.write("tool.exe", importing("ctorg32.dll"))
	f.write("praxis.exe", importing("ctcym.dll"))
	f.succeeds(f.replace("ctorg32.dll"))
	expectWords(t, f.examine().Err(), "praxis.exe loads ctcym.dll")
	f.succeeds(f.replace("."))
	f.must(f.examine().Err())
}

func TestTheImportsContradictTheBitness(t *testing.T) {
	f := newFolder(t)
	f.write("praxis.exe", importing("ctcym.dll"))
	w, err := OpenWorkplace(f.path, config.Location{})
	f.must(err)
	wide, err := w.describeAbsent(f.at("ctcym.dll"), 64)
	f.must(err)
	p := &planner{Plan: newPlan(), workplace: w, exchanges: []exchange{{old: wide, ours: wide}}}
	if err := p.checkPrograms(p.exchanges[0]); CodeOf(err) != codeWrongBits {
		t.Error(err)
	}
}

func TestAReadersNameGoesToOneBackEndOnly(t *testing.T) {
	f := newFolder(t)
	f.write("ctorg32.dll", vendorDLL)
	f.write("ctapi.ini", []byte("[port 1]\nbackend = pcsc\n[default]\nbackend = usb\n"))
	r := f.replacement(".")
	r.Reader = "Cherry"
	f.succeeds(applied(r.Plan(t.Context())))
	if got := string(f.read("ctapi.ini")); got != "[port 1]\nbackend = pcsc\nreader = Cherry\n[default]\nbackend = usb\n" {
		t.Errorf("the settings are %q", got)
	}
}
