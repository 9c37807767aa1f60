//go:build linux

package system

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"ctapi/tests/lab"
	"ctapi/tests/model"
)

var demoConfig = "CTAPI_CONFIG=" + lab.Path("examples", "demo.ini")

// mutation takes a remedy out of the C entry or the build.
type mutation struct{ file, remedy, without string }

func (m mutation) apply(t *testing.T, source []byte) []byte {
	t.Helper()
	if !strings.Contains(string(source), m.remedy) {
		t.Fatalf("%s no longer has %q", m.file, m.remedy)
	}
	return []byte(strings.ReplaceAll(string(source), m.remedy, m.without))
}

// mutant links a library without a remedy. The test of that remedy must fail on it.
func mutant(t *testing.T, target, library string, mutations ...mutation) string {
	t.Helper()
	tree := t.TempDir()
	for _, folder := range []string{"build", "entry", "internal/product"} {
		lab.Must(t, os.CopyFS(filepath.Join(tree, folder), os.DirFS(lab.Path(folder))))
	}
	for _, m := range mutations {
		path := filepath.Join(tree, m.file)
		lab.Write(t, path, m.apply(t, lab.Read(t, path)))
	}
	lab.Run(t, tree, nil, "sh", "build/link.sh", target, "entry", lab.Built(t, "obj", target+".a"), library, "-w")
	return library
}

const (
	entry          = "entry/entry.c"
	hostLinux      = "entry/host_linux.c"
	hostWindows    = "entry/host_windows.c"
	loaderWindows  = "entry/loader_windows.c"
	runtimeHeader  = "entry/runtime/runtime.h"
	runtimeLinux   = "entry/runtime/linux.c"
	faultsLinux    = "entry/runtime/faults_linux.c"
	stackLinux     = "entry/runtime/stack_linux.c"
	memoryWindows  = "entry/runtime/memory_windows.c"
	runtimeWindows = "entry/runtime/windows.c"
)

// replacing is a single mutation.
func replacing(file, remedy, without string) []mutation {
	return []mutation{{file: file, remedy: remedy, without: without}}
}

var withoutFPU = slices.Concat(replacing(entry, "fpu_mask(&saved);", ""), replacing(entry, "fpu_restore(&saved);", ""))

func linuxHost(t *testing.T) string {
	return lab.Compile(t, "gcc", "host", "host_linux.c", "-ldl", "-lm", "-pthread")
}

func withDemoCards(*testing.T) []string { return []string{demoConfig} }

func withEGKOnPCSC(t *testing.T) []string {
	reader := model.NewReader(t, model.Plain)
	reader.Insert(model.Load(t, "demo:egk"))
	return []string{lab.StartPCSCD(t, lab.Named("Gemalto PC Twin", reader)).Env(), lab.Config(t, "")}
}

// runLinuxHosts runs each test of a host program, and again without its remedy.
// With a suffix, a test runs against another mutant.
func runLinuxHosts(t *testing.T, host string, environment func(*testing.T) []string, tests map[string][]mutation) {
	for name, mutations := range tests {
		parallel(t, name, func(t *testing.T) {
			test, _, isSecondMutant := strings.Cut(name, "_")
			// GODEBUG would make a Go runtime print, if it reached ours.
			env := append(environment(t), "GODEBUG=gctrace=1,inittrace=1")
			if !isSecondMutant {
				if output := lab.Run(t, "", env, host, test, lab.Library(t)); output != "PASSED\n" {
					t.Errorf("the host printed %q", output)
				}
			}
			if mutations == nil {
				return
			}
			library := mutant(t, lab.Native, filepath.Join(t.TempDir(), "mutant.so"), mutations...)
			output, err := lab.Command(t, t.TempDir(), env, host, test, library).CombinedOutput()
			if err == nil || strings.Contains(string(output), "no CT-API library") {
				t.Errorf("the test does not fail for want of its remedy: %s", output)
			}
			t.Logf("without the remedy: %v, %.80q", err, output)
		})
	}
}

