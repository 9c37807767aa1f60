//go:build linux

package system

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"ctapi/tests/lab"
	"ctapi/tests/model"
)

var demoConfig = "CTAPI_CONFIG=" + lab.Path("examples", "demo.ini")

func linuxHost(t *testing.T) string {
	return lab.Compile(t, "gcc", "host", "host_linux.c", "-ldl", "-lm", "-pthread")
}

func withDemoCards(*testing.T) []string { return []string{demoConfig} }

func withEGKOnPCSC(t *testing.T) []string {
	reader := model.NewReader(t, model.Plain)
	reader.Insert(model.Load(t, "demo:egk"))
	return []string{lab.StartPCSCD(t, lab.Named("Gemalto PC Twin", reader)).Env(), lab.Config(t, "")}
}

// runLinuxHosts runs each test of a host program, and again without its remedy if it has one.
// With a suffix, a test runs against another mutant.
func runLinuxHosts(t *testing.T, host string, environment func(*testing.T) []string, tests map[string]harm) {
	for name, without := range tests {
		parallel(t, name, func(t *testing.T) {
			test, _, isSecondMutant := strings.Cut(name, "_")
			// GODEBUG would make a Go runtime print, if it reached ours.
			env := append(environment(t), "GODEBUG=gctrace=1,inittrace=1")
			if !isSecondMutant {
				if output := lab.Run(t, "", env, host, test, lab.Library(t)); output != "PASSED\n" {
					t.Errorf("the host printed %q", output)
				}
			}
			if without.mutations != nil {
				without.expect(t, name, outcomeOf(lab.Command(t, t.TempDir(), env, host, test, without.native(t)).CombinedOutput()))
			}
		})
	}
}

func TestLinuxHosts(t *testing.T) {
	const takenByGo = "read(signalfd("
	runLinuxHosts(t, linuxHost(t), withDemoCards, map[string]harm{
		"reload":        replacing("build/link.sh", "-Wl,-z,nodelete", "").shows(crash),
		"fork":          replacing(hostLinux, "if (is_forked_child())", "if (0)").shows(failed("waitpid(child")),
		"file-limit":    replacing(runtimeLinux, "setrlimit(RLIMIT_NOFILE, &files);", ";").shows(failed("getrlimit(RLIMIT_NOFILE, &limit) == 0 && limit.rlim_cur == 512")),
		"traps":         replacing(hostLinux, "__builtin_ia32_ldmxcsr(0x1F80);", "").shows("signal: floating point exception"),
		"late-variable": replacing(hostLinux, `secure_getenv("CTAPI_CONFIG")`, `({ static char *first; first = first ?: strdup(getenv("CTAPI_CONFIG")); })`).shows(failed("api->init(ctn, port) == 0")),
		"signals":       replacing(hostLinux, "sigfillset(&all);", "sigemptyset(&all);").shows("signal: terminated"),
		"signals_table": replacing(runtimeLinux, "leave_signals_to_host();", "").shows(failed(takenByGo)),
		"signals_mask":  replacing(hostLinux, "pthread_sigmask(SIG_SETMASK, &mask, NULL);", "").shows(failed("sigismember(&after, SIGTRAP)")),
		"wide-result":   replacing(hostLinux, "return result", "return result & 0xFF").shows(failed("((int (*)(uint16_t))")),
		"bad-pointer":   replacing(runtimeLinux, "number != SIGSEGV && ", "").shows(crash),
		"side-by-side":  {},
		"threads":       replacing(threads, "idle = &self;", "").shows(failed("count_threads() <")),
	})
}

func TestLinuxProcesses(t *testing.T) {
	const hostCall = "int host_call(struct call *call)"
	withGosHandlers := replacing(runtimeLinux, "leave_handlers_to_host();", "")
	// With lazy binding, the host's own first calls would need more stack than it leaves.
	host := lab.Compile(t, "gcc", "host-process", "host_linux_process.c", "-ldl", "-pthread", "-rdynamic", "-Wl,-z,now")
	runLinuxHosts(t, host, withEGKOnPCSC, map[string]harm{
		"spent-stack": onCallersThread.shows(crash),
		"coroutine":   onCallersThread.shows(crash),
	})
	withPlugin := func(t *testing.T) []string {
		return append(withEGKOnPCSC(t), "PLUGIN="+lab.Compile(t, "gcc", "plugin.so", "host_plugin_linux.c", "-shared", "-fPIC"))
	}
	runLinuxHosts(t, host, withPlugin, map[string]harm{
		"constructor": replacing(threads, "if (!current_job)", "if (1)").shows(hang),
	})
	runLinuxHosts(t, host, withDemoCards, map[string]harm{
		"daemon":             replacing(hostLinux, hostCall, "__attribute__((constructor)) static void early(void) { is_forked_child(); }\n"+hostCall).shows(failed("api->init(ctn, port) == 0")),
		"ignored-sigpipe":    withGosHandlers.shows(failed("after.sa_handler == before[number].sa_handler")),
		"handler-stack":      withGosHandlers.shows(failed(onOwnStack)),
		"late-handler":       onCallersThread.shows(failed(onOwnStack)),
		"signal-stack":       onCallersThread.shows(failed("sigaltstack(NULL, &stack) == 0 && stack.ss_flags == SS_DISABLE")),
		"signal-during-wait": {},
		"huge-default-stack": replacing(runtimeLinux, "pthread_attr_setstacksize(attributes, usual_stack)", "0").shows(failed("api->init(ctn, port) == 0")),
	})
}

const onOwnStack = "here >= stack_low && here < stack_high"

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
