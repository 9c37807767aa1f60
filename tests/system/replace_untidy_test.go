//go:build linux

package system

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"ctapi/tests/lab"
	"ctapi/tests/model"
)

func TestUndoReportsNoFalseSuccess(t *testing.T) {
	t.Parallel()
	s := newSoftware(t)
	second := s.write("libsecond.so", vendorLibrary(t))
	s.run(0, "Done", "replace", s.folder, "--yes")

	s.write("libsecond.so.ctapi-original", vendorLibrary(t)[:9000])
	damaged := s.files()
	s.run(1, `nothing was changed.*libsecond.so cannot be restored.*it has 9000 bytes`, "replace", second, "--undo", "--yes")
	s.run(1, `Es wurde nichts geändert\.\n.*libsecond.so.ctapi-original beschädigt ist\. Es hat 9000 statt \d+ Bytes\. Holen Sie`, "replace", second, "--undo", "--yes", "--lang", "de")
	s.expectFiles(damaged)

	lab.Must(t, os.Remove(second+".ctapi-original"))
	s.run(1, `only a part of the vendor's files is back\n[^\n]*libsecond.so cannot be restored[^\n]*is gone[^\n]*\n$`, "replace", s.folder, "--undo", "--yes")
	s.run(1, `"code":"failure".*libsecond.so`, "replace", s.folder, "--undo", "--yes", "--json")
	s.expectAnswers(s.library, vendorAnswers)
	s.expectAnswers(second, oursAnswers)
}

func TestReplaceLeavesBackupsAndOurPackage(t *testing.T) {
	t.Parallel()
	s := newSoftware(t)
	backups := []string{"Sicherung/libkt.so", "libkt - Kopie.so", "libkt.so.bak"}
	for _, name := range backups {
		s.write(name, vendorLibrary(t))
	}
	link := filepath.Join(s.folder, "libkt.so")
	lab.Must(t, os.Symlink("libkt.so.bak", link))
	// The tarball holds what the installer makes.
	unpacked := filepath.Join(s.folder, "ctapi-linux")
	lab.Built(t, lab.Native)
	lab.Run(t, lab.Path(), []string{"PREFIX=", "LIBDIR=/lib", "UDEVDIR=/udev"}, "build/install.sh", lab.Native, unpacked)
	before := s.files()
	run := func(args ...string) string { return lab.Run(t, "", s.env, unpacked+"/bin/ctapi", args...) }

	output := run("replace", s.folder, "--yes")
	_, left, _ := strings.Cut(output, "Left alone as backups")
	left, _, _ = strings.Cut(left, "What will be done")
	for _, name := range backups {
		s.expectAnswers(filepath.Join(s.folder, name), vendorAnswers)
		if !strings.Contains(left, name) {
			t.Errorf("%s is not listed:\n%s", name, output)
		}
	}
	s.expectAnswers(link, oursAnswers)
	if output += run("doctor", "--library", s.folder); strings.Contains(output, "ctapi-linux/lib") {
		t.Errorf("the package is a find:\n%s", output)
	}
	run("replace", s.folder, "--name", "libkt - Kopie.so", "--yes")
	s.expectAnswers(filepath.Join(s.folder, "libkt - Kopie.so"), oursAnswers)
	run("replace", s.folder, "--undo", "--yes")
	s.expectFiles(before)
}

func needRoot(t *testing.T) {
	if os.Geteuid() != 0 {
		model.Missing(t, "only root can act as two accounts")
	}
}

func TestTheFileKeepsItsRights(t *testing.T) {
	t.Parallel()
	needRoot(t)
	s := newSoftware(t)
	plain, settings := s.write("libplain.so", vendorLibrary(t)), filepath.Join(s.folder, "libctapi-vendor.ini")
	lab.Run(t, s.folder, nil, "sh", "-ec", `chown 1234:5678 "$@"; chmod 2750 "$@"; setfacl -m u:4321:rx "$1" "$2"; setfacl -dm u:999:rwx .`,
		"sh", s.library, settings, plain)
	rights := func(files ...string) string {
		return lab.Run(t, "", nil, "getfacl", append([]string{"-np"}, files...)...)
	}
	libraries, vendors := rights(s.library, plain), rights(settings)
	s.run(0, "Done", "replace", s.folder, "--yes")
	if got := rights(s.library, plain); got != libraries {
		t.Errorf("ours have\n%s\nand not\n%s", got, libraries)
	}
	lab.Run(t, "", nil, "setfacl", "-m", "u:8765:r", s.library) // someone is let in later
	libraries = rights(s.library, plain)
	s.run(0, "are back", "replace", s.folder, "--undo", "--yes")
	if got := rights(s.library, plain, settings); got != libraries+vendors {
		t.Errorf("the vendor's have\n%s\nand not\n%s", got, libraries+vendors)
	}
}

