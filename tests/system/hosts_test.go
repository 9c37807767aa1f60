//go:build linux

package system

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"ctapi/tests/lab"
	"ctapi/tests/model"
)

var demoConfig = "CTAPI_CONFIG=" + lab.Path("examples", "demo.ini")

// mutation takes a remedy out of the C entry or the build.
type mutation struct{ file, remedy, without string }

// mutant links a library without a remedy. The test of that remedy must fail on it.
func mutant(t *testing.T, target, library string, mutations ...mutation) string {
	t.Helper()
	tree := t.TempDir()
	for _, folder := range []string{"build", "entry", "internal/version"} {
		lab.Must(t, os.CopyFS(filepath.Join(tree, folder), os.DirFS(lab.Path(folder))))
	}
	for _, m := range mutations {
		path := filepath.Join(tree, m.file)
		source := string(lab.Read(t, path))
		if !strings.Contains(source, m.remedy) {
			t.Fatalf("%s no longer has %q", m.file, m.remedy)
		}
		lab.Write(t, path, []byte(strings.ReplaceAll(source, m.remedy, m.without)))
	}
	lab.Run(t, tree, nil, "sh", "build/link.sh", target, "entry", lab.Built(t, "obj", target+".a"), library, "-w")
	return library
}

const (
	entry       = "entry/entry.c"
	hostLinux   = "entry/host_linux.c"
	hostWindows = "entry/host_windows.c"
)

var withoutFPU = []mutation{{entry, "fpu_mask(&saved);", ""}, {entry, "fpu_restore(&saved);", ""}}

func linuxHost(t *testing.T) string {
	return lab.Compile(t, "gcc", "host", "host_linux.c", "-ldl", "-lm", "-pthread")
}

func TestLinuxHosts(t *testing.T) {
	for test, mutations := range map[string][]mutation{
		"reload":        {{"build/link.sh", "-Wl,-z,nodelete", ""}},
		"fork":          {{hostLinux, "getpid() != owner", "0"}},
		"file-limit":    {{hostLinux, "setrlimit(RLIMIT_NOFILE, &files);", ";"}},
		"small-stack":   {{entry, "int result;", "int result; volatile char copy[65538]; for (result = 65537; result; result--) copy[result] = 0;"}},
		"traps":         withoutFPU,
		"late-variable": {{hostLinux, `secure_getenv("CTAPI_CONFIG")`, `({ static char *first; first = first ?: strdup(getenv("CTAPI_CONFIG")); })`}},
		"signals":       {{hostLinux, "sigfillset(&all);", "sigemptyset(&all);"}},
		"signals_table": {{hostLinux, "leave_signals_to_host();", ""}},
		"signals_mask":  {{hostLinux, "pthread_sigmask(SIG_SETMASK, &mask, NULL);", ""}},
		"wide-result":   {{entry, "return result", "return result & 0xFF"}},
		"side-by-side":  nil,
	} {
		parallel(t, test, func(t *testing.T) {
			test, _, _ := strings.Cut(test, "_")
			// GODEBUG would make a Go runtime print, if it reached ours.
			env := []string{demoConfig, "GODEBUG=gctrace=1,inittrace=1"}
			if output := lab.Run(t, "", env, linuxHost(t), test, lab.Library(t)); output != "PASSED\n" {
				t.Errorf("the host printed %q", output)
			}
			if mutations == nil {
				return
			}
			library := mutant(t, lab.Native, filepath.Join(t.TempDir(), "mutant.so"), mutations...)
			if lab.Command(t, t.TempDir(), env, linuxHost(t), test, library).Run() == nil {
				t.Error("the test passes without the remedy")
			}
		})
	}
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
