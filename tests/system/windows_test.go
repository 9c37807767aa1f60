//go:build linux

package system

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"ctapi/internal/version"
	"ctapi/tests/lab"
	"ctapi/tests/model"
)

var withoutPin = []mutation{{hostWindows, " | GET_MODULE_HANDLE_EX_FLAG_PIN", " | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT"}}

// windowsHosts are the tests of tests/c/host_windows.c. With a suffix, a test runs against another mutant.
var windowsHosts = []struct {
	name      string
	only32    bool // the hazard does not exist on 64 bits
	mutations []mutation
}{
	{"reload", false, withoutPin},
	{"load-only", false, withoutPin},
	{"traps", false, withoutFPU},
	{"exception-filter", true, []mutation{{hostWindows, "SetErrorMode(error_mode);\n    SetUnhandledExceptionFilter(filter);", "SetErrorMode(error_mode);"}}},
	{"process-state", false, []mutation{{hostWindows, "SetErrorMode(error_mode);", ""}}},
	{"process-state_paths", false, []mutation{{hostWindows, "*flags = (*flags & ~LONG_PATHS) | long_paths;", ""}}},
	{"stack", true, []mutation{
		{entry, "#define CALL __stdcall", "#define CALL"},
		{"build/exports-386.def", " = CT_init@8", ""}, {"build/exports-386.def", " = CT_data@28", ""}, {"build/exports-386.def", " = CT_close@4", ""},
	}},
	{"planted", false, nil},
}

func windowsFolder(t *testing.T, target string) string {
	folder := lab.Folder(t)
	put := func(name, from string) { lab.Write(t, filepath.Join(folder, name), lab.Read(t, from)) }
	text := func(name, text string) { lab.Write(t, filepath.Join(folder, name), []byte(text)) }
	dll := lab.Built(t, target, "ctapi.dll")
	put("lib/ctapi.dll", dll)
	put("lib/ctapi.exe", lab.Built(t, target, "ctapi.exe"))
	put("harness.exe", lab.CompileFor(t, target, "harness.exe", "harness.c"))
	put("host.exe", lab.CompileFor(t, target, "host.exe", "host_windows.c", "-lntdll"))
	for _, name := range []string{"winscard.dll", "libusb-1.0.dll"} {
		put(name, lab.CompileFor(t, target, "planted.dll", "standins/planted.c", "-shared"))
	}
	for _, script := range []string{"kvk", "egk", "bad-input", "habits", "mobile"} {
		put(script+".txt", lab.Script(script))
	}
	put("winscard.txt", lab.Path("tests", "c", "standins", "winscard.txt"))
	lab.Write(t, filepath.Join(folder, "kvk.bin"), model.Load(t, "demo:kvk").Memory[:])
	text("lib/ctapi.ini", virtualPort(1, `..\kvk.bin`)+virtualPort(2, "demo:egk")+
		"[port 3]\nbackend=mobile\nstore=store\nkey=key\n[port 5]\nbackend=usb\n[port 6]\ndialect=reiner\n[log]\nfile=log\n")
	fillStore(t, filepath.Join(folder, "lib"), "demo:egk", "demo:kvk")
	for name, card := range map[string]string{"ctorg32": "demo:kvk", "ctpcsc32kv": "demo:egk"} {
		put("Praxis Müller Ł/"+name+".dll", dll)
		text("Praxis Müller Ł/"+name+".ini", virtualPort(1, card))
	}
	return folder
}

// Emulators and compilers take whole cores, so their tests do not run beside those with time-outs.
func TestUnderWine(t *testing.T) {
	for target := range lab.Compilers {
		parallel(t, target, func(t *testing.T) {
			folder := windowsFolder(t, target)
			commands := map[string]string{
				"scripts":    `harness.exe 'lib\ctapi.dll' kvk.txt egk.txt bad-input.txt habits.txt mobile.txt`,
				"winscard":   `harness.exe 'lib\ctapi.dll' winscard.txt`,
				"two-copies": "host.exe two-copies .",
				"program":    `lib/ctapi.exe read`,
				"init":       `lib/ctapi.exe mobile init --store new --key new.key`,
			}
			for _, host := range windowsHosts {
				test, _, _ := strings.Cut(host.name, "_")
				if test == "stack" && target != "windows-386" {
					continue
				}
				commands[test] = "host.exe " + test + ` 'lib\ctapi.dll'`
				if host.mutations != nil && (!host.only32 || target == "windows-386") {
					mutant(t, target, filepath.Join(folder, "lib", host.name+".dll"), host.mutations...)
					commands["mutant-"+host.name] = "host.exe " + test + ` 'lib\` + host.name + ".dll'"
				}
			}
			for name, outcome := range lab.RunUnderWine(t, target, folder, commands) {
				switch isMutant := strings.HasPrefix(name, "mutant-"); {
				case isMutant && (outcome.OK || strings.Contains(outcome.Output, "no CT-API library")):
					t.Errorf("%s does not fail for want of its remedy:\n%s", name, outcome.Output)
				case isMutant:
					t.Logf("%s: %.80q", name, outcome.Output)
				case !outcome.OK, strings.HasPrefix(commands[name], "host.exe") && outcome.Output != "PASSED\n",
					name == "program" && !strings.Contains(outcome.Output, "Jürgen Testpatient"):
					t.Errorf("%s:\n%s", name, outcome.Output)
				}
			}
		})
	}
}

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

	expect("exports", matches(`(?m) (\S+)$`, lab.Run(t, "", nil, "nm", "-D", "--defined-only", lab.Library(t))), exports)
	expect("dependencies", matches(`NEEDED +(\S+)`, lab.Run(t, "", nil, "objdump", "-p", lab.Library(t))), []string{"libc.so.6"})

	for target, compiler := range lab.Compilers {
		dll := lab.Built(t, target, "ctapi.dll")
		headers := lab.Run(t, "", nil, strings.TrimSuffix(compiler, "gcc")+"objdump", "-p", dll)
		expect(target+" exports", matches(`(?m)^\t\[ +\d+\] (\S+)$`, headers), exports)
		expect(target+" dependencies", matches(`DLL Name: (\S+)`, headers), []string{"KERNEL32.dll", "msvcrt.dll", "ntdll.dll"})
		wide := lab.Run(t, "", nil, "strings", "-el", dll)
		expect(target+" version", matches(`(?:File|Product)Version\n(\S+)`, wide), []string{version.Number(), version.Number()})
	}
}
