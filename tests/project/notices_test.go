//go:build linux

package project

import (
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"ctapi/tests/lab"
)

// partsOf returns the lines that the notices list for a file.
func partsOf(t *testing.T, notices, file string) string {
	t.Helper()
	_, rest, found := strings.Cut(notices, "\n\n"+file+"\n")
	if !found {
		t.Fatalf("the notices have no list for %s", file)
	}
	parts, _, _ := strings.Cut(rest, "\n\n")
	return parts + "\n"
}

const (
	theDLLs    = "ctapi.dll, 32-bit and 64-bit"
	theStarter = "ctapi.exe at the top of the zip"
)

func TestNotices(t *testing.T) {
	t.Parallel()
	notices := lab.Run(t, lab.Path(), nil, "build/notices.sh")
	if strings.Contains(notices, "GNU General Public License") || strings.Contains(notices, "Cygwin") {
		t.Error("the notices have a licence of something that is not linked")
	}
	t.Run("modules", func(t *testing.T) { expectTheModulesOfEachFile(t, notices) })
	t.Run("holders", func(t *testing.T) { expectEveryHolder(t, notices) })
	t.Run("mingw", func(t *testing.T) {
		folder := t.TempDir()
		linked := func(script string, args ...string) string {
			lab.Run(t, lab.Path(), nil, script, append(args, filepath.Join(folder, "linked.exe"), "-Wl,-Map="+folder+"/map")...)
			return string(lab.Read(t, filepath.Join(folder, "map")))
		}
		for target := range lab.Compilers {
			expectTheLicencesOfMinGW(t, partsOf(t, notices, theDLLs), linked("build/link.sh", target, "entry", lab.Built(t, "obj", target+".a")))
		}
		expectTheLicencesOfMinGW(t, partsOf(t, notices, theStarter), linked("build/starter.sh"))
	})
}

// expectTheModulesOfEachFile compares the lists with what Go has noted in the built files.
func expectTheModulesOfEachFile(t *testing.T, notices string) {
	named := func(pattern, text string) (modules []string) {
		for _, found := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
			modules = append(modules, found[1]+" "+found[2])
		}
		return slices.Compact(slices.Sorted(slices.Values(modules)))
	}
	for file, built := range map[string][]string{
		theDLLs: {"windows-386/ctapi.dll", "windows-amd64/ctapi.dll"},
		"ctapi.exe in the folders 32-bit and 64-bit": {"windows-386/ctapi.exe", "windows-amd64/ctapi.exe"},
		"libctapi.so":                  {lab.Native + "/libctapi.so"},
		"ctapi, the program for Linux": {lab.Native + "/ctapi"},
	} {
		listed := named(`(?m)^  (\S+) (v\S+): `, partsOf(t, notices, file))
		for _, name := range built {
			if linked := named(`(?m)^dep\t(\S+)\t(v\S+)\t`, string(lab.Read(t, lab.Built(t, name)))); len(linked) == 0 || !slices.Equal(linked, listed) {
				t.Errorf("%s has\n%v\nbut the notices list\n%v", name, linked, listed)
			}
		}
	}
}

var copyrightLine = regexp.MustCompile(`(?m)^[/* ]*(?:Portions |Revisions )?Copyright (?:\([cC]\) |© )?\d[-\d, ]*(?:by )?([^.(\n]+)`)

// expectEveryHolder looks for copyright lines in every source file that Go compiles.
func expectEveryHolder(t *testing.T, notices string) {
	const sources = `{{$folder := .Dir}}{{range .GoFiles}}{{$folder}}/{{.}}{{"\n"}}{{end}}{{range .SFiles}}{{$folder}}/{{.}}{{"\n"}}{{end}}{{range .CFiles}}{{$folder}}/{{.}}{{"\n"}}{{end}}`
	holders := map[string]string{}
	for _, target := range []string{"linux-amd64", "linux-arm64", "windows-386", "windows-amd64"} {
		system, processor, _ := strings.Cut(target, "-")
		env := []string{"GOOS=" + system, "GOARCH=" + processor, "CGO_ENABLED=1"}
		for line := range strings.Lines(lab.Run(t, lab.Path(), env, "go", "list", "-deps", "-f", sources, ".", "./cmd/ctapi")) {
			if file := strings.TrimSpace(line); file != "" {
				for _, found := range copyrightLine.FindAllSubmatch(lab.Read(t, file), -1) {
					holders[strings.TrimSpace(string(found[1]))] = file
				}
			}
		}
	}
	if holders["The Go Authors"] == "" {
		t.Fatalf("the search has found only %v", holders)
	}
	for holder, file := range holders {
		if !strings.Contains(notices, holder) {
			t.Errorf("the notices do not name %s, of %s", holder, file)
		}
	}
}

// expectTheLicencesOfMinGW looks up each object of a link map in Debian's list of MinGW's files.
// An object keeps only the base name of its source, so it counts for every file of that name.
func expectTheLicencesOfMinGW(t *testing.T, parts, linkMap string) {
	partFor := map[string]string{"public-domain": "The MinGW-w64 runtime", "Lucent": "The gdtoa", "Keith-Marshall": "The printf"}
	knownArchive := regexp.MustCompile(`^lib(gcc|mingw32|mingwex|msvcrt|kernel32|ntdll)$`)
	var sources []string
	for _, member := range regexp.MustCompile(`(?m)^/usr/\S*/(\w+)\.a\((?:\S*_a-)?(\S+)\.o\)`).FindAllStringSubmatch(linkMap, -1) {
		if !knownArchive.MatchString(member[1]) {
			t.Errorf("%s.a is linked, and the notices do not cover it", member[1])
		}
		sources = append(sources, member[2]+".c")
	}
	if !slices.Contains(sources, "pseudo-reloc.c") {
		t.Fatalf("the map names only %v", sources)
	}
	for stanza := range strings.SplitSeq(string(lab.Read(t, "/usr/share/doc/mingw-w64-common/copyright")), "\n\n") {
		for _, file := range regexp.MustCompile(`mingw-w64-crt/\S+`).FindAllString(stanza, -1) {
			licence := regexp.MustCompile(`\nLicense: (.*)`).FindStringSubmatch(stanza)[1]
			// Of the folders that are listed whole, only gdtoa needs a notice, and mingw_pformat.c brings the same.
			isLinked := path.Base(file) != "*" && slices.ContainsFunc(sources, func(source string) bool {
				matches, _ := path.Match(path.Base(file), source)
				return matches
			})
			if part := partFor[licence]; isLinked && (part == "" || !strings.Contains(parts, part)) {
				t.Errorf("%s is linked, and its licence %s is not among\n%s", file, licence, parts)
			}
		}
	}
}
