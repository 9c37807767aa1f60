// Run runs the test kit that contains it, and writes the report. It exits with 1 if a test fails, and with 2 if it cannot test.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"ctapi/tests/internal/kit"
)

func main() {
	chosen := flag.String("run", "", "run only the tests whose names match this `REGEXP`")
	bits := flag.String("bits", "", "run only the tests for `32` or 64 bits")
	reportPath := flag.String("report", "", "write the report to this `FILE`, in place of report.txt in the kit's folder")
	flag.Parse()
	passed, err := runKit(*chosen, *bits, *reportPath)
	if err != nil {
		fmt.Fprintln(os.Stderr, "The tests could not run:", err)
		os.Exit(2)
	}
	if !passed {
		os.Exit(1)
	}
}

func runKit(pattern, bits, reportPath string) (passed bool, err error) {
	self, err := os.Executable()
	if err != nil {
		return false, err
	}
	root := filepath.Dir(filepath.Dir(self))
	tests, err := chooseTests(root, pattern, bits)
	if err != nil {
		return false, err
	}
	place, err := newWorkplace(root)
	if err != nil {
		return false, err
	}
	defer place.remove()
	if reportPath == "" {
		reportPath = filepath.Join(root, "report.txt")
	}
	report, err := newReport(reportPath, place, len(tests))
	if err != nil {
		return false, fmt.Errorf("%w; unpack the kit into a folder of your own, such as the desktop", err)
	}

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	for _, test := range tests {
		result := place.run(ctx, test)
		if ctx.Err() != nil {
			break
		}
		report.add(test, result)
	}
	return report.finish()
}

func chooseTests(root, pattern, bits string) (tests []kit.Test, err error) {
	chosen, err := regexp.Compile(pattern)
	if err != nil {
		return nil, err
	}
	for _, bitness := range kit.Bitnesses {
		// The 32-bit runner is for a Windows that cannot run 64-bit programs.
		if !strings.HasPrefix(bitness, bits) || bitness == "64-bit" && runtime.GOARCH == "386" {
			continue
		}
		packages, err := os.ReadFile(filepath.Join(root, bitness, "go", kit.PackageList))
		if err != nil {
			return nil, fmt.Errorf("%w; unpack the whole zip", err)
		}
		tests = append(tests, kit.HostTests(bitness)...)
		for folder := range strings.FieldsSeq(string(packages)) {
			tests = append(tests, kit.GoTest(bitness, folder))
		}
	}
	tests = slices.DeleteFunc(tests, func(test kit.Test) bool { return !chosen.MatchString(test.Name) })
	if len(tests) == 0 {
		return nil, fmt.Errorf("no test matches -run %q and -bits %q", pattern, bits)
	}
	return tests, nil
}
