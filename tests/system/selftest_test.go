//go:build linux

package system

import (
	"bytes"
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"ctapi/icc"
	"ctapi/icc/virtual"
	"ctapi/tests/lab"
	"ctapi/tests/model"
)

var record = flag.Bool("record", false, "write the reports of tests/reports/modelled anew")

// testedReader is a reader model on port 1 of a back end.
type testedReader struct {
	env      []string
	insert   func(*model.Card)
	commands func() [][]byte // that have reached a card since the last call
}

func readerOf(r *rig) testedReader {
	return testedReader{env: r.env, insert: r.insert, commands: r.reader.Commands}
}

func driverReader(driver lab.Driver, name string) func(*testing.T) testedReader {
	return func(t *testing.T) testedReader {
		profile := model.ProfileOf(name)
		return readerOf(overDriver(t, driver, profile, model.NewReader(t, profile.Family), ""))
	}
}

func usbReader(name, settings string, adjust func(*model.USB)) func(*testing.T) testedReader {
	return func(t *testing.T) testedReader {
		profile := model.ProfileOf(name)
		r := overUSB(t, profile, model.NewReader(t, profile.Family), settings)
		if adjust != nil {
			adjust(r.usb)
		}
		return readerOf(r)
	}
}

func serialReader(habits model.Habits) func(*testing.T) testedReader {
	return func(t *testing.T) testedReader {
		terminal, _, configuration := onCable(t, habits, "")
		return testedReader{
			env:    []string{configuration},
			insert: func(card *model.Card) { terminal.Insert(1, card) },
			commands: func() (toCard [][]byte) {
				for _, command := range terminal.Commands() {
					if command[0] == 0 {
						toCard = append(toCard, command[1:])
					}
				}
				return toCard
			},
		}
	}
}

// selftestUser sits at a terminal on which the self-test runs.
type selftestUser struct {
	*lab.Console
	testedReader
	output string
}

func startSelftest(t *testing.T, w testedReader, args ...string) selftestUser {
	output := filepath.Join(t.TempDir(), "report.html")
	command := lab.Command(t, "", w.env, lab.Program(t), append([]string{"selftest", "--output", output}, args...)...)
	return selftestUser{Console: lab.StartConsole(t, command), testedReader: w, output: output}
}

// move waits for a request, puts in a card or none, and confirms.
func (u selftestUser) move(request string, card *model.Card) {
	u.Expect(request + `[^:]*skip this step: `)
	u.insert(card)
	u.Type("\n")
}

func (u selftestUser) skip(request string) {
	u.Expect(request + `[^:]*skip this step: `)
	u.Type("s\n")
}

// finish returns the page of a test that ends with this verdict and exit code.
func (u selftestUser) finish(t *testing.T, verdict string, exit int) []byte {
	t.Helper()
	screen := u.Expect(`The report is in [^\n]*\n`)
	if code := u.ExitCode(); code != exit || !regexp.MustCompile("(?s)"+verdict).MatchString(screen) {
		t.Fatalf("exit code %d, want %d and %s:\n%s", code, exit, verdict, screen)
	}
	return lab.Read(t, u.output)
}

// realSized pads an eGK's files as a real card does.
func realSized(card *model.Card) *model.Card {
	for file, size := range map[virtual.File]int{virtual.FilePD: 850, virtual.FileVD: 1250} {
		card.Files[file] = append(card.Files[file], make([]byte, size-len(card.Files[file]))...)
	}
	return card
}

