// Package kit describes the test kit for Windows. The program pack builds it, and the program run runs it.
//
// The kit has this layout:
//
//	run-tests.cmd   starts the run.exe that suits the PC
//	32-bit/         run.exe; hosts/ with the DLL and the C programs; go/ with the Go tests and their list
//	64-bit/         the same
//	files/          what the C programs read
//	source/         what the Go tests read, at its place in the checkout
package kit

import (
	"cmp"
	"path"
	"regexp"
	"strings"

	"ctapi/tests/internal/hostcases"
)

// Bitnesses are the kit's folders of programs.
var Bitnesses = []string{"32-bit", "64-bit"}

// PackageList is the file in a folder go/ that names the packages, one on each line.
const PackageList = "packages.txt"

// Test is one run of a program. It must exit with 0.
type Test struct {
	Name    string // such as 32-bit/host/reload
	Program string // as a path from the folder hosts/ or go/
	Args    []string
	Want    *regexp.Regexp // the output

	Package    string // the folder in source/ of a Go test
	SystemPCSC bool   // the program does not start with the stand-in for winscard.dll
}

var noLineFailed = regexp.MustCompile(`(?m)^# 0 lines failed$`)

// HostTests returns the tests of the DLL and of the program.
func HostTests(bitness string) []Test {
	const harness, program = "harness.exe", `lib\ctapi.exe`
	tests := []Test{
		{Name: "harness/scripts", Program: harness, Want: noLineFailed,
			Args: []string{hostcases.Library, "kvk.txt", "egk.txt", "bad-input.txt", "habits.txt", "mobile.txt"}},
		{Name: "harness/winscard", Program: harness, Args: []string{hostcases.Library, "winscard.txt"}, Want: noLineFailed},
		{Name: "program/read", Program: program, Args: []string{"read"}, Want: regexp.MustCompile("Jürgen Testpatient"), SystemPCSC: true},
	}
	for _, c := range hostcases.Cases {
		if !c.Only32 || bitness == "32-bit" {
			tests = append(tests, Test{
				Name: c.Program + "/" + c.Name, Program: c.Program + ".exe", Args: []string{c.Name, cmp.Or(c.Argument, hostcases.Library)},
				Want: hostcases.Passed, SystemPCSC: c.SystemPCSC,
			})
		}
	}
	for i := range tests {
		tests[i].Name = bitness + "/" + tests[i].Name
	}
	return tests
}

// needTools are the Go tests that call a program which Windows lacks. They run on Linux.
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

var somethingPassed = regexp.MustCompile(`--- PASS`)

// GoTest returns the tests of the package in a folder of the checkout.
func GoTest(bitness, folder string) Test {
	return Test{
		Name: bitness + "/go/" + folder, Program: path.Base(folder) + ".test.exe", Package: folder, Want: somethingPassed,
		Args: []string{"-test.v", "-test.timeout=9m", "-test.skip=^(" + strings.Join(needTools, "|") + ")$"},
	}
}
