package speech

// germanReplace is for replacing a library, and for going back.
var germanReplace = []translation{
	{en: "Put ctapi in the place of a vendor's CT-API library", de: "Die CT-API-Bibliothek eines Herstellers durch ctapi ersetzen"},
	{
		en: "Replace a vendor's library, or those in the folder of the practice software, and keep the originals.\nIt first shows what it will do and which cards can be read afterwards, and then asks.",
		de: "Ersetzt die Bibliothek eines Herstellers oder alle im Ordner der Praxissoftware und bewahrt die Originale auf.\nSie sehen zuerst die geplanten Änderungen und welche Karten danach lesbar sind. Geändert wird erst, wenn Sie zustimmen.",
	},
	{en: "put the originals back", de: "die Originale wiederherstellen"},
	{
		en: "only the library with this file `NAME`; if the folder has none, add ours under it",
		de: "nur die Bibliothek `NAME` ersetzen; fehlt sie im Ordner, wird ctapi unter diesem Namen hinzugefügt",
	},
	{
		en: "with --name, `N` is 32 or 64 if the software's bitness cannot be found out",
		de: "mit --name: `N` ist 32 oder 64, falls ctapi nicht erkennt, wie viele Bit die Praxissoftware hat",
	},
	{en: "only show the plan, and change nothing", de: "nur die geplanten Änderungen zeigen und nichts ändern"},
	{
		en: "have the software use the reader with this in its `NAME`",
		de: "die Praxissoftware auf den Leser einstellen, in dessen Bezeichnung `NAME` vorkommt",
	},
	{
		en: "go ahead although a program will not work, or the library is newer than this one",
		de: "auch dann ersetzen, wenn ein Programm danach nicht funktioniert oder die Bibliothek neuer ist als dieses Programm",
	},
	{
		en: "This PC has several readers, and the software could get the wrong one. Choose one now by inserting a card?",
		de: "Dieser PC hat mehrere Leser, und die Praxissoftware könnte den falschen verwenden. Möchten Sie jetzt einen auswählen, indem Sie eine Karte stecken?",
	},
	{en: "This was a dry run, so nothing was changed.", de: "Das war ein Probelauf. Es wurde nichts geändert."},
	{en: "Go ahead?", de: "Fortfahren?"},
	{en: "Found", de: "Gefunden"},
	{
		en: "Left alone as backups (to have one replaced, name that file)",
		de: "Sicherungskopien bleiben unverändert (um eine zu ersetzen, geben Sie diese Datei an)",
	},
	{en: "There is nothing to change.", de: "Es gibt nichts zu ändern."},
	{en: "What will be done", de: "Geplante Änderungen"},
	{en: "Afterwards, on %v", de: "Danach lesbar (%v)"},
	{en: "any port number", de: "alle Ports"},
	{en: "any other port number", de: "alle übrigen Ports"},
	{en: "port %s", de: "Port %s"},
	{en: "Device", de: "Gerät"},
	{en: "%s on %s", de: "%s an %s"},
	{en: "eGK", de: "eGK"},
	{en: "KVK and PKV-Card", de: "KVK und PKV-Card"},
	{en: "WARNING", de: "ACHTUNG"},
	{en: "Done. The vendor's files are back.", de: "Fertig. Die Dateien des Herstellers sind wiederhergestellt."},
	{
		en: "Done. Start the practice software anew, and read an eGK and a private patient's card.\nTo go back, run the same command with --undo.",
		de: "Fertig. Starten Sie die Praxissoftware neu, und lesen Sie eine eGK und die Karte eines Privatpatienten ein.\nRückgängig machen können Sie das über das Menü oder mit demselben Befehl und --undo.",
	},

	// The steps of a plan.
	{en: "Put ctapi %s (%d-bit) in the place of %s.", de: "%[3]s wird durch ctapi %[1]s (%[2]d Bit) ersetzt."},
	{en: "Update %s from ctapi %s to %s.", de: "%s wird von ctapi %s auf %s aktualisiert."},
	{
		en: "Add ctapi %s (%d-bit) as %s. No file in a system folder is changed.",
		de: "ctapi %s (%d Bit) wird als %s hinzugefügt. In den Systemordnern ändert sich nichts.",
	},
	{en: "Keep the original as %s.", de: "Das Original wird als %s aufbewahrt."},
	{en: "Keep the earlier original as %s.", de: "Das frühere Original wird als %s aufbewahrt."},
	{en: "Keep the damaged file as %s.", de: "Die beschädigte Datei wird als %s aufbewahrt."},
	{en: "Write %s, which says how to go back by hand.", de: "Eine Anleitung zum Wiederherstellen von Hand wird als %s gespeichert."},
	{
		en: "Set the vendor's %s aside, since ctapi would misread it.",
		de: "Die Einstellungen des Herstellers in %s werden beiseitegelegt, weil sie nicht zu ctapi passen.",
	},
	{en: "Write %s, which tells ctapi to use the terminal on %s.", de: "%s wird angelegt, damit ctapi das Terminal an %s verwendet."},
	{en: "Choose the reader %q in %s.", de: "Der Leser %q wird in %s eingetragen."},
	{en: "Put the original back as %s.", de: "%s wird wiederhergestellt."},
	{en: "Keep the settings that were written for ctapi as %s.", de: "Ihre Einstellungen für ctapi werden als %s aufbewahrt."},
	{en: "Remove %s, which an interrupted run has left.", de: "%s ist von einem abgebrochenen Versuch übrig und wird gelöscht."},
	{
		en: "Remove %s, since the vendor's file is back already.",
		de: "%s wird gelöscht, weil die Datei des Herstellers schon wieder an ihrem Platz ist.",
	},
	{
		en: "%s is not the file that was set aside. Unless the software has been installed or updated since, it may be damaged.",
		de: "%s ist nicht die Datei, die aufbewahrt wurde. Falls die Praxissoftware seitdem nicht neu installiert oder aktualisiert wurde, kann die Datei beschädigt sein.",
	},
	{en: "Remove %s, since the added file is gone already.", de: "%s wird gelöscht, weil die hinzugefügte Datei schon entfernt wurde."},
	{en: "Remove %s, which was added.", de: "%s stammt von ctapi und wird gelöscht."},
	{en: "Leave %s, which has been changed since it was added.", de: "%s wurde inzwischen geändert und bleibt deshalb erhalten."},

	// Warnings.
	{
		en: "%s makes port %s virtual, so the software would get invented patients there.",
		de: "%s stellt eine Testkarte ein (Port: %s), sodass die Praxissoftware dort erfundene Patienten bekäme. Ändern Sie das, bevor Sie damit arbeiten.",
	},
	{en: "As things stand, NO card will be read on %v.", de: "So wie es jetzt eingerichtet ist, wäre KEINE Karte lesbar (%v)."},
	{
		en: "No known terminal is attached, so it is not certain that any card will be read on %v.",
		de: "Es ist kein bekanntes Terminal angeschlossen. Deshalb ist unsicher, ob Karten lesbar sind (%v).",
	},
	{
		en: "KVK and PKV-Card may not be read on %v. An eGK does not show this: put a private patient's card in, and run this again.",
		de: "Ob %v KVK und PKV-Card lesen kann, ist unsicher. Mit einer eGK lässt sich das nicht prüfen. Stecken Sie die Karte eines Privatpatienten, und wiederholen Sie diesen Schritt.",
	},
	{
		en: "%s is on a network share, so the change reaches every PC that starts the software from there. Close it on all of them first.",
		de: "%s liegt auf einer Netzwerkfreigabe. Die Änderung gilt deshalb für jeden PC, der die Praxissoftware von dort startet. Beenden Sie sie vorher auf allen diesen PCs.",
	},
	{
		en: "The software finds the new library only if it searches its own folder. If it does not, start it with LD_LIBRARY_PATH=%s.",
		de: "Die Praxissoftware findet die neue Bibliothek nur, wenn sie in ihrem eigenen Ordner danach sucht. Andernfalls muss sie mit LD_LIBRARY_PATH=%s gestartet werden.",
	},
	{
		en:     "%s has functions that ctapi lacks: %v. Software that needs one of them may no longer start or read cards.",
		de:     "%s hat Zusatzfunktionen, die ctapi fehlen. Falls die Praxissoftware eine davon braucht, startet sie nicht mehr oder liest keine Karten. Stellen Sie dann das Original wieder her.",
		detail: "%v",
	},
	{
		en: "the vendor's software may have written %s anew; unless it holds your settings for ctapi, give it another name",
		de: "Vermutlich hat die Software des Herstellers %s neu angelegt. Benennen Sie die Datei um, falls sie nicht Ihre Einstellungen für ctapi enthält.",
	},
	{
		en: "KVK and PKV-Card will NOT be read on %v. A test with an eGK will pass, but the cards of most private patients will fail. They need a reader such as %v.",
		de: "%v kann KVK und PKV-Card NICHT lesen. Ein Test mit einer eGK gelingt, aber die Karten der meisten Privatpatienten sind nicht lesbar. Dafür brauchen Sie einen Leser wie %v.",
	},
	{en: "%s is left as it is: %v", de: "%s bleibt unverändert. %v"},
	{
		en: "A program is using %s. Close the practice software before you go ahead.",
		de: "Ein Programm verwendet gerade %s. Beenden Sie die Praxissoftware, bevor Sie fortfahren.",
	},
	{
		en: "No hash was noted for %s, so only its structure was checked.",
		de: "Für %s ist keine Prüfsumme vermerkt. Deshalb wurde nur geprüft, ob die Datei vollständig ist.",
	},
	{
		en: "No program here names %s, and no system folder holds it. Compare the name with the software's settings.",
		de: "Der Name %s kommt in keinem Programm dieses Ordners und in keinem Systemordner vor. Vergleichen Sie ihn mit den Einstellungen der Praxissoftware.",
	},
	{en: "%v and %d more", de: "%v und %d weitere"},
	{
		en: "The library will not read %s, as this program does. If its settings are needed, copy it to %s.",
		de: "Die Einstellungen in %s gelten nur für dieses Programm. Wenn die Praxissoftware sie auch braucht, kopieren Sie die Datei nach %s.",
	},
	{
		en:     "The library reads %s only if the practice software is started with %s set to it.",
		de:     "Die Praxissoftware verwendet %s nicht von selbst. Legen Sie die Einstellungen als ctapi.ini neben die Bibliothek.",
		detail: "oder die Umgebungsvariable %s für die Praxissoftware setzen",
	},
	{
		en: "The terminal %s on %s will NOT be used. To use it, put these lines into %s: %s",
		de: "Das Terminal %s an %s wird NICHT verwendet. Um es zu verwenden, tragen Sie diese Zeilen untereinander in %s ein: %s",
	},
	{
		en: "%s now belongs to this account, since only an administrator can give a file away. Its access rights are as they were.",
		de: "%s gehört jetzt Ihrem Konto, weil nur ein Administrator den Besitzer beibehalten kann. Die Zugriffsrechte sind unverändert.",
	},
	{
		en: "%s is no longer what ctapi left there, perhaps after an update of the software. It stays, and so does the original, %s.",
		de: "%s wurde inzwischen ausgetauscht, vielleicht bei einer Aktualisierung der Praxissoftware. Die Datei bleibt erhalten, ebenso das frühere Original %s.",
	},

	// Refusals.
	{
		en: "the only CT-API libraries in %s look like backups: %v; if the software loads one of them, name that file",
		de: "In %s liegen offenbar nur Sicherungskopien von CT-API-Bibliotheken: %v. Falls die Praxissoftware eine davon verwendet, geben Sie diese Datei an.",
	},
	{en: "--bits takes 32 or 64", de: "Der Wert für --bits ist ungültig. Geben Sie 32 oder 64 an."},
	{
		en: "%s is a system folder, which is never changed; name the folder of the practice software",
		de: "%s ist ein Systemordner, den ctapi nie verändert. Geben Sie den Ordner der Praxissoftware an.",
	},
	{
		en: "%s is a system folder, which is never changed; name the folder of the practice software, and add --name %s",
		de: "%s ist ein Systemordner, den ctapi nie verändert. Geben Sie den Ordner der Praxissoftware an, und ergänzen Sie --name %s.",
	},
	{
		en: "%s is no folder; with --name, give the folder of the practice software",
		de: "%s ist kein Ordner. Geben Sie zusammen mit --name den Ordner der Praxissoftware an.",
	},
	{
		en: "--name takes the file name of a library, such as ctorg32.dll, without a folder",
		de: "Der Wert für --name ist ungültig. Geben Sie den Dateinamen einer Bibliothek ohne Ordner an, etwa ctorg32.dll.",
	},
	{
		en: "%s is ctapi's own library; name the vendor's, or the folder of the practice software",
		de: "%s gehört zu ctapi selbst. Geben Sie die Bibliothek des Herstellers oder den Ordner der Praxissoftware an.",
	},
	{
		en: "%s holds more than %d files; name the library itself, or the subfolder with the program",
		de: "%s enthält mehr als %d Dateien. Geben Sie die Bibliothek selbst an oder den Unterordner, in dem das Programm liegt.",
	},
	{
		en: "there is no file or folder %s; name the vendor's library, or the folder of the practice software",
		de: "%s wurde nicht gefunden. Geben Sie die Bibliothek des Herstellers oder den Ordner der Praxissoftware an.",
	},
	{en: "%s: %w; name the folder of the practice software instead", de: "%s: %w Geben Sie stattdessen den Ordner der Praxissoftware an."},
	{en: "it is no library or program of Windows or Linux", de: "Die Datei ist keine Bibliothek."},
	{
		en:     "it does not export CT_init, CT_data and CT_close, so it is no CT-API library",
		de:     "Die Datei ist keine CT-API-Bibliothek.",
		detail: "CT_init, CT_data oder CT_close fehlt",
	},
	{en: "the file is cut short", de: "Die Datei ist unvollständig."},
	{
		en: "%s needs the %d-bit ctapi.dll %s, which is not beside this program; unpack the whole zip, and start ctapi from there",
		de: "Für %s wird die %d-Bit-Bibliothek von ctapi %s gebraucht, die bei diesem Programm fehlt. Entpacken Sie das ganze ZIP-Archiv, und starten Sie ctapi von dort.",
	},
	{
		en:     "%s needs a %d-bit libctapi.so %s for its processor, which is not installed with this program; there are packages for amd64 and arm64",
		de:     "Für %s wird die %d-Bit-Bibliothek von ctapi %s gebraucht, die für diesen Prozessor nicht installiert ist. Installieren Sie das passende Paket.",
		detail: "es gibt Pakete für amd64 und arm64",
	},
	{
		en: "it is not clear whether the software in %s is 32-bit or 64-bit; Task Manager shows it under Details in the column Platform, so add --bits 32 or --bits 64",
		de: "Es ist nicht zu erkennen, ob die Praxissoftware in %s ein 32-Bit- oder ein 64-Bit-Programm ist. Sehen Sie im Task-Manager unter „Details“ in der Spalte „Plattform“ nach, und ergänzen Sie --bits 32 oder --bits 64.",
	},
	{
		en: "the reader cannot be set, so nothing was changed: %w",
		de: "Der Leser lässt sich nicht eintragen, deshalb wurde nichts geändert. %w",
	},
	{
		en: "%s is not this software's own configuration; set `reader` there, or use the settings in the menu",
		de: "%s gilt nicht nur für diese Praxissoftware. Wählen Sie den Leser im Menü unter „Einstellungen“, oder tragen Sie ihn in dieser Datei als `reader` ein.",
	},
	{
		en: "%s has no single port for a reader; set `reader` in the section that the software uses",
		de: "In %s ist nicht eindeutig, zu welchem Port der Leser gehört. Tragen Sie ihn als `reader` in den Abschnitt ein, den die Praxissoftware verwendet.",
	},
	{en: "no known function", de: "keine bekannte Funktion"},

	// What cannot be undone.
	{
		en: "`ctapi replace` has left nothing to undo at %s; if a library was replaced by hand, give the original its name back",
		de: "Unter %s liegt nichts, was ctapi wiederherstellen könnte. Falls eine Bibliothek von Hand ersetzt wurde, geben Sie dem Original seinen Namen zurück.",
	},
	{en: "nothing was changed", de: "Es wurde nichts geändert."},
	{en: "only a part of the vendor's files is back", de: "Nur ein Teil der Dateien des Herstellers wurde wiederhergestellt."},
	{
		en: "%s cannot be restored, since its original, %s, is gone; get that from a backup or from the virus scanner's quarantine, or install the vendor's software anew",
		de: "%s lässt sich nicht wiederherstellen, weil das Original %s fehlt. Holen Sie diese Datei aus der Datensicherung oder aus der Quarantäne des Virenscanners zurück, oder installieren Sie die Software des Herstellers neu.",
	},
	{
		en: "%s cannot be restored, since its original, %s, is damaged (%v); get that from a backup or from the virus scanner's quarantine, or install the vendor's software anew",
		de: "%s lässt sich nicht wiederherstellen, weil das Original %s beschädigt ist. %v Holen Sie diese Datei aus der Datensicherung oder aus der Quarantäne des Virenscanners zurück, oder installieren Sie die Software des Herstellers neu.",
	},
	{en: "it has %d bytes, and had %d", de: "Es hat %d statt %d Bytes."},
	{en: "its bytes have changed", de: "Sein Inhalt wurde verändert."},
	{en: "it is empty", de: "Es ist leer."},
	{en: "it is cut short", de: "Es ist unvollständig."},
	{en: "it is no longer the vendor's library", de: "Es ist nicht mehr die Bibliothek des Herstellers."},
	{en: "it is a link to %s, where there is no CT-API library", de: "Es verweist auf %s, wo keine CT-API-Bibliothek liegt."},
	{
		en: "%s cannot be restored, since its original cannot be read: %w",
		de: "%s lässt sich nicht wiederherstellen, weil das Original nicht lesbar ist. %w",
	},
	{
		en: "%s cannot be restored, since another file has taken its place: %w; move that away, and try again",
		de: "%s lässt sich nicht wiederherstellen, weil dort inzwischen eine andere Datei liegt. Verschieben Sie diese, und versuchen Sie es erneut.%.0w",
	},
	{
		en: "%s stays as it is, since the vendor's library needs %s",
		de: "%s bleibt unverändert, weil die Bibliothek des Herstellers die Datei %s braucht.",
	},

	// Changes that fail.
	{en: "the software is as it was: %w", de: "Die Praxissoftware ist unverändert. %w"},
	{
		en: "only a part was done, and the software still works: %w",
		de: "Nur ein Teil der Änderungen ist erledigt. Die Praxissoftware funktioniert trotzdem. %w",
	},
	{
		en: "%s has changed since the plan was made, perhaps through an update of the software; let that finish, and start again",
		de: "%s wurde soeben verändert, vielleicht durch eine Aktualisierung der Praxissoftware. Warten Sie, bis diese fertig ist, und beginnen Sie dann von vorn.",
	},
	{en: "%s is not a regular file", de: "%s ist keine gewöhnliche Datei."},
	{en: "%s is larger than the limit of 256 MB", de: "%s ist zu groß. ctapi verarbeitet Dateien bis 256 MB."},
	{
		en:     "%s does not hold what was just written to it; check the drive and the virus scanner",
		de:     "Eine Datei wurde nicht richtig gespeichert. Prüfen Sie den Datenträger und den Virenscanner.",
		detail: "%s",
	},
	{
		en: "%w; a program is using the file, so close the practice software on every PC that starts it from this folder, and try again",
		de: "%w Beenden Sie die Praxissoftware auf jedem PC, der sie aus diesem Ordner startet, und versuchen Sie es erneut.",
	},
	{
		en: "%w; make room on the disk, and try again",
		de: "%.0wAuf dem Datenträger ist nicht genug Platz. Schaffen Sie Platz, und versuchen Sie es erneut.",
	},
	{
		en: "%w; the drive is write-protected, so run this where it can be written",
		de: "%.0wDas Laufwerk ist schreibgeschützt. Starten Sie ctapi auf einem PC, der darauf schreiben darf.",
	},
	{en: "%w; this account may not change the folder, so %v", de: "%.0wIhr Konto darf diesen Ordner nicht ändern. %v", detail: "%[1]w"},
	{
		en: "this account cannot give a new file the owner and the rights of %s, so %v",
		de: "Mit Ihrem Konto würde %s den Besitzer oder die Zugriffsrechte verlieren. %v",
	},
	{
		en: "right-click ctapi.exe and choose \"Run as administrator\"",
		de: "Klicken Sie ctapi.exe mit der rechten Maustaste an, und wählen Sie „Als Administrator ausführen“.",
	},
	{en: "run the command with sudo", de: "Führen Sie den Befehl mit sudo aus."},
}
