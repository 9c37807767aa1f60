//go:build linux

package system

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"ctapi/internal/product"
	"ctapi/tests/lab"
	"ctapi/tests/model"
)

const (
	vendorName = "libctapi-vendor.so.1"
	// vendorSettings has a section like ours, so our library would take it for a faulty file of its own.
	vendorSettings = "[Port1]\r\nBaudrate=9600\r\n"
	vendorAnswers  = "init 1 = 0\nsend 01 20 12 01 00 = 6A 81\n"
	oursAnswers    = "init 1 = 0\nsend 01 20 12 01 00 = 90 00\n"
)

func vendorLibrary(t *testing.T) []byte {
	return lab.Read(t, lab.Compile(t, "gcc", "vendor.so", "standins/vendor.c", "-shared", "-fPIC"))
}

// software is the folder of a practice software with a vendor's library.
type software struct {
	t               *testing.T
	folder, library string
	env             []string
}

func newSoftware(t *testing.T) *software {
	s := &software{t: t, folder: filepath.Join(t.TempDir(), "Praxis Müller")}
	s.env = []string{"CTAPI_CONFIG=", "PCSCLITE_CSOCK_NAME=" + s.folder + "/no-service"}
	s.library = s.write(vendorName, vendorLibrary(t))
	s.write("libctapi-vendor.ini", []byte(vendorSettings))
	s.write("ctapi.ini", []byte(virtualPort(1, "demo:kvk")))
	return s
}

func (s *software) write(name string, data []byte) string {
	return lab.Write(s.t, filepath.Join(s.folder, name), data)
}

// files has each file's bytes, rights and time, and each link's target.
func (s *software) files() map[string]string {
	files := map[string]string{}
	lab.Must(s.t, filepath.WalkDir(s.folder, func(path string, entry fs.DirEntry, err error) error {
		if target, notLink := os.Readlink(path); notLink == nil {
			files[path] = target
		} else if err == nil && !entry.IsDir() {
			info, _ := entry.Info()
			files[path] = fmt.Sprintf("%x %v %v", sha256.Sum256(lab.Read(s.t, path)), info.Mode(), info.ModTime())
		}
		return err
	}))
	return files
}

func (s *software) expectFiles(want map[string]string) {
	s.t.Helper()
	if got := s.files(); !maps.Equal(got, want) {
		s.t.Fatalf("the folder holds\n%v\nand not\n%v", got, want)
	}
}

// plays reports whether the library at path answers as the script says.
func (s *software) plays(path, script string) bool {
	host := lab.Command(s.t, "", s.env, lab.Harness(s.t), path, "-")
	host.Stdin = strings.NewReader(script)
	return host.Run() == nil
}

func (s *software) expectAnswers(path, script string) {
	s.t.Helper()
	if !s.plays(path, script) {
		s.t.Fatalf("%s does not answer\n%s", path, script)
	}
}

func (s *software) run(exit int, pattern string, args ...string) {
	s.t.Helper()
	expectRun(s.t, s.env, exit, pattern, args...)
}

func TestReplaceAndUndo(t *testing.T) {
	t.Parallel()
	s := newSoftware(t)
	link := filepath.Join(s.folder, "libctapi-vendor.so")
	lab.Must(t, os.Symlink(vendorName, link))
	watched := lab.Compile(t, "gcc", "vendor-watched.so", "standins/vendor.c", "-shared", "-fPIC", "-DWATCHED")
	s.write("plugins/libsecond.so", lab.Read(t, watched))
	s.write("libother.so", lab.Read(t, lab.Compile(t, "gcc", "other.so", "standins/vendor.c", "-shared", "-fPIC", "-DCT_data=other")))
	s.write("libdamaged.so", vendorLibrary(t)[:200])
	before := s.files()

	s.run(2, `^Found\n[^\n]*`+vendorName+` \(another maker's library, 64-bit\)\n[^\n]*libsecond.so[^\n]*\n\nWhat will be done.*`+
		`libctapi-vendor.ini aside.*functions that ctapi lacks: CT_beep\..*--yes`, "replace", s.folder)
	s.run(3, `Library +\S+ \S+`+vendorName+`.*another maker's.*is not ctapi`, "doctor", "--library", s.library)
	s.run(3, vendorName+" is not ctapi.*libsecond.so is not ctapi", "doctor", "--library", s.folder)
	s.run(2, "nothing to undo", "replace", s.folder, "--undo", "--yes")
	s.expectFiles(before)

	s.run(0, `invented patients.*Done.*ctapi selftest --library "[^\n]*Müller"\n$`, "replace", s.folder, "--yes")
	s.expectAnswers(link, oursAnswers)
	s.run(0, `ctapi `+product.Version()+`, 64-bit\n +Trial +loaded; CT_init and CT_close succeed\n +Configuration +[^\n]*Müller/ctapi.ini.*No faults`, "doctor", "--library", s.library)
	replaced := s.files()
	s.run(0, "nothing to change", "replace", s.folder)
	s.expectFiles(replaced)

	// The first release had no stamp.
	s.write(vendorName, []byte(strings.Replace(string(lab.Read(t, s.library)), "@(#)ctapi", "@(#)ctapo", 1)))
	s.run(0, `"ours": true.*Update [^\n]* from ctapi 1.0.0 to `+product.Version()+`.*"applied": true`, "replace", s.library, "--yes", "--json")
	if string(lab.Read(t, s.library)) != string(lab.Read(t, lab.Library(t))) {
		t.Error("our copy was not updated")
	}

	s.run(2, "--yes", "replace", s.folder, "--undo")
	s.run(0, "are back", "replace", s.library, "--undo", "--yes")
	s.expectAnswers(link, vendorAnswers)
	s.run(0, "libsecond.so", "replace", s.folder, "--undo", "--yes")
	s.expectFiles(before)
}

