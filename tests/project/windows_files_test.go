//go:build linux

package project

import (
	"bytes"
	"debug/pe"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"ctapi/internal/product"
	"ctapi/tests/lab"
)

// That the system understands the manifest is tested under Wine, in tests/system.
func TestHeadersOfTheWindowsFiles(t *testing.T) {
	t.Parallel()
	const runFromSwap = pe.IMAGE_FILE_REMOVABLE_RUN_FROM_SWAP | pe.IMAGE_FILE_NET_RUN_FROM_SWAP
	for target := range lab.Compilers {
		for _, name := range []string{"ctapi.dll", "ctapi.exe"} {
			path := lab.Built(t, target, name)
			file, err := pe.NewFile(bytes.NewReader(lab.Read(t, path)))
			lab.Must(t, err)
			if file.Characteristics&runFromSwap != runFromSwap {
				t.Errorf("%s has the flags %04X", path, file.Characteristics)
			}
			expect(t, path, lab.Run(t, "", nil, "strings", "-el", path),
				"FileVersion\n"+product.Version()+"\n", "ProductVersion\n"+product.Version()+"\n", "OriginalFilename\n"+name+"\n")
			resources, err := file.Section(".rsrc").Data()
			lab.Must(t, err)
			if bytes.Contains(resources, []byte(`level="asInvoker"`)) != (name == "ctapi.exe") {
				t.Errorf("only the program must have the manifest, but see %s", path)
			}
			if name == "ctapi.dll" {
				expectASmallImageAndItsChecksum(t, path, file)
			}
		}
	}
}

func expectASmallImageAndItsChecksum(t *testing.T, path string, file *pe.File) {
	t.Helper()
	last := file.Sections[len(file.Sections)-1]
	if size := last.VirtualAddress + last.VirtualSize; size >= 8<<20 {
		t.Errorf("%s has an image of %d bytes", path, size)
	}
	report, _ := lab.Command(t, "", nil, "osslsigncode", "verify", "-in", path).CombinedOutput() // it fails for want of a signature
	if !bytes.Contains(report, []byte("PE checksum")) || bytes.Contains(report, []byte("invalid PE checksum")) {
		t.Errorf("%s:\n%s", path, report)
	}
}

// newCertificate returns the variables that sign with a new certificate, and the file that verifies it.
func newCertificate(t *testing.T) (env []string, authority string) {
	folder := filepath.Join(t.TempDir(), "my keys")
	password := lab.Write(t, filepath.Join(folder, "password"), []byte("geheim"))
	lab.Run(t, folder, nil, "openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=Test", "-days", "2",
		"-addext", "extendedKeyUsage=codeSigning", "-keyout", "key.pem", "-out", "certificate.pem")
	lab.Run(t, folder, nil, "openssl", "pkcs12", "-export", "-inkey", "key.pem", "-in", "certificate.pem", "-passout", "file:password", "-out", "test.PFX")
	return []string{"CERTIFICATE=" + folder + "/test.PFX", "SIGN_OPTIONS=-readpass '" + password + "'"}, filepath.Join(folder, "certificate.pem")
}

func TestASignedRelease(t *testing.T) {
	t.Parallel()
	env, authority := newCertificate(t)
	folder, name := lab.Folder(t), "ctapi-"+product.Version()+"-windows"
	for _, earlier := range []string{name + "-tests.zip", "ctapi-0.9.0-windows-tests.zip", "ctapi_0.9.0_amd64.deb"} {
		lab.Write(t, filepath.Join(folder, earlier), nil)
	}
	output := packInto(t, folder, env...)
	expect(t, "the output", output, "are signed with", name+"-tests.zip")
	if strings.Contains(output, "0.9.0") {
		t.Errorf("the packages of another version are listed:\n%s", output)
	}
	lab.Run(t, folder, nil, "unzip", "-q", name+".zip")
	for _, file := range []string{"ctapi.exe", "32-bit/ctapi.dll", "32-bit/ctapi.exe", "64-bit/ctapi.dll", "64-bit/ctapi.exe"} {
		report := lab.Run(t, folder, nil, "osslsigncode", "verify", "-CAfile", authority, "-in", name+"/"+file)
		expect(t, file, report, "Signature verification: ok")
	}

	put := func(to, from string) { lab.Write(t, filepath.Join(folder, to), lab.Read(t, from)) }
	put("software/ctorg32.dll", vendorDLL(t, "windows-386"))
	put("software/ctorg64.dll", vendorDLL(t, "windows-amd64"))
	put("software/ctapi.ini", lab.Path("examples", "demo.ini"))
	put("harness.exe", lab.CompileFor(t, "windows-amd64", "harness.exe", "harness.c"))
	put("kvk.txt", lab.Script("kvk"))
	lab.Write(t, filepath.Join(folder, "signed.sh"), []byte(`set -e
		export CARD=none # in the reader of the stand-in for winscard.dll
		ctapi() { $WINE `+name+`/64-bit/ctapi.exe "$@"; }
		ctapi replace software --yes
		for bits in 32 64; do cmp software/ctorg$bits.dll `+name+`/$bits-bit/ctapi.dll; done
		$WINE harness.exe 'software\ctorg64.dll' kvk.txt
		echo == doctor; ctapi doctor --library software/ctorg64.dll
		echo == undo; ctapi replace software --undo --yes`))
	outcome := lab.ShellUnderWine(t, "windows-amd64", folder, map[string]string{"signed": "sh signed.sh"})["signed"]
	_, report, _ := strings.Cut(outcome.Output, "== doctor")
	if !outcome.OK || !strings.Contains(report, "ctapi "+product.Version()+", 64-bit") {
		t.Error(outcome.Output)
	}
	if !bytes.Equal(lab.Read(t, filepath.Join(folder, "software", "ctorg32.dll")), lab.Read(t, vendorDLL(t, "windows-386"))) {
		t.Error("the signed 32-bit DLL was not taken for ours, and has stayed")
	}
}

func TestSigningSaysWhatItHasDone(t *testing.T) {
	t.Parallel()
	env, authority := newCertificate(t)
	unsigned := lab.Read(t, lab.Built(t, "windows-386", "ctapi.dll"))
	for _, c := range []struct {
		env        []string
		want       string
		ok, signed bool
	}{
		{env: []string{"CERTIFICATE="}, want: "are not signed", ok: true},
		{env: []string{"CERTIFICATE=absent.p12"}, want: "absent.p12 cannot be read"},
		{env: []string{env[0], "SIGN_OPTIONS=-pass wrong"}, want: "Signing ctapi.dll has failed"},
		{env: []string{"CERTIFICATE=" + authority, "SIGN_OPTIONS=-key '" + filepath.Dir(authority) + "/key.pem'"}, want: "are signed", ok: true, signed: true},
	} {
		dll := lab.Write(t, filepath.Join(t.TempDir(), "ctapi.dll"), unsigned)
		output, err := lab.Command(t, lab.Path(), c.env, "build/sign.sh", dll).CombinedOutput()
		left, _ := os.ReadDir(filepath.Dir(dll))
		if (err == nil) != c.ok || !strings.Contains(string(output), c.want) || bytes.Equal(lab.Read(t, dll), unsigned) == c.signed || len(left) != 1 {
			t.Errorf("with %q: %v, leaving %v\n%s", c.env, err, left, output)
		}
	}
}