func TestLinuxHosts(t *testing.T) {
	runLinuxHosts(t, linuxHost(t), withDemoCards, map[string][]mutation{
		"reload":        replacing("build/link.sh", "-Wl,-z,nodelete", ""),
		"fork":          replacing(hostLinux, "return forked;", "return false;"),
		"file-limit":    replacing(runtimeLinux, "setrlimit(RLIMIT_NOFILE, &files);", ";"),
		"small-stack":   replacing(entry, "int result;", "int result; volatile char copy[65538]; for (result = 65537; result; result--) copy[result] = 0;"),
		"traps":         withoutFPU,
		"late-variable": replacing(hostLinux, `secure_getenv("CTAPI_CONFIG")`, `({ static char *first; first = first ?: strdup(getenv("CTAPI_CONFIG")); })`),
		"signals":       replacing(runtimeLinux, "sigfillset(&all);", "sigemptyset(&all);"),
		"signals_table": replacing(runtimeLinux, "leave_signals_to_host();", ""),
		"signals_mask":  replacing(hostLinux, "pthread_sigmask(SIG_SETMASK, &mask, NULL);", ""),
		"wide-result":   replacing(entry, "return result", "return result & 0xFF"),
		"bad-pointer":   replacing(runtimeLinux, "number != SIGSEGV && ", ""),
		"side-by-side":  nil,
	})
}

func TestLinuxProcesses(t *testing.T) {
	const hostCall = "int host_call(const struct call *call)"
	withGosHandlers := replacing(runtimeLinux, "leave_handlers_to_host();", "")
	onAnyStack := replacing(hostLinux, "if (!has_stack_to_spare())", "if (0)")
	// With lazy binding, the host's own first calls would need more stack than it leaves.
	host := lab.Compile(t, "gcc", "host-process", "host_linux_process.c", "-ldl", "-pthread", "-rdynamic", "-Wl,-z,now")
	runLinuxHosts(t, host, withEGKOnPCSC, map[string][]mutation{
		"spent-stack":      onAnyStack,
		"coroutine":        onAnyStack,
		"spent-main-stack": replacing(stackLinux, "limit.rlim_cur < largest ? limit.rlim_cur : largest", "largest"),
	})
	withPlugin := func(t *testing.T) []string {
		return append(withEGKOnPCSC(t), "PLUGIN="+lab.Compile(t, "gcc", "plugin.so", "host_plugin_linux.c", "-shared", "-fPIC"))
	}
	runLinuxHosts(t, host, withPlugin, map[string][]mutation{"constructor": replacing(hostLinux, "if (call->function == INIT)", "if (0)")})
	runLinuxHosts(t, host, withDemoCards, map[string][]mutation{
		"daemon":               replacing(hostLinux, hostCall, "__attribute__((constructor)) static void early(void) { is_forked_child(); }\n"+hostCall),
		"ignored-sigpipe":      withGosHandlers,
		"handler-stack":        withGosHandlers,
		"handler-stack_thread": replacing(hostLinux, "if (!signals_endanger_go(call))", "if (1)"),
		"late-handler":         replacing(hostLinux, "(call->function == INIT || now >= valid_until)", "!valid_until"),
		"later-handler":        replacing(hostLinux, " || now >= valid_until", ""),
		"signal-during-wait":   nil,
		"huge-default-stack":   replacing(stackLinux, "pthread_attr_setstacksize(attributes, usual_stack)", "0"),
	})
}

func virtualPort(number int, card string) string {
	return fmt.Sprintf("[port %d]\nbackend = virtual\ncard = %s\n", number, card)
}

func TestConfigurationBesideTheLibrary(t *testing.T) {
	t.Parallel()
	work := t.TempDir()
	folder := filepath.Join(work, "Praxis Müller")
	library := lab.Read(t, lab.Library(t))
	one, two := lab.Write(t, filepath.Join(folder, "libctorg.so.1"), library), lab.Write(t, filepath.Join(folder, "ctcym.so"), library)
	lab.Write(t, filepath.Join(folder, "libctorg.ini"), []byte(virtualPort(1, "demo:kvk")))
	lab.Write(t, filepath.Join(folder, "ctapi.ini"), []byte(virtualPort(1, "demo:egk")))
	lab.Write(t, filepath.Join(work, "ctapi.ini"), []byte("the working directory is never read"))
	env := []string{"CTAPI_CONFIG="}
	lab.Run(t, work, env, linuxHost(t), "two-copies", one+":"+two)
	lab.Run(t, work, env, linuxHost(t), "changed-folder", "./Praxis Müller/ctcym.so")
}

func playScripts(t *testing.T, env []string, program string, args ...string) {
	t.Helper()
	for _, script := range []string{"kvk", "egk", "bad-input", "habits"} {
		args = append(args, lab.Script(script))
	}
	lab.Run(t, "", env, program, args...)
}