func TestModelReports(t *testing.T) {
	t.Parallel()
	slowCard := func(u *model.USB) { u.WTX, u.CardRefuses = 1, []byte{0x96} }
	for name, c := range map[string]struct {
		start   func(*testing.T) testedReader
		bus     byte
		library bool
		kept    bool // in tests/reports
	}{
		"pcsc-libccid-acr39u":      {start: driverReader(lab.Libccid, "ACR39U"), bus: 0xA2, kept: true},
		"pcsc-cyberjack-library":   {start: driverReader(lab.CyberJack, "cyberJack RFID standard"), bus: 0xA2, library: true, kept: true},
		"usb-acr39u":               {start: usbReader("ACR39U", "", slowCard), bus: 0x92, kept: true},
		"usb-omnikey-library":      {start: usbReader("OMNIKEY 3x21", "", nil), bus: 0x82, library: true},
		"usb-alcor":                {start: usbReader("Alcor AU9540", "dialect = alcor", nil), bus: 0xA2},
		"serial-orga":              {start: serialReader(model.ORGA), bus: 0xA2, kept: true},
		"serial-shortonly-library": {start: serialReader(model.Habits{BlockSize: 59, ShortOnly: true, AnswersForCards: true}), bus: 0xA2, library: true},
	} {
		parallel(t, name, func(t *testing.T) {
			health, memory := realSized(model.Load(t, "demo:egk")), model.Load(t, "demo:pkv").OnBus(c.bus)
			var args []string
			if c.library {
				args = []string{"--library", lab.Library(t)}
			}
			u := startSelftest(t, c.start(t), args...)
			u.move("Take any card out", nil)
			u.move("Insert an eGK", health)
			u.Expect("Step 4 of 6")
			expectOnlyReads(t, u.commands())
			u.move("Insert a KVK", memory)
			u.move("Pull the card out", nil)
			u.move("Insert a card that", memory)
			u.move("another person's card", health)
			page := u.finish(t, "Passed: this workplace reads the cards", 0)
			expectNoContent(t, page, health, memory)
			if difference := replay(t, recordingIn(t, page)); difference != "" {
				t.Fatal(difference)
			}
			if *record && c.kept {
				labelled := bytes.Replace(page, []byte("</h1>\n"), []byte("</h1>\n"+modelLabel+"\n"), 1)
				lab.Must(t, os.WriteFile(lab.Path("tests", "reports", "modelled", name+".html"), labelled, 0o666))
			}
		})
	}
}

func expectOnlyReads(t *testing.T, commands [][]byte) {
	t.Helper()
	if len(commands) < 60 {
		t.Errorf("only %d commands have reached the card", len(commands))
	}
	for _, command := range commands {
		if command[0] != 0 || !slices.Contains([]byte{icc.InsSelect, icc.InsReadBinary, icc.InsReadRecord}, command[1]) {
			t.Errorf("% X has reached an eGK", command)
		}
	}
}

func TestSelftestInAReaderWithoutMemoryCards(t *testing.T) {
	t.Parallel()
	for name, start := range map[string]func(*testing.T) testedReader{"pcsc": driverReader(lab.Libccid, "SCR3310"), "usb": usbReader("SCR3310", "", nil)} {
		parallel(t, name, func(t *testing.T) {
			health, kvk := model.Load(t, "demo:egk"), model.Load(t, "demo:kvk")
			u := startSelftest(t, start(t))
			u.move("Take any card out", health)
			u.move("still reports a card.*Take any card out", nil)
			u.skip("Insert an eGK")
			u.move("Insert a KVK", kvk)
			u.skip("does not answer.*Insert a KVK")
			u.move("Insert a card that", health)
			u.Expect(`Pull the card out[^:]*: `)
			u.Type("\n") // and the card stays in
			u.move("still answers.*Pull the card out", nil)
			u.skip("Insert a card that")
			page := u.finish(t, `Not passed: 1 step has failed.*No card +passed\n +eGK +skipped\n +KVK or PKV-Card +FAILED\n +Pulling the card +passed\n`+
				`.*Cause +[^\n]*does not answer.*Remedy +Not every reader`, 6)
			if difference := replay(t, recordingIn(t, page)); difference != "" {
				t.Error(difference)
			}
		})
	}
}

func TestSelftestTellsFestformatFromNonsense(t *testing.T) {
	t.Parallel()
	terminal, _, configuration := onCable(t, model.Habits{BlockSize: 254, FixedFormat: true}, "")
	terminal.Insert(1, model.LongestKVK())
	expectRun(t, []string{configuration}, 0, "a format of its own", "selftest", "--yes")

	terminal, _, configuration = onCable(t, model.ORGA, "")
	terminal.Run = func(_ byte, command []byte) []byte {
		return append(map[byte][]byte{0x13: {0x05}, icc.InsReadBinary: bytes.Repeat([]byte{0xFF}, 20)}[command[1]], 0x90, 0x00)
	}
	expectRun(t, []string{configuration}, 7, "FAILED +The data are damaged", "selftest", "--yes")
}

