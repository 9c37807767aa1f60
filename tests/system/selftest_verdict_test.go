//go:build linux

package system

import (
	"bytes"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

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
