package speech

// germanSetup is for finding faults and replacing a library.
var germanSetup = []translation{
	{
		en: "the log %s cannot be written: %w; choose a file that this user may write",
		de: "das Protokoll %s kann nicht geschrieben werden: %w; wählen Sie eine Datei, die dieser Benutzer schreiben darf",
	},
	{
		en: "this account may not write %s, so it logs to %s",
		de: "dieses Konto darf %s nicht schreiben und protokolliert deshalb in %s",
	},
	{
		en: "%s belongs to the account %s, and this check runs as %s; run it as the account that runs the practice software",
		de: "%s gehört dem Konto %s, diese Prüfung läuft aber als %s; führen Sie sie mit dem Konto aus, unter dem die Praxissoftware läuft",
	},
	{en: "%s reads %s instead; check that with --library", de: "%s liest stattdessen %s; prüfen Sie das mit --library"},
	{
		en: "%s is not ctapi, so nothing here applies to it yet; `ctapi replace` puts ctapi in its place",
		de: "%s ist nicht ctapi, deshalb gilt all dies noch nicht für sie; `ctapi replace` setzt ctapi an ihre Stelle",
	},
	{
		en: "this library is ctapi %s and this program %s, so they may differ; `ctapi replace` makes them the same",
		de: "diese Bibliothek ist ctapi %s und dieses Programm %s, sie können sich also unterscheiden; `ctapi replace` gleicht sie an",
	},
	{
		en: "%s is %d-bit, but the programs beside it are %d-bit and cannot load it; give the vendor's library its name back, and use `ctapi replace`",
		de: "%s hat %d Bit, die Programme daneben haben aber %d Bit und können sie nicht laden; geben Sie der Bibliothek des Herstellers ihren Namen zurück, und verwenden Sie `ctapi replace`",
	},
	{
		en: "the library needs a %d-bit libusb, which only the %[1]d-bit ctapi program can check",
		de: "die Bibliothek braucht libusb mit %d Bit, was nur das Programm ctapi mit %[1]d Bit prüfen kann",
	},
	{
		en: "the library reads %s only if the practice software is started with %s set to it",
		de: "die Bibliothek liest %s nur, wenn beim Start der Praxissoftware %s darauf zeigt",
	},
	{
		en: "there is no CT-API library in %s; name the library that the software loads",
		de: "in %s liegt keine CT-API-Bibliothek; nennen Sie die Bibliothek, die die Software lädt",
	},
	{
		en: "there are several CT-API libraries; name one of these: %v",
		de: "es gibt mehrere CT-API-Bibliotheken; nennen Sie eine davon: %v",
	},
	{
		en: "it is no library or program of Windows or Linux",
		de: "das ist weder eine Bibliothek noch ein Programm für Windows oder Linux",
	},
	{en: "%s is larger than the limit of 256 MB", de: "%s ist größer als die Grenze von 256 MB"},
	{
		en: "%w; a program is using the file, so close the practice software on every PC that starts it from this folder, and try again",
		de: "%w; ein Programm verwendet die Datei. Beenden Sie die Praxissoftware auf jedem PC, der sie aus diesem Ordner startet, und versuchen Sie es erneut",
	},
	{
		en: "%w; make room on the disk, and try again",
		de: "%w; schaffen Sie Platz auf dem Datenträger, und versuchen Sie es erneut",
	},
	{
		en: "%w; the drive is write-protected, so run this where it can be written",
		de: "%w; das Laufwerk ist schreibgeschützt. Führen Sie den Befehl dort aus, wo es beschreibbar ist",
	},
	{en: "%w; this account may not change the folder, so %v", de: "%w; dieses Konto darf den Ordner nicht ändern: %v"},
	{
		en: "right-click ctapi.exe and choose \"Run as administrator\"",
		de: "Klicken Sie ctapi.exe mit der rechten Maustaste an, und wählen Sie „Als Administrator ausführen“",
	},
	{en: "run the command with sudo", de: "Führen Sie den Befehl mit sudo aus"},
	{
		en: "it does not export CT_init, CT_data and CT_close, so it is no CT-API library",
		de: "die Datei bietet CT_init, CT_data und CT_close nicht an und ist deshalb keine CT-API-Bibliothek",
	},
	{en: "another maker's library", de: "Bibliothek eines anderen Herstellers"},
	{en: "%v, %d-bit", de: "%v, %d Bit"},
	{
		en: "only a part was done, and the software still works: %w",
		de: "nur ein Teil ist erledigt, die Software läuft aber weiterhin: %w",
	},
	{en: "the software is as it was: %w", de: "die Software ist unverändert: %w"},
	{en: "port %s is virtual: its patients are not real", de: "Port %s ist virtuell: Seine Patienten sind erfunden"},
	{en: "cannot be used", de: "nicht nutzbar"},
	{en: "port %s: %w", de: "Port %s: %w"},
	{en: "%s (not there, so the slot is empty)", de: "%s (nicht vorhanden, der Kartenschacht ist also leer)"},
	{en: "any port number", de: "jede Portnummer"},
	{en: "port %s", de: "Port %s"},
	{
		en: "%s makes port %s virtual, so the software would get invented patients there.",
		de: "%s macht Port %s virtuell. Die Software bekäme dort erfundene Patienten.",
	},
	{en: "As things stand, NO card will be read on %v.", de: "Nach jetzigem Stand wird KEINE Karte gelesen (%v)."},
	{
		en: "No known terminal is attached, so it is not certain that any card will be read on %v.",
		de: "Kein bekanntes Terminal ist angeschlossen. Es ist daher unsicher, ob überhaupt eine Karte gelesen wird (%v).",
	},
	{
		en: "KVK and PKV-Card will NOT be read on %v. A test with an eGK will pass, but the cards of most private patients will fail.",
		de: "KVK und PKV-Card werden an %v NICHT gelesen. Ein Test mit einer eGK gelingt, aber die Karten der meisten Privatpatienten scheitern.",
	},
	{
		en: "KVK and PKV-Card may not be read on %v. An eGK does not show this: put a private patient's card in, and run this again.",
		de: "KVK und PKV-Card werden an %v womöglich nicht gelesen. Mit einer eGK zeigt sich das nicht: Stecken Sie die Karte eines Privatpatienten, und wiederholen Sie diesen Schritt.",
	},
	{en: "not looked at, since no port uses this reader", de: "nicht geprüft, weil kein Port diesen Leser verwendet"},
	{en: "cannot be read", de: "nicht lesbar"},
	{en: "port %d: %w", de: "Port %d: %w"},
	{en: "processor card, ATR %v", de: "Prozessorkarte, ATR %v"},
	{en: "memory card, refused; `ctapi check` says why", de: "Speicherkarte, abgewiesen; `ctapi check` nennt den Grund"},
	{en: "memory card, conforming", de: "Speicherkarte, in Ordnung"},
	{
		en: "there is no CT-API library in %s; if the vendor's lies in a system folder, add its name, as in --name ctorg32.dll",
		de: "in %s liegt keine CT-API-Bibliothek; liegt die des Herstellers in einem Systemordner, geben Sie ihren Namen an, etwa --name ctorg32.dll",
	},
	{en: "--bits takes 32 or 64", de: "für --bits sind 32 und 64 möglich"},
	{
		en: "%s is a system folder, which is never changed; name the folder of the practice software",
		de: "%s ist ein Systemordner und wird nie verändert; nennen Sie den Ordner der Praxissoftware",
	},
	{
		en: "%s is a system folder, which is never changed; name the folder of the practice software, and add --name %s",
		de: "%s ist ein Systemordner und wird nie verändert; nennen Sie den Ordner der Praxissoftware, und ergänzen Sie --name %s",
	},
	{
		en: "%s is no folder; with --name, give the folder of the practice software",
		de: "%s ist kein Ordner; nennen Sie zusammen mit --name den Ordner der Praxissoftware",
	},
	{
		en: "--name takes the file name of a library, such as ctorg32.dll, without a folder",
		de: "--name erwartet den Dateinamen einer Bibliothek ohne Ordner, etwa ctorg32.dll",
	},
	{
		en: "%s is ctapi's own library; name the vendor's, or the folder of the practice software",
		de: "%s ist die eigene Bibliothek von ctapi; nennen Sie die des Herstellers oder den Ordner der Praxissoftware",
	},
	{en: "Put ctapi %s (%d-bit) in the place of %s.", de: "ctapi %s (%d Bit) kommt an die Stelle von %s."},
	{en: "Update %s from ctapi %s to %s.", de: "%s wird von ctapi %s auf %s aktualisiert."},
	{
		en: "Add ctapi %s (%d-bit) as %s. No file in a system folder is changed.",
		de: "ctapi %s (%d Bit) wird als %s hinzugefügt. In den Systemordnern ändert sich nichts.",
	},
	{
		en: "The software finds the new library only if it searches its own folder. If it does not, start it with LD_LIBRARY_PATH=%s.",
		de: "Die Software findet die neue Bibliothek nur, wenn sie im eigenen Ordner sucht. Andernfalls starten Sie sie mit LD_LIBRARY_PATH=%s.",
	},
	{en: "Keep the earlier original as %s.", de: "Das frühere Original bleibt als %s erhalten."},
	{en: "Keep the original as %s.", de: "Das Original bleibt als %s erhalten."},
	{en: "%v and %d more", de: "%v und %d weitere"},
	{
		en: "%s has functions that ctapi lacks: %v. Software that needs one of them may no longer start or read cards.",
		de: "%s hat Funktionen, die ctapi fehlen: %v. Software, die eine davon braucht, startet womöglich nicht mehr oder liest keine Karten.",
	},
	{
		en: "The library will not read %s, as this program does. If its settings are needed, copy it to %s.",
		de: "Anders als dieses Programm wird die Bibliothek %s nicht lesen. Werden die Einstellungen gebraucht, kopieren Sie die Datei nach %s.",
	},
	{
		en: "The library reads %s only if the practice software is started with %s set to it.",
		de: "Die Bibliothek liest %s nur, wenn beim Start der Praxissoftware %s darauf zeigt.",
	},
	{
		en: "The terminal %s on %s will NOT be used. To use it, put these lines into %s: %s",
		de: "Das Terminal %s an %s wird NICHT verwendet. Um es zu nutzen, tragen Sie diese Zeilen in %s ein: %s",
	},
	{
		en: "Set the vendor's %s aside, since ctapi would misread it.",
		de: "Die Datei %s des Herstellers wird beiseitegelegt, weil ctapi sie falsch verstehen würde.",
	},
	{
		en: "Write %s, which tells ctapi to use the terminal on %s.",
		de: "%s wird angelegt, damit ctapi das Terminal an %s verwendet.",
	},
	{en: "%s on %s", de: "%s an %s"},
	{
		en: "%s holds more than %d files; name the library itself, or the subfolder with the program",
		de: "%s enthält mehr als %d Dateien; nennen Sie die Bibliothek selbst oder den Unterordner mit dem Programm",
	},
	{
		en: "there is no file or folder %s; name the vendor's library, or the folder of the practice software",
		de: "%s gibt es weder als Datei noch als Ordner; nennen Sie die Bibliothek des Herstellers oder den Ordner der Praxissoftware",
	},
	{
		en: "%s: %w; name the folder of the practice software instead",
		de: "%s: %w; nennen Sie stattdessen den Ordner der Praxissoftware",
	},
	{
		en: "%s needs the %d-bit ctapi.dll %s, which is not beside this program; unpack the whole zip, and start ctapi from there",
		de: "für %s wird ctapi.dll mit %d Bit in der Version %s gebraucht, die nicht neben diesem Programm liegt; entpacken Sie das ganze ZIP-Archiv, und starten Sie ctapi von dort",
	},
	{
		en: "%s needs a %d-bit libctapi.so %s for its processor, which is not installed with this program; there are packages for amd64 and arm64",
		de: "für %s wird libctapi.so mit %d Bit in der Version %s für denselben Prozessor gebraucht, die nicht mit diesem Programm installiert ist; es gibt Pakete für amd64 und arm64",
	},
	{en: "not opened, since the configuration is faulty", de: "nicht geöffnet, weil die Konfiguration fehlerhaft ist"},
	{
		en: "the COM port whose number the software passes; not opened",
		de: "der COM-Port, dessen Nummer die Software übergibt; nicht geöffnet",
	},
	{en: "%s at %d baud", de: "%s mit %d Baud"},
	{en: "slot %d holds a card", de: "in Kartenschacht %d steckt eine Karte"},
	{en: "slot %d is empty", de: "Kartenschacht %d ist leer"},
	{
		en: "%s has %v set aside; `ctapi mobile list` names them",
		de: "in %s beiseitegelegt: %v; `ctapi mobile list` nennt die Namen",
	},
	{en: "%v, locked", de: "%v, verschlossen"},
	{
		en: "it is not clear whether the software in %s is 32-bit or 64-bit; Task Manager shows it under Details in the column Platform, so add --bits 32 or --bits 64",
		de: "es ist nicht zu erkennen, ob die Software in %s 32 oder 64 Bit hat; der Task-Manager zeigt es unter „Details“ in der Spalte „Plattform“. Ergänzen Sie --bits 32 oder --bits 64",
	},
	{
		en: "`ctapi replace` has left nothing to undo at %s; if a library was replaced by hand, give the original its name back",
		de: "`ctapi replace` hat in %s nichts hinterlassen, was sich zurücknehmen ließe; wurde eine Bibliothek von Hand ersetzt, geben Sie dem Original seinen Namen zurück",
	},
	{en: "Remove %s, which an interrupted run has left.", de: "%s stammt von einem abgebrochenen Lauf und wird entfernt."},
	{en: "Put the original back as %s.", de: "Das Original kommt als %s zurück."},
	{
		en: "Keep the settings that were written for ctapi as %s.",
		de: "Die für ctapi geschriebenen Einstellungen bleiben als %s erhalten.",
	},
	{en: "Remove %s, which was added.", de: "%s wurde hinzugefügt und wird entfernt."},
	{en: "Leave %s, which has been changed since it was added.", de: "%s wurde seit dem Hinzufügen geändert und bleibt."},
	{
		en: "%s is no longer what ctapi left there, perhaps after an update of the software. It stays, and so does the original, %s.",
		de: "%s ist nicht mehr die Datei, die ctapi dort hinterlassen hat, vielleicht nach einem Update der Software. Sie bleibt, ebenso das Original %s.",
	},
	{en: "%s is taken for the vendor's file and is not read", de: "%s gilt als Datei des Herstellers und wird nicht gelesen"},
	{
		en: "%s is not read, because of the end of its name, which Windows may hide; rename it to %s",
		de: "%s wird wegen ihrer Endung nicht gelesen, die Windows vielleicht ausblendet; benennen Sie die Datei in %s um",
	},
	{en: "%s is not read; the settings belong in %s", de: "%s wird nicht gelesen; die Einstellungen gehören in %s"},
	{
		en: "%s has %v for another key; `ctapi mobile list --key FILE` names them",
		de: "in %s, aber zu einem anderen Schlüssel gehörig: %v; `ctapi mobile list --key DATEI` nennt sie",
	},
	{
		en: "%s has %v that cannot be read; `ctapi mobile list --key FILE` says why",
		de: "in %s nicht lesbar: %v; `ctapi mobile list --key DATEI` nennt den Grund",
	},
}
