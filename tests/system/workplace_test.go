//go:build linux

package system

import (
	"bytes"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"ctapi/internal/product"
	"ctapi/tests/lab"
	"ctapi/tests/model"
)

// addHouseCalls makes a store, and gives the software the configuration of the Schnellstart.
func (s *software) addHouseCalls() {
	s.run(0, "Made", "mobile", "init", "--store", s.folder+"/visits", "--key", s.folder+"/practice.key")
	s.write("ctapi.ini", []byte("[port 3]\nbackend = mobile\nstore = visits\nkey = practice.key\n"))
}

// linkLinuxProgram writes a program that the loader binds to a vendor's library under this name.
func (s *software) linkLinuxProgram(program, library string, flags ...string) {
	work := s.t.TempDir()
	lab.Write(s.t, filepath.Join(work, library), vendorLibrary(s.t))
	lab.Must(s.t, os.MkdirAll(filepath.Dir(filepath.Join(s.folder, program)), 0o777))
	lab.Run(s.t, work, nil, "gcc", append(flags, "-Wall", "-Wextra", "-Werror", "-o", filepath.Join(s.folder, program),
		lab.Path("tests", "c", "standins", "vendor_client.c"), "-L.", "-l:"+library, "-Wl,-rpath,$ORIGIN")...)
}

// starts reports whether a program of linkLinuxProgram runs, and its CT_init succeeds.
func (s *software) starts(program string) bool {
	return lab.Command(s.t, "", s.env, filepath.Join(s.folder, program)).Run() == nil
}

func TestAPortForHouseCallsHidesNoOtherPort(t *testing.T) {
	t.Parallel()
	s := newSoftware(t)
	s.addHouseCalls()
	s.run(0, `NO card will be read on any other port number.*Done`, "replace", s.folder, "--yes")
	s.run(0, `default +pcsc: cannot be used.*No faults found.*\nNo card can be read here[^\n]*\n$`, "doctor", "--library", s.folder)
	s.run(0, `"reads_cards": false`, "doctor", "--library", s.folder, "--json")

	s.env = append(s.env, lab.StartPCSCD(t, lab.Named("SCM Microsystems Inc. SCR 3310", model.NewReader(t, model.Plain))).Env())
	s.run(0, `on any other port number\n.*KVK and PKV-Card will NOT be read on SCM`, "replace", s.folder)
	s.run(0, `default +pcsc: SCM.*No faults found.\n$`, "doctor", "--library", s.folder)
	s.run(0, `"reads_cards": true`, "doctor", "--library", s.folder, "--json")
}

func TestReplaceBreaksNoProgramKnowingly(t *testing.T) {
	t.Parallel()
	s := newSoftware(t)
	lab.Must(t, os.Symlink(vendorName, filepath.Join(s.folder, "libctapi-vendor.so")))
	s.linkLinuxProgram("praxis", "libctapi-vendor.so", "-DBEEPS")
	before := s.files()
	s.run(1, `as it was.*praxis needs CT_beep.*--force`, "replace", s.folder, "--yes")
	s.run(1, `"reason":"missing-function"`, "replace", s.library, "--dry-run", "--json")
	s.expectFiles(before)
	if !s.starts("praxis") {
		t.Fatal("the program does not work with the vendor's library")
	}

	s.run(0, `WARNING.*praxis needs CT_beep.*Done`, "replace", s.folder, "--yes", "--force")
	if s.starts("praxis") {
		t.Fatal("the program works without the function")
	}
	s.run(3, `1 fault found.*praxis needs CT_beep.*--undo`, "doctor", "--library", s.folder)
	s.run(1, `praxis needs CT_beep`, "replace", s.folder, "--yes")

	s.linkLinuxProgram("praxis", "libctapi-vendor.so")
	s.run(0, `No faults`, "doctor", "--library", s.folder)
	if !s.starts("praxis") {
		t.Error("doctor finds no fault, but the program does not work")
	}
}