func TestReplaceTakesNoFileFromItsOwner(t *testing.T) {
	t.Parallel()
	needRoot(t)
	s := newSoftware(t)
	lab.Must(t, os.Chown(s.library, 1234, 1234))
	before := s.files()
	output, err := lab.Command(t, "", s.env, "setpriv", "--bounding-set", "-chown", lab.Program(t), "replace", s.folder, "--yes").CombinedOutput()
	if _, remedy, _ := strings.Cut(string(output), "the owner and the rights"); err == nil || !strings.Contains(remedy, "sudo") {
		t.Errorf("%v:\n%s", err, output)
	}
	s.expectFiles(before)
}

// The mount is a tmpfs that names a server as its source.
func TestReplaceWarnsOfAShare(t *testing.T) {
	t.Parallel()
	s := newSoftware(t)
	for source, warnings := range map[string]int{"//server/praxis": 2, "server:/praxis": 2, "none": 0} {
		const script = `mount -t tmpfs "$3" "$PWD" && cd "$PWD" && cp "$2"/* . && "$1" replace . --yes && "$1" replace . --yes --undo`
		output := lab.Run(t, t.TempDir(), s.env, "unshare", "-mr", "sh", "-c", script, "sh", lab.Program(t), s.folder, source)
		if strings.Count(output, "is on a network share") != warnings {
			t.Errorf("on %s:\n%s", source, output)
		}
	}
}

func TestDoctorLoadsEachLibraryOfOurs(t *testing.T) {
	t.Parallel()
	s := newSoftware(t)
	second := s.write("plugins/libsecond.so", vendorLibrary(t))
	s.write("plugins/ctapi.ini", []byte(virtualPort(7, "demo:egk")+"[log]\nlevel = debug\nfile = trial.log\n"))
	s.run(0, "Done", "replace", s.folder, "--yes")
	s.write("libwatched.so", lab.Read(t, lab.Compile(t, "gcc", "vendor-watched.so", "standins/vendor.c", "-shared", "-fPIC", "-DWATCHED")))
	doctor := []string{"doctor", "--library", s.folder}
	s.env = append(s.env, "SUDO_UID=")
	s.run(0, vendorName+`\n.*CT_close succeed.*demo:kvk.*libsecond.so\n.*CT_close succeed.*demo:egk.*libwatched.so is still the vendor's.*2 libraries were checked`, doctor...)
	if log := string(lab.Read(t, filepath.Join(s.folder, "plugins", "trial.log"))); !strings.Contains(log, "CT_init") || !strings.Contains(log, "CT_close") {
		t.Errorf("the library has logged %q", log)
	}

	ours := lab.Read(t, second)
	s.write("plugins/libsecond.so", bytes.ReplaceAll(ours, []byte("libc.so.6"), []byte("libq.so.6")))
	s.run(3, `Trial +failed.*libsecond.so cannot be loaded.*libsecond.so \(1 fault\).*`+vendorName+` \(no faults\)`, doctor...)
	s.run(3, `^\{\n  "version[^\n]*\n  "library": \{\n[^\n]*libsecond.so.*\n  "faults": \[\n[^\n]*cannot be loaded.*"others".*`+vendorName, append(doctor, "--json")...)
	for _, left := range [][]byte{ours[:len(ours)/2], nil} {
		s.write("plugins/libsecond.so", left)
		s.run(3, "libsecond.so is damaged or gone", doctor...)
		s.run(3, "libsecond.so is damaged or gone", "doctor", "--library", second)
	}
}

func TestTheTrialUnderSudoLeavesNoLog(t *testing.T) {
	t.Parallel()
	needRoot(t)
	s := newSoftware(t)
	s.write("ctapi.ini", []byte(virtualPort(1, "demo:kvk")+"[log]\nlevel = debug\nfile = ctapi.log\n"))
	s.run(0, "Done", "replace", s.folder, "--yes")
	before := s.files()
	s.env = append(s.env, "SUDO_UID=1000")
	s.run(0, "Trial +loaded; none of the configured ports was opened", "doctor", "--library", s.folder)
	s.expectFiles(before)
}
