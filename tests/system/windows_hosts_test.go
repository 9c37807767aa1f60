//go:build linux

package system

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"ctapi/tests/lab"
)

// windowsPrograms has each host program's source in tests/c, and its flags.
var windowsPrograms = map[string][]string{
	"host.exe":   {"host_windows.c", "-lntdll"},
	"limits.exe": {"host_windows_limits.c"},
	"big.exe":    {"host_windows_limits.c", "-Wl,--stack,0x6000000"}, // its threads get 96 MB of stack unless they ask for less
	"spare.exe":  {"spare_windows.c"},
	"loader.exe": {"host_windows_loader.c"},
	"plugin.dll": {"host_plugin.c", "-shared"},
	"files.exe":  {"host_windows_files.c", "-ladvapi32"},
}

// windowsHost is a test of a host program. With a suffix to its name, a test runs against another mutant.
type windowsHost struct {
	program, name string
	mutations     []mutation
	only32        bool // the hazard does not exist on 64 bits
	inGo          bool // the remedy is one of goRemedies
}

var (
	withoutPin        = replacing(hostWindows, " | GET_MODULE_HANDLE_EX_FLAG_PIN", " | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT")
	onAnyThread       = replacing(hostWindows, "!runtime_has_tls_slot() || ", "")
	withoutLoaderLock = replacing(loaderWindows, "if (holds_loader_lock())", "if (0)")
	withoutStdcall    = slices.Concat(
		replacing(entry, "#define CALL __stdcall", "#define CALL"),
		replacing("build/exports-386.def", " = CT_init@8", ""),
		replacing("build/exports-386.def", " = CT_data@28", ""),
		replacing("build/exports-386.def", " = CT_close@4", ""))
)

var windowsHosts = []windowsHost{
	{program: "host", name: "reload", mutations: withoutPin},
	{program: "host", name: "load-only", mutations: withoutPin},
	{program: "host", name: "traps", mutations: withoutFPU},
	{program: "host", name: "exception-filter", only32: true, mutations: replacing(runtimeWindows, "(void)filter;", "SetUnhandledExceptionFilter(filter);")},
	{program: "host", name: "process-state", mutations: replacing(runtimeWindows, "(void)mode;", "SetErrorMode(mode);")},
	{program: "host", name: "process-state_paths", mutations: replacing(runtimeWindows, "*flags = (*flags & ~LONG_PATHS) | long_paths;", "")},
	{program: "host", name: "stack", only32: true, mutations: withoutStdcall},
	{program: "host", name: "planted"},
	{program: "host", name: "godebug", mutations: replacing(runtimeWindows, "return environment;", "return GetEnvironmentStringsW();")},
	{program: "host", name: "bad-pointer", mutations: replacing(runtimeHeader, "return address >= ", "return 0 && address >= ")},

	{program: "limits", name: "address-space", only32: true, mutations: replacing(memoryWindows, "sizeof(void *) == 4 && runtime_is_starting", "0")},
	{program: "big", name: "address-space", only32: true, mutations: replacing(memoryWindows, "stack = MEGABYTE;", "")},
	{program: "limits", name: "full-address-space", only32: true, mutations: replacing(runtimeWindows, "if (!has_room_to_start())", "if (0)")},
	{program: "limits", name: "small-gaps", only32: true},
	{program: "limits", name: "filled-later", only32: true, mutations: replacing(runtimeWindows, "set_spare_aside();", "")},
	{program: "limits", name: "filled-later_heap", only32: true, mutations: replacing(memoryWindows, "ctapiGoGrowHeap();", "")},
	{program: "limits", name: "filled-later_thread", only32: true, mutations: replacing(memoryWindows, "!thread && make_room()", "0")},
	{program: "spare", name: "tables", only32: true},
	{program: "spare", name: "system-library", only32: true},
	{program: "big", name: "huge-stack", mutations: replacing(runtimeWindows, "if (written && ", "if (0 && ")},
	{program: "limits", name: "spent-stack", mutations: replacing(hostWindows, " || !has_stack_to_spare()", "")},
	{program: "limits", name: "many-slots", mutations: onAnyThread},
	{program: "limits", name: "all-slots", mutations: replacing(runtimeHeader, "return address >= ", "return 1 || address >= ")},
	{program: "limits", name: "thread-context", mutations: replacing(runtimeHeader, "asyncpreemptoff=1", "asyncpreemptoff=0")},

	{program: "loader", name: "first-init", mutations: withoutLoaderLock},
	{program: "loader", name: "freed-plugin", mutations: replacing(loaderWindows, "closes_deferred++;", "")},
	{program: "loader", name: "last-close", mutations: replacing(loaderWindows, "    start_closer();", "")},
	{program: "loader", name: "process-exit", mutations: replacing(loaderWindows, "if (RtlDllShutdownInProgress())", "if (0)")},

	{program: "files", name: "scanner", inGo: true},
	{program: "files", name: "private-log", inGo: true},
	{program: "files", name: "second-account", inGo: true},
	{program: "files", name: "shared-log"},
	{program: "files", name: "variables"},
	{program: "files", name: "first-format"},
}

