package speech

// germanMenu is for the menu and its settings.
var germanMenu = []translation{
	{en: "Check the set-up", de: "Einrichtung prüfen"},
	{en: "Read a card", de: "Karte lesen"},
	{en: "Replace a vendor's DLL", de: "DLL des Herstellers ersetzen"},
	{
		en: "Folder of the practice software, or the vendor's DLL (you can drag it into this window):",
		de: "Ordner der Praxissoftware oder DLL des Herstellers (Sie können beides in dieses Fenster ziehen):",
	},
	{en: "Put the vendor's DLL back", de: "DLL des Herstellers wiederherstellen"},
	{en: "Capture cards on a house call", de: "Karten beim Hausbesuch einlesen"},
	{
		en: "Folder of the store, or just Enter for the one in the configuration:",
		de: "Ordner des Kartenspeichers (oder nur die Eingabetaste für den aus der Konfiguration):",
	},
	{en: "Choose from a numbered menu, as after a double click", de: "Aus einem Menü wählen, wie nach einem Doppelklick"},
	{en: "the menu is for a person, and prints no JSON", de: "Das Menü gibt kein JSON aus. Lassen Sie --json weg."},
	{en: "Your choice:", de: "Ihre Wahl:"},
	{en: "Type a number from 0 to %d, and press Enter.", de: "Tippen Sie eine Zahl von 0 bis %d, und drücken Sie die Eingabetaste."},
	{en: "Quit", de: "Beenden"},
	{en: "Press Enter to return to the menu.", de: "Mit der Eingabetaste geht es zurück zum Menü."},
	{en: "Settings: reader, waiting time, log", de: "Einstellungen: Leser, Wartezeit, Protokoll"},
	{en: "House calls: set up, list, export, remove", de: "Hausbesuche: einrichten, anzeigen, exportieren, löschen"},
	{en: "Choose another practice software", de: "Andere Praxissoftware wählen"},
	{en: "Back", de: "Zurück"},
	{en: "back to the menu", de: "Es geht zurück zum Menü."},
	{en: "the command has failed", de: "Der Befehl ist fehlgeschlagen."},
	{en: "Practice software: %s", de: "Praxissoftware: %s"},
	{
		en: "Folder of the practice software (you can drag it into this window), or just Enter if this PC has none:",
		de: "Ordner der Praxissoftware (Sie können ihn in dieses Fenster ziehen), oder nur die Eingabetaste, wenn dieser PC keine hat:",
	},
	{
		en: "In this menu, 3 asks for the DLL's name, and 9 for another folder.",
		de: "In diesem Menü fragt Punkt 3 nach dem Namen der DLL und Punkt 9 nach einem anderen Ordner.",
	},
	{
		en: "Name of the CT-API DLL as it stands in the software's settings, or just Enter to go back:",
		de: "Name der CT-API-DLL, wie er in den Einstellungen der Praxissoftware steht (nur die Eingabetaste führt zurück):",
	},
	{
		en: "Is the software 32-bit or 64-bit? Type 32 or 64, or just Enter to go back:",
		de: "Hat die Praxissoftware 32 oder 64 Bit? Tippen Sie 32 oder 64 (nur die Eingabetaste führt zurück):",
	},
	{
		en: "Done. Start the practice software anew, and read an eGK and a private patient's card.\nTo go back, choose 4 in the menu.",
		de: "Fertig. Starten Sie die Praxissoftware neu, und lesen Sie eine eGK und die Karte eines Privatpatienten ein.\nUm die Änderung rückgängig zu machen, wählen Sie im Menü Punkt 4.",
	},
	{
		en: "To test it with your own cards, choose 6 in the menu.",
		de: "Für einen Test mit eigenen Karten wählen Sie im Menü Punkt 6.",
	},
	{
		en: "No practice software is chosen, so this program's own settings apply. To read as a practice software does, first choose it with 9.",
		de: "Es ist keine Praxissoftware gewählt, daher verwendet ctapi seine eigenen Einstellungen. Um die Karte so zu lesen wie Ihre Praxissoftware, wählen Sie diese zuerst mit Punkt 9.",
	},
	{
		en: "%s is the vendor's file again, perhaps after an update of the software; choose 3 in the menu first, which sets it aside",
		de: "%s ist wieder die Datei des Herstellers, vielleicht nach einem Update der Praxissoftware. Wählen Sie im Menü zuerst Punkt 3. Dabei wird diese Datei beiseitegelegt.",
	},

	// The settings.
	{en: "Choose the reader by inserting a card", de: "Leser wählen, indem Sie eine Karte stecken"},
	{en: "Set the waiting time for a card", de: "Wartezeit auf eine Karte festlegen"},
	{en: "Turn the log on or off", de: "Protokoll ein- oder ausschalten"},
	{en: "Set up a store for house calls", de: "Kartenspeicher für Hausbesuche einrichten"},
	{
		en: "the software does not use ctapi yet, so settings would have no effect; choose 3 in the menu first",
		de: "Die Praxissoftware verwendet ctapi noch nicht, Einstellungen hätten also keine Wirkung. Wählen Sie im Menü zuerst Punkt 3.",
	},
	{
		en: "The settings are in %s, which other software on this PC may read too. Change them there?",
		de: "Die Einstellungen stehen in %s und gelten vielleicht auch für andere Software auf diesem PC. Dort ändern?",
	},
	{
		en: "No practice software is chosen. One that has its own ctapi.ini does not read these settings.",
		de: "Es ist keine Praxissoftware gewählt. Für eine Software mit eigener ctapi.ini gelten diese Einstellungen nicht.",
	},
	{en: "Settings in %s", de: "Einstellungen in %s"},
	{en: "Port %s", de: "Port %s"},
	{en: "Default port", de: "Standard-Port"},
	{en: "the store %s", de: "Kartenspeicher %s"},
	{en: "no particular reader, waiting time %d s", de: "kein bestimmter Leser, Wartezeit %d s"},
	{en: "the reader %q, waiting time %d s", de: "Leser %q, Wartezeit %d s"},
	{
		en: "Port number that the practice software uses for this reader, or just Enter to go back:",
		de: "Portnummer, unter der die Praxissoftware diesen Leser anspricht (nur die Eingabetaste führt zurück):",
	},
	{
		en: "port %d does not lead to a card reader; choose one of those that the settings show with a reader",
		de: "Port %d führt zu keinem Kartenleser. Wählen Sie einen Port, bei dem die Einstellungen einen Leser zeigen.",
	},
	{
		en: "The default port is no card reader (%v). Put a reader in its place?",
		de: "Am Standard-Port ist kein Kartenleser eingestellt (%v). Stattdessen einen Leser verwenden?",
	},
	{
		en: "the waiting time is for a card reader, and no port leads to one; choose a reader first",
		de: "Die Wartezeit gilt nur für Kartenleser, aber an keinem Port ist einer eingestellt. Wählen Sie zuerst einen Leser.",
	},
	{
		en: "Seconds to wait for a card if the software names no time (0 to 255), or just Enter to go back:",
		de: "Wie viele Sekunden (0 bis 255) soll ctapi auf eine Karte warten, wenn die Software keine Zeit nennt? Nur die Eingabetaste führt zurück:",
	},
	{
		en: "The log is off. It never holds patient data. Turn it on?",
		de: "Das Protokoll ist ausgeschaltet. Es enthält nie Patientendaten. Einschalten?",
	},
	{en: "The log is written to %s. Turn it off?", de: "Das Protokoll wird in %s geschrieben. Ausschalten?"},
	{
		en: "%s was written, but it is not the file that is read; choose 1 in the menu to see which is",
		de: "Die Datei %s wurde geschrieben, aber ctapi liest eine andere. Punkt 1 im Menü zeigt, welche das ist.",
	},
	{
		en: "Saved. Start the practice software anew, so that it reads the settings.",
		de: "Gespeichert. Starten Sie die Praxissoftware neu, damit sie die Einstellungen liest.",
	},

	// House calls.
	{en: "House calls", de: "Hausbesuche"},
	{en: "List the stored cards", de: "Gespeicherte Karten anzeigen"},
	{en: "Export the stored cards for Excel", de: "Gespeicherte Karten für Excel exportieren"},
	{en: "Remove stored cards", de: "Gespeicherte Karten löschen"},
	{
		en: "Folder or file for the export, which will not be encrypted, or just Enter to go back:",
		de: "Ordner oder Datei für den Export, der nicht verschlüsselt wird (nur die Eingabetaste führt zurück):",
	},
	{
		en: "Numbers of the records to remove, or just Enter to go back:",
		de: "Nummern der Datensätze, die gelöscht werden sollen (nur die Eingabetaste führt zurück):",
	},
	{en: "Folder of the store, or just Enter to go back:", de: "Ordner des Kartenspeichers (nur die Eingabetaste führt zurück):"},
	{
		en: "Key file of the store, or just Enter if it is not here:",
		de: "Schlüsseldatei des Kartenspeichers (oder nur die Eingabetaste, wenn sie nicht hier ist):",
	},
	{
		en: "Folder for the store, best on a USB stick, such as E:\\Hausbesuche, or just Enter to go back:",
		de: "Ordner für den Kartenspeicher, am besten auf einem USB-Stick, etwa E:\\Hausbesuche (nur die Eingabetaste führt zurück):",
	},
	{
		en: "Key file, which stays in the practice, or just Enter for %s:",
		de: "Schlüsseldatei, die in der Praxis bleibt (oder nur die Eingabetaste für %s):",
	},
	{
		en: "Port number for the store, which must not be that of the reader, or just Enter for %d:",
		de: "Portnummer für den Kartenspeicher, eine andere als die des Lesers (oder nur die Eingabetaste für %d):",
	},
	{
		en: "Port %d leads to the store %s, whose records the software would then not be offered. Go ahead?",
		de: "Port %d führt zum Kartenspeicher %s. Dessen Datensätze bekäme die Praxissoftware dann nicht mehr angeboten. Fortfahren?",
	},
	{en: "Port %d is taken (%v). Choose another number.", de: "Port %d ist belegt (%v). Wählen Sie eine andere Nummer."},
	{
		en: "the library would take these paths for %s and %s; choose names without variables or backslashes in them",
		de: "Die Bibliothek würde diese Pfade als %s und %s lesen. Wählen Sie Namen ohne Variablen und ohne umgekehrte Schrägstriche.",
	},
	{
		en: "In the practice software, set up a mobile card terminal with the same DLL on port %d.",
		de: "Richten Sie in der Praxissoftware ein mobiles Kartenterminal mit derselben DLL an Port %d ein.",
	},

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
		de: "Der Name %q kommt auch im Namen eines anderen Lesers vor und lässt sich deshalb nicht einstellen. Ziehen Sie den anderen Leser ab.",
	},

	// Changing the file.
	{en: "%s was not changed: %w", de: "Die Datei %s wurde nicht geändert. %w"},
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