func TestTheNameComesFromTheImports(t *testing.T) {
	t.Parallel()
	s := newSoftware(t)
	lab.Must(t, os.Remove(s.library))
	s.linkLinuxProgram("bin/praxis", "libelsewhere.so.2")
	s.write("bin/ctapi.ini", []byte(virtualPort(1, "demo:kvk")))
	before := s.files()
	s.run(3, `praxis loads libelsewhere.so.2 from outside`, "doctor", "--library", s.folder)
	s.run(1, `as it was.*praxis loads libelsewhere.so.2.*libguess.so.*--force`, "replace", s.folder, "--name", "libguess.so", "--bits", "64", "--yes")
	s.expectFiles(before)

	s.run(0, "Done", "replace", s.folder, "--name", "libguess.so", "--bits", "64", "--yes", "--force")
	s.run(3, `fault found.*praxis loads libelsewhere.so.2`, "doctor", "--library", s.folder)
	s.run(0, "are back", "replace", s.folder, "--undo", "--yes")

	s.run(0, `Add ctapi [^\n]*bin/libelsewhere.so.2.*Done`, "replace", s.folder, "--yes")
	s.run(0, "No faults", "doctor", "--library", s.folder)
	if !s.starts("bin/praxis") {
		t.Error("doctor finds no fault, but the program does not work")
	}
	s.run(0, "are back", "replace", s.folder, "--undo", "--yes")
	s.expectFiles(before)
}

func TestALibraryBehindALinkReadsTheConfigurationBesideTheLink(t *testing.T) {
	t.Parallel()
	for _, link := range []string{vendorName, "libkt.so"} {
		s := newSoftware(t)
		lab.Must(t, os.Symlink("../"+vendorName, filepath.Join(filepath.Dir(s.write("bin/notes.txt", nil)), link)))
		s.linkLinuxProgram("bin/praxis", link)
		s.run(0, "NO card will be read.*Done", "replace", s.folder, "--yes")
		if s.starts("bin/praxis") {
			t.Fatal("the program reads the configuration beside the link's target")
		}
		s.run(4, "fault found", "doctor", "--library", s.folder)
		s.run(4, "Not passed", "selftest", "--library", s.folder, "--yes")
		s.run(0, "Choose the reader [^\n]*bin/ctapi.ini", "replace", s.folder, "--reader", "Cherry", "--dry-run")

		lab.Must(t, os.Rename(s.folder+"/ctapi.ini", s.folder+"/bin/ctapi.ini"))
		if !s.starts("bin/praxis") {
			t.Fatal("the program does not read the configuration beside the link")
		}
		s.run(0, "CT_init and CT_close succeed.*bin/ctapi.ini.*No faults", "doctor", "--library", s.folder)
		s.run(0, "Passed", "selftest", "--library", s.folder, "--yes")
		s.run(0, "Testpatient", "read", "--library", s.folder)
	}
}

func TestReplaceMakesNoDowngrade(t *testing.T) {
	t.Parallel()
	s := newSoftware(t)
	s.run(0, "Done", "replace", s.folder, "--yes")
	stamp := "@(#)ctapi " + product.Version()
	newer := "9" + product.Version()[1:]
	s.write(vendorName, bytes.Replace(lab.Read(t, s.library), []byte(stamp), []byte("@(#)ctapi "+newer), 1))
	before := s.files()
	s.run(1, `as it was.*is ctapi `+newer+`.*--force`, "replace", s.folder, "--yes")
	s.expectFiles(before)
	s.run(3, `is ctapi `+newer+`, which is newer`, "doctor", "--library", s.folder)
	s.run(0, "Done", "replace", s.folder, "--yes", "--force")
	s.run(0, "No faults", "doctor", "--library", s.folder)
}

func TestReplaceNamesTheLibrariesOfOtherSystems(t *testing.T) {
	t.Parallel()
	s := newSoftware(t)
	const machineAt, riscV = 18, 243
	foreign := vendorLibrary(t)
	foreign[machineAt] = riscV
	s.write("riscv/libkt.so", foreign)
	s.run(0, `WARNING.*riscv/libkt.so is left as it is.*Done`, "replace", s.folder, "--yes")
	s.expectAnswers(s.library, oursAnswers)
	if !bytes.Equal(lab.Read(t, s.folder+"/riscv/libkt.so"), foreign) {
		t.Error("the other system's library has changed")
	}
	s.run(1, `"reason":"no-build"`, "replace", s.folder+"/riscv", "--yes", "--json")
}

