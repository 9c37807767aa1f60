//go:build linux

package system

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"ctapi/internal/product"
	"ctapi/tests/lab"
)

var exports = []string{"CT_close", "CT_data", "CT_init"}

func matches(pattern, text string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return slices.Sorted(slices.Values(found))
}

func TestExportsAndDependencies(t *testing.T) {
	t.Parallel()
	expect := func(what string, got, want []string) {
		if !slices.Equal(got, want) {
			t.Errorf("%s: %v, want %v", what, got, want)
		}
	}
	header := lab.Path("include", "ctapi.h")
	expect("the header", matches(`CTAPI_CALL (\w+)\(`, string(lab.Read(t, header))), exports)
	lab.Run(t, "", nil, "gcc", "-std=c89", "-pedantic", "-Wall", "-Wextra", "-Werror", "-fsyntax-only", "-xc", header)
	lab.Run(t, "", nil, "g++", "-pedantic", "-Wall", "-Wextra", "-Werror", "-fsyntax-only", "-xc++", header)

	linuxExports := append(slices.Clone(exports), "CT_setbaud")
	expect("exports", matches(`(?m) (\S+)$`, lab.Run(t, "", nil, "nm", "-D", "--defined-only", lab.Library(t))), linuxExports)
	expect("dependencies", matches(`NEEDED +(\S+)`, lab.Run(t, "", nil, "objdump", "-p", lab.Library(t))), []string{"libc.so.6"})

	for target, compiler := range lab.Compilers {
		dll := lab.Built(t, target, "ctapi.dll")
		headers := lab.Run(t, "", nil, strings.TrimSuffix(compiler, "gcc")+"objdump", "-p", dll)
		want := exports
		if target == "windows-386" {
			want = append(slices.Clone(exports), "_CT_close@4", "_CT_data@28", "_CT_init@8")
		}
		expect(target+" exports", matches(`(?m)^\t\[ +\d+\] (\S+)$`, headers), want)
		expect(target+" dependencies", matches(`DLL Name: (\S+)`, headers), []string{"KERNEL32.dll", "msvcrt.dll", "ntdll.dll"})
		wide := lab.Run(t, "", nil, "strings", "-el", dll)
		expect(target+" version", matches(`(?:File|Product)Version\n(\S+)`, wide), []string{product.Version(), product.Version()})
	}
}
