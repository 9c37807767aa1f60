//go:build linux

package system

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"ctapi/tests/lab"
	"ctapi/tests/model"
)

// menuUser types ahead, which a terminal allows.
type menuUser struct {
	*lab.Console
	t *testing.T
}

func startMenu(t *testing.T, env []string, args ...string) menuUser {
	return menuUser{Console: lab.StartConsole(t, lab.Command(t, t.TempDir(), env, lab.Program(t), append([]string{"menu"}, args...)...)), t: t}
}

// do types the lines of a task, whose output must match.
func (u menuUser) do(pattern string, lines ...string) {
	u.t.Helper()
	for _, line := range lines {
		u.Type(line + "\n")
	}
	if screen := u.Expect(`return to the menu\. `); !regexp.MustCompile("(?s)" + pattern).MatchString(screen) {
		u.t.Fatalf("want %s in:\n%s", pattern, screen)
	}
	u.Type("\n")
}

// softwareWithOurs has these settings, and ctapi in the place of the vendor's library.
func softwareWithOurs(t *testing.T, settings string) *software {
	s := newSoftware(t)
	s.run(0, "Done", "replace", s.folder, "--yes")
	s.write("ctapi.ini", []byte(settings))
	return s
}

func (s *software) expectSettings(want string) {
	s.t.Helper()
	if got := string(lab.Read(s.t, filepath.Join(s.folder, "ctapi.ini"))); got != want {
		s.t.Fatalf("the settings are\n%q, want\n%q", got, want)
	}
}

func TestSettingsChangeOnlyTheirLines(t *testing.T) {
	t.Parallel()
	fromNotepad := func(text string) string {
		saved, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
		return saved
	}
	virtualReader, reader := plainACS(t), plainACS(t)
	virtualReader.Insert(model.Load(t, "demo:egk"))
	daemon := lab.StartPCSCD(t, lab.Named("ABC Erfundener Ausweis", virtualReader), lab.Named("ACS ACR39U", reader))
	s := softwareWithOurs(t, fromNotepad("; Für den Empfang\n[Default]\nReader = Cherry ; der alte\n"))
	s.env = append(s.env, daemon.Env(), "HOME="+t.TempDir())
	u := startMenu(t, s.env)

	u.Type("7\n" + s.folder + "\n1\n")
	u.Expect(`the reader "Cherry".*Insert a card into the reader`)
	u.Type(ctrlC)
	u.do("interrupted")
	u.Type("7\n1\n")
	u.Expect("Insert a card into the reader")
	reader.Insert(model.Load(t, "demo:kvk"))
	u.do(`The card is in ACS ACR39U .*Saved`)
	u.do("from 0 to 255.*waiting time 60 s", "7", "2", "256", "60")
	u.do(`Log +/[^\n]*ctapi\.log`, "7", "3", "y")
	u.do("Log +off", "7", "3", "y")
	u.do("nothing was changed", "7", "3", "n")
	s.expectSettings(fromNotepad("; Für den Empfang\n[Default]\nReader = ACS ACR39U ; der alte\ndefault_wait = 60\n\n[log]\n;file = ~/ctapi.log\n"))
	u.do("Jürgen Testpatient", "2")
	s.expectAnswers(s.library, oursAnswers)
}

func TestSettingsGoToThePortThatIsMeant(t *testing.T) {
	t.Parallel()
	s := softwareWithOurs(t, "[port 1]\nreader = A\n")
	u := startMenu(t, s.env)
	u.do("Saved", "7", s.folder, "2", "5")
	s.expectSettings("[port 1]\nreader = A\ndefault_wait = 5\n\n[default]\ndefault_wait = 5\n")

	const several = "[port 1]\nreader = A\n[port 4]\nbackend = serial\n[port 2]\nreader = B\n"
	s.write("ctapi.ini", []byte(several))
	u.do("port 4 does not lead to a card reader", "7", "2", "4")
	u.do("Saved", "7", "2", "2", "7")
	s.expectSettings(several + "default_wait = 7\n")
}

func TestAReaderTakesATerminalsPlace(t *testing.T) {
	t.Parallel()
	reader := plainACS(t)
	s := softwareWithOurs(t, "[default]\nbackend = serial\nbaud = 9600\n")
	u := startMenu(t, append(s.env, lab.StartPCSCD(t, lab.Named("ACS ACR39U", reader)).Env()))
	u.do("choose a reader first", "7", s.folder, "2")
	u.Type("7\n1\ny\n")
	u.Expect("Put a reader in its place.*Insert a card into the reader")
	reader.Insert(model.Load(t, "demo:kvk"))
	u.do("Saved")
	s.expectSettings("[default]\nreader = ACS ACR39U\n;backend = serial\n;baud = 9600\n")
}

func TestSettingsWaitForTheReplacement(t *testing.T) {
	t.Parallel()
	s := newSoftware(t)
	before := s.files()
	startMenu(t, s.env).do("there is no file or folder.*does not use ctapi yet", "7", s.folder+"/absent", s.folder)
	s.expectFiles(before)
}

func TestSettingsAskBeforeTheyChangeAFileOfOthers(t *testing.T) {
	t.Parallel()
	s := softwareWithOurs(t, "")
	u := startMenu(t, append(s.env, lab.Config(t, "[log]\nlevel = debug\n")))
	u.do("other software on this PC may read too.*nothing was changed", "7", s.folder, "2", "n")
	u.do("waiting time 9 s", "7", "2", "y", "9")
	s.expectSettings("")
}

