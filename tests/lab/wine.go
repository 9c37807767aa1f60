//go:build linux

package lab

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

const (
	wine64     = "/usr/lib/wine/wine64"
	preloader  = "/usr/lib/wine/wine64-preloader"
	wineServer = "/usr/lib/wine/wineserver64"
	wineEnv    = "WINEDEBUG=-all WINEDLLOVERRIDES='winscard=n;mscoree,mshtml,winedbg.exe,winemenubuilder.exe=d' LANG=C.UTF-8"
)

// Compilers names the compiler of each Windows target.
var Compilers = map[string]string{"windows-386": "i686-w64-mingw32-gcc", "windows-amd64": "x86_64-w64-mingw32-gcc"}

// CompileFor builds a file of tests/c for a Windows target.
func CompileFor(t testing.TB, target, output, source string, flags ...string) string {
	t.Helper()
	return Compile(t, Compilers[target], filepath.Join(target, output), source, flags...)
}

// newPrefix makes a Windows 10 with the stand-ins for both bitnesses.
func newPrefix(t testing.TB) string {
	t.Helper()
	Tool(t, wine64)
	// Without the preloader, Linux now and then puts the heap where Windows has its shared data, and Wine exits with 1.
	Tool(t, preloader)
	prefix := filepath.Join(Folder(t), "prefix")
	script := fmt.Sprintf(`exec >"$WINEPREFIX.log" 2>&1; export %s WINEDEBUG=-all,err+all; set -x
		%s wineboot --init; %[2]s winecfg -v win10; %s -k || true; %[3]s -w
		ln -sf /usr/lib/i386-linux-gnu/wine/i386-windows/* "$WINEPREFIX/drive_c/windows/syswow64/"
		echo disable >"$WINEPREFIX/.update-timestamp"`, wineEnv, wine64, wineServer)
	// Wine links each serial port that it finds into the prefix.
	if output, err := NewMachine(t).Command("", []string{"WINEPREFIX=" + prefix}, "sh", "-ec", script).CombinedOutput(); err != nil {
		log, _ := os.ReadFile(prefix + ".log")
		t.Fatalf("Wine could not set up its Windows: %v\n%s%s", err, output, log)
	}
	for target, system := range map[string]string{"windows-386": "syswow64", "windows-amd64": "system32"} {
		for _, name := range []string{"bcryptprimitives", "winscard"} {
			path := filepath.Join(prefix, "drive_c", "windows", system, name+".dll")
			_ = os.Remove(path)
			Write(t, path, Read(t, CompileFor(t, target, name+".dll", "standins/"+name+".c", "-shared", "-Wl,--kill-at", "-ladvapi32")))
		}
	}
	return prefix
}

// Wine closes the socket to its server when a program exits. A thread that is just starting then complains on standard error,
// in two writes, and the exit may come between them. Go starts threads at any time, so this can happen to any of our programs.
var exitComplaint = regexp.MustCompile(`wine client error:[0-9a-f]+: |sendmsg: (Bad file descriptor|Socket operation on non-socket)\n`)

// programOutput returns what Windows programs have written under Wine, with this machine's line ends and without Wine's complaint.
func programOutput(output string) string {
	return strings.ReplaceAll(exitComplaint.ReplaceAllString(output, ""), "\r", "")
}

// Outcome is how a Windows program ended.
type Outcome struct {
	Output string
	OK     bool
}

// RunUnderWine runs the command lines of Windows programs in folder, and returns their outcomes by name.
func RunUnderWine(t testing.TB, target, folder string, commands map[string]string) map[string]Outcome {
	t.Helper()
	lines := map[string]string{}
	for name, command := range commands {
		lines[name] = "$WINE " + command
	}
	return ShellUnderWine(t, target, folder, lines)
}

// ShellUnderWine is RunUnderWine for commands of this machine, which start Windows programs with $WINE.
// 32-bit programs run in a guest, since not every kernel runs them.
func ShellUnderWine(t testing.TB, target, folder string, commands map[string]string) map[string]Outcome {
	t.Helper()
	return ShellUnderWineWithin(t, 10*time.Minute, target, folder, commands)
}

// ShellUnderWineWithin is ShellUnderWine with a time limit for each command, such as one that runs many tests.
func ShellUnderWineWithin(t testing.TB, limit time.Duration, target, folder string, commands map[string]string) map[string]Outcome {
	t.Helper()
	prefix := newPrefix(t)
	script := fmt.Sprintf("export %s WINE=%s WINEPREFIX=%s\n", wineEnv, wine64, prefix)
	if target == "windows-386" {
		script += `export WINEPREFIX=/run/prefix HOME=/run TMPDIR=/run PATH=/usr/bin:/bin; mount -t tmpfs tmp /var/tmp
			cp -as ` + prefix + ` $WINEPREFIX; cd $WINEPREFIX; rm -r dosdevices ./*.reg; cp ` + prefix + `/*.reg .
			cp -r /mnt /run/work; cd /run/work
			out=/mnt
`
	} else {
		script += "out=.\n"
	}
	lines := []string{script, wineServer + " -p"}
	for name, command := range commands {
		lines = append(lines, fmt.Sprintf("timeout %.0f %s >$out/%s.out 2>&1 </dev/null && touch $out/%[3]s.ok", limit.Seconds(), command, name))
	}
	Write(t, filepath.Join(folder, "run.sh"), []byte(strings.Join(append(lines, wineServer+" -k", wineServer+" -w"), "\n")))
	process := Command(t, folder, nil, "sh", "run.sh")
	if target == "windows-386" {
		process = guest(t, folder)
	}
	log, _ := process.CombinedOutput()
	outcomes := map[string]Outcome{}
	for name := range commands {
		output, err := os.ReadFile(filepath.Join(folder, name+".out"))
		if err != nil {
			t.Fatalf("%s did not run:\n%s", name, log)
		}
		_, err = os.Stat(filepath.Join(folder, name+".ok"))
		outcomes[name] = Outcome{programOutput(string(output)), err == nil}
	}
	return outcomes
}