func TestSelftestErasesNoRecord(t *testing.T) {
	t.Parallel()
	for name, habits := range map[string]model.Habits{"demo:kvk": model.MobileORGA, "demo:egk": model.MedMobile} {
		terminal, _, configuration := onCable(t, habits, "")
		terminal.Store(model.Load(t, name))
		const unread = "count the record as sent.*no card was tested"
		startSelftest(t, testedReader{env: []string{configuration}}).finish(t, unread, 1)
		expectRun(t, []string{configuration}, 1, unread, "selftest", "--yes", "--library", lab.Library(t))
		lab.StartHost(t, configuration).Do("init 1 = 0\nsend 01 20 11 00 00 00\nsend 01 20 12 01 00 01 01\nsend 00 " + eraseRecord)
		if terminal.Stored() != 1 {
			t.Error("software that starts with an erase has lost the record")
		}
	}

	folder := t.TempDir()
	fillStore(t, folder, "demo:egk")
	store := &software{t: t, folder: filepath.Join(folder, "store", "records")}
	before := store.files()
	env := []string{"CTAPI_CONFIG=" + lab.Write(t, filepath.Join(folder, "ctapi.ini"), []byte("[port 1]\nbackend = mobile\nstore = store\nkey = key\n"))}
	expectRun(t, env, 0, "Ten reads are equal.*Passed, with 4", "selftest", "--yes")
	expectRun(t, env, 0, "Ten reads are equal.*Passed, with 4 steps skipped. The library has only opened the store", "selftest", "--yes", "--library", lab.Library(t))
	store.expectFiles(before)
	if marks, _ := filepath.Glob(filepath.Join(folder, "store", "*", "delivered*")); len(marks) > 0 {
		t.Error("the record counts as delivered")
	}
}

func TestSelftestThroughACopy(t *testing.T) {
	t.Parallel()
	s := newSoftware(t)
	ours := lab.Read(t, lab.Library(t))
	args := []string{"selftest", "--yes", "--library", s.folder}
	s.write(vendorName, lab.Read(t, lab.Compile(t, "gcc", "selftest-vendor.so", "standins/vendor.c", "-shared", "-fPIC", "-DWATCHED")))
	expectRun(t, s.env, 2, `\Actapi: only a copy of ctapi is loaded[^\n]*\n\z`, args...)
	const untilTwoReplies = `mkfifo requests && "$0" __load-library "$1" <>requests | { head -n 2; echo end 1<>requests; cat; }`
	if output := lab.Run(t, t.TempDir(), nil, "sh", "-c", untilTwoReplies, lab.Program(t), s.library); strings.Contains(output, "vendor's code") ||
		!strings.Contains(output, "only a copy of ctapi") {
		t.Error(output)
	}

	s.write(vendorName, ours)
	s.write("libctapi-vendor.ini", []byte(virtualPort(7, "demo:egk"))) // which only the copy reads
	expectRun(t, s.env, 0, "Step 3 of 6: eGK\n +passed.*reads the same as the library", append(args, "--port", "7")...)
	expectRun(t, s.env, 4, `code -127.*PC/SC service is not running`, args...)

	s.write(vendorName, bytes.ReplaceAll(ours, []byte("libc.so.6\x00"), []byte("libc.so.0\x00")))
	expectRun(t, s.env, 3, `Not passed.*cannot be loaded \(libc.so.0: `, args...)
}

func TestSelftestAsksBeforeItOverwrites(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	env := []string{lab.Config(t, virtualPort(1, "demo:kvk"))}
	old := lab.Write(t, filepath.Join(folder, "old.html"), []byte("old"))
	start := func(args ...string) selftestUser {
		return selftestUser{Console: lab.StartConsole(t, lab.Command(t, folder, env, lab.Program(t), append([]string{"selftest"}, args...)...)), output: old}
	}
	skipAll := func(u selftestUser) {
		for range 5 {
			u.skip("")
		}
	}
	for keys, exit := range map[string]int{"n\n": 1, "y\n": 130} {
		u := start("--output", "old.html")
		u.Expect(`Overwrite it\? \[y/N\] `)
		if u.Type(keys); exit == 130 {
			u.Expect("skip this step: ")
			u.Type(ctrlC)
		}
		if code := u.ExitCode(); code != exit || string(lab.Read(t, old)) != "old" {
			t.Errorf("%q: exit code %d, and the file has %.20q", keys, code, lab.Read(t, old))
		}
	}
	u := start("--output", "old.html")
	u.Expect(`Overwrite it\? \[y/N\] `)
	u.Type("y\n")
	skipAll(u)
	recordingIn(t, u.finish(t, "no card was tested", 1))

	for range 2 {
		u = start()
		skipAll(u)
		u.Expect(`Save a report[^\n]*\] `)
		u.Type("y\n")
		u.finish(t, "ctapi-selftest-", 1)
	}
	if files, _ := os.ReadDir(folder); len(files) != 3 {
		t.Errorf("the folder has %v", files)
	}
}
