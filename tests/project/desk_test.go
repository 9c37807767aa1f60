//go:build linux

package project

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"ctapi/tests/lab"
	"ctapi/tests/model"
)

// desk is the workplace of which the manual speaks. It has a built checkout, a reader with a
// KVK in it, a stick as drive E, and in C:\Praxis a vendor's DLL.
type desk struct {
	t       *testing.T
	folder  string
	machine *lab.Machine
	env     []string
}

func newDesk(t *testing.T) *desk {
	reader := model.NewReader(t, model.ACS)
	reader.Insert(model.Load(t, "demo:kvk"))
	d := &desk{t: t, folder: lab.Folder(t), machine: lab.NewMachine(t)}
	built := filepath.Join(d.folder, "dist", lab.Native)
	d.env = []string{
		lab.StartPCSCD(t, lab.Named("ACS ACR39U ICC Reader", reader)).Env(), "CTAPI_CONFIG=", "LC_ALL=C.UTF-8",
		"PATH=" + built + ":" + os.Getenv("PATH"), "LD_LIBRARY_PATH=" + built, "PKG_CONFIG_PATH=" + d.folder + "/installed/lib/pkgconfig",
	}
	const furnish = `mkdir -p dist drive-c/Praxis drive-e && cp -a "$2" "$3" dist && ln -s "$1/examples" "$1/tests" . &&
		cp "$4" drive-c/Praxis/ctorg32.dll && installed=$PWD/installed && cd "$1" && make -s install PREFIX="$installed"`
	lab.Run(t, d.folder, []string{"MAKEFLAGS="}, "sh", "-c", furnish, "sh",
		lab.Path(), lab.Built(t, lab.Native), lab.Built(t, "windows-386"), vendorDLL(t, "windows-386"))
	return d
}

var windowsPath = regexp.MustCompile(`\b([CE]):(\\\S*)`)

func (d *desk) withOwnPaths(text string) string {
	return windowsPath.ReplaceAllStringFunc(text, func(path string) string {
		return d.folder + "/drive-" + strings.ToLower(path[:1]) + strings.ReplaceAll(path[2:], `\`, "/")
	})
}

func (d *desk) withWindowsPaths(text string) string {
	drives := d.folder + "/drive-"
	return regexp.MustCompile(regexp.QuoteMeta(drives)+`\S*`).ReplaceAllStringFunc(text, func(path string) string {
		path = strings.TrimPrefix(path, drives)
		return strings.ToUpper(path[:1]) + ":" + strings.ReplaceAll(path[1:], "/", `\`)
	})
}

func (d *desk) configure(settings string) {
	lab.Write(d.t, filepath.Join(d.folder, "dist", lab.Native, "ctapi.ini"), []byte(d.withOwnPaths(settings)))
}

// answers has what the person at the desk types at each prompt.
var answers = map[string]string{"[y/N] ": "y", "[j/N] ": "j", "Your choice: ": "0"}

// offerOfSelftest ends `ctapi replace`. The self-test needs hands to change cards, and has tests of its own.
var offerOfSelftest = regexp.MustCompile(`(?i)(minutes|Minuten)\.\s+\[[yj]/N\] $`)

// run types a command line at a terminal, and returns what is then on the screen.
func (d *desk) run(line string) string {
	d.t.Helper()
	const end = "\x1E"
	command := d.machine.Command(d.folder, d.env, "sh", "-c", d.withOwnPaths(line)+"\nprintf '"+end+"'")
	console := lab.StartConsole(d.t, command)
	stops := end
	for prompt := range answers {
		stops += "|" + regexp.QuoteMeta(prompt)
	}
	var screen string
	for !strings.HasSuffix(screen, end) {
		screen += console.Expect(stops)
		for prompt, answer := range answers {
			if offerOfSelftest.MatchString(screen) {
				answer = "n"
			}
			if strings.HasSuffix(screen, prompt) {
				console.Type(answer + "\n")
			}
		}
	}
	console.ExpectEnd()
	return d.withWindowsPaths(passingPrompt.ReplaceAllString(strings.TrimSuffix(screen, end), ""))
}

// passingPrompt is the countdown, which wipes itself out.
var passingPrompt = regexp.MustCompile(`(Insert a card|Bitte Karte stecken) \.\.\. \d+ s {10,}`)
