//go:build linux

package project

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"ctapi/internal/product"
	"ctapi/tests/lab"
	"ctapi/tests/model"
)

// The 32-bit programs run in an emulator. So by default it gets only the Go packages that call Windows with pointers and sizes.
var kitTests = flag.String("kit", `64-bit/|32-bit/([^g]|go/(icc/pcsc|mkt/internal/serialport)$)`, "TestKit runs the kit's tests whose names match this `REGEXP`")

// unpackKit builds the kit with the tests that match, and returns its folder.
func unpackKit(t *testing.T, tests string) string {
	for target := range lab.Compilers {
		lab.Built(t, target)
	}
	folder, name := filepath.Join(lab.Folder(t), "Praxis Müller & Söhne"), "ctapi-"+product.Version()+"-windows-tests"
	lab.Must(t, os.Mkdir(folder, 0o777))
	lab.Run(t, lab.Path(), nil, "go", "run", "./tests/internal/kit/pack", "-o", folder, "-run", tests)
	lab.Run(t, folder, nil, "unzip", "-q", name+".zip")
	return filepath.Join(folder, name)
}

// strangersPC starts a script for a Windows that has a reader, a terminal on each COM port, and configurations which no test survives.
// $1 is the terminal's cable. The function `leftovers` names whatever the kit has touched or left.
const strangersPC = `set -eu
drive=$WINEPREFIX/drive_c
$WINE cmd /c exit
rm -f "$WINEPREFIX"/dosdevices/com*
for number in 1 2 3 4 5 6 7 8 9; do ln -s "$1" "$WINEPREFIX/dosdevices/com$number"; done
for system in system32 syswow64; do cp --remove-destination watched.dll "$drive/windows/$system/winscard.dll"; done
mkdir -p "$drive/ProgramData/ctapi"
echo 'faulty' >"$drive/ProgramData/ctapi/ctapi.ini"
export CTAPI_CONFIG='C:\ProgramData\ctapi\ctapi.ini' CARD=none SERVICE=stopped
leftovers() { find "$drive" -maxdepth 4 \( -name reached.txt -o -ipath '*/temp/ctapi*' \) -printf 'LEFT %p\n'; }
`

// onAStrangersPC runs a script there, and returns its output.
func onAStrangersPC(t *testing.T, target, script string) string {
	folder, cable := lab.Folder(t), lab.Connect(t, model.NewTerminal(t, model.ORGA))
	lab.Write(t, filepath.Join(folder, "watched.dll"), lab.Read(t, lab.CompileFor(t, target, "watched.dll", "standins/watched.c", "-shared", "-Wl,--kill-at")))
	lab.Write(t, filepath.Join(folder, "kit.sh"), []byte(strangersPC+script+"\nleftovers\n"))
	outcome := lab.ShellUnderWineWithin(t, 45*time.Minute, target, folder, map[string]string{"kit": "sh kit.sh " + cable.Path})["kit"]
	if sent := cable.Bytes(); !outcome.OK || strings.Contains(outcome.Output, "LEFT ") || sent > 0 {
		t.Fatalf("the kit has failed, reached the reader, left a folder, or sent %d bytes to a COM port:\n%s", sent, outcome.Output)
	}
	return outcome.Output
}

// TestKit runs the tests of the DLLs and the Go tests as a stranger would on Windows.
func TestKit(t *testing.T) {
	kit := unpackKit(t, *kitTests)
	for bitness, target := range map[string]string{"32-bit": "windows-386", "64-bit": "windows-amd64"} {
		t.Run(target, func(t *testing.T) {
			t.Parallel()
			script := fmt.Sprintf(`$WINE '%s/%s/run.exe' -report report.txt -bits %.2[2]s -run '%s' >/dev/null || true; cat report.txt`, kit, bitness, *kitTests)
			report := onAStrangersPC(t, target, script)
			if !regexp.MustCompile(`\nPASSED.* [1-9]\d* passed, 0 failed, 0 not run\.\n`).MatchString(report) {
				t.Fail()
			}
			t.Log(report)
		})
	}
}

func TestTheKitReportsWhatFails(t *testing.T) {
	t.Parallel()
	const tests = `64-bit/(harness/scripts|go/internal/tlv)`
	kit := unpackKit(t, tests)
	output := onAStrangersPC(t, "windows-amd64", `cd '`+kit+`'
		start() { $WINE cmd /c run-tests.cmd "$@" >/dev/null && echo 'exit 0' || echo "exit $?"; }
		start -run 64-bit/harness/scripts
		sed -i 's/= 6B 00/= 6B 01/' files/kvk.txt
		start -run 64-bit/harness/scripts; cat report.txt
		rm 64-bit/go/tlv.test.exe
		start -run 64-bit/go/; cat report.txt
		rm 64-bit/hosts/standin/winscard.dll
		start -run 64-bit/harness/winscard; cat report.txt
		start -run no-such-test
		rm -r 64-bit
		echo | $WINE cmd /c run-tests.cmd || echo "exit $?"`)
	want := regexp.MustCompile(`(?s)\Aexit 0\n` +
		`exit 1\nctapi ` + product.Version() + `, test kit.*under Wine: true.*FAILED  64-bit/harness/scripts.*# 1 lines failed.*NICHT BESTANDEN: 0 passed, 1 failed` +
		`.*exit 1\n.*FAILED  64-bit/go/internal/tlv.*\[kit\]\\+64-bit` +
		`.*exit 1\n.*the stand-in for winscard.dll is not in effect` +
		`.*no test matches -run "no-such-test"[^\n]*\nexit 2\n` +
		`Unpack the whole zip first.*exit 2\n`)
	if !want.MatchString(output) || strings.Contains(output, "Söhne") {
		t.Error(output)
	}
	expect(t, "the kit's notices", string(lab.Read(t, filepath.Join(kit, "NOTICES.txt"))), "pgregory.net/rapid", "MPL-2.0")
}
