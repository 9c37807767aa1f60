//go:build linux

package project

import (
	"encoding/json"
	"flag"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"ctapi/tests/lab"
)

var underWine = flag.String("wine", "./...", "the `PACKAGES` whose tests TestGoTestsUnderWine runs, with blanks between them")

// needTools are the tests that call a program which Wine's Windows lacks. They run on Linux.
var needTools = []string{
	// go
	"TestWhatWasReleasedStays", "TestEveryMessageHasItsGerman", "TestOnlyTheProgramNamesItsCommands", "TestTheGermanOfAnErrorIsWholeSentences",
	// a C compiler
	"TestBindingMatchesTheHeaders", "TestBindingMatchesLibusbHeader",
	// xmllint
	"TestEveryElementOfTheSchemas", "TestMissingAndRepeatedElementsAreJudgedAsTheSchemaDoes", "TestEachOptionalElementOf53MayBeLeftOut",
	// xxd, hexdump and od
	"TestFormsOfAMemoryCard",
}

var goesWell = regexp.MustCompile(`(?m)^ *(=== |--- PASS).*\n`)

// oldDeletion is added to each package's tests. os.RemoveAll tries a way to delete that Wine 8 lacks, and does
// not know Wine's answer to that. This has it go on to the older way, as it does on FAT.
const oldDeletion = `package %s

import _ "unsafe"

//go:linkname deleteatFallback internal/syscall/windows.TestDeleteatFallback
var deleteatFallback bool

func init() { deleteatFallback = true }
`

// TestGoTestsUnderWine runs the tests of each package as a 64-bit Windows program, in the package's folder.
// The library's C interface needs cgo, and tests/system calls it under Wine.
func TestGoTestsUnderWine(t *testing.T) {
	t.Parallel()
	folder, windows := lab.Folder(t), []string{"GOOS=windows", "GOARCH=amd64", "CGO_ENABLED=0"}
	const withTests = `{{if or .TestGoFiles .XTestGoFiles}}{{.ImportPath}} {{.Name}}{{end}}`
	list := append([]string{"list", "-e", "-f", withTests}, strings.Fields(*underWine)...)
	overlay := filepath.Join(folder, "overlay.json")
	build := []string{"test", "-c", "-vet=off", "-overlay", overlay, "-ldflags=-s -w -checklinkname=0", "-o", folder + "/"}
	commands, added := map[string]string{}, map[string]string{}
	for line := range strings.Lines(lab.Run(t, lab.Path(), windows, "go", list...)) {
		path, packageName, _ := strings.Cut(strings.TrimSpace(line), " ")
		if path == "ctapi" || strings.HasPrefix(path, "ctapi/tests/") {
			continue
		}
		name, source := filepath.Base(path), lab.Path(strings.TrimPrefix(path, "ctapi"))
		added[filepath.Join(source, "wine8_test.go")] = lab.Write(t, filepath.Join(folder, name+".go"), fmt.Appendf(nil, oldDeletion, packageName))
		build = append(build, path)
		// With Wine's own winscard.dll, this is a Windows whose service for smart cards does not run.
		commands[name] = fmt.Sprintf(`env -C '%s' WINEDLLOVERRIDES="$WINEDLLOVERRIDES;winscard=b" $WINE %s/%s.test.exe -test.v -test.timeout=5m -test.skip '^(%s)$'`,
			source, folder, name, strings.Join(needTools, "|"))
	}
	replacements, err := json.Marshal(struct{ Replace map[string]string }{added})
	lab.Must(t, err)
	lab.Write(t, overlay, replacements)
	lab.Run(t, lab.Path(), windows, "go", build...)
	for name, outcome := range lab.ShellUnderWine(t, "windows-amd64", folder, commands) {
		t.Run(name, func(t *testing.T) {
			if !outcome.OK || !strings.Contains(outcome.Output, "--- PASS") {
				t.Error(goesWell.ReplaceAllString(outcome.Output, ""))
			}
		})
	}
}
