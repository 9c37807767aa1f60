package speech

// germanConfig is for the configuration and the log.
var germanConfig = []translation{
	{
		en: "the log %s cannot be written: %w; choose a file that this user may write",
		de: "das Protokoll %s kann nicht geschrieben werden: %w; wählen Sie eine Datei, die dieser Benutzer schreiben darf",
	},
	{en: "this account may not write %s, so it logs to %s", de: "dieses Konto darf %s nicht schreiben und protokolliert deshalb in %s"},
	{
		en: "%s belongs to the account %s, and this check runs as %s; run it as the account that runs the practice software",
		de: "%s gehört dem Konto %s, diese Prüfung läuft aber als %s; führen Sie sie mit dem Konto aus, unter dem die Praxissoftware läuft",
	},
	{en: "larger than the limit of 1 MB", de: "größer als die erlaubten 1 MB"},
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
