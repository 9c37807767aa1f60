//go:build linux

package system

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"ctapi/tests/internal/hostcases"
	"ctapi/tests/lab"
)

// windowsMutant is a test of a host program against a DLL that lacks a remedy.
// With a suffix to its name, a test runs against another mutant.
type windowsMutant struct {
	program, name string
	only32        bool // the hazard does not exist on 64 bits
	without       harm // if it has no mutations, the remedy is one of goRemedies
}

const (
	accessViolation = "exit status 5." // the shell sees the low byte of an exception that nobody has handled
	badStack        = "fatal error: bad g0 stack"
	noMemory        = "out of memory"
	noThreadForGo   = "failed to create new OS thread"
)

var (
	withoutPin = replacing(hostWindows, " | GET_MODULE_HANDLE_EX_FLAG_PIN", " | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT").
			shows(failed("GetModuleHandleA(library) != NULL"), accessViolation)
	withoutStdcall = replacing(entry, "#define CALL __stdcall", "#define CALL").and(mutations{
		{file: exports386, remedy: "= CT_init@8", without: "= CT_init"},
		{file: exports386, remedy: "= CT_data@28", without: "= CT_data"},
		{file: exports386, remedy: "= CT_close@4", without: "= CT_close"},
	})
	overAddressLimit = failed("added + (USUAL_THREADS - threads) * thread <")
	spareRunsOut     = []string{noMemory, noThreadForGo, failed("got_a_thread")} // heap and threads compete for it
	underLoaderLock  = failed("GetCurrentThreadId() != locking_thread")
)

const exports386 = "build/exports-386.def"

func inGo(symptoms ...string) harm { return harm{symptoms: symptoms} }

