//go:build linux

package system

import (
	"bytes"
	"debug/pe"
	"encoding/binary"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"ctapi/internal/product"
	"ctapi/tests/lab"
)

// The program for Linux replaces DLLs too, as on a file server. So these tests have a real linker's files, and need no Wine.
const dllTarget = "windows-amd64"

func newWindowsSoftware(t *testing.T) *software {
	lab.Built(t, dllTarget, "ctapi.dll")
	s := newSoftware(t)
	lab.Must(t, os.Remove(s.library))
	numbers := lab.Write(t, filepath.Join(t.TempDir(), "vendor.def"), []byte("EXPORTS\nCT_init @1\nCT_data @2\nCT_close @3\nCT_beep @4\n"))
	s.library = s.write("ctorg64.dll", lab.Read(t, lab.CompileFor(t, dllTarget, "vendor-numbered.dll", "standins/vendor.c", "-shared", numbers)))
	return s
}

// linkProgram writes praxis.exe. kind is dlltool's flag for a plain or a delayed import library.
func (s *software) linkProgram(kind, exports string, flags ...string) {
	work, compiler := s.t.TempDir(), lab.Compilers[dllTarget]
	lab.Write(s.t, filepath.Join(work, "vendor.def"), []byte("LIBRARY ctorg64.dll\nEXPORTS\n"+exports))
	lab.Run(s.t, work, nil, strings.TrimSuffix(compiler, "gcc")+"dlltool", "-d", "vendor.def", kind, "vendor.a")
	lab.Run(s.t, work, nil, compiler, append(flags, "-Wall", "-Wextra", "-Werror", "-o", filepath.Join(s.folder, "praxis.exe"),
		lab.Path("tests", "c", "standins", "vendor_client.c"), "vendor.a")...)
}

func TestReplaceRefusesWhereNumbersDiffer(t *testing.T) {
	t.Parallel()
	s := newWindowsSoftware(t)
	for _, kind := range []string{"--output-lib", "--output-delaylib"} {
		s.linkProgram(kind, "CT_init @1 NONAME\n")
		before := s.files()
		s.run(1, `as it was.*praxis.exe asks.*number 1 is CT_init in the vendor's library but CT_close in ctapi`, "replace", s.folder, "--yes")
		s.run(1, `unverändert\. .*praxis.exe ist so fest.*Softwarehaus.*Für die Technik: Import nach Ordinalzahl`, "replace", s.folder, "--yes", "--lang", "de")
		s.expectFiles(before)
	}
}

func TestReplaceRefusesWhereAFunctionIsMissing(t *testing.T) {
	t.Parallel()
	s := newWindowsSoftware(t)
	for _, kind := range []string{"--output-lib", "--output-delaylib"} {
		s.linkProgram(kind, "CT_init\nCT_beep\n", "-DBEEPS")
		before := s.files()
		s.run(1, `praxis.exe needs CT_beep, which ctapi lacks`, "replace", s.folder, "--yes")
		s.expectFiles(before)
	}
	s.run(0, `praxis.exe needs CT_beep.*Done`, "replace", s.folder, "--yes", "--force")
	s.run(3, `Linked to it +[^\n]*praxis.exe.*praxis.exe needs CT_beep`, "doctor", "--library", s.folder)
}

func TestReplaceTakesLibrariesWithoutTheirTables(t *testing.T) {
	t.Parallel()
	s := newWindowsSoftware(t)
	header, err := pe.NewFile(bytes.NewReader(lab.Read(t, s.library)))
	lab.Must(t, err)
	lab.Must(t, os.Truncate(s.library, int64(header.PointerToSymbolTable))) // as a packer leaves it
	const sectionsAt = 0x28
	whole := vendorLibrary(t)
	stripped := s.write(vendorName, whole[:binary.LittleEndian.Uint64(whole[sectionsAt:])])
	s.expectAnswers(stripped, vendorAnswers)
	before := s.files()
	s.run(0, `ctorg64.dll \(another.*`+vendorName+` \(another.*Done`, "replace", s.folder, "--yes")
	s.expectAnswers(stripped, oursAnswers)
	s.run(0, "are back", "replace", s.folder, "--undo", "--yes")
	s.expectFiles(before)
}

// Release 1.1.0 left an original with the vendor's time, and nothing else.
func TestUndoChecksTheOriginalsOfRelease110(t *testing.T) {
	t.Parallel()
	s := newWindowsSoftware(t)
	for name, c := range map[string]struct{ vendor, ours []byte }{
		"ctorg64.dll": {lab.Read(t, s.library), lab.Read(t, lab.Built(t, dllTarget, "ctapi.dll"))},
		vendorName:    {vendorLibrary(t), lab.Read(t, lab.Library(t))},
	} {
		library := s.write(name, c.ours)
		lab.Must(t, os.Chtimes(library, time.Time{}, time.Now().Add(-time.Hour)))
		damages := [][]byte{nil, c.vendor[:100], c.vendor[:len(c.vendor)/2], c.vendor[:len(c.vendor)-1]}
		if name != vendorName { // only a DLL has a checksum
			damages = append(damages, bytes.Replace(c.vendor, []byte("CT_beep"), []byte("CT_peep"), 1))
		}
		for _, damaged := range damages {
			s.write(name+".ctapi-original", damaged)
			before := s.files()
			s.run(1, "nothing was changed.*is damaged", "replace", library, "--undo", "--yes")
			s.expectFiles(before)
		}
		s.write(name+".ctapi-original", c.vendor)
		s.run(0, "are back", "replace", library, "--undo", "--yes")
		if !bytes.Equal(lab.Read(t, library), c.vendor) {
			t.Errorf("%s is not the vendor's", name)
		}
	}
}

func TestASignedDLLIsStillOurs(t *testing.T) {
	t.Parallel()
	s, work := newWindowsSoftware(t), t.TempDir()
	lab.Must(t, os.Remove(s.library))
	lab.Run(t, work, nil, "openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
		"-subj", "/CN=Test", "-keyout", "key.pem", "-out", "certificate.pem")
	lab.Run(t, work, nil, "osslsigncode", "sign", "-certs", "certificate.pem", "-key", "key.pem", "-in", lab.Built(t, dllTarget, "ctapi.dll"), "-out", s.library)
	s.run(0, `It is +ctapi `+product.Version()+`, 64-bit\n +Trial +[^\n]*not loaded`, "doctor", "--library", s.folder)
}
