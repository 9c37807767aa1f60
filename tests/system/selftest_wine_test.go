//go:build linux

package system

import (
	"bytes"
	"path/filepath"
	"regexp"
	"testing"

	"ctapi/tests/lab"
	"ctapi/tests/model"
)

// selftestFolder has the unpacked zip, a program on its own, and practice software of both bitnesses.
func selftestFolder(t *testing.T) string {
	folder := lab.Folder(t)
	put := func(name string, data []byte) { lab.Write(t, filepath.Join(folder, name), data) }
	for place, target := range map[string]string{"zip/32-bit": "windows-386", "zip/64-bit": "windows-amd64", "alone": "windows-amd64"} {
		put(place+"/ctapi.exe", lab.Read(t, lab.Built(t, target, "ctapi.exe")))
	}
	for place, target := range map[string]string{"Praxis Müller": "windows-386", "Praxis64": "windows-amd64"} {
		put(place+"/ctorg32.dll", lab.Read(t, lab.Built(t, target, "ctapi.dll")))
		put(place+"/ctorg32.ini", []byte(virtualPort(2, "demo:egk")))
	}
	put("broken/ctorg32.dll", bytes.ReplaceAll(lab.Read(t, lab.Built(t, "windows-amd64", "ctapi.dll")), []byte("msvcrt.dll"), []byte("absent.dll")))
	put("kvk.bin", model.Load(t, "demo:kvk").Memory[:]) // for the stand-in winscard.dll
	return folder
}

func TestSelftestUnderWine(t *testing.T) {
	const (
		driverKey = `'HKLM\SYSTEM\CurrentControlSet\Control\Class\{50dd5230-ba8a-11d1-bf5d-0000f805f530}\0000'`
		selftest  = "$WINE zip/64-bit/ctapi.exe selftest --yes --json "
	)
	type run struct {
		command, want string
		fails         bool
	}
	for target, runs := range map[string]map[string]run{
		"windows-386": {
			"from-64-bit": {command: selftest + "--port 2 --library 'Praxis Müller'", want: `"machine": "amd64".*"library": \{[^}]*"386".*"name": "program"`},
			"from-32-bit": {command: "$WINE zip/32-bit/ctapi.exe selftest --yes --port 2 --library Praxis64", want: "passed +The program reads the same"},
		},
		"windows-amd64": {
			"pcsc": {
				command: `sh -c "$WINE reg add ` + driverKey + ` /f /v DriverDesc /d Usbccid; SERVICE=1 CARD=kvk ` + selftest + `--library Praxis64 --output report.html"`,
				want:    `Windows 10\.0.*"model": "ACS Kartenleser für Łódź 0".*"Usbccid".*"FF A4 00 00 01 06"`,
			},
			"broken":     {command: selftest + "--library broken", want: `"verdict": "failed".*cannot be loaded`, fails: true},
			"no-program": {command: "$WINE alone/ctapi.exe selftest --yes --library 'Praxis Müller'", want: "takes the ctapi.exe of its bitness", fails: true},
		},
	} {
		parallel(t, target, func(t *testing.T) {
			commands := map[string]string{}
			for name, r := range runs {
				commands[name] = r.command
			}
			folder := selftestFolder(t)
			for name, outcome := range lab.ShellUnderWine(t, target, folder, commands) {
				if outcome.OK == runs[name].fails || !regexp.MustCompile("(?s)"+runs[name].want).MatchString(outcome.Output) {
					t.Errorf("%s: %v\n%.4000s", name, outcome.OK, outcome.Output)
				}
			}
			if commands["pcsc"] == "" {
				return
			}
			// Most reports will come from Windows, whose calls of PC/SC are not those of the replay.
			if difference := replay(t, recordingIn(t, lab.Read(t, filepath.Join(folder, "report.html")))); difference != "" {
				t.Error(difference)
			}
		})
	}
}
