//go:build linux

package project

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"ctapi/internal/product"
	"ctapi/tests/lab"
	"ctapi/tests/model"
)

var packing sync.Once

// pack builds the packages once in each run, and returns their folder. Those of `make package` stay as they are.
func pack(t *testing.T) string {
	lab.Built(t, "tools", "nfpm")
	folder := lab.Path("dist", "lab", "packages")
	packing.Do(func() { expect(t, "the output", packInto(t, folder, "CERTIFICATE="), "are not signed") })
	return folder
}

func packInto(t *testing.T, folder string, env ...string) string {
	lab.Built(t, "tools", "nfpm")
	for _, target := range []string{"linux-amd64", "linux-arm64", "windows-386", "windows-amd64"} {
		lab.Built(t, target)
	}
	return lab.Run(t, lab.Path(), env, "build/package.sh", folder)
}

// unzip returns the zip's folder.
func unzip(t *testing.T, into string) string {
	name := "ctapi-" + product.Version() + "-windows"
	lab.Run(t, into, nil, "unzip", "-q", filepath.Join(pack(t), name+".zip"))
	return filepath.Join(into, name)
}

var markdownLink = regexp.MustCompile(`\]\(([^):]+)\)`)

// expectLinksToLead checks the file of each link in a page, and the heading if the link names one.
func expectLinksToLead(t *testing.T, page string) {
	t.Helper()
	for _, link := range markdownLink.FindAllStringSubmatch(string(lab.Read(t, page)), -1) {
		file, anchor, _ := strings.Cut(link[1], "#")
		target := page
		if file != "" {
			target = filepath.Join(filepath.Dir(page), file)
		}
		if _, err := os.Stat(target); err != nil {
			t.Errorf("%s: %v", page, err)
		} else if anchor != "" && !anchorsOf(string(lab.Read(t, target)))[anchor] {
			t.Errorf("%s: %s leads to no heading", page, link[1])
		}
	}
}

