package speech

// germanPorts is for the configuration, and for opening a port and waiting for a card.
var germanPorts = []translation{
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
	{
		en: "no card reader is attached; attach one, or see `ctapi doctor`",
		de: "es ist kein Kartenleser angeschlossen; schließen Sie einen an, oder fragen Sie `ctapi doctor`",
	},
	{
		en: "no free reader has %q in its name; attach it, or take a name from `ctapi doctor`",
		de: "kein freier Leser hat %q im Namen; schließen Sie ihn an, oder nehmen Sie einen Namen aus `ctapi doctor`",
	},
	{
		en: "there is no port %d among %d readers; use a number from `ctapi doctor`, or add a section [port %[1]d] with `reader`",
		de: "es gibt keinen Port %d bei %d Lesern; nehmen Sie eine Nummer aus `ctapi doctor`, oder ergänzen Sie einen Abschnitt [port %[1]d] mit `reader`",
	},
	{
		en: "section [%s] is repeated; join it with the one in line %d",
		de: "der Abschnitt [%s] kommt doppelt vor; führen Sie ihn mit dem in Zeile %d zusammen",
	},
	{en: "section", de: "Abschnitt"},
	{
		en: "key %q is repeated; keep this one or the one in line %d",
		de: "der Eintrag %q kommt doppelt vor; behalten Sie diesen oder den in Zeile %d",
	},
	{en: "key", de: "Eintrag"},
	{en: "backend %s needs the key %q in this section", de: "backend %s braucht in diesem Abschnitt den Eintrag %q"},
	{
		en: "PC/SC blocks the commands of dialect alcor; set `backend = usb`",
		de: "PC/SC blockiert die Befehle des Dialekts alcor; setzen Sie `backend = usb`",
	},
	{en: "backend %s ignores the key %q", de: "backend %s beachtet den Eintrag %q nicht"},
	{en: "slots are numbered without gaps; did you mean %q?", de: "Kartenschächte werden lückenlos gezählt; meinten Sie %q?"},
	{en: "default_wait is a whole number of seconds from 0 to 255", de: "default_wait ist eine ganze Zahl von Sekunden zwischen 0 und 255"},
	{en: "approval_number has at most %d ASCII characters", de: "approval_number hat höchstens %d ASCII-Zeichen"},
	{
		en: "~ stands for the home folder, and this account has none; write the path out",
		de: "~ steht für den Benutzerordner, und dieses Konto hat keinen; schreiben Sie den Pfad aus",
	},
	{
		en: "the variable %s is not set, so it stays in the path as it is",
		de: "die Variable %s ist nicht gesetzt und bleibt daher unverändert im Pfad stehen",
	},
	{en: "%w; correct the file or the variable %s", de: "%w; korrigieren Sie die Datei oder die Variable %s"},
	{en: "%w; correct or remove the file", de: "%w; korrigieren oder entfernen Sie die Datei"},
	{
		en: "baud is auto, 9600, 19200, 38400, 57600 or 115200; take the rate from the terminal's menu",
		de: "baud ist auto, 9600, 19200, 38400, 57600 oder 115200; die Geschwindigkeit steht im Menü des Terminals",
	},
	{en: "%s, line %d: %v", de: "%s, Zeile %d: %v"},
	{
		en: "a section's name stands alone in brackets, as in [port 1]",
		de: "der Name eines Abschnitts steht allein in eckigen Klammern, wie in [port 1]",
	},
	{
		en: "this is neither `key = value`, a [section] nor a comment that starts with ; or #",
		de: "das ist weder `Name = Wert` noch ein [Abschnitt] noch ein Kommentar, der mit ; oder # beginnt",
	},
	{en: "unknown %v %q; did you mean %q?", de: "%v %q ist unbekannt; meinten Sie %q?"},
	{en: "the log must be a regular file", de: "das Protokoll muss eine gewöhnliche Datei sein"},
}
