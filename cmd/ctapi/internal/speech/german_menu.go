package speech

// germanMenu is for the menu and its settings.
var germanMenu = []translation{
	// Choosing a reader.
	{
		en: "Insert a card into the reader that the practice software is to use. If one is in it already, pull it out and insert it again.",
		de: "Stecken Sie eine Karte in den Leser, den die Praxissoftware verwenden soll. Steckt dort schon eine, ziehen Sie sie heraus, und stecken Sie sie wieder.",
	},
	{
		en: "no reader has noticed a card within two minutes; check that the reader is plugged in, and try again",
		de: "Kein Leser hat innerhalb von zwei Minuten eine Karte bemerkt. Prüfen Sie, ob der Leser angeschlossen ist, und versuchen Sie es noch einmal.",
	},
	{en: "The card is in %s.", de: "Die Karte steckt im Leser „%s“."},
	{
		en: "Only its number tells this reader from another. Choose it anew whenever one of them has been replugged.",
		de: "Dieser Leser unterscheidet sich nur durch seine Nummer von einem anderen. Wählen Sie ihn neu, wenn einer der beiden umgesteckt wurde.",
	},
	{
		en: "the name %q is part of another reader's name, so no setting selects it; unplug the other reader",
		de: "Der Name %q steckt auch im Namen eines anderen Lesers und lässt sich deshalb nicht einstellen. Ziehen Sie den anderen Leser ab.",
	},

	// Changing the file.
	{en: "%s was not changed: %w", de: "%s wurde nicht geändert. %w"},
	{
		en: "the file is saved as ANSI, which cannot hold %q; save it as UTF-8, and try again",
		de: "Die Datei ist als ANSI gespeichert und kann %q nicht aufnehmen. Speichern Sie sie als UTF-8, und versuchen Sie es noch einmal.",
	},
	{
		en: "the file would be misread after the change; save it as UTF-8, and try again",
		de: "Die Datei würde nach der Änderung falsch gelesen. Speichern Sie sie als UTF-8, und versuchen Sie es noch einmal.",
	},
	{
		en: "with the change the file would be larger than the limit of 1 MB; remove some of its comments",
		de: "Mit der Änderung wäre die Datei größer als die erlaubten 1 MB. Löschen Sie einige Kommentare darin.",
	},
	{
		en: "%q cannot be written into a configuration; leave out its control characters and quotes",
		de: "Der Wert %q lässt sich nicht in eine Konfiguration schreiben. Lassen Sie Steuerzeichen und Anführungszeichen weg.",
	},
}
