package speech

import "slices"

var germanSetup = slices.Concat(germanDoctor, germanReplace)

// germanDoctor is for finding faults.
var germanDoctor = []translation{
	{en: "Find faults in the set-up", de: "Fehler in der Einrichtung finden"},
	{
		en: "Show the configuration in use, the state of PC/SC and libusb, and each reader with its card.\nEach fault comes with its remedy. The output has no patient data.",
		de: "Zeigt die verwendete Konfiguration, den Zustand der Treiber und jeden Kartenleser mit seiner Karte.\nZu jedem Fehler wird die Abhilfe genannt. Die Ausgabe enthält keine Patientendaten und darf weitergegeben werden.",
	},
	{
		en: "load and check the library at `PATH`, or each of ours in that folder",
		de: "die Bibliothek unter `PFAD` laden und prüfen; bei einem Ordner jede Kopie von ctapi darin",
	},
	{en: "Library", de: "Bibliothek"},
	{en: "It is", de: "Herkunft"},
	{en: "Trial", de: "Ladeversuch"},
	{en: "Configuration", de: "Konfiguration"},
	{en: "none, so the defaults apply", de: "keine, es gelten die Voreinstellungen"},
	{en: "Looked for", de: "Gesucht unter"},
	{en: "Log", de: "Protokoll"},
	{en: "Ports", de: "Ports"},
	{en: "No faults found.", de: "Keine Fehler gefunden."},
	{en: "1 fault found:", de: "1 Fehler gefunden:"},
	{en: "%d faults found:", de: "%d Fehler gefunden:"},
	{en: "Next library", de: "Nächste Bibliothek"},
	{en: "%d libraries were checked:", de: "%d Bibliotheken wurden geprüft:"},
	{en: "no faults", de: "keine Fehler"},
	{en: "Note: %v", de: "Hinweis: %v"},
	{en: "off", de: "ausgeschaltet"},
	{en: "%s (can be written)", de: "%s (kann geschrieben werden)"},
	{en: "%s (cannot be written)", de: "%s (kann nicht geschrieben werden)"},
	{en: "yes", de: "ja"},
	{en: "no", de: "nein"},
	{en: "unlikely", de: "unwahrscheinlich"},
	{en: "%s: not available", de: "%s: nicht verfügbar"},
	{en: "Cause", de: "Ursache"},
	{en: "%s: available, %v", de: "%s: verfügbar, %v"},
	{en: "1 reader", de: "1 Leser"},
	{en: "%d readers", de: "%d Leser"},
	{en: "Reader", de: "Leser"},
	{en: "  Port", de: "  Port"},
	{en: "none", de: "nicht vorhanden"},
	{en: "  Dialect", de: "  Leseverfahren"},
	{en: "  Memory cards", de: "  KVK und PKV-Card"},
	{en: "  Card", de: "  Karte"},
	{en: "Terminals on USB", de: "Kartenterminals an USB"},
	{en: "Terminal", de: "Terminal"},
	{en: "%s (%s) on %s", de: "%s (%s) an %s"},
	{en: "To use it, add these lines to the configuration:", de: "Um es zu verwenden, tragen Sie diese Zeilen in die Konfiguration ein:"},
	{en: "another maker's library", de: "Bibliothek eines anderen Herstellers"},
	{en: "ctapi, damaged or gone", de: "ctapi, beschädigt oder gelöscht"},
	{en: "%v, %d-bit", de: "%v, %d Bit"},
	{en: "loaded; CT_init and CT_close succeed", de: "gelungen"},
	{en: "loaded; none of the configured ports was opened", de: "gelungen, aber ohne Kartenleser"},
	{en: "loaded; a port does not open", de: "geladen, aber ein Port lässt sich nicht öffnen"},
	{en: "failed", de: "fehlgeschlagen"},
	{en: "default", de: "Standard"},
	{en: "pcsc", de: "Leser (PC/SC)"},
	{en: "usb", de: "Leser (USB)"},
	{en: "serial", de: "Kartenterminal"},
	{en: "virtual", de: "Testkarte"},
	{en: "mobile", de: "Kartenspeicher"},
	{en: "cannot be used", de: "nicht nutzbar"},
	{en: "port %s: %w", de: "Port %s: %w"},
	{en: "%s (not there, so the slot is empty)", de: "%s (nicht vorhanden, es steckt also keine Karte)"},
	{en: "not opened, since the configuration is faulty", de: "nicht geöffnet, weil die Konfiguration fehlerhaft ist"},
	{en: "the COM port whose number the software passes; not opened", de: "der COM-Port, der in der Praxissoftware eingestellt ist (nicht geprüft)"},
	{en: "%s at %d baud", de: "%s mit %d Baud"},
	{en: "slot %d holds a card", de: "in Kartenschacht %d steckt eine Karte"},
	{en: "slot %d is empty", de: "Kartenschacht %d ist leer"},

	// Faults and notes.
	{
		en: "port %s is virtual: its patients are not real",
		de: "Es ist eine Testkarte eingestellt (Port: %s). Die Patienten auf Testkarten sind erfunden.",
	},
	{en: "%s is taken for the vendor's file and is not read", de: "%s enthält Einstellungen des Herstellers. ctapi liest diese Datei nicht."},
	{
		en: "%s is not read, because of the end of its name, which Windows may hide; rename it to %s",
		de: "%s wird nicht gelesen, weil der Name eine Endung zu viel hat. Benennen Sie die Datei in %s um. Wenn Sie die Endung nicht sehen, schalten Sie im Explorer unter „Ansicht“ die Dateinamenerweiterungen ein.",
	},
	{en: "%s is not read; the settings belong in %s", de: "%s wird nicht gelesen. Tragen Sie die Einstellungen in %s ein."},
	{
		en:     "%s reads %s instead; check that with --library",
		de:     "Die Bibliothek %s verwendet eine andere Konfiguration: %s. Um diese zu prüfen, geben Sie bei der Prüfung die Bibliothek an.",
		detail: "ctapi doctor --library %[1]s",
	},
	{
		en: "%s is not ctapi, so nothing here applies to it yet; `ctapi replace` puts ctapi in its place",
		de: "%s ist noch die Bibliothek des Herstellers, für die diese Prüfung nicht gilt. Ersetzen Sie sie über das Menü oder mit `ctapi replace`.",
	},
	{
		en: "%s is the vendor's again, perhaps after an update of the software; `ctapi replace` puts ctapi back",
		de: "%s ist wieder die Bibliothek des Herstellers, vielleicht nach einer Aktualisierung der Praxissoftware. Ersetzen Sie sie noch einmal, über das Menü oder mit `ctapi replace`.",
	},
	{
		en: "%s is still the vendor's; if the software loads it, `ctapi replace` puts ctapi in its place",
		de: "%s ist noch die Bibliothek des Herstellers. Falls die Praxissoftware sie verwendet, ersetzen Sie sie über das Menü oder mit `ctapi replace`.",
	},
	{
		en: "%s looks like a backup and was not checked; name it to have it checked",
		de: "%s ist offenbar eine Sicherungskopie und wurde nicht geprüft. Um sie zu prüfen, geben Sie diese Datei an.",
	},
	{
		en: "%s is damaged or gone, perhaps through a virus scanner, and cannot be loaded; `ctapi replace` copies it anew",
		de: "%s ist beschädigt oder wurde gelöscht, vielleicht von einem Virenscanner. Ersetzen Sie die Bibliothek noch einmal, über das Menü oder mit `ctapi replace`.",
	},
	{
		en: "this library is ctapi %s and this program %s, so they may differ; `ctapi replace` makes them the same",
		de: "Die Bibliothek hat die Version %s, dieses Programm die Version %s. Um sie anzugleichen, ersetzen Sie die Bibliothek noch einmal, über das Menü oder mit `ctapi replace`.",
	},
	{
		en: "%s is %d-bit, but the programs beside it are %d-bit and cannot load it; give the vendor's library its name back, and use `ctapi replace`",
		de: "%s ist eine %d-Bit-Bibliothek, die die %d-Bit-Programme in ihrem Ordner nicht laden können. Stellen Sie die Bibliothek des Herstellers wieder her, und ersetzen Sie sie dann über das Menü oder mit `ctapi replace`.",
	},
	{
		en: "the programs beside this library are %d-bit, and do not use it",
		de: "Im Ordner dieser Bibliothek liegen nur %d-Bit-Programme, die sie nicht verwenden.",
	},
	{
		en: "the library needs a %d-bit libusb, which only the %[1]d-bit ctapi program can check",
		de: "Die Bibliothek braucht die %d-Bit-Fassung des USB-Treibers libusb. Um das zu prüfen, starten Sie das %[1]d-Bit-Programm von ctapi.",
	},
	{
		en:     "the library reads %s only if the practice software is started with %s set to it",
		de:     "Die Praxissoftware verwendet %s nicht von selbst. Legen Sie die Einstellungen als ctapi.ini neben die Bibliothek.",
		detail: "oder die Umgebungsvariable %s für die Praxissoftware setzen",
	},
	{
		en: "there is no CT-API library in %s; name the library that the software loads",
		de: "In %s liegt keine CT-API-Bibliothek. Geben Sie die Bibliothek an, die die Praxissoftware verwendet.",
	},
	{en: "there are several CT-API libraries; name one of these: %v", de: "Es gibt mehrere CT-API-Bibliotheken: %v. Geben Sie eine davon an."},
}