func anchorsOf(page string) map[string]bool {
	anchors := map[string]bool{}
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)$`).FindAllStringSubmatch(page, -1) {
		plain := regexp.MustCompile(`[^\pL\d _-]`).ReplaceAllString(strings.ToLower(heading[1]), "")
		anchors[strings.ReplaceAll(plain, " ", "-")] = true
	}
	return anchors
}

func TestNoLinkInTheZipLeadsNowhere(t *testing.T) {
	t.Parallel()
	folder := unzip(t, t.TempDir())
	pages, _ := fs.Glob(os.DirFS(folder), "docs/*.md")
	if len(pages) < 10 {
		t.Fatalf("the zip has only the pages %v", pages)
	}
	for _, page := range pages {
		expectLinksToLead(t, filepath.Join(folder, page))
	}
	if text := lab.Read(t, filepath.Join(folder, "Schnellstart.txt")); markdownLink.Match(text) || !strings.Contains(string(text), "3, DLL des Herstellers ersetzen") {
		t.Errorf("the quick start as text is:\n%s", text)
	}
}

func TestTheLayoutOfTheZip(t *testing.T) {
	t.Parallel()
	folder := unzip(t, t.TempDir())
	for below, want := range map[string]string{
		".":                 "32-bit 64-bit LICENSE.txt NOTICES.txt Schnellstart.txt ctapi-example.ini ctapi.exe developers docs",
		"32-bit":            "ctapi.dll ctapi.exe", // a ctapi.ini here would hide the PC's
		"64-bit":            "ctapi.dll ctapi.exe",
		"developers":        "32-bit 64-bit ctapi.h examples",
		"developers/32-bit": "ctapi.def ctapi.lib",
		"developers/64-bit": "ctapi.def ctapi.lib",
	} {
		if names, _ := fs.Glob(os.DirFS(filepath.Join(folder, below)), "*"); strings.Join(names, " ") != want {
			t.Errorf("%s has %v, want %s", below, names, want)
		}
	}
	if twice := lab.Run(t, folder, nil, "sh", "-c", "find . -type f -exec sha256sum {} + | sort | uniq -Dw64"); twice != "" {
		t.Errorf("these files are the same:\n%s", twice)
	}
	for page, wanted := range map[string]bool{"README": true, "CHANGELOG": true, "installing": true, "schnellstart": false, "testing": false, "architecture": false, "CONTRIBUTING": false} {
		if _, err := os.Stat(filepath.Join(folder, "docs", page+".md")); (err == nil) != wanted {
			t.Errorf("the zip must have %s.md: %t", page, wanted)
		}
	}
	readme := string(lab.Read(t, filepath.Join(folder, "docs", "README.md")))
	expect(t, "the README", readme, "](../Schnellstart.txt)", "](../developers/ctapi.h)", "](installing.md)")
	if strings.Contains(readme, "For a contributor") {
		t.Error("the README lists pages that are not in the zip")
	}
}

func TestAnAdministratorWithTheZip(t *testing.T) {
	for target := range lab.Compilers {
		t.Run(target, func(t *testing.T) {
			t.Parallel()
			folder := lab.Folder(t)
			unzip(t, folder)
			put := func(name, from string) { lab.Write(t, filepath.Join(folder, name), lab.Read(t, from)) }
			const software = "Praxis Müller & Söhne/"
			put(software+"ctorg32.dll", vendorDLL(t, "windows-386"))
			put(software+"ctorg64.dll", vendorDLL(t, "windows-amd64"))
			put(software+"praxis.exe", lab.CompileFor(t, target, "harness.exe", "harness.c"))
			put("explorer.exe", lab.CompileFor(t, target, "explorer.exe", "explorer.c"))
			put("replace.sh", lab.Path("tests", "project", "testdata", "replace.sh"))
			lab.Write(t, filepath.Join(folder, software, "ctorg32.ini"), []byte("[Port1]\r\nBaudrate=9600\r\n"))
			lab.Write(t, filepath.Join(folder, software, "ctapi.ini"), []byte("[log]\r\nfile = ..\\ctapi.log\r\n"))
			lab.Write(t, filepath.Join(folder, "kvk.bin"), model.Load(t, "demo:kvk").Memory[:])

			bits := map[string]string{"windows-386": "32", "windows-amd64": "64"}[target]
			outcome := lab.ShellUnderWine(t, target, folder, map[string]string{"replace": "sh replace.sh " + bits})["replace"]
			want := regexp.MustCompile(`(?s)== while the software runs.*the software is as it was.*close the practice software` +
				`.*== replace.*ctorg32.dll \(Erfundene Terminals GmbH 3.1, 32-bit\).*ctorg64.dll \(Erfundene Terminals GmbH 3.1, 64-bit\)` +
				`.*ctorg32.ini aside.*Device +ACS Kartenleser[^\n]*\n +eGK +yes\n +KVK and PKV-Card +yes.*lacks: CT_beep.*Done` +
				`.*== doctor.*ctapi ` + product.Version() + `, ` + bits + `-bit\n +Trial +loaded; CT_init and CT_close succeed\n +Configuration [^\n]*Söhne\\ctapi.ini\n +Log [^\n]*\(can be written\).*No faults` +
				`.*the programs beside it are ` + bits + `-bit` +
				`.*== system folder.*is a system folder.*--name ctsystem.dll.*Add ctapi \S+ \(` + bits + `-bit\)` +
				`.*== undo.*are back` +
				`.*== double click.*Karte lesen.*Jürgen Testpatient\n +Geboren +29\.02\.1964`)
			if !outcome.OK || !want.MatchString(outcome.Output) {
				t.Error(outcome.Output)
			}
		})
	}
}

func TestTheProgramAtTheTopOfTheZip(t *testing.T) {
	t.Parallel()
	folder := lab.Folder(t)
	zip := unzip(t, folder)
	lab.Must(t, os.Rename(zip, filepath.Join(folder, "Archiv Łódź")))
	lab.Write(t, filepath.Join(folder, "Praxis Müller & Söhne", "ctorg64.dll"), lab.Read(t, vendorDLL(t, "windows-amd64")))
	lab.Write(t, filepath.Join(folder, "top.sh"), []byte(`top() { $WINE 'Archiv Łódź/ctapi.exe' "$@"; echo "exit $?"; }
		printf '0\r\n' | top
		CARD=none top replace 'Praxis Müller & Söhne' --yes
		cmp 'Praxis Müller & Söhne/ctorg64.dll' 'Archiv Łódź/64-bit/ctapi.dll' && echo replaced
		top --no-such-flag
		rm -r 'Archiv Łódź/32-bit'
		top --version`))
	output := lab.ShellUnderWine(t, "windows-386", folder, map[string]string{"top": "sh top.sh"})["top"].Output
	if !regexp.MustCompile(`(?s)Your choice.*exit 0\n.*exit 0\nreplaced\n.*no-such-flag.*exit 2\n.*ctapi.exe is missing.*exit 1\n\z`).MatchString(output) {
		t.Error(output)
	}
}

func vendorDLL(t *testing.T, target string) string {
	resource := filepath.Join(t.TempDir(), "vendor.o")
	windres := strings.TrimSuffix(lab.Compilers[target], "gcc") + "windres"
	lab.Run(t, "", nil, windres, lab.Path("tests", "c", "standins", "vendor.rc"), resource)
	return lab.CompileFor(t, target, "vendor.dll", "standins/vendor.c", resource, "-shared", "-Wl,--kill-at")
}
