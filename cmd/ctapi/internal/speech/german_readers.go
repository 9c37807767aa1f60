package speech

import "slices"

// germanReaders is for PC/SC and USB readers, and the choice among them.
var germanReaders = slices.Concat(germanAnyReader, germanDialects, germanPCSC, germanUSB)

var germanAnyReader = []translation{
	{en: "the card is not in the slot", de: "Die Karte steckt nicht im Leser."},
	{en: "contact with the card was lost", de: "Der Kontakt zur Karte ging verloren."},
	{en: "%w on a command with extended lengths", de: "%w", detail: "Kommando mit erweiterten Längen"},
	{
		en: "the eGK lies on a contactless reader, where it shows no data; put it in a contact slot",
		de: "Die eGK liegt auf einem kontaktlosen Leser und gibt dort keine Daten heraus. Stecken Sie sie in einen Kartenschacht.",
	},
	{en: "the reader is in use", de: "Der Leser ist belegt."},
	{en: "the reader is out of reach", de: "Der Leser ist nicht erreichbar."},
	{en: "the answer is larger than the buffer", de: "Die Antwort der Karte ist länger als erwartet.", detail: "Puffer zu klein"},
	{en: "%w: the answer has no status word", de: "%w Stecken Sie die Karte neu.", detail: "Antwort ohne Statuswort"},
	{en: "load %s: %w", de: "Die Datei %s lässt sich nicht laden.", detail: "%w"},
	{en: "find %s in %s: %w", de: "Die Datei %[2]s ist zu alt oder beschädigt.", detail: "%[1]s fehlt: %[3]w"},
	{en: "the reader was unplugged; plug it in again", de: "Der Leser wurde abgezogen. Schließen Sie ihn wieder an."},
	{en: "not looked at, since no port uses this reader", de: "nicht geprüft, weil kein Port diesen Leser verwendet"},
	{en: "cannot be read", de: "nicht lesbar"},
	{en: "port %d: %w", de: "Port %d: %w"},
	{en: "processor card, ATR %v", de: "Prozessorkarte, ATR %v"},
	{en: "memory card, refused; `ctapi check` says why", de: "nicht als KVK oder PKV-Card lesbar (`ctapi check` nennt den Grund)"},
	{en: "memory card, conforming", de: "KVK oder PKV-Card, in Ordnung"},
	{en: "no reader fits this port", de: "Zu diesem Port passt kein Leser."},
	{en: "no card reader is attached; attach one", de: "Es ist kein Kartenleser angeschlossen. Schließen Sie einen an."},
	{
		en: "no free reader has %q in its name; attach it, or correct the name",
		de: "Kein freier Leser hat %q im Namen. Schließen Sie den Leser an, oder berichtigen Sie den Namen in der Konfiguration.",
	},
	{
		en:     "there is no port %d among %d readers; use a lower number, or add a section [port %[1]d] with `reader`",
		de:     "Bei %[2]d Lesern gibt es keinen Port %[1]d. Wählen Sie eine kleinere Nummer, oder tragen Sie den Leser in die Konfiguration ein.",
		detail: "Abschnitt [port %[1]d] mit `reader`",
	},
	{
		en: "%s holds a card, but this port reads %s, which is contactless; set `reader`",
		de: "Im Leser „%s“ ist eine Karte, verwendet wird aber der kontaktlose Leser „%s“. Wählen Sie den Leser in der Konfiguration mit `reader`.",
	},
	{
		en: "%s holds a card, but this port reads %s; move the card there, or set `reader`",
		de: "Im Leser „%s“ ist eine Karte, verwendet wird aber „%s“. Stecken Sie die Karte um, oder wählen Sie den Leser in der Konfiguration mit `reader`.",
	},
}

