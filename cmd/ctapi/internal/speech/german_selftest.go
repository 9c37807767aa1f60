package speech

// germanSelftest is for the self-test and its report.
var germanSelftest = []translation{
	// Loading a copy of the library.
	{en: "only a copy of ctapi is loaded, never another maker's library", de: "Geladen wird nur eine Kopie von ctapi, nie die Bibliothek eines anderen Herstellers."},
	{en: "the library was not loaded for a trial", de: "Die Bibliothek wurde nicht zur Probe geladen."},
	{en: "the library does not work", de: "Die Bibliothek funktioniert nicht."},
	{en: "%w, since the program for it does not start: %w", de: "%w Das Programm dafür startet nicht. %w"},
	{
		en: "%w, since %s is of another version; unpack the whole zip anew",
		de: "%w %s gehört zu einer anderen Version. Entpacken Sie die ganze ZIP-Datei neu.",
	},
	{
		en: "%w, since it is for another system or processor; run ctapi on the PC that uses it",
		de: "%w Sie ist für ein anderes System oder einen anderen Prozessor bestimmt. Starten Sie ctapi auf dem PC, der sie verwendet.",
	},
	{
		en: "%w, since that takes the ctapi.exe of its bitness; unpack the whole zip, and start ctapi from there",
		de: "%w Dafür fehlt die ctapi.exe mit derselben Bit-Zahl. Entpacken Sie die ganze ZIP-Datei, und starten Sie ctapi dort.",
	},
	{
		en:     "%w: %s cannot be loaded (%s); copy it anew, and see that no virus scanner blocks it",
		de:     "%.0wDie Bibliothek %s lässt sich nicht laden. Kopieren Sie sie neu, und prüfen Sie, ob ein Virenscanner sie sperrt.",
		detail: "%s",
	},
	{
		en: "%w: %s has not answered within %d s; replug the reader, and if the fault stays, copy the library anew",
		de: "%.0wDie Bibliothek %s hat %d s lang nicht geantwortet. Stecken Sie das Lesegerät neu an. Bleibt der Fehler, kopieren Sie die Bibliothek neu.",
	},
	{
		en: "%w: %s has crashed; copy it anew, and see that no virus scanner blocks it",
		de: "%.0wDie Bibliothek %s ist abgestürzt. Kopieren Sie sie neu, und prüfen Sie, ob ein Virenscanner sie sperrt.",
	},
	{
		en: "the library finds the reader in use (code %d); close the practice software",
		de: "Die Bibliothek findet das Lesegerät belegt. Beenden Sie die Praxissoftware.", detail: "Code %d",
	},
	{
		en: "the library has lost the reader (code %d); plug it in again",
		de: "Die Bibliothek erreicht das Lesegerät nicht mehr. Stecken Sie es neu an.", detail: "Code %d",
	},
	{
		en: "the library cannot open the port (code %d); check the reader and the configuration beside the library",
		de: "Die Bibliothek kann den Port nicht öffnen. Prüfen Sie das Lesegerät und die Konfiguration im Ordner der Bibliothek.", detail: "Code %d",
	},
	{
		en: "the library fails with code %d; turn on its log to learn why",
		de: "Die Bibliothek meldet einen Fehler. Schalten Sie ihr Protokoll ein, um den Grund zu erfahren.", detail: "Code %d",
	},
}
