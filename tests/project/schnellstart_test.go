//go:build linux

package project

import (
	"bytes"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"ctapi/icc/virtual"
	"ctapi/tests/lab"
	"ctapi/tests/model"
)

// practice is a Windows PC under Wine, at which someone follows the Schnellstart. It has software with a vendor's DLL,
// a card reader, and a virtual reader that comes first and is on no list of names. Both are behind the real pcscd.
type practice struct {
	*lab.Console
	t       *testing.T
	session *lab.Session
	pcscd   *lab.PCSCD
	reader  *model.Reader
	folder  string // the software's
	// unused has the menu lines that the Schnellstart names and that were not chosen yet.
	unused map[string]bool
	page   string
}

var namedMenuLine = regexp.MustCompile(`\*\*(\d, [^*]+)\*\*`)

func newPractice(t *testing.T) *practice {
	token := model.NewReader(t, model.Plain)
	token.Insert(model.Load(t, "demo:egk"))
	p := &practice{t: t, reader: model.NewReader(t, model.ACS), folder: filepath.Join(lab.Folder(t), "Praxis Müller"), unused: map[string]bool{}}
	p.pcscd = lab.StartPCSCD(t, lab.Named("ABC Erfundener Ausweis", token), lab.Named("ACS ACR39U ICC Reader", p.reader))
	p.session = lab.StartTerminalServer(t).Connect(t, p.pcscd)
	p.page = strings.Join(strings.Fields(string(lab.Read(t, lab.Path("docs", "schnellstart.md")))), " ")
	for _, found := range namedMenuLine.FindAllStringSubmatch(p.page, -1) {
		p.unused[found[1]] = true
	}
	p.installVendorsDLL()
	lab.Run(t, p.folder, nil, lab.Compilers["windows-amd64"], "-Wall", "-Wextra", "-Werror", "-I", lab.Path("include"),
		"-o", "praxis.exe", lab.Path("tests", "c", "standins", "practice.c"), "ctorg32.dll")
	return p
}

func (p *practice) installVendorsDLL() []byte {
	dll := lab.Read(p.t, lab.CompileFor(p.t, "windows-amd64", "ctorg32.dll", "standins/vendor.c", "-shared"))
	lab.Write(p.t, filepath.Join(p.folder, "ctorg32.dll"), dll)
	return dll
}

func (p *practice) command(program string, args ...string) *exec.Cmd {
	command := p.session.Command("", program, args...)
	command.Env = append(command.Env, "CTAPI_CONFIG=") // nobody at a practice sets it
	return command
}

