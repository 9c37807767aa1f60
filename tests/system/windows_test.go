//go:build linux

package system

import (
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"ctapi/internal/product"
	"ctapi/tests/lab"
	"ctapi/tests/model"
)

func windowsFolder(t *testing.T, target string) string {
	folder := lab.Folder(t)
	put := func(name, from string) { lab.Write(t, filepath.Join(folder, name), lab.Read(t, from)) }
	text := func(name, text string) { lab.Write(t, filepath.Join(folder, name), []byte(text)) }
	dll := lab.Built(t, target, "ctapi.dll")
	put("lib/ctapi.dll", dll)
	put("lib/ctapi.exe", lab.Built(t, target, "ctapi.exe"))
	put("harness.exe", lab.CompileFor(t, target, "harness.exe", "harness.c"))
	for program, arguments := range windowsPrograms {
		put(program, lab.CompileFor(t, target, program, arguments[0], arguments[1:]...))
	}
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
				"scripts":  `harness.exe 'lib\ctapi.dll' kvk.txt egk.txt bad-input.txt habits.txt mobile.txt`,
				"winscard": `harness.exe 'lib\ctapi.dll' winscard.txt`,
				"program":  `lib/ctapi.exe read`,
				"init":     `lib/ctapi.exe mobile init --store new --key new.key`,
			}
			hosts := windowsHostCommands(t, target, folder)
			maps.Copy(commands, hosts)
			for name, outcome := range lab.RunUnderWine(t, target, folder, commands) {
				switch _, isHost := hosts[name]; {
				case isHost:
					judgeHost(t, name, outcome)
				case !outcome.OK, name == "program" && !strings.Contains(outcome.Output, "Jürgen Testpatient"):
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

	linuxExports := append(slices.Clone(exports), "CT_setbaud")
	expect("exports", matches(`(?m) (\S+)$`, lab.Run(t, "", nil, "nm", "-D", "--defined-only", lab.Library(t))), linuxExports)
	expect("dependencies", matches(`NEEDED +(\S+)`, lab.Run(t, "", nil, "objdump", "-p", lab.Library(t))), []string{"libc.so.6"})

	for target, compiler := range lab.Compilers {
		dll := lab.Built(t, target, "ctapi.dll")
		headers := lab.Run(t, "", nil, strings.TrimSuffix(compiler, "gcc")+"objdump", "-p", dll)
		expect(target+" exports", matches(`(?m)^\t\[ +\d+\] (\S+)$`, headers), exports)
		expect(target+" dependencies", matches(`DLL Name: (\S+)`, headers), []string{"KERNEL32.dll", "msvcrt.dll", "ntdll.dll"})
		wide := lab.Run(t, "", nil, "strings", "-el", dll)
		expect(target+" version", matches(`(?:File|Product)Version\n(\S+)`, wide), []string{product.Version(), product.Version()})
	}
}