func TestReplaceLosesNothingThatCameLater(t *testing.T) {
	t.Parallel()
	s := newSoftware(t)
	first := vendorLibrary(t)
	second := append(vendorLibrary(t), "a newer version"...)
	expectFile := func(name string, want []byte) {
		t.Helper()
		if string(lab.Read(t, filepath.Join(s.folder, name))) != string(want) {
			t.Errorf("%s has other bytes", name)
		}
	}
	s.run(0, "Done", "replace", s.folder, "--yes")
	s.write(vendorName, second) // as an update of the software does
	s.run(0, "earlier original", "replace", s.folder, "--yes")
	expectFile(vendorName+".ctapi-original", second)
	expectFile(vendorName+".ctapi-older-1", first)

	s.write("libctapi-vendor.ini", []byte(virtualPort(1, "demo:pkv")))
	s.run(0, "nothing to change", "replace", s.folder)
	s.write(vendorName, first)
	s.run(0, "written for ctapi.*no longer what ctapi left", "replace", s.folder, "--undo", "--yes")
	expectFile(vendorName, first)
	expectFile(vendorName+".ctapi-original", second)
	expectFile("libctapi-vendor.ini", []byte(vendorSettings))
	expectFile("libctapi-vendor.ini.ctapi-older-1", []byte(virtualPort(1, "demo:pkv")))
}

func TestReplaceLeavesSystemFoldersAlone(t *testing.T) {
	t.Parallel()
	s := newSoftware(t)
	system := s.write("drive_c/Windows/SysWOW64/libinsystem.so", vendorLibrary(t))
	linked := filepath.Join(s.folder, "linked", "libinsystem.so")
	lab.Must(t, os.Mkdir(filepath.Dir(linked), 0o777))
	lab.Must(t, os.Symlink(system, linked))
	s.write("linked/ctapi.ini", []byte(virtualPort(1, "demo:kvk")))
	before := s.files()
	s.run(2, "system folder.*--name libinsystem.so", "replace", system, "--yes")
	s.run(2, "no CT-API library.*--name", "replace", filepath.Join(s.folder, "drive_c"), "--yes")
	s.run(2, "without a folder", "replace", s.folder, "--name", "../libadded.so", "--yes")
	s.run(2, "--bits", "replace", s.folder, "--name", "libadded.so", "--yes")
	s.run(1, "32-bit libctapi.so", "replace", s.folder, "--name", "libadded.so", "--bits", "32", "--yes")
	s.run(2, "ctapi's own library", "replace", lab.Library(t), "--yes")
	s.expectFiles(before)

	s.run(0, "Done", "replace", filepath.Dir(linked), "--yes")
	s.expectAnswers(linked, oursAnswers)
	s.expectAnswers(system, vendorAnswers)

	program := s.write("praxis", lab.Read(t, lab.Harness(t))) // which tells the bitness
	s.run(0, "Add ctapi", "replace", s.folder, "--name", "libadded.so", "--yes")
	s.expectAnswers(filepath.Join(s.folder, "libadded.so"), oursAnswers)
	lab.Must(t, os.Remove(program))
	s.run(0, "are back", "replace", s.folder, "--undo", "--yes")
	s.expectFiles(before)
}

