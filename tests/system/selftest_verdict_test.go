//go:build linux

package system

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"ctapi/internal/program/selftest/report"
	"ctapi/tests/lab"
	"ctapi/tests/model"
)

func TestSelftestFailsIfNoCardWasRead(t *testing.T) {
	t.Parallel()
	u := startSelftest(t, testedReader{env: []string{lab.Config(t, virtualPort(1, "demo:kvk"))}})
	for range 5 {
		u.skip("")
	}
	if page := u.finish(t, "Not passed: no card was tested", 1); !bytes.Contains(jsonIn(t, page), []byte(`"verdict":"failed"`)) {
		t.Errorf("%s", jsonIn(t, page))
	}
}

func TestSelftestFailsIfAStoreCannotBeErasedFrom(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	fillStore(t, folder, "demo:egk")
	env := []string{"CTAPI_CONFIG=" + lab.Write(t, filepath.Join(folder, "ctapi.ini"), []byte("[port 1]\nbackend = mobile\nstore = store\nkey = key\n"))}
	const readOnly = `mount --bind -o ro store/records store/records && ! "$0" selftest --yes && ! "$0" selftest --yes --library "$1"`
	output := lab.NewMachine(t).Run(folder, env, "sh", "-c", readOnly, lab.Program(t), lab.Library(t))
	if len(regexp.MustCompile(`Fault +Records cannot be erased[^\n]*\n +Cause +[^\n]*write protection`).FindAllString(output, -1)) != 2 {
		t.Error(output)
	}
}

func TestSelftestNamesASwapThatNeededASecondTry(t *testing.T) {
	t.Parallel()
	kvk := model.Load(t, "demo:kvk")
	u := startSelftest(t, usbReader("ACR39U", "", nil)(t))
	u.skip("Take any card out")
	u.skip("Insert an eGK")
	u.move("Insert a KVK", kvk)
	u.move("Pull the card out", nil)
	u.move("Insert a card that", kvk)
	u.Expect(`another person's card[^:]*: `)
	u.Type("\n") // the test cannot tell this from a reader that has missed the swap
	u.move("still answers.*another person's card", model.Load(t, "demo:pkv"))
	const verdict = `Passed, with 2 steps skipped\. The step [^\n]*Another card in its place[^\n]* passed only at the second try`
	if page := u.finish(t, verdict, 0); !regexp.MustCompile(`class="summary">` + verdict).Match(page) {
		t.Errorf("%.4000s", page)
	}
}

func TestAReportHasItsTimeAndLabel(t *testing.T) {
	t.Parallel()
	env, output := []string{lab.Config(t, virtualPort(1, "demo:kvk")), "TZ=UTC"}, filepath.Join(t.TempDir(), "report.html")
	expectRun(t, env, 0, `"time": "\d\d:\d\d:\d\d\+00:00",\s+"label": "Empfang `, "selftest", "--yes", "--json", "--label", "Empfang <b>\x1B", "--output", output)
	if page := lab.Read(t, output); !regexp.MustCompile(`(?s)Empfang &lt;b&gt;\x{FFFD}.*Date</th><td>[\d-]{10}, \d\d:\d\d`).Match(page) {
		t.Errorf("%.5000s", page)
	}
	expectRun(t, env, 2, "at most 100 characters", "selftest", "--yes", "--label", strings.Repeat("ü", 101))
}

func TestSelftestSaysThatAReaderMayNotNoticeAMemoryCard(t *testing.T) {
	t.Parallel()
	reader := usbReader("SCR3310", "", nil)(t)
	expectRun(t, reader.env, 5, `Fault +No readable card is in the reader\n +Cause +[^\n]*do not notice a KVK[^\n]*ACR39U`, "selftest", "--yes")
	u := startSelftest(t, reader)
	u.skip("Take any card out")
	u.skip("Insert an eGK")
	u.move("Insert a KVK", nil)
	u.Expect("Once more[^\n]*do not notice a KVK")
}

// twoCopies is software with a copy of ours in each of two folders, each with its own settings.
func twoCopies(t *testing.T, first, second string) *software {
	s := newSoftware(t)
	s.write(vendorName, lab.Read(t, lab.Library(t)))
	lab.Must(t, os.Remove(filepath.Join(s.folder, "libctapi-vendor.ini")))
	s.write("ctapi.ini", []byte(first))
	s.write("zweig/libctorg.so", lab.Read(t, lab.Library(t)))
	s.write("zweig/ctapi.ini", []byte(second))
	return s
}