func TestTheMenuTakesALibrarysName(t *testing.T) {
	t.Parallel()
	s := newSoftware(t)
	lab.Must(t, os.Remove(s.library))
	u := startMenu(t, s.env)
	u.do("no CT-API library.*3 asks for the DLL's name", "1", s.folder)
	s.write("praxis", lab.Read(t, lab.Program(t)))
	u.do("Name of the CT-API DLL.*Done", "3", "libctorg.so", "y", "n")
	s.expectAnswers(filepath.Join(s.folder, "libctorg.so"), oursAnswers)
}

func TestTheMenuAsksForTheBitness(t *testing.T) {
	t.Parallel()
	s := newSoftware(t)
	lab.Must(t, os.Remove(s.library))
	before := s.files()
	u := startMenu(t, s.env)
	u.Type("3\n" + s.folder + "\nlibctorg.so\n\n")
	u.Expect(`Type 32 or 64.*Your choice:`)
	s.expectFiles(before)
	u.do("Type 32 or 64.*takes 32 or 64", "3", "libctorg.so", "16")
	s.expectFiles(before)
	u.do(`Type 32 or 64.*\(64-bit\).*Done`, "3", "libctorg.so", "64", "y", "n")
	s.expectAnswers(filepath.Join(s.folder, "libctorg.so"), oursAnswers)
}

func TestTheMenuAdvisesItsOwnEntries(t *testing.T) {
	t.Parallel()
	s := newSoftware(t)
	u := startMenu(t, s.env)
	u.do("To go back, choose 4 in the menu.*your own cards, choose 6 in the menu", "3", s.folder, "y", "n")
	u.do("are back", "4", "y")
}

func TestTheMenuReadsACardWithoutAQuestion(t *testing.T) {
	t.Parallel()
	s := softwareWithOurs(t, virtualPort(1, "demo:egk"))
	own := lab.Config(t, virtualPort(1, "demo:kvk"))
	for _, keys := range []string{"2", "2\n\n0\n"} {
		menu := lab.Command(t, "", append(s.env, own), lab.Program(t), "menu")
		menu.Stdin = strings.NewReader(keys)
		screen, err := menu.CombinedOutput()
		if err != nil || !regexp.MustCompile(`(?s)No practice software is chosen.*\nKVK\n.*Testpatient`).Match(screen) {
			t.Errorf("%q: %v\n%s", keys, err, screen)
		}
	}
	u := startMenu(t, s.env)
	u.Type("9\n" + s.folder + "\n")
	u.do(`\neGK.*Testpatient`, "2")
}

func TestSettingsLeaveAVendorsFileAlone(t *testing.T) {
	t.Parallel()
	s := newSoftware(t)
	lab.Must(t, os.Rename(s.library, filepath.Join(s.folder, "ctapi.so")))
	s.write("ctapi.ini", []byte(vendorSettings))
	s.run(0, "ctapi.ini aside.*Done", "replace", s.folder, "--yes")
	s.write("ctapi.ini", []byte(vendorSettings)) // as an update of the software does
	before := s.files()
	u := startMenu(t, s.env)
	u.Type("7\n" + s.folder + "\n")
	u.Expect(`ctapi.ini\s+is\s+the\s+vendor's.*return to the menu`)
	s.expectFiles(before)
	u.Type("\n")
	u.do("ctapi.ini aside.*Done", "3", "y")
	u.do("waiting time 5 s.*Saved", "7", "2", "5")
	s.expectSettings("[default]\ndefault_wait = 5\n")
}

func TestHouseCallsFromTheMenu(t *testing.T) {
	t.Parallel()
	s, stick := softwareWithOurs(t, virtualPort(1, "demo:kvk")), t.TempDir()
	store, key := filepath.Join(stick, "Besuche ; alle"), filepath.Join(s.folder, "praxis.key")
	u := startMenu(t, append(s.env, "HOME=/home/anna"))
	u.do("must not be inside the store", "8", "1", s.folder, store, store+"/key", "")
	u.do("would take these paths", "8", "1", stick+"/$HOME", "", "")
	s.expectSettings(virtualPort(1, "demo:kvk"))
	u.do("Port 1 is taken.*Made the store.*on port 3", "8", "1", store, "", "1", "")
	u.Type("5\n\n")
	u.Expect("Stored the KVK")
	u.Type(ctrlC)
	u.do("Cards stored: 1")
	before := s.files()
	u.do("would then not be offered.*nothing was changed", "7", "4", stick+"/other", "", "", "n")
	s.expectFiles(before)

	moved := filepath.Join(stick, "another letter")
	lab.Must(t, os.Rename(store, moved))
	u.do("store is absent.*Jürgen Testpatient", "8", "3", moved)
	u.do("Saved", "8", "1", moved, "", "", "y")
	u.do("Wrote 1 record", "8", "4", stick+"/export")
	if csv := string(lab.Read(t, stick+"/export.csv")); !strings.Contains(csv, "Jürgen") {
		t.Error(csv)
	}

	elsewhere := startMenu(t, append(s.env, lab.Config(t, "")))
	elsewhere.do("Jürgen Testpatient.*nothing was removed", "8", "5", "", moved, key, "--yes, 1")
	elsewhere.do("Removed record 1", "8", "5", moved, key, "1", "y")
}