func onDriveZ(path string) string { return "Z:" + strings.ReplaceAll(path, "/", `\`) }

func (p *practice) answer(question, keys string) {
	p.t.Helper()
	p.Expect(question)
	p.Type(keys + "\r")
}

// choose takes menu lines as the Schnellstart writes them: the number, a comma, and the title's first words.
func (p *practice) choose(lines ...string) {
	p.t.Helper()
	for _, line := range lines {
		if !strings.Contains(p.page, "**"+line+"**") {
			p.t.Errorf("the Schnellstart does not name %q", line)
		}
		delete(p.unused, line)
		number, title, _ := strings.Cut(line, ", ")
		p.answer(`\n +`+number+` +`+regexp.QuoteMeta(title)+`.*Ihre Wahl:`, number)
	}
}

// result waits for the end of a task, whose output must match.
func (p *practice) result(pattern string) {
	p.t.Helper()
	if screen := p.Expect(`zurück zum Menü\.`); !regexp.MustCompile("(?s)" + pattern).MatchString(screen) {
		p.t.Fatalf("want %s in:\n%s", pattern, screen)
	}
	p.Type("\r")
}

func (p *practice) insert(card *model.Card) {
	p.reader.Insert(card)
	p.pcscd.Settle()
}

// softwareReads runs the practice software on a port, and reports whether it has got this card's data.
func (p *practice) softwareReads(port string, card *model.Card) bool {
	p.t.Helper()
	output, err := p.command(filepath.Join(p.folder, "praxis.exe"), port).Output()
	data := card.Files[virtual.FilePD]
	if card.Memory != nil {
		data = card.Template()
	}
	if err == nil && !bytes.Contains(output, fmt.Appendf(nil, "%X", data)) {
		p.t.Fatalf("the software has got another patient: %s", output)
	}
	return err == nil
}

// expectTheTruth has ctapi check the set-up, and the software try the card in the reader. With no fault named, both must be content.
func (p *practice) expectTheTruth(card *model.Card, fault string) {
	p.t.Helper()
	p.choose("1, Einrichtung prüfen")
	if fault == "" {
		p.result("Keine Fehler gefunden")
	} else {
		p.result(`\d Fehler gefunden.*` + fault)
	}
	if reads := p.softwareReads("1", card); reads != (fault == "") {
		p.t.Fatalf("ctapi has found the fault %q, but that the software reads the card is %t", fault, reads)
	}
}

const yesOrNo = `[^\[]*\[j/N\]`

func TestTheSchnellstartByTheMenuAlone(t *testing.T) {
	t.Parallel()
	p, zip := newPractice(t), unzip(t, lab.Folder(t))
	// The zip's top starts the 32-bit program, which not every kernel runs. The 64-bit one has the same menu.
	p.Console = lab.StartWindowsConsole(t, p.command(filepath.Join(zip, "64-bit", "ctapi.exe"), "menu", "--lang", "de"))
	health, private := model.Load(t, "demo:egk"), model.Load(t, "demo:pkv")

	p.setUp(health, private)
	p.changeSettings(private)
	p.makeHouseCalls(health, private)

	p.reader.Plug(false)
	p.pcscd.Settle()
	p.expectTheTruth(private, "ACS ACR39U")
	p.reader.Plug(true)
	p.insert(private)

	vendors := p.installVendorsDLL() // as an update of the software does
	p.expectTheTruth(private, "ctorg32.dll")
	p.choose("3, DLL des Herstellers ersetzen")
	p.answer("Fortfahren"+yesOrNo, "j")
	p.answer("Karten testen"+yesOrNo, "n")
	p.result("")
	p.expectTheTruth(private, "")

	p.choose("4, DLL des Herstellers wiederherstellen")
	p.answer("Fortfahren"+yesOrNo, "j")
	p.result("Fertig")
	if !bytes.Equal(lab.Read(t, filepath.Join(p.folder, "ctorg32.dll")), vendors) {
		t.Error("the vendor's DLL is not back")
	}
	p.expectTheTruth(private, "ctorg32.dll")
	p.choose("9, Andere Praxissoftware wählen")
	p.answer("keine hat:", "")
	p.answer("Ihre Wahl:", "0")
	p.ExpectEnd()
	if len(p.unused) > 0 {
		t.Errorf("the Schnellstart names menu lines that this test does not choose: %v", p.unused)
	}
}

func (p *practice) setUp(health, private *model.Card) {
	p.choose("3, DLL des Herstellers ersetzen")
	p.answer(`Ordner der Praxissoftware[^:]*:`, `"`+onDriveZ(p.folder)+`"`) // as Windows writes a folder that is dragged in
	p.answer("mehrere"+yesOrNo, "j")
	p.Expect("Stecken Sie eine Karte in den Leser")
	p.insert(private)
	p.Expect("Die Karte steckt im Leser „ACS ACR39U.*Fortfahren" + yesOrNo)
	if p.softwareReads("1", private) {
		p.t.Fatal("the software reads a card through the vendor's DLL")
	}
	p.Type("j\r")
	p.answer("Fertig.*Karten testen"+yesOrNo, "j")
	for _, card := range []*model.Card{nil, health, private, nil, private, health} {
		p.Expect(`überspringt den Schritt\):`)
		p.insert(card)
		p.Type("\r")
	}
	p.expectVerdict("Bestanden: Dieser Arbeitsplatz liest die Karten")
	p.expectTheTruth(health, "")
	p.insert(private)
	p.expectTheTruth(private, "")
	p.choose("2, Karte lesen")
	p.result("PKV-Card.*Bärbel von Testprivat")
}

func (p *practice) changeSettings(card *model.Card) {
	p.insert(nil)
	p.choose("7, Einstellungen", "1, Leser wählen")
	p.Expect("Stecken Sie eine Karte in den Leser")
	p.insert(card)
	p.result("Leser „ACS ACR39U ICC Reader“.*Gespeichert")
	p.choose("7, Einstellungen", "2, Wartezeit")
	p.answer("Wie viele Sekunden[^:]*:", "60")
	p.result("Wartezeit 60 s.*Gespeichert")
	p.choose("7, Einstellungen", "3, Protokoll")
	p.answer("Einschalten"+yesOrNo, "j")
	p.result(`ctapi\.log.*Gespeichert`)
	p.expectTheTruth(card, "")

	log, err := p.command("cmd", "/c", "type", `%TEMP%\ctapi.log`).Output()
	if err != nil || !bytes.Contains(log, []byte("CT_init")) {
		p.t.Errorf("the log: %v\n%s", err, log)
	}

	p.insert(nil)
	p.choose("6, Selbsttest")
	for range 5 {
		p.answer(`überspringt den Schritt\):`, "ü")
	}
	p.expectVerdict("Nicht bestanden: Es wurde keine Karte getestet")
}

func (p *practice) expectVerdict(verdict string) {
	p.t.Helper()
	expect(p.t, "the self-test", p.Expect("Bericht zum Drucken"+yesOrNo), verdict)
	p.Type("n\r")
	p.result("")
}

func (p *practice) makeHouseCalls(health, private *model.Card) {
	stick, exports := lab.Folder(p.t), lab.Folder(p.t)
	p.choose("8, Hausbesuche", "1, Kartenspeicher für Hausbesuche einrichten")
	p.answer(`führt zurück\):`, onDriveZ(stick+"/Hausbesuche"))
	p.answer(`praxis\.key\):`, "")
	p.answer(`für 3\):`, "")
	p.result("Gespeichert.*an Port 3")

	p.choose("5, Karten beim Hausbesuch einlesen")
	p.answer(`Konfiguration\):`, "")
	for i, card := range []*model.Card{model.Load(p.t, "demo:kvk"), private, health} {
		p.insert(card)
		p.Expect(fmt.Sprint("Gespeichert: Nr. ", i+1))
	}
	p.Type("\x03")
	p.result("")

	p.choose("8, Hausbesuche", "4, Gespeicherte Karten für Excel exportieren")
	p.answer(`führt zurück\):`, onDriveZ(exports))
	p.result(`3 Datensätze`)
	files, _ := filepath.Glob(filepath.Join(exports, "*.csv"))
	if len(files) != 1 || !bytes.Contains(lab.Read(p.t, files[0]), []byte("Jürgen")) {
		p.t.Errorf("the export is %v", files)
	}
	p.choose("8, Hausbesuche", "5, Gespeicherte Karten löschen")
	p.answer(`Jürgen.*führt zurück\):`, "1")
	p.answer("Jürgen"+yesOrNo, "j")
	p.result("Datensatz 1 wurde gelöscht")
	p.choose("8, Hausbesuche", "3, Gespeicherte Karten anzeigen")
	p.result("2 Datensätze")

	p.expectTheTruth(health, "")
	if !p.softwareReads("3", private) || !p.softwareReads("3", health) || p.softwareReads("3", health) {
		p.t.Fatal("the software has not imported each house call once")
	}
	p.choose("8, Hausbesuche", "3, Gespeicherte Karten anzeigen")
	p.result(`(0|[Kk]eine) Datensätze|leer`)
}
