//go:build linux

package project

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"ctapi/internal/program/selftest/report"
	"ctapi/port/config"
	"ctapi/tests/lab"
)

// release is a copy of what one release has stored. testdata/releases/record.sh makes those folders.
type release struct {
	t               *testing.T
	version, folder string
}

func TestWhatEarlierReleasesStoredStillOpens(t *testing.T) {
	t.Parallel()
	recorded, _ := filepath.Glob(lab.Path("tests", "project", "testdata", "releases", "*", "ctapi.ini"))
	if len(recorded) < 3 {
		t.Fatalf("only these releases are recorded: %v", recorded)
	}
	for _, configuration := range recorded {
		version := filepath.Base(filepath.Dir(configuration))
		checks := map[string]func(release){
			"configuration": release.checkConfiguration, "cards": release.checkCards, "export": release.checkExport, "import": release.checkImport,
		}
		if version != "1.0.0" { // it could not replace a library
			checks["replaced folder"] = release.checkUndo
		}
		if version != "1.0.0" && version != "1.1.0" { // they had no self-test
			checks["report"] = release.checkReport
		}
		for name, check := range checks {
			t.Run(version+"/"+name, func(t *testing.T) {
				r := release{t: t, version: version, folder: t.TempDir()}
				lab.Must(t, os.CopyFS(r.folder, os.DirFS(filepath.Dir(configuration))))
				check(r)
			})
		}
	}
}

func (r release) path(parts ...string) string {
	return filepath.Join(append([]string{r.folder}, parts...)...)
}

// env serves only ports 2 and 3, the virtual and the mobile one. The others would be the machine's devices.
func (r release) env() []string {
	return []string{"CTAPI_CONFIG=" + r.path("ctapi.ini"), "PCSCLITE_CSOCK_NAME=" + r.path("no-service")}
}

func (r release) run(args ...string) []byte {
	r.t.Helper()
	return []byte(lab.Run(r.t, r.folder, r.env(), lab.Program(r.t), args...))
}

func (r release) cards() (names []string) {
	files, err := os.ReadDir(r.path("cards"))
	if err != nil || len(files) < 4 {
		r.t.Fatal(files, err)
	}
	for _, file := range files {
		names = append(names, file.Name())
	}
	return names
}

// expectAllOf fails if a value of the earlier JSON is gone or changed. It passes over the keys that are named.
func (r release) expectAllOf(where string, earlier, today json.RawMessage, except ...string) {
	r.t.Helper()
	var earlierObject, todaysObject map[string]json.RawMessage
	var earlierList, todaysList []json.RawMessage
	switch {
	case json.Unmarshal(earlier, &earlierObject) == nil && json.Unmarshal(today, &todaysObject) == nil:
		for key, value := range earlierObject {
			if !slices.Contains(except, key) && key != "expired" { // that one depends on the day
				r.expectAllOf(where+"."+key, value, todaysObject[key])
			}
		}
	case json.Unmarshal(earlier, &earlierList) == nil && json.Unmarshal(today, &todaysList) == nil && len(earlierList) == len(todaysList):
		for i, value := range earlierList {
			r.expectAllOf(fmt.Sprint(where, ".", i), value, todaysList[i])
		}
	case string(earlier) != string(today):
		r.t.Errorf("%s was %s, and is %s", where, earlier, today)
	}
}

func (r release) earlierReading(card string) []byte {
	return lab.Read(r.t, r.path("read", card+".json"))
}

func (r release) checkConfiguration() {
	if c := config.Parse("ctapi.ini", lab.Read(r.t, r.path("ctapi.ini"))); len(c.Ports) < 3 || len(c.Faults)+len(c.Unused) > 0 {
		r.t.Errorf("%+v", c)
	}
	r.expectAllOf("port 2", r.earlierReading("1-kvk"), r.run("read", "--port", "2", "--json"))
}

func (r release) checkCards() {
	for _, card := range r.cards() {
		r.expectAllOf(card, r.earlierReading(card), r.run("read", "--card", r.path("cards", card), "--json"))
	}
}

func (r release) checkExport() {
	var export struct{ Records []json.RawMessage }
	lab.Must(r.t, json.Unmarshal(r.run("mobile", "export"), &export))
	if len(export.Records) != len(r.cards()) {
		r.t.Fatalf("there are %d records", len(export.Records))
	}
	for i, card := range r.cards() {
		// A record has never held the card's own details.
		r.expectAllOf(card, r.earlierReading(card), export.Records[i], "card")
	}
}

// checkImport takes over from a host that has read the first record under the earlier release, and empties the store.
func (r release) checkImport() {
	const (
		readKVK = "send 01 20 12 01 00 = 90 00\nsend 00 00 A4 04 00 06 D2 76 00 00 01 01 = 90 00\nsend 00 00 B0 00 00 00 = 60 * 62 82\n"
		readEGK = "send 01 20 12 01 00 = 90 01\nsend 00 00 A4 04 0C 06 D2 76 00 00 01 02 = 90 00\n" +
			"send 00 00 B0 81 00 00 00 00 = ?? ?? 1F 8B * 90 00\nsend 00 00 B0 82 00 00 00 00 = 00 08 * 90 00\n"
		erase = "send 00 00 0E 00 00 = 90 00\nsend 01 20 15 01 00 = 90 00\n"
	)
	script := "init 3 = 0\n"
	if r.version == "1.0.0" { // it left no mark
		script += readKVK
	}
	script += erase + "send 00 00 0E 00 00 = 64 A2\n" + readKVK + erase + strings.Repeat(readEGK+erase, len(r.cards())-2) + "send 01 20 12 01 00 = 62 00\n"
	lab.Run(r.t, r.folder, r.env(), lab.Harness(r.t), lab.Library(r.t), lab.Write(r.t, r.path("script"), []byte(script)))
	expect(r.t, "the next capture", string(r.run("mobile", "capture", "--card", "demo:kvk")), fmt.Sprintf(" as %010d-", len(r.cards())+1))
}

func (r release) checkUndo() {
	lab.Write(r.t, r.path("software", "libvendor.so"), lab.Read(r.t, lab.Library(r.t)))
	env := append(r.env(), "CTAPI_CONFIG=")
	lab.Run(r.t, r.folder, env, lab.Program(r.t), "replace", "software", "--undo", "--yes")
	if got, want := lab.Run(r.t, r.path("software"), []string{"LC_ALL=C"}, "sh", "-c", "sha256sum ./*"), lab.Read(r.t, r.path("software.sha256")); got != string(want) {
		r.t.Errorf("the folder holds\n%sand not\n%s", got, want)
	}
}

// checkReport reads a report as the replay does, which must lose nothing of the exchange.
func (r release) checkReport() {
	embedded := regexp.MustCompile(`(?s)<pre id="json"[^>]*>(.*?)</pre>`).FindSubmatch(lab.Read(r.t, r.path("report.html")))
	var opened struct {
		Format int `json:"format"`
		report.Recording
	}
	var earlier, today map[string]json.RawMessage
	lab.Must(r.t, json.Unmarshal(embedded[1], &opened))
	lab.Must(r.t, json.Unmarshal(embedded[1], &earlier))
	written, err := json.Marshal(opened)
	lab.Must(r.t, err)
	lab.Must(r.t, json.Unmarshal(written, &today))
	if opened.Format != report.Format || len(opened.Exchange) == 0 {
		r.t.Errorf("the report has format %d, and %d parts", opened.Format, len(opened.Exchange))
	}
	for _, key := range []string{"reader", "exchange"} {
		r.expectAllOf(key, earlier[key], today[key])
	}
}
