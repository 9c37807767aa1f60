package speech

// germanReaders is for PC/SC and USB readers.
var germanReaders = []translation{
	{
		en: "%w: T=1 blocks keep failing; clean the contacts",
		de: "%w: die T=1-Blöcke schlagen immer wieder fehl; reinigen Sie die Kontakte",
	},
	{en: "%w: it aborted the command", de: "%w: sie hat das Kommando abgebrochen"},
	{en: "%w: it asks for more time without end", de: "%w: sie verlangt immer wieder mehr Zeit"},
	{
		en: "%w: it does not answer; it may be upside down, or a memory card in a reader that cannot read them (%s)",
		de: "%w: sie antwortet nicht; vielleicht steckt sie verkehrt herum, oder es ist eine Speicherkarte, die dieser Leser nicht lesen kann (%s)",
	},
	{
		en: "%w: it has no usable CCID descriptor; set `backend = pcsc` and install its maker's driver",
		de: "%w: er hat keinen brauchbaren CCID-Deskriptor; setzen Sie `backend = pcsc`, und installieren Sie den Treiber des Herstellers",
	},
	{
		en: "%w: it works at character level, which is not supported; set `backend = pcsc`, or use another reader",
		de: "%w: er arbeitet auf Zeichenebene, was nicht unterstützt wird; setzen Sie `backend = pcsc`, oder nehmen Sie einen anderen Leser",
	},
	{en: "%w: it was closed", de: "%w: er wurde geschlossen"},
	{en: "%w: it was unplugged; plug it in again", de: "%w: er wurde abgezogen; schließen Sie ihn wieder an"},
	{
		en: "%w: libusb finds no USB; in a container, pass /dev/bus/usb in",
		de: "%w: libusb findet kein USB; reichen Sie in einem Container /dev/bus/usb durch",
	},
	{en: "%w: it does not answer; replug it", de: "%w: er antwortet nicht; ziehen Sie ihn ab, und schließen Sie ihn wieder an"},
	{
		en: "%w: it sent a malformed message; replug it",
		de: "%w: er hat eine fehlerhafte Nachricht gesendet; ziehen Sie ihn ab, und schließen Sie ihn wieder an",
	},
	{
		en: "%w: card and reader have no protocol in common; use another reader",
		de: "%w: Karte und Leser haben kein gemeinsames Protokoll; nehmen Sie einen anderen Leser",
	},
	{en: "%w: it did not accept the protocol and rate", de: "%w: sie hat Protokoll und Übertragungsrate nicht angenommen"},
	{en: "%w: the reader broke off a chained message", de: "%w: der Leser hat eine verkettete Nachricht abgebrochen"},
	{en: "%w: the answer is longer than any card's", de: "%w: die Antwort ist länger als die jeder Karte"},
	{en: "%w: it was pulled during the command", de: "%w: sie wurde während des Kommandos gezogen"},
	{en: "USB time-out", de: "Zeitüberschreitung auf USB"},
	{en: "no chip answered on any bus", de: "auf keinem Bus hat ein Chip geantwortet"},
	{en: "the card fell silent at a command of class FF", de: "die Karte ist bei einem Kommando der Klasse FF verstummt"},
	{
		en: "the reader wants to be told the type of card, and the ATR does not name it",
		de: "der Leser verlangt die Kartenart, und der ATR nennt sie nicht",
	},
	{en: "the bytes read are not the header of the card", de: "die gelesenen Bytes sind nicht der Kopf der Karte"},
	{
		en: "%w: it does not answer; it may be upside down, or blank",
		de: "%w: sie antwortet nicht; vielleicht steckt sie verkehrt herum oder ist leer",
	},
	{
		en: "%w: it is a memory card, and the reader did not deliver it in dialect %s (%v); set `dialect`, or use an ACS, OMNIKEY or REINER SCT reader",
		de: "%w: es ist eine Speicherkarte, und der Leser hat sie im Dialekt %s nicht geliefert (%v); setzen Sie `dialect`, oder nehmen Sie einen Leser von ACS, OMNIKEY oder REINER SCT",
	},
	{en: "it refused command % X", de: "er hat das Kommando % X abgelehnt"},
	{en: "it gave %d bytes for %d", de: "er hat %d statt %d Bytes geliefert"},
	{
		en: "install pcscd and libpcsclite1, or set `backend = usb`",
		de: "installieren Sie pcscd und libpcsclite1, oder setzen Sie `backend = usb`",
	},
	{
		en: "install pcscd and start it with `systemctl start pcscd.socket`, or set `backend = usb`",
		de: "installieren Sie pcscd und starten Sie es mit `systemctl start pcscd.socket`, oder setzen Sie `backend = usb`",
	},
	{
		en: "polkit admits only active local sessions; allow org.debian.pcsc-lite.access_pcsc and access_card for this user",
		de: "polkit lässt nur aktive lokale Sitzungen zu; erlauben Sie diesem Benutzer org.debian.pcsc-lite.access_pcsc und access_card",
	},
	{
		en: "this Windows lacks smart card support; set `backend = usb`",
		de: "diesem Windows fehlt die Smartcard-Unterstützung; setzen Sie `backend = usb`",
	},
	{
		en: "attach a reader, which starts the Smart Card service (SCardSvr), and check that the service is not disabled",
		de: "schließen Sie einen Leser an, was den Dienst „Smartcard“ (SCardSvr) startet, und prüfen Sie, dass der Dienst nicht deaktiviert ist",
	},
	{
		en: "in a remote desktop session, turn on smart card redirection",
		de: "schalten Sie in einer Remotedesktop-Sitzung die Umleitung von Smartcards ein",
	},
	{en: "%w (PC/SC error %08X)", de: "%w (PC/SC-Fehler %08X)"},
	{
		en: "%w: the reader's driver has lost it; insert the card again",
		de: "%w: der Treiber des Lesers hat sie verloren; stecken Sie die Karte erneut",
	},
	{
		en: "the card does not answer; it may be upside down, or a memory card in a reader that cannot read them",
		de: "die Karte antwortet nicht; vielleicht steckt sie verkehrt herum, oder es ist eine Speicherkarte, die dieser Leser nicht lesen kann",
	},
	{en: "the reader was unplugged; plug it in again", de: "der Leser wurde abgezogen; schließen Sie ihn wieder an"},
	{en: "the PC/SC service has ended; %s", de: "der PC/SC-Dienst wurde beendet; %s"},
	{en: "the PC/SC service is not running; %s", de: "der PC/SC-Dienst läuft nicht; %s"},
	{en: "PC/SC denies access; %s", de: "PC/SC verweigert den Zugriff; %s"},
	{
		en: "another program holds the card; close that program",
		de: "ein anderes Programm belegt die Karte; beenden Sie dieses Programm",
	},
	{en: "it was removed", de: "sie wurde entnommen"},
	{en: "it was pulled", de: "sie wurde gezogen"},
	{en: "another program reset it", de: "ein anderes Programm hat sie zurückgesetzt"},
	{en: "its answer is longer than the command allows", de: "ihre Antwort ist länger, als das Kommando erlaubt"},
	{en: "the exchange failed; insert the card again", de: "die Übertragung ist fehlgeschlagen; stecken Sie die Karte erneut"},
	{
		en: "%w: the PC/SC service has failed; replug the reader, restart the service or reconnect the remote session",
		de: "%w: der PC/SC-Dienst ist gestört; schließen Sie den Leser neu an, starten Sie den Dienst neu, oder verbinden Sie die Remotesitzung neu",
	},
	{en: "%w: %s (PC/SC error %08X)", de: "%w: %s (PC/SC-Fehler %08X)"},
	{
		en: "%w: it refused a keypad or display function (%v)",
		de: "%w: er hat eine Funktion für Tastatur oder Anzeige abgelehnt (%v)",
	},
	{
		en: "%w: another program holds the card in a transaction; close that program",
		de: "%w: ein anderes Programm hält die Karte in einer Transaktion fest; beenden Sie dieses Programm",
	},
	{
		en: "%w: another program keeps using the card; close that program",
		de: "%w: ein anderes Programm greift immer wieder auf die Karte zu; beenden Sie dieses Programm",
	},
	{
		en: "%w: the PC/SC service or the reader does not answer; replug the reader or restart the service",
		de: "%w: der PC/SC-Dienst oder der Leser antwortet nicht; schließen Sie den Leser neu an, oder starten Sie den Dienst neu",
	},
	{en: "the card is not in the slot", de: "die Karte steckt nicht im Leser"},
	{en: "contact with the card was lost", de: "der Kontakt zur Karte ging verloren"},
	{en: "%w on a command with extended lengths", de: "%w, und zwar bei einem Kommando mit erweiterten Längen"},
	{en: "the reader is in use", de: "der Leser ist belegt"},
	{en: "the reader is out of reach", de: "der Leser ist nicht erreichbar"},
	{en: "the answer is larger than the buffer", de: "die Antwort ist größer als der Puffer"},
	{en: "%w: the answer has no status word", de: "%w: der Antwort fehlt das Statuswort"},
	{en: "a block was lost or damaged", de: "ein Block ging verloren oder wurde beschädigt"},
	{en: "T=1 blocks keep failing", de: "die T=1-Blöcke schlagen immer wieder fehl"},
	{en: "it aborted the command", de: "das Kommando wurde abgebrochen"},
	{en: "it asks for more time without end", de: "es wird immer wieder mehr Zeit verlangt"},
	{en: "the answer is longer than any card's", de: "die Antwort ist länger als die jeder Karte"},
	{en: "it has started again", de: "es hat neu gestartet"},
}
