//go:build linux

package lab

import (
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
