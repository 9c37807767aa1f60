package speech

// germanConfig is for the configuration and the log.
var germanConfig = []translation{
	// Finding and reading the file.
	{en: "larger than the limit of 1 MB", de: "Die Datei ist größer als die erlaubten 1 MB."},
	{
		en:     "%w; correct the file or the variable %s",
		de:     "%w Prüfen Sie, ob die richtige Datei angegeben ist.",
		detail: "der Name stammt aus --config oder der Umgebungsvariablen %s",
	},
	{en: "%w; correct or remove the file", de: "%w Korrigieren oder löschen Sie die Datei."},

	// Its syntax.
	{en: "%s, line %d: %v", de: "%s, Zeile %d: %v"},
	{
		en: "a section's name stands alone in brackets, as in [port 1]",
		de: "Die Überschrift des Abschnitts ist fehlerhaft. Schreiben Sie sie in eckigen Klammern allein in die Zeile, etwa [port 1].",
	},
	{
		en: "this is neither `key = value`, a [section] nor a comment that starts with ; or #",
		de: "Die Zeile ist keine Einstellung. Schreiben Sie sie als `Name = Wert`, oder machen Sie sie mit einem Semikolon am Anfang zum Kommentar.",
	},
	{
		en: "section [%s] is repeated; join it with the one in line %d",
		de: "Der Abschnitt [%s] kommt doppelt vor. Führen Sie ihn mit dem Abschnitt in Zeile %d zusammen.",
	},
	{
		en: "key %q is repeated; keep this one or the one in line %d",
		de: "Die Einstellung %q kommt doppelt vor. Löschen Sie entweder diese Zeile oder Zeile %d.",
	},
	{en: "unknown section %q; did you mean %q?", de: "Den Abschnitt %q gibt es nicht. Meinten Sie %q?"},
	{en: "unknown key %q; did you mean %q?", de: "Die Einstellung %q gibt es nicht. Meinten Sie %q?"},
	{en: "unknown %s %q; did you mean %q?", de: "Für %s ist der Wert %q nicht möglich. Meinten Sie %q?"},
	{
		en: "the key %q does not belong in [log]; move it below [default] or [port N], or above the first section",
		de: "Die Einstellung %q gehört nicht in den Abschnitt [log]. " +
			"Verschieben Sie die Zeile unter [default], unter den Abschnitt Ihres Ports wie [port 1] oder ganz an den Anfang der Datei.",
	},
	{
		en: "the key %q belongs in the section [log]; move it below that heading",
		de: "Die Einstellung %q gehört in den Abschnitt [log]. Verschieben Sie die Zeile unter diese Überschrift.",
	},

	// Its values.
	{en: "backend %s needs the key %q in this section", de: "Zu `backend = %s` fehlt die Einstellung %q. Ergänzen Sie sie in diesem Abschnitt."},
	{en: "backend %s ignores the key %q", de: "Bei `backend = %s` hat die Einstellung %q keine Wirkung. Sie können die Zeile löschen."},
	{
		en: "PC/SC blocks the commands of dialect alcor; set `backend = usb`",
		de: "Die Einstellung `dialect = alcor` funktioniert nur, wenn der Kartenleser direkt über USB angesprochen wird. Tragen Sie `backend = usb` ein.",
	},
	{en: "slots are numbered without gaps; did you mean %q?", de: "Die Nummern der Kartenschächte haben eine Lücke. Meinten Sie %q?"},
	{
		en: "default_wait is a whole number of seconds from 0 to 255",
		de: "Die Wartezeit ist ungültig. Tragen Sie bei default_wait eine ganze Zahl von 0 bis 255 Sekunden ein.",
	},
	{
		en: "approval_number has at most %d ASCII characters",
		de: "Die Zulassungsnummer ist ungültig. Tragen Sie bei approval_number höchstens %d Zeichen ohne Umlaute ein.",
	},
	{
		en: "baud is auto, 9600, 19200, 38400, 57600 or 115200; take the rate from the terminal's menu",
		de: "Diese Geschwindigkeit gibt es nicht. Tragen Sie `baud = auto` ein oder den Wert aus dem Menü des Terminals: 9600, 19200, 38400, 57600 oder 115200.",
	},
	{
		en: "~ stands for the home folder, and this account has none; write the path out",
		de: "Das Zeichen ~ steht für den Benutzerordner, doch dieses Konto hat keinen. Schreiben Sie den Pfad aus.",
	},
	{
		en: "the library sees no variable that starts with GO, so %s stays in the path as it is",
		de: "Die Bibliothek sieht keine Umgebungsvariable, die mit GO beginnt. %s bleibt deshalb unverändert im Pfad stehen.",
	},
	{
		en: "the variable %s is not set, so it stays in the path as it is",
		de: "Die Umgebungsvariable %s ist nicht gesetzt und bleibt deshalb unverändert im Pfad stehen.",
	},

	// The log.
	{en: "the log must be a regular file", de: "Unter diesem Namen liegt keine gewöhnliche Datei."},
	{
		en:     "the log %s cannot be written: %w; choose a file that this user may write",
		de:     "Das Protokoll %s lässt sich nicht schreiben. Tragen Sie unter [log] eine Datei ein, in die dieses Konto schreiben darf.",
		detail: "%w",
	},
	{
		en: "the log %s cannot be renamed when it is full, so it will lose entries: %w; choose a folder that this user may write",
		de: "Das Protokoll %s lässt sich nicht umbenennen, wenn es voll ist, und verliert dann Einträge. " +
			"Legen Sie es in einen Ordner, in den dieses Konto schreiben darf.",
		detail: "%w",
	},
	{en: "this account may not write %s, so it logs to %s", de: "Dieses Konto darf nicht in %s schreiben. Sein Protokoll steht deshalb in %s."},
	{
		en: "%s belongs to the account %s, and this check runs as %s; run it as the account that runs the practice software",
		de: "%s gehört dem Konto %s, diese Prüfung läuft aber als %s. Wiederholen Sie sie mit dem Konto, unter dem die Praxissoftware läuft.",
	},
}