func TestReplaceSaysWhatWillBeRead(t *testing.T) {
	t.Parallel()
	s := newSoftware(t)
	lab.Must(t, os.Remove(filepath.Join(s.folder, "ctapi.ini")))
	second := s.write("plugins/libsecond.so", vendorLibrary(t)) // it will read the same, which is said once
	s.run(2, `\.\n\nAfterwards, on any port number\n +Device +none\n +eGK +no\n +KVK and PKV-Card +no\n\nWARNING.*NO card will be read`, "replace", s.folder)
	lab.Must(t, os.Remove(second))

	scm := model.NewReader(t, model.Plain)
	scm.Insert(model.Load(t, "demo:egk"))
	daemon := lab.StartPCSCD(t, lab.Named("ACS ACR39U", model.NewReader(t, model.ACS)), lab.Named("SCM Microsystems Inc. SCR 3310", scm))
	s.env = append(s.env, daemon.Env())
	s.run(2, `on port 1\n +Device +ACS[^\n]*\n +eGK +yes\n +KVK and PKV-Card +yes\n\nAfterwards, on port 2\n +Device +SCM[^\n]*\n +eGK +yes\n +KVK and PKV-Card +no\n`+
		`.*KVK and PKV-Card will NOT be read on SCM`, "replace", s.folder)
	s.write("ctapi.ini", []byte("[default]\nraeder = 1"))
	s.run(2, `eGK +no\n.*unknown key "raeder"`, "replace", s.folder)
}

func TestAKilledReplacementLeavesTheSoftwareWorking(t *testing.T) {
	t.Parallel()
	s := newSoftware(t)
	before := s.files()
	replace := []string{"replace", s.folder, "--yes"}
	undo := []string{"replace", s.folder, "--yes", "--undo"}
	// killAt reports whether the run came to its end, and counts whose library it left.
	left := map[string]int{}
	killAt := func(args []string, call int) bool {
		output := lab.KillAtSystemCall(t, lab.Command(t, "", s.env, lab.Program(t), args...), ".ctapi-new", call)
		settings, _ := os.ReadFile(filepath.Join(s.folder, "libctapi-vendor.ini"))
		switch {
		case s.plays(s.library, vendorAnswers) && string(settings) == vendorSettings:
			left["vendor"]++
		case s.plays(s.library, oursAnswers):
			left["ours"]++
		default:
			t.Fatalf("after %v was killed at call %d, the folder holds %v", args, call, s.files())
		}
		return strings.Contains(output, "Done")
	}
	finishUndo := func() {
		_ = lab.Command(t, "", s.env, lab.Program(t), undo...).Run() // there may be nothing left to undo
		s.expectFiles(before)
	}
	for call, done := 0, false; !done; call++ {
		done = killAt(replace, call)
		if call%2 == 0 { // either way on must work
			lab.Run(t, "", s.env, lab.Program(t), replace...)
			s.expectAnswers(s.library, oursAnswers)
		}
		finishUndo()
	}
	for call, done := 0, false; !done; call++ {
		lab.Run(t, "", s.env, lab.Program(t), replace...)
		done = killAt(undo, call)
		finishUndo()
	}
	if left["vendor"] < 10 || left["ours"] < 10 {
		t.Errorf("the kills miss the exchange: %v", left)
	}
}

func TestReplaceNamesTheRemedy(t *testing.T) {
	t.Parallel()
	for remedy, c := range map[string]struct{ prepare, wrapper string }{
		"make room on the disk": {prepare: "mount -o remount,size=1m ."},
		"write-protected":       {prepare: "mount -o remount,ro ."},
		"sudo":                  {prepare: "chmod 555 .", wrapper: "setpriv --bounding-set -all"},
	} {
		s := newSoftware(t)
		script := `mount -t tmpfs none "$PWD" && cd "$PWD" && cp -p "$2"/* . && ` + c.prepare + ` && before=$(sha256sum *) &&
			! ` + c.wrapper + ` "$1" replace . --yes && test "$before" = "$(sha256sum *)"`
		output := lab.Run(t, t.TempDir(), s.env, "unshare", "-mr", "sh", "-c", script, "sh", lab.Program(t), s.folder)
		if _, failure, _ := strings.Cut(output, "the software is as it was"); !strings.Contains(failure, remedy) {
			t.Errorf("want %q:\n%s", remedy, output)
		}
	}
}