func TestScripts(t *testing.T) {
	parallel(t, "virtual", func(t *testing.T) { playScripts(t, []string{demoConfig}, lab.Harness(t), lab.Library(t)) })
	parallel(t, "pcsc", func(t *testing.T) {
		memory, processor := model.NewReader(t, model.ACS), model.NewReader(t, model.Plain)
		memory.Insert(model.Load(t, "demo:kvk"))
		processor.Insert(model.Load(t, "demo:egk"))
		processor.ShortOnly = true
		daemon := lab.StartPCSCD(t, lab.Named("ACS ACR39U", memory), lab.Named("Gemalto PC Twin", processor))
		env := []string{daemon.Env(), lab.Config(t, "")}
		playScripts(t, env, lab.Harness(t), lab.Library(t))
		lab.Run(t, "", env, linuxHost(t), "small-stack", lab.Library(t))
	})
	parallel(t, "arm64", func(t *testing.T) {
		harness := lab.Compile(t, "aarch64-linux-gnu-gcc", "harness-arm64", "harness.c", "-pthread")
		playScripts(t, []string{demoConfig}, "qemu-aarch64", "-L", "/usr/aarch64-linux-gnu", harness, lab.Built(t, "linux-arm64", "libctapi.so"))
	})
	parallel(t, "AddressSanitizer", func(t *testing.T) {
		archive, library := filepath.Join(t.TempDir(), "go.a"), filepath.Join(t.TempDir(), "libctapi.so")
		lab.Run(t, lab.Path(), nil, "build/archive.sh", lab.Native, archive, "-asan")
		lab.Run(t, lab.Path(), nil, "build/link.sh", lab.Native, "entry", archive, library, "-fsanitize=address")
		harness := lab.Compile(t, "gcc", "harness-asan", "harness.c", "-fsanitize=address", "-pthread")
		playScripts(t, []string{demoConfig, "ASAN_OPTIONS=detect_leaks=0"}, harness, library)
	})
}

func TestHarnessReplaysItsOutputAndCatchesADifference(t *testing.T) {
	t.Parallel()
	recorded := lab.Write(t, filepath.Join(t.TempDir(), "recorded"),
		[]byte(lab.Run(t, "", []string{demoConfig}, lab.Harness(t), lab.Library(t), lab.Script("kvk"))))
	lab.Run(t, "", []string{demoConfig}, lab.Harness(t), lab.Library(t), recorded)
	output, err := lab.Command(t, "", []string{lab.Config(t, virtualPort(1, "demo:pkv"))}, lab.Harness(t), lab.Library(t), recorded).Output()
	if err == nil || !strings.HasSuffix(string(output), "# 1 lines failed\n") {
		t.Errorf("another patient passed: %v\n%s", err, output)
	}
}

func TestExampleClients(t *testing.T) {
	const jna = "/usr/share/java/jna.jar"
	for language, run := range map[string]func(t *testing.T) []string{
		"python": func(*testing.T) []string { return []string{"python3", lab.Path("examples", "python", "read.py")} },
		"java": func(*testing.T) []string {
			return []string{"java", "-cp", jna, lab.Path("examples", "java", "Read.java")}
		},
		"pascal": func(t *testing.T) []string {
			folder := t.TempDir()
			lab.Run(t, "", nil, "fpc", "-Sew", "-FE"+folder, lab.Path("examples", "pascal", "ReadCard.pas"))
			return []string{filepath.Join(folder, "ReadCard")}
		},
		"csharp": func(t *testing.T) []string {
			program := filepath.Join(t.TempDir(), "Read.exe")
			lab.Run(t, "", nil, "mcs", "-warnaserror", "-out:"+program, lab.Path("examples", "csharp", "Read.cs"))
			return []string{"mono", program}
		},
	} {
		parallel(t, language, func(t *testing.T) {
			command := run(t)
			env := []string{demoConfig, "LD_LIBRARY_PATH=" + filepath.Dir(lab.Library(t)), "LC_ALL=C.UTF-8"}
			const want = "KVK  Jürgen Testpatient\neGK  Zoë Testpatientin\n"
			if got := lab.Run(t, "", env, command[0], append(command[1:], "1", "2")...); got != want {
				t.Errorf("got %q, want %q", got, want)
			}
		})
	}
}
