package speech

// germanClient is for opening a port, waiting for a card and reading it.
var germanClient = []translation{
	{en: "the options are wrong", de: "Die Angaben sind falsch."},
	{en: "the configuration is faulty", de: "Die Konfiguration ist nicht verwendbar."},
	{en: "the port cannot be opened", de: "Der Kartenleser ist nicht erreichbar."},
	{en: "the port cannot be opened: %w", de: "%w"},
	{en: "no card", de: "Es steckt keine Karte."},
	{en: "the card cannot be read", de: "Die Karte ließ sich nicht lesen."},
	{en: "the card is refused", de: "Die Karte ist nicht lesbar."},
	{en: "this is the wrong kind of card", de: "Mit dieser Kartenart ist das nicht möglich."},
	{en: "%w: it has been released", de: "%.0wDie Karte wurde schon freigegeben. Lesen Sie sie erneut ein."},
	{en: "%w: a memory card holds no XML", de: "%.0wEine KVK oder PKV-Card enthält kein XML."},
	{
		en:     "%w: the terminal answers %v, so it is no KVK or PKV-Card, or a damaged one",
		de:     "%w Sie ist beschädigt oder keine Versichertenkarte. Reinigen Sie die Kontakte, und stecken Sie sie erneut.",
		detail: "Statuswort %v",
	},
	{
		en: "%w: a check is for a KVK or a PKV-Card in a reader",
		de: "%.0wPrüfen lässt sich nur eine KVK oder PKV-Card, die in einem Kartenleser steckt.",
	},
	{
		en: "%w: a terminal on a serial line checks the card itself and tells no details; use a card reader",
		de: "%.0wDieses Terminal prüft die Karte selbst und nennt keine Einzelheiten. Verwenden Sie dafür einen Kartenleser.",
	},
	{
		en: "the mobile terminal is locked; enter its PIN on its keypad",
		de: "Das mobile Terminal ist gesperrt. Geben Sie an seiner Tastatur die PIN ein.",
	},
	{
		en: "the terminal gives a KVK as \"Festformat\"; set the KVK format to ASN.1 in the terminal's menu",
		de: "Das Terminal ist für die KVK auf „Festformat“ eingestellt. Stellen Sie das KVK-Format im Menü des Terminals auf ASN.1 um.",
	},
	{en: "the mobile terminal's stamp is missing or damaged", de: "Das mobile Terminal hat kein gültiges Einlesedatum mitgeliefert."},
	{en: "%w, so the day of reading is unknown", de: "%w Tragen Sie das Datum von Hand ein."},
	{en: "%w; insert it the right way round, and clean its contacts", de: "%w Stecken Sie sie richtig herum, und reinigen Sie die Kontakte."},
	{en: "there is no slot %d in this terminal", de: "Dieses Terminal hat keinen Kartenschacht %d."},
	{
		en:     "%w: the terminal answers %v; take the card out, and insert it again",
		de:     "%w Ziehen Sie sie heraus, und stecken Sie sie erneut.",
		detail: "Statuswort %v",
	},
	{en: "%w (the terminal answers %v); insert it again", de: "%w Stecken Sie sie erneut.", detail: "Statuswort %v"},
	{en: "%w (%w); insert it again", de: "%w Stecken Sie sie erneut.%.0w"},
	{
		en:     "the terminal does not tell whether the card was taken out (status word %v); read one card at a time",
		de:     "Das Terminal meldet nicht, ob die Karte gezogen wurde. Lesen Sie die Karten einzeln ein.",
		detail: "Statuswort %v",
	},
	{en: "the configuration has no mobile port, so the store's folder must be named", de: "In der Konfiguration steht kein Kartenspeicher."},
	{en: "the configuration has %d mobile stores, so the folder of one must be named", de: "In der Konfiguration stehen %d Kartenspeicher."},
	{en: "there is no card %s; the built-in ones are %s", de: "Eine Testkarte „%s“ gibt es nicht. Wählen Sie eine von diesen: %s."},
	{en: "%w at %s (%w)", de: "%.0wUnter %s liegt keine Testkarte.", detail: "%w"},
	{en: "%d slots", de: "%d Kartenschächte"},
	{en: "1 slot", de: "nur einen Kartenschacht"},
	{en: "there is no slot %d; this port has %v", de: "Einen Kartenschacht %d gibt es nicht. Dieser Port hat %v."},
	{
		en:     "%w: the terminal answers RESET CT with %v; switch it off and on",
		de:     "%.0wDas Terminal ist nicht bereit. Schalten Sie es aus und wieder ein.",
		detail: "RESET CT ergibt %v",
	},
	{
		en: "%w is stored in this mobile terminal, or it is still locked",
		de: "%.0wDas mobile Terminal enthält keine Karte oder ist noch gesperrt. Prüfen Sie seine Anzeige.",
	},
	{en: "%w is stored in this mobile terminal", de: "%.0wDer Kartenspeicher ist leer."},
	{en: "no card was inserted", de: "Es wurde keine Karte gesteckt."},
	{
		en: "no cards are inserted into a mobile terminal's store; choose the port of a reader",
		de: "Dieser Port gehört zu einem Kartenspeicher. Wählen Sie den Port eines Kartenlesers.",
	},
	{
		en: "show each card that is inserted, until Ctrl+C; with --json, print a line for each event",
		de: "jede gesteckte Karte anzeigen, bis Sie Strg+C drücken; mit --json eine Zeile je Ereignis ausgeben",
	},
	{en: "The card was removed.", de: "Die Karte wurde gezogen."},
	{en: "internal fault", de: "In ctapi ist ein interner Fehler aufgetreten."},
	{en: "%w in %s; please report it", de: "%w Bitte geben Sie diese Meldung an Ihren IT-Dienstleister weiter.", detail: "%s"},
}