// // The reason why a dialect failed appears among the details of the message
// that wraps it.
var germanDialects = []translation{
	{
		en: "%w: it does not answer; it may be upside down, or blank",
		de: "%.0wDie Karte antwortet nicht. Vielleicht steckt sie verkehrt herum, oder sie ist leer. Stecken Sie sie neu.",
	},
	{
		en:     "%w: it is a memory card, and the reader did not deliver it in dialect %s (%v); set `dialect`, or use a reader such as %s",
		de:     "%.0wDieser Leser konnte die KVK oder PKV-Card nicht lesen. Nehmen Sie einen Leser wie %[4]s, oder stellen Sie in der Konfiguration `dialect` ein.",
		detail: "Leseverfahren %[2]s: %[3]v",
	},
	{
		en: "the ACS ACR39U, the Cherry ST-1144 or the REINER SCT cyberJack RFID standard",
		de: "den ACS ACR39U, den Cherry ST-1144 oder den REINER SCT cyberJack RFID standard",
	},
	{en: "%w: the chip in the slot is not the one that was read", de: "%.0wDie Karte wurde gewechselt. Lesen Sie sie noch einmal ein."},
	{en: "no chip answered on any bus", de: "Auf keinem Bus hat ein Chip geantwortet."},
	{en: "the card fell silent at a command of class FF", de: "Die Karte antwortet nicht mehr. Stecken Sie sie neu.", detail: "nach einem Kommando der Klasse FF"},
	{
		en: "the reader wants to be told the type of card, and the ATR does not name it",
		de: "Der Leser verlangt die Kartenart, und der ATR nennt sie nicht.",
	},
	{en: "the bytes read are not the header of the card", de: "Die gelesenen Bytes sind nicht der Kopf der Karte."},
	{en: "it refused command % X", de: "Der Leser hat das Kommando % X abgelehnt."},
	{en: "it gave %d bytes for %d", de: "Der Leser hat %d statt %d Bytes geliefert."},
}

const muteCard = "%.0wDie Karte antwortet nicht. Vielleicht steckt sie verkehrt herum, oder es ist eine KVK oder PKV-Card. "

var germanPCSC = []translation{
	{
		en: "install pcscd and libpcsclite1, or set `backend = usb`",
		de: "Installieren Sie die Pakete pcscd und libpcsclite1. Oder tragen Sie `backend = usb` in die Konfiguration ein.",
	},
	{
		en: "install pcscd and start it with `systemctl start pcscd.socket`, or set `backend = usb`",
		de: "Installieren Sie das Paket pcscd, und starten Sie den Dienst mit `systemctl start pcscd.socket`. Oder tragen Sie `backend = usb` in die Konfiguration ein.",
	},
	{
		en:     "polkit admits only active local sessions; allow org.debian.pcsc-lite.access_pcsc and access_card for this user",
		de:     "Nur wer direkt am PC angemeldet ist, darf Karten lesen. Lassen Sie den Zugriff für dieses Konto freigeben.",
		detail: "polkit: org.debian.pcsc-lite.access_pcsc und access_card",
	},
	{
		en: "this Windows lacks smart card support; set `backend = usb`",
		de: "Diesem Windows fehlt die Unterstützung für Chipkarten. Tragen Sie `backend = usb` in die Konfiguration ein.",
	},
	{
		en: "in a remote desktop session, turn on smart card redirection in the client and connect again; " +
			"otherwise attach a reader, which starts the Smart Card service (SCardSvr), and check that the service is not disabled",
		de: "Wenn Sie über Remotedesktop arbeiten, schalten Sie in der Verbindung die Umleitung von Smartcards ein, und verbinden Sie sich neu. " +
			"Schließen Sie andernfalls einen Leser an, dann startet Windows den Dienst. Prüfen Sie auch, ob der Dienst „Smartcard“ deaktiviert wurde.",
		detail: "SCardSvr",
	},
	{
		en: "in a remote desktop session, turn on smart card redirection",
		de: "Schalten Sie in einer Remotedesktop-Sitzung die Umleitung von Smartcards ein.",
	},
	{en: "%w (PC/SC error %08X)", de: "%w", detail: "PC/SC-Fehler %08X"},
	{en: "%w: %s (PC/SC error %08X)", de: "%.0w%s", detail: "PC/SC-Fehler %08X"},
	{en: "%w: the reader's driver has lost it; insert the card again", de: "%w Stecken Sie die Karte neu.", detail: "Meldung des Treibers"},
	{
		en: "%w: it does not answer; it may be upside down, or a KVK or PKV-Card, which needs a reader such as %s",
		de: muteCard + "Dafür brauchen Sie einen Leser wie %s.",
	},
	{
		en: "%w: it does not answer; it may be upside down, or a KVK or PKV-Card, for which this reader may need ACS's own driver on Windows",
		de: muteCard + "Dafür braucht dieser Leser unter Windows womöglich den Treiber von ACS.",
	},
	{en: "it does not answer; insert it again", de: "Die Karte antwortet nicht. Stecken Sie sie neu."},
	{
		en: "%w: pcscd is running, but this program's libpcsclite speaks another version of its protocol, " +
			"as can happen in a Flatpak or a container; use pcscd and libpcsclite of one version, and restart pcscd after an update",
		de: "%.0wDer Dienst für Kartenleser (pcscd) läuft, passt aber nicht zur Version von libpcsclite, die dieses Programm verwendet. " +
			"Das kommt in einem Flatpak oder Container vor. Verwenden Sie beide in derselben Version, und starten Sie pcscd nach einem Update neu.",
	},
	{en: "%w: the PC/SC service has ended; %s", de: "%.0wDer Dienst für Kartenleser (PC/SC) wurde beendet. %s"},
	{en: "the PC/SC service has ended; %s", de: "Der Dienst für Kartenleser (PC/SC) wurde beendet. %s"},
	{en: "the PC/SC service is not running; %s", de: "Der Dienst für Kartenleser (PC/SC) läuft nicht. %s"},
	{en: "another program holds the card; close that program", de: "Ein anderes Programm belegt die Karte. Beenden Sie dieses Programm."},
	{en: "it was removed", de: "Die Karte wurde entnommen. Stecken Sie sie neu."},
	{en: "it was pulled", de: "Die Karte wurde gezogen. Stecken Sie sie neu."},
	{en: "another program reset it", de: "Ein anderes Programm hat die Karte zurückgesetzt. Lesen Sie sie noch einmal ein."},
	{en: "its answer is longer than the command allows", de: "Die Antwort der Karte ist zu lang. Stecken Sie die Karte neu."},
	{en: "the exchange failed; insert the card again", de: "Die Übertragung ist fehlgeschlagen. Stecken Sie die Karte neu."},
	{
		en: "%w: the PC/SC service has failed; replug the reader, restart the service or reconnect the remote session",
		de: "%.0wDer Dienst für Kartenleser (PC/SC) ist gestört. Schließen Sie den Leser neu an, starten Sie den Dienst neu, oder verbinden Sie die Remotesitzung neu.",
	},
	{
		en: "%w; if it is running and the fault stays, it denies access: %s",
		de: "%w Wenn der Dienst läuft und der Fehler bleibt, verweigert er den Zugriff. %s",
	},
	{
		en:     "%w: it refused a keypad or display function (%v)",
		de:     "%.0wTastatur oder Anzeige des Lesers lassen sich nicht verwenden. Ziehen Sie den Leser ab, und schließen Sie ihn wieder an.",
		detail: "%v",
	},
	{
		en:     "%w: another program holds the card in a transaction; close that program",
		de:     "%.0wEin anderes Programm belegt die Karte. Beenden Sie dieses Programm.",
		detail: "offene Transaktion",
	},
	{
		en: "%w: another program keeps using the card; close that program",
		de: "%.0wEin anderes Programm greift immer wieder auf die Karte zu. Beenden Sie dieses Programm.",
	},
	{
		en: "%w: the PC/SC service or the reader does not answer; replug the reader or restart the service",
		de: "%.0wDer Leser oder der Dienst für Kartenleser (PC/SC) antwortet nicht. Schließen Sie den Leser neu an, oder starten Sie den Dienst neu.",
	},
	{en: "%w: %w; %s", de: "%.0w%w %s"},
}