func TestSelftestTestsEveryCopy(t *testing.T) {
	t.Parallel()
	s := twoCopies(t, virtualPort(1, "demo:kvk"), virtualPort(1, "absent"))
	output := filepath.Join(t.TempDir(), "report.html")
	args := []string{"selftest", "--yes", "--library", s.folder}
	expectRun(t, s.env, 5, `Library 1 of 2: [^\n]*Müller/`+vendorName+`.*Library 2 of 2: [^\n]*zweig/libctorg.so.*Not passed: 1 of 2 libraries.*`+
		vendorName+`.*KVK or PKV-Card +passed.*libctorg.so.*Connection +FAILED.*finds no card`, append(args, "--output", output)...)

	page := lab.Read(t, output)
	var embedded struct {
		Library report.Library
		Others  []struct{ Library report.Library } `json:"other_libraries"`
	}
	lab.Must(t, json.Unmarshal(jsonIn(t, page), &embedded))
	if len(embedded.Others) != 1 || embedded.Library.Number != 1 || embedded.Library.Verdict != report.Passed ||
		embedded.Others[0].Library.Name != "libctorg.so" || embedded.Others[0].Library.Verdict != report.Failed {
		t.Errorf("%+v", embedded)
	}
	shown, _, _ := strings.Cut(string(page), "<pre")
	if !strings.Contains(shown, "No. 1, …") || !strings.Contains(shown, "No. 2, libctorg.so") || regexp.MustCompile("Müller|zweig").Match(page) {
		t.Errorf("the page must tell the copies apart, and name no folder:\n%.6000s", page)
	}

	s.write("zweig/ctapi.ini", []byte(virtualPort(1, "demo:egk")))
	s.write("windows/ctorg32.dll", lab.Read(t, lab.Built(t, "windows-amd64", "ctapi.dll")))
	expectRun(t, s.env, 0, `Library 2 of 3: [^\n]*ctorg32.dll.*Passed[^\n]*Library 2 is for another system`, args...)
}

func TestSelftestAsksLittleForACopyLikeTheLast(t *testing.T) {
	t.Parallel()
	s, reader, kvk := twoCopies(t, "", ""), driverReader(lab.Libccid, "ACR39U")(t), model.Load(t, "demo:kvk")
	reader.env = append(reader.env, "CTAPI_CONFIG=")
	u := startSelftest(t, reader, "--library", s.folder)
	u.skip("Take any card out")
	u.skip("Insert an eGK")
	u.move("Insert a KVK", kvk)
	u.move("Pull the card out", nil)
	u.skip("Insert a card that")
	u.move("Library 2 of 2.*Insert a card that", kvk)
	u.finish(t, `Ten reads are equal.*Passed: each of the 2 libraries`, 0)
}

func TestSelftestCallsAFolderFaultyThatImportsWhatWeLack(t *testing.T) {
	t.Parallel()
	s := newSoftware(t)
	lab.Run(t, s.folder, nil, "gcc", "-DBEEPS", "-o", "praxis", lab.Path("tests", "c", "standins", "vendor_client.c"), "-L.", "-l:"+vendorName)
	lab.Must(t, os.Remove(filepath.Join(s.folder, "libctapi-vendor.ini")))
	s.write(vendorName, lab.Read(t, lab.Library(t)))
	expectRun(t, s.env, 3, `Not passed.*Cause +[^\n]*CT_beep`, "selftest", "--yes", "--library", s.folder)
}

func TestSelftestFailsIfAnUpdateHasOverwrittenOneCopy(t *testing.T) {
	t.Parallel()
	s := newSoftware(t)
	s.write("zweig/libctorg.so", vendorLibrary(t))
	s.run(0, "Done", "replace", s.folder, "--yes")
	s.write("zweig/libctorg.so", lab.Read(t, lab.Compile(t, "gcc", "selftest-vendor.so", "standins/vendor.c", "-shared", "-fPIC", "-DWATCHED")))
	expectRun(t, s.env, 3, `Not passed: 1 of 2.*Cause +[^\n]*libctorg.so is the vendor's again`, "selftest", "--yes", "--library", s.folder)
}
