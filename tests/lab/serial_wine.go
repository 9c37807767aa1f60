//go:build linux

package lab

import (
	"fmt"
	"strings"
	"testing"
)

// RunWithCOMPorts runs a shell script in which `wine` starts a 64-bit Windows program, and returns its output.
// The script must succeed. That Windows has no COM ports but the cables, which are given by their numbers.
func RunWithCOMPorts(t testing.TB, folder string, ports map[int]*Cable, script string) string {
	t.Helper()
	lines := []string{
		fmt.Sprintf("export %s WINEPREFIX=%s", wineEnv, newPrefix(t)),
		fmt.Sprintf(`wine() { timeout 600 %s "$@" >wine.out 2>&1 </dev/null && status=0 || status=$?; cat wine.out; return $status; }`, wine64),
		fmt.Sprintf("trap '%s -k; %[1]s -w' EXIT", wineServer),
		wineServer + " -p >/dev/null 2>&1; wine wineboot",
		`if ls "$WINEPREFIX/dosdevices" | grep com; then echo "Wine has found a serial port"; exit 1; fi`,
	}
	for number, cable := range ports {
		lines = append(lines, fmt.Sprintf(`ln -s %s "$WINEPREFIX/dosdevices/com%d"`, cable.Path, number))
	}
	return programOutput(NewMachine(t).Run(folder, nil, "sh", "-ec", strings.Join(append(lines, script), "\n")))
}