// goRemedies come out together, and on one bitness, since each mutant of Go code is a build.
var goRemedies = slices.Concat(
	replacing("internal/retry/retry.go", "waited >= timeout", "waited >= 0"),
	replacing("internal/private/private_windows.go", `, "SY", "BA"`, ""),
	replacing("port/internal/calllog/account.go", "!errors.Is(err, fs.ErrPermission)", "true || !errors.Is(err, fs.ErrPermission)"))

// goMutant builds a library without remedies that are written in Go.
func goMutant(t *testing.T, target, library string, mutations []mutation) {
	t.Helper()
	work := t.TempDir()
	replace := map[string]string{}
	for _, m := range mutations {
		replace[lab.Path(m.file)] = lab.Write(t, filepath.Join(work, m.file), m.apply(t, lab.Read(t, lab.Path(m.file))))
	}
	overlay, err := json.Marshal(map[string]map[string]string{"Replace": replace})
	lab.Must(t, err)
	archive := filepath.Join(work, "go.a")
	lab.Run(t, lab.Path(), nil, "build/archive.sh", target, archive, "-overlay", lab.Write(t, filepath.Join(work, "overlay.json"), overlay))
	lab.Run(t, lab.Path(), nil, "build/link.sh", target, "entry", archive, library)
}

// scannedStore makes the store that the test "scanner" expects beside a library.
func scannedStore(t *testing.T, library string) {
	t.Helper()
	folder := library + "-store"
	lab.Write(t, filepath.Join(folder, "README"), nil)
	fillStore(t, folder, "demo:pkv", "demo:kvk")
	records, err := filepath.Glob(filepath.Join(folder, "store", "records", "*.age"))
	lab.Must(t, err)
	lab.Write(t, records[0], lab.Read(t, records[0])[:250])
}

const mutantPrefix = "mutant-"

// windowsHostCommands links the mutants, and returns the command line of each test by its name.
func windowsHostCommands(t *testing.T, target, folder string) map[string]string {
	t.Helper()
	const goMutantName = "without-go-remedies"
	is32 := target == "windows-386"
	library := func(name string) string { return filepath.Join(folder, "lib", name+".dll") }
	scannedStore(t, library("ctapi"))
	lab.Must(t, os.CopyFS(filepath.Join(folder, "format1"), os.DirFS(lab.Path("mobile", "testdata", "format1"))))
	if !is32 {
		goMutant(t, target, library(goMutantName), goRemedies)
		scannedStore(t, library(goMutantName))
	}
	commands := map[string]string{"host-two-copies": "host.exe two-copies .", "host-manifest": `host.exe manifest 'lib\ctapi.exe'`}
	for _, host := range windowsHosts {
		if host.only32 && !is32 {
			continue
		}
		test, _, _ := strings.Cut(host.name, "_")
		against := func(name string) string { return fmt.Sprintf(`%s.exe %s 'lib\%s.dll'`, host.program, test, name) }
		commands[host.program+"-"+test] = against("ctapi")
		switch name := host.program + "-" + host.name; {
		case host.mutations != nil:
			mutant(t, target, library(name), host.mutations...)
			commands[mutantPrefix+name] = against(name)
		case host.inGo && !is32:
			commands[mutantPrefix+name] = against(goMutantName)
		}
	}
	return commands
}

// hostPassed allows a measurement before the verdict, and no other output.
var hostPassed = regexp.MustCompile(`\A(# .*\n)?PASSED\n\z`)

func judgeHost(t *testing.T, name string, outcome lab.Outcome) {
	t.Helper()
	passed := outcome.OK && hostPassed.MatchString(outcome.Output)
	switch isMutant := strings.HasPrefix(name, mutantPrefix); {
	case isMutant && (passed || strings.Contains(outcome.Output, "no CT-API library")):
		t.Errorf("%s does not fail for want of its remedy:\n%s", name, outcome.Output)
	case !isMutant && !passed:
		t.Errorf("%s:\n%.2000s", name, outcome.Output)
	case outcome.Output != "PASSED\n":
		t.Logf("%s: %.100q", name, outcome.Output)
	}
}
