//go:build linux

package system

import (
	"os"
	"path/filepath"
	"testing"

	"ctapi/tests/lab"
)

const ctrlC = "\x03"

func TestMenuOnATerminal(t *testing.T) {
	t.Parallel()
	s := newSoftware(t)
	before := s.files()
	folder := t.TempDir()
	lab.Run(t, folder, nil, lab.Program(t), "mobile", "init", "--store", "Hausbesuche", "--key", "key")
	env := append([]string{"LANGUAGE=", "LC_ALL=de_DE.UTF-8"}, s.env...)
	settings := lab.Write(t, filepath.Join(folder, "ctapi.ini"), []byte(virtualPort(1, "slot")))
	console := lab.StartConsole(t, lab.Command(t, folder, env, lab.Program(t), "menu", "--config", settings))
	choose := func(keys string) {
		t.Helper()
		console.Expect(`1 +Einrichtung prüfen\n +2 +Karte lesen\n.*0 +Beenden\nIhre Wahl: `)
		console.Type(keys)
	}
	back := func(result string) {
		t.Helper()
		console.Expect(result + `.*Eingabetaste[^\n]*Menü`)
		console.Type("\n")
	}
	selftest := func(lastCheck string) { // with a KVK alone
		t.Helper()
		for _, keys := range []string{"ü\n", "ü\n", "\n"} {
			console.Expect(`überspringt den Schritt\): `)
			console.Type(keys)
		}
		console.Expect(`bestanden +` + lastCheck + `[^\n]*\n\nSchritt 5`)
		for range 2 {
			console.Expect(`überspringt den Schritt\): `)
			console.Type("ü\n")
		}
		console.Expect(`Bestanden, aber mit Testkarten.*Bericht[^\n]*\] `)
		console.Type("n\n")
		back("")
	}

	choose("10\n")
	console.Expect("von 0 bis 9")
	choose("1\n\n")
	back("Keine Fehler gefunden")

	choose("2\n")
	console.Expect("Karte stecken")
	console.Type(ctrlC) // ends the wait, and not the menu
	back("abgebrochen")
	choose("2\n")
	console.Expect("Karte stecken")
	lab.Run(t, folder, nil, lab.Program(t), "card", "new", "slot")
	back(`Jürgen Testpatient\n +Geboren +29\.02\.1964`)
	choose("6\n")
	selftest("Das Lesen ist schnell genug")

	choose("3\n'" + s.folder + "' \n") // as a terminal writes a folder that is dropped into it
	console.Expect(`CT_beep.*Fortfahren\?`)
	console.Type("n\n")
	back("")
	s.expectFiles(before)
	choose("3\n") // the menu has kept the folder
	console.Expect(`Fortfahren\?`)
	console.Type("j\n")
	console.Expect(`Fertig.*Jetzt mit eigenen Karten testen\?[^\n]*\] `)
	console.Type("j\n")
	selftest("Programm und Bibliothek lesen dasselbe")
	s.expectAnswers(s.library, oursAnswers)
	choose("1\n")
	back("Bibliothek [^\n]*" + vendorName)
	choose("4\n")
	console.Expect(`Fortfahren\?`)
	console.Type("ja\n")
	back("Fertig")
	s.expectFiles(before)

	choose("9\n\n")
	choose("5\nHausbesuche\n")
	console.Expect("Gespeichert: Nr. 1")
	console.Type(ctrlC)
	back("")
	if records, _ := os.ReadDir(filepath.Join(folder, "Hausbesuche", "records")); len(records) != 1 {
		t.Errorf("the store has %d records", len(records))
	}

	choose("0\n")
	console.ExpectEnd()
}
