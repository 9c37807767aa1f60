package speech

// germanProgram is for reading a card, and what all commands share.
var germanProgram = []translation{
	{en: "%w: it has been released", de: "%w: sie wurde schon freigegeben"},
	{en: "%w: a memory card holds no XML; leave out --xml", de: "%w: eine Speicherkarte enthält kein XML; lassen Sie --xml weg"},
	{en: "%w: %w; `ctapi check` lists every fault", de: "%w: %w; `ctapi check` nennt alle Fehler"},
	{
		en: "%w: the terminal answers %v, so it is no KVK or PKV-Card, or a damaged one",
		de: "%w: das Terminal antwortet %v, es ist also keine KVK oder PKV-Card oder eine beschädigte",
	},
	{
		en: "%w: check is for a KVK or a PKV-Card in a reader; `ctapi read` checks the others",
		de: "%w: check prüft eine KVK oder PKV-Card in einem Leser; andere Karten prüft `ctapi read`",
	},
	{
		en: "%w: a terminal on a serial line checks the card itself and tells no details; use `ctapi read`, or a card reader",
		de: "%w: ein Terminal an einem seriellen Anschluss prüft die Karte selbst und nennt keine Einzelheiten; verwenden Sie `ctapi read` oder einen Kartenleser",
	},
	{en: "the options are wrong", de: "die Angaben sind falsch"},
	{en: "the configuration is faulty", de: "die Konfiguration ist fehlerhaft"},
	{en: "the port cannot be opened", de: "der Port lässt sich nicht öffnen"},
	{en: "no card", de: "keine Karte"},
	{en: "the card cannot be read", de: "die Karte ist nicht lesbar"},
	{en: "the card is refused", de: "die Karte wird abgewiesen"},
	{en: "this is the wrong kind of card", de: "falsche Kartenart"},
	{
		en: "the mobile terminal is locked; enter its PIN on its keypad",
		de: "das mobile Terminal ist gesperrt; geben Sie an seiner Tastatur die PIN ein",
	},
	{en: "%w; insert it the right way round, and clean its contacts", de: "%w; stecken Sie sie richtig herum, und reinigen Sie die Kontakte"},
	{en: "there is no slot %d in this terminal", de: "dieses Terminal hat keinen Kartenschacht %d"},
	{
		en: "%w: the terminal answers %v; take the card out, and insert it again",
		de: "%w: das Terminal antwortet %v; ziehen Sie die Karte, und stecken Sie sie erneut",
	},
	{en: "%w (the terminal answers %v); insert it again", de: "%w (das Terminal antwortet %v); stecken Sie sie erneut"},
	{
		en: "the terminal does not tell whether the card was taken out (status word %v); read one card at a time",
		de: "das Terminal meldet nicht, ob die Karte gezogen wurde (Statuswort %v); lesen Sie die Karten einzeln ein",
	},
	{
		en: "the configuration has no mobile port; name the store's folder with --store",
		de: "die Konfiguration hat keinen mobilen Port; geben Sie den Ordner des Kartenspeichers mit --store an",
	},
	{
		en: "the configuration has %d mobile stores; name the folder of one with --store",
		de: "die Konfiguration hat %d Kartenspeicher; geben Sie den Ordner eines davon mit --store an",
	},
	{en: "there is no card %s; the built-in ones are %s", de: "es gibt keine Karte %s; eingebaut sind %s"},
	{en: "%w at %s (%w); `ctapi card new` writes one", de: "%w unter %s (%w); `ctapi card new` erzeugt eine"},
	{en: "%d slots", de: "%d Kartenschächte"},
	{en: "1 slot", de: "einen Kartenschacht"},
	{en: "there is no slot %d; this port has %v", de: "es gibt keinen Kartenschacht %d; dieser Port hat %v"},
	{
		en: "%w: the terminal answers RESET CT with %v; switch it off and on",
		de: "%w: das Terminal beantwortet RESET CT mit %v; schalten Sie es aus und wieder ein",
	},
	{en: "%w (%w); insert it again", de: "%w (%w); stecken Sie sie erneut"},
	{
		en: "%w is stored in this mobile terminal, or it is still locked",
		de: "%w ist in diesem mobilen Terminal gespeichert, oder es ist noch gesperrt",
	},
	{
		en: "%w is stored in this mobile terminal; `ctapi mobile capture` stores one",
		de: "%w ist in diesem mobilen Terminal gespeichert; `ctapi mobile capture` speichert eine",
	},
	{en: "no card was inserted", de: "es wurde keine Karte gesteckt"},
	{
		en: "no cards are inserted into a mobile terminal's store; choose the port of a reader",
		de: "in einen Kartenspeicher lassen sich keine Karten stecken; wählen Sie den Port eines Lesers",
	},
	{en: "the answer was not yes, so nothing was changed", de: "die Antwort war nicht „ja“, deshalb wurde nichts geändert"},
	{
		en: "there is no terminal on which to ask, so nothing was changed; add --yes to go ahead without a question",
		de: "ohne Konsole ist keine Rückfrage möglich, deshalb wurde nichts geändert; mit --yes geht es ohne Rückfrage",
	},
	{en: "%v [y/N]", de: "%v [j/N]"},
	{
		en: `Exit codes:
  0  done                           5  no card in time
  1  a file or the store failed     6  the card is mute, or was pulled
  2  wrong arguments or input       7  the card is refused
  3  faulty configuration           8  the reader is in use
  4  no reader, service or rights   9  the mobile store is locked`,
		de: `Rückgabewerte:
  0  fertig                              5  keine Karte in der Wartezeit
  1  Datei oder Kartenspeicher gestört   6  die Karte ist stumm oder wurde gezogen
  2  falsche Angaben                     7  die Karte wird abgewiesen
  3  fehlerhafte Konfiguration           8  der Leser ist belegt
  4  Leser, Dienst oder Rechte fehlen    9  der Kartenspeicher ist verschlossen`,
	},
	{en: "wrong arguments or input", de: "falsche Angaben"},
	{en: "interrupted", de: "abgebrochen"},
	{en: "show this help", de: "diese Hilfe anzeigen"},
	{en: "show the version", de: "die Version anzeigen"},
	{en: "Show the help for a command", de: "Die Hilfe zu einem Befehl anzeigen"},
	{
		en: "Print a script with which a shell completes ctapi's commands",
		de: "Ein Skript ausgeben, mit dem eine Shell die Befehle von ctapi vervollständigt",
	},
	{en: "Print the script for %s", de: "Das Skript für %s ausgeben"},
	{en: "leave out the descriptions", de: "die Beschreibungen weglassen"},
	{en: "(default %s)", de: "(Vorgabe: %s)"},
	{en: "%s [flags]", de: "%s [Optionen]"},
	{en: "%s COMMAND [flags]", de: "%s BEFEHL [Optionen]"},
	{en: "Usage:", de: "Aufruf:"},
	{en: "Examples:", de: "Beispiele:"},
	{en: "Commands:", de: "Befehle:"},
	{en: "Flags:", de: "Optionen:"},
	{en: "Flags of every command:", de: "Optionen aller Befehle:"},
	{en: "there is no command %s; similar are: %s", de: "den Befehl %s gibt es nicht; ähnlich sind: %s"},
	{en: "%s is no command, and no argument is expected here", de: "%s ist kein Befehl, und hier wird keine weitere Angabe erwartet"},
	{en: "there is no flag %s", de: "die Option %s gibt es nicht"},
	{en: "there is no flag %s; flags begin with two hyphens", de: "die Option %s gibt es nicht; Optionen beginnen mit zwei Bindestrichen"},
	{en: "%s needs a value", de: "zu %s fehlt der Wert"},
	{en: "%s is too large for %s", de: "%s ist zu groß für %s"},
	{en: "%s is no valid value for %s", de: "%s ist kein gültiger Wert für %s"},
	{en: "--%s and --%s are missing", de: "--%s und --%s fehlen"},
	{en: "--%s is missing", de: "--%s fehlt"},
	{en: "--%s and --%s cannot be given together", de: "--%s und --%s schließen einander aus"},
	{en: "an argument is missing", de: "eine Angabe fehlt"},
	{
		en: "one argument is expected, but there are %s; put a path with blanks in quotes",
		de: "eine Angabe wird erwartet, es sind aber %s; setzen Sie einen Pfad mit Leerzeichen in Anführungszeichen",
	},
	{en: "%v (see `%s --help`)", de: "%v (siehe `%s --help`)"},
	{en: "--lang takes de or en", de: "für --lang sind de und en möglich"},
	{
		en: "Read German health insurance cards, and find out why one cannot be read",
		de: "Versichertenkarten lesen und herausfinden, warum eine nicht lesbar ist",
	},
	{
		en: "ctapi reads a KVK, a PKV-Card or an eGK with the same code and configuration as the CT-API library.",
		de: "ctapi liest eine KVK, PKV-Card oder eGK mit demselben Code und derselben Konfiguration wie die CT-API-Bibliothek.",
	},
	{en: "print JSON", de: "JSON ausgeben"},
	{en: "read this configuration `FILE`, as CTAPI_CONFIG does", de: "diese `DATEI` als Konfiguration lesen, wie bei CTAPI_CONFIG"},
	{en: "speak this `LANGUAGE`, de or en, and not the system's", de: "diese `SPRACHE` statt der des Systems verwenden: de oder en"},
	{en: "Make virtual cards", de: "Virtuelle Karten anlegen"},
	{en: "Check the set-up", de: "Einrichtung prüfen"},
	{
		en: "Folder of the practice software, or just Enter to check this PC alone:",
		de: "Ordner der Praxissoftware (oder nur die Eingabetaste, um allein diesen PC zu prüfen):",
	},
	{en: "Read a card", de: "Karte lesen"},
	{en: "Replace a vendor's DLL", de: "DLL des Herstellers ersetzen"},
	{
		en: "Folder of the practice software, or the vendor's DLL (you can drag it into this window):",
		de: "Ordner der Praxissoftware oder DLL des Herstellers (Sie können beides in dieses Fenster ziehen):",
	},
	{en: "Put the vendor's DLL back", de: "DLL des Herstellers wiederherstellen"},
	{
		en: "Folder of the practice software (you can drag it into this window):",
		de: "Ordner der Praxissoftware (Sie können ihn in dieses Fenster ziehen):",
	},
	{en: "Capture cards on a house call", de: "Karten beim Hausbesuch einlesen"},
	{
		en: "Folder of the store, or just Enter for the one in the configuration:",
		de: "Ordner des Kartenspeichers (oder nur die Eingabetaste für den aus der Konfiguration):",
	},
	{en: "Choose from a numbered menu, as after a double click", de: "Aus einem Menü wählen, wie nach einem Doppelklick"},
	{en: "the menu is for a person, and prints no JSON", de: "das Menü ist für Menschen gedacht und gibt kein JSON aus"},
	{en: "Your choice:", de: "Ihre Wahl:"},
	{en: "Type a number from 0 to %d, and press Enter.", de: "Tippen Sie eine Zahl von 0 bis %d, und drücken Sie die Eingabetaste."},
	{en: "Quit", de: "Beenden"},
	{en: "Press Enter to return to the menu.", de: "Mit der Eingabetaste geht es zurück zum Menü."},
	{en: "Show the patient and the insurance", de: "Patient und Versicherung anzeigen"},
	{
		en: "Show what a KVK, a PKV-Card or an eGK holds. On a mobile port, show the oldest record and erase nothing.",
		de: "Zeigt, was auf einer KVK, PKV-Card oder eGK steht. An einem mobilen Port wird der älteste Datensatz gezeigt und nichts gelöscht.",
	},
	{en: "--xml takes pd, vd, gvd or no value", de: "für --xml sind pd, vd, gvd oder kein Wert möglich"},
	{
		en: "print an eGK's XML documents, or one `NAME` of pd, vd and gvd",
		de: "die XML-Dokumente einer eGK ausgeben, oder nur eines; `NAME` ist pd, vd oder gvd",
	},
	{en: "the port number `N`, as in CT_init", de: "Portnummer `N`, wie bei CT_init"},
	{en: "the slot `N` of that port", de: "Kartenschacht `N` dieses Ports"},
	{en: "a virtual card's `PATH`, or demo:kvk, demo:pkv, demo:egk", de: "`PFAD` einer virtuellen Karte, oder demo:kvk, demo:pkv, demo:egk"},
	{en: "how many `SECONDS` to wait for a card", de: "so viele `SEKUNDEN` auf eine Karte warten"},
	{en: "there is no slot 0; the first is 1", de: "einen Kartenschacht 0 gibt es nicht; der erste ist 1"},
	{
		en: "%w was inserted within %d s; insert one, or allow more time with --wait",
		de: "%w wurde innerhalb von %d s gesteckt; stecken Sie eine, oder verlängern Sie die Wartezeit mit --wait",
	},
	{en: "Insert a card ... %d s", de: "Bitte Karte stecken ... %d s"},
	{
		en: `the terminal gives a KVK as "Festformat"; set the KVK format to ASN.1 in the terminal's menu`,
		de: "Das Terminal ist für die KVK auf „Festformat“ eingestellt. Stellen Sie das KVK-Format im Menü des Terminals auf ASN.1 um.",
	},
	{en: "%w, so the day of reading is unknown", de: "%w Das Einlesedatum ist deshalb unbekannt."},
	{en: "internal fault", de: "interner Fehler"},
	{en: "%w in %s; please report it", de: "%w in %s; bitte melden Sie ihn"},
	{en: "the mobile terminal's stamp is missing or damaged", de: "der Stempel des mobilen Terminals fehlt oder ist beschädigt"},
}
