package main

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"strings"
	"time"

	"golang.org/x/sys/windows"

	"ctapi/internal/product"
	"ctapi/tests/internal/kit"
)

const mostOutput = 20_000 // bytes of one failed test

// personal is made before the workplace replaces the variables.
var personal = []kit.Secret{
	{Text: os.Getenv("USERPROFILE"), Placeholder: "[profile]"},
	{Text: os.Getenv("USERDNSDOMAIN"), Placeholder: "[domain]"},
	{Text: os.Getenv("COMPUTERNAME"), Placeholder: "[computer]"},
	{Text: os.Getenv("USERDOMAIN"), Placeholder: "[domain]"},
	{Text: os.Getenv("USERNAME"), Placeholder: "[user]"},
}

// report is written test by test, to the file and the screen, so that even an interrupted run leaves a report.
type report struct {
	file                    *os.File
	err                     error // of writing it
	secrets                 []kit.Secret
	planned, passed, failed int
}

func newReport(path string, place *workplace, planned int) (*report, error) {
	file, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	folders := []kit.Secret{{Text: place.folder, Placeholder: "[temporary folder]"}, {Text: place.root, Placeholder: "[kit]"}}
	r := &report{file: file, secrets: append(folders, personal...), planned: planned}
	system := windows.RtlGetVersion()
	underWine := windows.NewLazySystemDLL("ntdll.dll").NewProc("wine_get_version").Find() == nil
	r.printf("ctapi %s, test kit, run on %s\n", product.Version(), time.Now().Format(time.DateOnly))
	r.printf("Windows %d.%d.%d, code page %d, %d processors, under Wine: %t, as administrator: %t\n",
		system.MajorVersion, system.MinorVersion, system.BuildNumber, windows.GetACP(), runtime.NumCPU(), underWine, windows.GetCurrentProcessToken().IsElevated())
	r.printf("Tests to run: %d\n\n", planned)
	return r, nil
}

func (r *report) printf(format string, values ...any) {
	text := fmt.Sprintf(format, values...)
	fmt.Print(text)
	if _, err := r.file.WriteString(strings.ReplaceAll(text, "\n", "\r\n")); err != nil {
		r.err = err
	}
}

// noteworthy matches a skipped Go test and a host's measurement.
var noteworthy = regexp.MustCompile(`(?m)^ *--- SKIP.*\n|\A# \d.* MB .*\n`)

func (r *report) add(test kit.Test, result result) {
	verdict, details := "ok", strings.Join(noteworthy.FindAllString(result.output, -1), "")
	if result.fault == nil {
		r.passed++
	} else {
		r.failed++
		verdict, details = "FAILED", fmt.Sprintf("%v\n%s", result.fault, kit.WithoutPassed(result.output))
	}
	// A name that was cut in two would not be recognized, so names are removed before the output is cut.
	details = kit.Anonymous(details, r.secrets)
	if len(details) > mostOutput {
		details = strings.ToValidUTF8(details[:mostOutput/2]+"\n[left out]\n"+details[len(details)-mostOutput/2:], "")
	}
	r.printf("%-6s  %s (%.1f s)\n", verdict, test.Name, result.duration.Seconds())
	for line := range strings.Lines(details) {
		r.printf("        %s\n", strings.TrimSuffix(line, "\n"))
	}
}

// finish reports whether every test has run and passed.
func (r *report) finish() (bool, error) {
	passed := r.passed == r.planned
	verdict := "FAILED / NICHT BESTANDEN"
	if passed {
		verdict = "PASSED / BESTANDEN"
	}
	r.printf("\n%s: %d passed, %d failed, %d not run.\n", verdict, r.passed, r.failed, r.planned-r.passed-r.failed)
	if err := errors.Join(r.err, r.file.Close()); err != nil {
		return false, fmt.Errorf("the report is incomplete: %w", err)
	}
	fmt.Printf("Report / Bericht: %s\n", r.file.Name())
	return passed, nil
}