var germanUSB = []translation{
	{
		en:     "%w: T=1 blocks keep failing; clean the contacts",
		de:     "%.0wDie Übertragung zur Karte schlägt immer wieder fehl. Reinigen Sie die Kontakte.",
		detail: "fehlerhafte T=1-Blöcke",
	},
	{en: "%w: it aborted the command", de: "%.0wDie Karte hat die Übertragung abgebrochen. Stecken Sie sie neu."},
	{en: "%w: it asks for more time without end", de: "%.0wDie Karte wird mit ihrer Antwort nicht fertig. Stecken Sie sie neu."},
	{
		en:     "%w: it does not answer; it may be upside down, or a KVK or PKV-Card, which needs a reader such as %s (%s)",
		de:     muteCard + "Dafür brauchen Sie einen Leser wie %s.",
		detail: "%s",
	},
	{
		en:     "%w: it has no usable CCID descriptor; set `backend = pcsc` and install its maker's driver",
		de:     "%.0wDieser Leser braucht den Treiber seines Herstellers. Installieren Sie ihn, und tragen Sie `backend = pcsc` in die Konfiguration ein.",
		detail: "kein brauchbarer CCID-Deskriptor",
	},
	{
		en:     "%w: it works at character level, which is not supported; set `backend = pcsc`, or use another reader",
		de:     "%.0wDieser Leser lässt sich nicht direkt über USB betreiben. Tragen Sie `backend = pcsc` in die Konfiguration ein, oder nehmen Sie einen anderen Leser.",
		detail: "CCID auf Zeichenebene",
	},
	{en: "%w: it was closed", de: "%.0wDie Verbindung zum Leser wurde geschlossen."},
	{en: "%w: it was unplugged; plug it in again", de: "%.0wDer Leser wurde abgezogen. Schließen Sie ihn wieder an."},
	{
		en: "the USB transfer failed; replug the reader",
		de: "Die Übertragung über USB ist fehlgeschlagen. Ziehen Sie den Leser ab, und schließen Sie ihn wieder an.",
	},
	{
		en: "another driver, usually pcscd, holds the reader; stop it with `systemctl stop pcscd.socket pcscd`, or set `backend = pcsc`",
		de: "Ein anderer Treiber, meist pcscd, belegt den Leser. Beenden Sie ihn mit `systemctl stop pcscd.socket pcscd`, oder tragen Sie `backend = pcsc` in die Konfiguration ein.",
	},
	{
		en: "another driver or program holds the reader; bind it to WinUSB, or set `backend = pcsc`",
		de: "Ein anderer Treiber oder ein Programm belegt den Leser. Weisen Sie ihm den Treiber WinUSB zu, oder tragen Sie `backend = pcsc` in die Konfiguration ein.",
	},
	{
		en: "no rights to the USB device; install the udev rule 70-ctapi.rules and replug the reader",
		de: "Sie haben keine Berechtigung für den Leser. Lassen Sie die udev-Regel 70-ctapi.rules installieren, und schließen Sie den Leser neu an.",
	},
	{en: "%w: %s (libusb error %d)", de: "%.0w%s", detail: "libusb-Fehler %d"},
	{en: "install libusb-1.0-0", de: "Installieren Sie das Paket libusb-1.0-0."},
	{en: "put a libusb-1.0.dll of the same bitness there", de: "Legen Sie dort eine libusb-1.0.dll ab, die zum Programm passt (32 oder 64 Bit)."},
	{
		en: "%w: libusb finds no USB; in a container, pass /dev/bus/usb in",
		de: "%.0wAuf diesem PC sind keine USB-Geräte erreichbar. Reichen Sie in einem Container /dev/bus/usb durch.",
	},
	{en: "%w: it does not answer; replug it", de: "%.0wDer Leser antwortet nicht. Ziehen Sie ihn ab, und schließen Sie ihn wieder an."},
	{
		en: "%w: it sent a malformed message; replug it",
		de: "%.0wDer Leser hat fehlerhafte Daten gesendet. Ziehen Sie ihn ab, und schließen Sie ihn wieder an.",
	},
	{
		en:     "%w: card and reader have no protocol in common; use another reader",
		de:     "%.0wKarte und Leser passen nicht zueinander. Nehmen Sie einen anderen Leser.",
		detail: "kein gemeinsames Protokoll",
	},
	{
		en:     "%w: it did not accept the protocol and rate",
		de:     "%w Reinigen Sie die Kontakte, und stecken Sie die Karte neu.",
		detail: "Protokoll und Übertragungsrate nicht angenommen",
	},
	{
		en:     "%w: the reader broke off a chained message",
		de:     "%.0wDer Leser hat die Übertragung abgebrochen. Stecken Sie die Karte neu.",
		detail: "verkettete Nachricht",
	},
	{en: "%w: the answer is longer than any card's", de: "%.0wDer Leser hat eine zu lange Antwort geliefert. Stecken Sie die Karte neu."},
	{en: "%w: it was pulled during the command", de: "%.0wDie Karte wurde während des Lesens gezogen. Stecken Sie sie neu."},
	{en: "USB time-out", de: "Der Leser hat nicht rechtzeitig geantwortet."},
	{en: "%w: %s (CCID error %02X)", de: "%w Stecken Sie die Karte neu.", detail: "%s, CCID-Fehler %02X"},
	// // A reader's error codes appear only among the details, so they are not
	// whole sentences.
	{en: "the command was aborted", de: "Befehl abgebrochen"},
	{en: "the card is mute", de: "Karte antwortet nicht"},
	{en: "parity error", de: "Paritätsfehler"},
	{en: "overrun", de: "Überlauf"},
	{en: "hardware error", de: "Hardwarefehler"},
	{en: "bad first byte in the ATR", de: "falsches erstes Byte im ATR"},
	{en: "bad check byte in the ATR", de: "falsches Prüfbyte im ATR"},
	{en: "the card's protocol is not supported", de: "Protokoll der Karte nicht unterstützt"},
	{en: "the card's voltage is not supported", de: "Spannung der Karte nicht unterstützt"},
	{en: "bad procedure byte", de: "falsches Prozedurbyte"},
	{en: "the protocol is deactivated", de: "Protokoll abgeschaltet"},
	{en: "the slot is busy", de: "Kartenschacht belegt"},
	{en: "the command is not supported", de: "Befehl nicht unterstützt"},
	{en: "the card was pulled", de: "Karte gezogen"},
	{en: "the reader refused a field of the command", de: "Feld des Befehls abgelehnt"},
	{en: "the reader reports a fault", de: "Fehlermeldung des Lesers"},
}