var windowsMutants = []windowsMutant{
	{program: "host", name: "reload", without: withoutPin},
	{program: "host", name: "load-only", without: withoutPin},
	{program: "host", name: "exception-filter", only32: true, without: replacing(runtimeWindows, "(void)filter;", "SetUnhandledExceptionFilter(filter);").shows(failed("SetUnhandledExceptionFilter(own_filter) == own_filter"))},
	{program: "host", name: "process-state", without: replacing(runtimeWindows, "(void)mode;", "SetErrorMode(mode);").shows(failed("GetErrorMode() == 0"))},
	{program: "host", name: "process-state_paths", without: replacing(runtimeWindows, "*flags = (*flags & ~LONG_PATHS) | long_paths;", "").shows(failed("*flags == flags_before"))},
	{program: "host", name: "stack", only32: true, without: withoutStdcall.shows(failed("stack_drift("))},
	{program: "host", name: "decorated", only32: true, without: replacing(exports386, "_CT_init@8 = CT_init@8 @6", "").shows(failed("GetProcAddress(api.handle, names[i])"))},
	{program: "host", name: "standard-handles", without: replacing(runtimeWindows, "!IS_INTRESOURCE(name)", "0").shows(failed("CreateIoCompletionPort("))},
	{program: "host", name: "godebug", without: replacing(runtimeWindows, "return environment;", "return GetEnvironmentStringsW();").shows("init runtime @")},
	{program: "host", name: "bad-pointer", without: replacing(runtimeHeader, "return address >= ", "return 0 && address >= ").shows(accessViolation, "Unhandled page fault on read access to 00000008")},

	{program: "limits", name: "address-space", only32: true, without: replacing(memoryWindows, "sizeof(void *) == 4 && runtime_is_starting", "0").shows(overAddressLimit)},
	{program: "big", name: "address-space", only32: true, without: replacing(memoryWindows, "stack = MEGABYTE;", "").shows(badStack)},
	{program: "limits", name: "full-address-space", only32: true, without: replacing(runtimeWindows, "if (!has_room_to_start())", "if (0)").shows(noMemory, noThreadForGo)},
	{program: "limits", name: "filled-later", only32: true, without: replacing(runtimeWindows, "set_spare_aside();", "").shows(spareRunsOut...)},
	{program: "limits", name: "filled-later_heap", only32: true, without: replacing(memoryWindows, "ctapiGoGrowHeap();", "").shows(spareRunsOut...)},
	{program: "limits", name: "filled-later_thread", only32: true, without: replacing(memoryWindows, "!thread && make_room()", "0").shows(failed("got_a_thread"), noThreadForGo)},
	{program: "big", name: "huge-stack", without: onCallersThread.shows(badStack)},
	{program: "limits", name: "spent-stack", without: onCallersThread.shows(badStack, "runtime.abort()")},
	{program: "limits", name: "many-slots", without: onCallersThread.shows(failed("exception->ExceptionRecord->ExceptionCode != EXCEPTION_ACCESS_VIOLATION"))},
	{program: "limits", name: "all-slots", without: replacing(runtimeHeader, "return address >= ", "return 1 || address >= ").shows(failed("exception->ExceptionRecord->ExceptionCode != EXCEPTION_ACCESS_VIOLATION"))},
	{program: "limits", name: "thread-context", without: replacing(runtimeHeader, "asyncpreemptoff=1", "asyncpreemptoff=0").shows(failed(`!"SuspendThread`))},

	{program: "loader", name: "first-init", without: replacing(loaderWindows, "if (holds_loader_lock())", "if (0)").shows(underLoaderLock)},
	{program: "loader", name: "freed-plugin", without: replacing(loaderWindows, "closes_deferred++;", "").shows(failed("api->init(ctn, port) == 0"))},
	{program: "loader", name: "last-close", without: replacing(loaderWindows, "    start_closer();", "").shows(failed("waited <"))},
	{program: "loader", name: "process-exit", without: replacing(loaderWindows, "if (RtlDllShutdownInProgress())", "if (0)").shows(underLoaderLock)},

	{program: "files", name: "scanner", without: inGo(failed("api.init(1, 1) == 0 && transfer(&api, 1, 1, REQUEST_ICC"))},
	{program: "files", name: "private-log", without: inGo(failed("admits_user && admits_system"))},
	{program: "files", name: "second-account", without: inGo(failed(`file_has("foreign-`))},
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

// addMutants links the mutants into a folder of host programs. It returns the command line and the harm of each by its name.
func addMutants(t *testing.T, target, folder string) (commands map[string]string, harms map[string]harm) {
	t.Helper()
	const goMutantName = "without-go-remedies"
	is32 := target == "windows-386"
	library := func(name string) string { return filepath.Join(folder, "lib", name+".dll") }
	if !is32 {
		goMutant(t, target, library(goMutantName), goRemedies)
		lab.Must(t, hostcases.ScannedStore(library(goMutantName), lab.Program(t)))
	}
	commands, harms = map[string]string{}, map[string]harm{}
	for _, m := range windowsMutants {
		name, dll := "mutant-"+m.program+"-"+m.name, goMutantName
		if m.only32 && !is32 || m.without.mutations == nil && is32 {
			continue
		}
		if m.without.mutations != nil {
			dll = name
			m.without.link(t, target, library(dll))
		}
		test, _, _ := strings.Cut(m.name, "_")
		commands[name], harms[name] = fmt.Sprintf(`sh -c '$WINE %s.exe %s "lib\%s.dll"; echo "exit status $?."'`, m.program, test, dll), m.without
	}
	return commands, harms
}

// The test kit runs the same cases against the real DLL. Emulators and compilers
// take whole cores, so this test does not run beside those with time-outs.
func TestWindowsHostsNeedEachRemedy(t *testing.T) {
	for target := range lab.Compilers {
		parallel(t, target, func(t *testing.T) {
			folder := lab.HostFolder(t, target)
			commands, harms := addMutants(t, target, folder)
			for name, outcome := range lab.ShellUnderWine(t, target, folder, commands) {
				harms[name].expect(t, name, outcome.Output)
			}
		})
	}
}