func TestAnUpdateBetweenThePlanAndTheAnswerSurvives(t *testing.T) {
	t.Parallel()
	for _, flags := range [][]string{nil, {"--undo"}} {
		s := newSoftware(t)
		if flags != nil {
			s.run(0, "Done", "replace", s.folder, "--yes")
		}
		console := lab.StartConsole(t, lab.Command(t, "", s.env, lab.Program(t), append([]string{"replace", s.folder}, flags...)...))
		console.Expect(`Go ahead\?`)
		s.write(vendorName, append(vendorLibrary(t), "a newer version"...))
		updated := s.files()
		console.Type("y\n")
		console.Expect(strings.ReplaceAll("has changed since the plan", " ", `\s+`))
		if code := console.ExitCode(); code != 1 {
			t.Errorf("%v: exit code %d", flags, code)
		}
		s.expectFiles(updated)
	}
}

func TestEveryCommandSeesTheSoftwaresConfiguration(t *testing.T) {
	t.Parallel()
	s := newSoftware(t)
	s.addHouseCalls()
	reader := model.NewReader(t, model.ACS)
	reader.Insert(model.Load(t, "demo:egk"))
	s.env = append(s.env, lab.StartPCSCD(t, lab.Named("ACS ACR39U", reader)).Env())
	s.run(0, "Done", "replace", s.folder, "--yes")
	s.run(0, "Stored the KVK", "mobile", "capture", "--card", "demo:kvk", "--library", s.folder)
	s.run(0, `"type": "kvk"`, "read", "--port", "3", "--library", s.folder, "--json")
	s.run(0, `"type": "egk"`, "read", "--library", s.folder, "--json")
	s.run(7, "wrong kind", "check", "--library", s.folder) // an eGK
	s.run(0, "1 record.*Testpatient", "mobile", "list", "--library", s.folder)
	s.run(0, "Testpatient", "mobile", "show", "1", "--library", s.folder)
	s.run(0, "Testpatient", "mobile", "export", "--library", s.folder)

	second := s.write("plugins/libsecond.so", lab.Read(t, s.library))
	s.run(2, "different configurations.*libsecond.so", "read", "--port", "3", "--library", s.folder)
	s.run(2, "no mobile port", "mobile", "list", "--library", second)
	s.run(0, "Removed", "mobile", "remove", "1", "--yes", "--library", s.library)
}

func TestReplaceAsksForTheReader(t *testing.T) {
	t.Parallel()
	s := newSoftware(t)
	lab.Must(t, os.Remove(s.folder+"/ctapi.ini"))
	reader := model.NewReader(t, model.ACS)
	s.env = append(s.env, lab.StartPCSCD(t, lab.Named("A Virtual Badge", model.NewReader(t, model.Plain)), lab.Named("ACS ACR39U", reader)).Env())
	before := s.files()
	s.run(0, `Choose the reader "ACR39".*on any port number\n[^\n]*\n +Device +ACS.*dry run`, "replace", s.folder, "--reader", "ACR39", "--dry-run")
	s.run(0, `"code": "no-cards"`, "replace", s.folder, "--reader", "Cherry", "--dry-run", "--json")
	s.expectFiles(before)

	console := lab.StartConsole(t, lab.Command(t, "", s.env, lab.Program(t), "replace", s.folder))
	console.Expect(`several\s+readers`)
	console.Type("y\n")
	console.Expect(`Insert a card`)
	reader.Insert(model.Load(t, "demo:kvk"))
	console.Expect(`Go ahead\?`)
	console.Type("y\n")
	console.Expect(`Test it now`)
	console.Type("n\n")
	if code := console.ExitCode(); code != 0 {
		t.Errorf("exit code %d", code)
	}
	s.expectAnswers(s.library, oursAnswers) // port 1 would be the badge's by name
	s.run(0, "are back", "replace", s.folder, "--undo", "--yes")
	s.expectFiles(before)
}

