package speech

// germanTestCards is for making and loading virtual cards.
var germanTestCards = []translation{
	{en: "this type of card has no rule %q; its rules are %s", de: "diese Kartenart hat keine Regel %q; ihre Regeln sind %s"},
	{
		en: "the card is too full to break this rule; shorten a field",
		de: "die Karte ist zu voll, um diese Regel zu verletzen; kürzen Sie ein Feld",
	},
	{
		en: "--from has fields that only an eGK holds; remove them, or set its type to egk",
		de: "--from enthält Felder, die nur eine eGK hat; entfernen Sie sie, oder setzen Sie type auf egk",
	},
	{
		en: "the end of validity must be a month from 1993-01 to 2092-12",
		de: "das Ende der Gültigkeit muss ein Monat von 01.1993 bis 12.2092 sein",
	},
	{
		en: "--from has fields that only a memory card holds; remove them, or set its type to kvk or pkv",
		de: "--from enthält Felder, die nur eine Speicherkarte hat; entfernen Sie sie, oder setzen Sie type auf kvk oder pkv",
	},
	{en: "card.updated must be a time such as 2025-01-02T03:04:05", de: "card.updated muss ein Zeitpunkt wie 2025-01-02T03:04:05 sein"},
	{
		en: "the birth date must be a date with a four-digit year, such as 17.07.1990, 1990-07-17, 07.1990 or 1990",
		de: "das Geburtsdatum muss ein Datum mit vierstelligem Jahr sein, etwa 17.07.1990, 1990-07-17, 07.1990 oder 1990",
	},
	{
		en: "the end of validity must be a month or a day, such as 12/30, 2030-12 or 31.12.2030",
		de: "das Ende der Gültigkeit muss ein Monat oder ein Tag sein, etwa 12/30, 2030-12 oder 31.12.2030",
	},
	{
		en: "--from: %w; it takes the output of `ctapi read --json`, or a part of it",
		de: "--from: %w; erwartet wird die Ausgabe von `ctapi read --json` oder ein Teil davon",
	},
	{en: "--from has more after the card; give it one card", de: "--from enthält nach der Karte noch mehr; geben Sie nur eine Karte an"},
	{en: "--from: \"type\" must be \"kvk\", \"pkv\" or \"egk\"", de: "--from: \"type\" muss \"kvk\", \"pkv\" oder \"egk\" sein"},
	{
		en: "%s has the wrong kind of value; numbers and dates stand in quotes too",
		de: "%s hat die falsche Art von Wert; auch Zahlen und Daten stehen in Anführungszeichen",
	},
	{en: "the JSON has a fault at byte %d", de: "das JSON hat bei Byte %d einen Fehler"},
	{en: "unknown field %s", de: "das Feld %s ist unbekannt"},
	{en: "this is no whole JSON object", de: "das ist kein vollständiges JSON-Objekt"},
	{en: "this %s has no field for --%s; leave it out", de: "diese %s hat kein Feld für --%s; lassen Sie es weg"},
	{
		en: "--from has no street address, so the card has an invented one.",
		de: "--from enthält keine Straßenadresse, die Karte hat daher eine erfundene.",
	},
	{en: "the title", de: "Titel"},
	{en: "the first name", de: "Vorname"},
	{en: "the name affix", de: "Namenszusatz"},
	{en: "the last name", de: "Nachname"},
	{en: "the birth date", de: "Geburtsdatum"},
	{en: "the street", de: "Straße"},
	{en: "the house number", de: "Hausnummer"},
	{en: "the country code", de: "Wohnsitzländercode"},
	{en: "the postcode", de: "Postleitzahl"},
	{en: "the town", de: "Ort"},
	{en: "the insured number", de: "Versichertennummer"},
	{en: "the insurer's name", de: "Name des Kostenträgers"},
	{en: "the insurer's number", de: "Kostenträgerkennung"},
	{en: "the VKNR or WOP code", de: "VKNR oder WOP"},
	{en: "the status", de: "Versichertenstatus"},
	{en: "the status addition", de: "Statusergänzung"},
	{en: "the end of validity", de: "Ende der Gültigkeit"},
	{en: "the template", de: "Versichertendaten"},
	{en: "no such card can be made", de: "eine solche Karte lässt sich nicht erzeugen"},
	{
		en: "The fields that --from leaves open belong to an invented patient.",
		de: "Die Felder, die --from offen lässt, gehören zu einem erfundenen Patienten.",
	},
	{en: "unknown type %q; use kvk, pkv or egk", de: "die Kartenart %q ist unbekannt; wählen Sie kvk, pkv oder egk"},
	{
		en: "--private is for --type egk; a private memory card is --type pkv",
		de: "--private gilt für --type egk; eine private Speicherkarte ist --type pkv",
	},
	{en: "--schema is for an eGK; a memory card has none", de: "--schema gilt für eine eGK; eine Speicherkarte hat keines"},
	{en: "unknown schema %q; use one of %s", de: "das Schema %q ist unbekannt; wählen Sie eines von %s"},
	{en: "--private means schema %s; leave out --schema", de: "--private bedeutet Schema %s; lassen Sie --schema weg"},
	{
		en: "card.serial must be an even number of digits; an eGK has 20",
		de: "card.serial muss eine gerade Zahl von Ziffern haben; bei einer eGK sind es 20",
	},
	{
		en: "%v: %v; correct it, or use --break %s for a card that is refused",
		de: "%v: %v; korrigieren Sie das, oder erzeugen Sie mit --break %s eine Karte, die abgewiesen wird",
	},
	{en: "the name prefix", de: "Vorsatzwort"},
	{en: "the addition to the address", de: "Anschriftenzusatz"},
	{en: "the post box", de: "Postfach"},
	{en: "the town of the post box", de: "Ort des Postfachs"},
	{en: "the billing insurer's name", de: "Name des abrechnenden Kostenträgers"},
	{
		en: "this %s cannot hold the character %q (%U) in %v; leave it out or spell it otherwise",
		de: "diese %s kann das Zeichen %q (%U) im Feld „%v“ nicht speichern; lassen Sie es weg, oder umschreiben Sie es",
	},
	{en: "This %s cannot hold %q, so %v has %q in its place.", de: "Diese %s kann %q nicht speichern, im Feld „%v“ steht dafür %q."},
	{en: "there is no card %q; the built-in ones are %s", de: "es gibt keine Karte %q; eingebaut sind %s"},
	{
		en: "it holds %d bytes, but a memory card is 256 bytes or one whole template from tag 60, binary or as a hex dump; `ctapi card new` writes one",
		de: "die Datei enthält %d Byte, eine Speicherkarte besteht aber aus 256 Byte oder aus den vollständigen Versichertendaten ab Tag 60, binär oder als Hexdump; `ctapi card new` erzeugt eine",
	},
	{
		en: "%w; a folder must hold an eGK's files, as `ctapi card new` writes them",
		de: "%w; ein Ordner muss die Dateien einer eGK enthalten, wie `ctapi card new` sie schreibt",
	},
	{en: "%s must have ten hex digits on each line", de: "%s muss in jeder Zeile zehn Hexziffern haben"},
	{
		en: "%s exists and is not overwritten; remove it or choose another name",
		de: "%s ist schon vorhanden und wird nicht überschrieben; löschen Sie es, oder wählen Sie einen anderen Namen",
	},
	{en: "cannot write in %s: %w", de: "in %s lässt sich nicht schreiben: %w"},
}
