//go:build linux

package lab

import (
	"path/filepath"
	"strings"
	"testing"
)

// Without random addresses, the heap starts 48 MB below Windows' shared data, so one of 64 MB always reaches it.
func TestWineStartsWhereverItsHeapLies(t *testing.T) {
	outcome := ShellUnderWine(t, "windows-amd64", Folder(t), map[string]string{
		"start": "setarch -R env GLIBC_TUNABLES=glibc.malloc.top_pad=67108864 WINEDEBUG=-all,err+virtual $WINE cmd /c echo started",
	})["start"]
	if !outcome.OK || !strings.Contains(outcome.Output, "started") {
		t.Errorf("Wine did not start:\n%s", outcome.Output)
	}
}

func TestWineAddsNothingToTheOutputOfAProgramThatExits(t *testing.T) {
	const target = "windows-amd64"
	folder := Folder(t)
	Write(t, filepath.Join(folder, "exit.exe"), Read(t, CompileFor(t, target, "exit.exe", "exit_at_thread_start.c")))
	Write(t, filepath.Join(folder, "exits.sh"), []byte(`$WINE cmd /c exit
		exits() { for _ in $(seq 50); do $WINE exit.exe; echo "exit $?"; done; }
		exits & exits & exits & exits & wait`))
	output := ShellUnderWine(t, target, folder, map[string]string{"exits": "sh exits.sh"})["exits"].Output
	if output != strings.Repeat("exit 7\n", 200) {
		t.Errorf("want only the 200 exit codes, got:\n%s", output)
	}
}