func TestAScriptGetsPlansAndCodes(t *testing.T) {
	t.Parallel()
	s := newSoftware(t)
	before := s.files()
	s.run(0, `^\{.*"kind": "warning",\s+"code": "port-virtual".*"applied": false\n\}\n$`, "replace", s.folder, "--dry-run", "--json", "--yes")
	s.run(2, `"code":"usage".*"reason":"not-confirmed"`, "replace", s.folder, "--json")
	s.run(2, `"reason":"not-found"`, "replace", s.folder+"/absent", "--dry-run", "--json")
	s.run(3, `"kind": "fault",\s+"code": "not-replaced"`, "doctor", "--library", s.folder, "--json")
	s.expectFiles(before)
	s.run(0, "Done", "replace", s.folder, "--yes")
	replaced := s.files()
	s.run(0, "Put the original back.*dry run", "replace", s.folder, "--undo", "--dry-run")
	s.expectFiles(replaced)
}

func TestDoctorWritesAFileForSupport(t *testing.T) {
	t.Parallel()
	s, file := newSoftware(t), filepath.Join(t.TempDir(), "support.txt")
	s.write("ctapi.ini", []byte("; Frau Geheim\n"+virtualPort(1, "demo:kvk")+"[log]\nfile = ctapi.log\n"))
	s.run(0, "Done", "replace", s.folder, "--yes")
	s.run(0, "Testpatient", "read", "--library", s.folder)
	s.expectAnswers(s.library, oursAnswers)
	s.write("ctapi.log", append(lab.Read(t, s.folder+"/ctapi.log"), "Frau Geheim\n"...))
	expectFile := func(pattern string) {
		t.Helper()
		if text := lab.Read(t, file); !regexp.MustCompile("(?s)"+pattern).Match(text) || regexp.MustCompile("Geheim|Testpatient").Match(text) {
			t.Errorf("want %s, and no names:\n%s", pattern, text)
		}
	}
	s.run(0, "No faults.*Wrote", "doctor", "--library", s.folder, "--output", file)
	expectFile(`^\x{FEFF}ctapi doctor ` + product.Version() + `.*System +linux.*No faults found.*card = demo:kvk.*time=[^\n]*CT_data.*"findings"`)
	s.run(2, "no file or folder", "doctor", "--library", s.folder+"/absent", "--output", file)
	expectFile(`no file or folder.*"reason": "not-found"`)

	before := s.files()
	s.run(2, "not overwritten", "doctor", "--output", s.folder+"/ctapi.ini")
	s.expectFiles(before)
	s.run(1, "was not written", "doctor", "--library", s.folder, "--output", s.folder+"/absent/support.txt")
}

func TestAdviceFitsTheSetUp(t *testing.T) {
	t.Parallel()
	daemon := lab.StartPCSCD(t, lab.Named("ACS ACR39U", model.NewReader(t, model.ACS)), lab.Named("SCM Microsystems Inc. SCR 3310", model.NewReader(t, model.Plain)))
	env := []string{daemon.Env(), lab.Config(t, "")}
	expectRun(t, env, 5, `with --wait\n$`, "read", "--wait", "0")
	expectRun(t, env, 5, `may not notice such cards.*ACR39U`, "read", "--wait", "0", "--port", "2")
}

func TestTheWorkplaceUnderWine(t *testing.T) {
	folder := lab.Folder(t)
	s := newWindowsSoftware(t)
	s.linkProgram("--output-lib", "CT_init\n")
	for name, from := range map[string]string{
		"ctapi/ctapi.exe": lab.Built(t, dllTarget, "ctapi.exe"), "ctapi/ctapi.dll": lab.Built(t, dllTarget, "ctapi.dll"),
		"Müller/praxis.exe": s.folder + "/praxis.exe", "ctorg64.dll": s.library, "harness.exe": lab.CompileFor(t, dllTarget, "harness.exe", "harness.c"),
		"workplace.sh": lab.Path("tests", "system", "testdata", "workplace.sh"),
	} {
		lab.Write(t, filepath.Join(folder, name), lab.Read(t, from))
	}
	if outcome := lab.ShellUnderWine(t, dllTarget, folder, map[string]string{"workplace": "sh workplace.sh"})["workplace"]; !outcome.OK {
		t.Error(outcome.Output)
	}
}
