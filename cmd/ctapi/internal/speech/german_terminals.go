package speech

// germanTerminals is for our own terminal, and those on a serial port.
var germanTerminals = []translation{
	{en: "the reader lacks this keypad or display feature", de: "Dieser Kartenleser hat die nötige Tastatur oder Anzeige nicht."},
	{
		en:     "the command to perform (tag 52) is malformed",
		de:     "Die Praxissoftware hat die PIN-Eingabe fehlerhaft angefordert. Wenden Sie sich an ihren Hersteller.",
		detail: "Tag 52",
	},
	{en: "PIN commands are never sent to a memory card", de: "Eine KVK oder PKV-Card hat keine PIN. Der Befehl wurde nicht weitergegeben."},
	{
		en:     "class FF addresses the reader and is never passed on",
		de:     "Der Befehl gilt dem Kartenleser selbst und wurde nicht weitergegeben.",
		detail: "Klasse FF",
	},
	{
		en:     "%w: %d bytes came for a read of %d",
		de:     "%.0wDie Karte hat mehr Daten geschickt als verlangt. Stecken Sie sie neu.",
		detail: "%d statt %d Byte",
	},
	{
		en:     "%w: %d bytes came for a command with short lengths",
		de:     "%.0wDie Karte hat mehr Daten geschickt als verlangt. Stecken Sie sie neu.",
		detail: "%d Byte auf einen Befehl mit kurzen Längen",
	},
	{en: "%w: its answer does not end", de: "%.0wDie Antwort der Karte nimmt kein Ende. Stecken Sie die Karte neu."},
	{
		en:     "the card was replaced; REQUEST ICC activates the new one",
		de:     "Die Karte wurde gewechselt. Lesen Sie die neue Karte ein.",
		detail: "REQUEST ICC fehlt",
	},
	{
		en:     "the card is not activated; REQUEST ICC comes first",
		de:     "Die Karte ist noch nicht aktiviert. Lesen Sie sie noch einmal ein.",
		detail: "REQUEST ICC fehlt",
	},
	{en: "no such slot, or a command shorter than its header", de: "Diesen Kartenschacht gibt es nicht, oder der Befehl ist unvollständig."},
	{en: "the terminal is closed", de: "Die Verbindung zum Terminal ist schon beendet."},
	{en: "a block was lost or damaged", de: "Bei der Übertragung sind Daten verloren gegangen."},
	{en: "T=1 blocks keep failing", de: "Die Übertragung schlägt immer wieder fehl.", detail: "T=1"},
	{en: "it aborted the command", de: "Der Befehl wurde abgebrochen."},
	{en: "it asks for more time without end", de: "Der Befehl wird nicht fertig."},
	{en: "the answer is longer than any card's", de: "Die Antwort ist länger, als eine Karte sie geben kann."},
	{en: "it has started again", de: "Das Terminal hat sich neu gestartet."},
	{
		en: "%w: no terminal with a known USB id is attached; attach it and switch it on, or name its serial port with the key `device`",
		de: "%.0wEs wurde kein bekanntes Terminal gefunden. Schließen Sie es an, und schalten Sie es ein. Hilft das nicht, tragen Sie seinen Anschluss in der Konfiguration unter `device` ein.",
	},
	{
		en: "%w: several terminals are attached (%s); choose one with the key `device`",
		de: "%.0wEs sind mehrere Terminals angeschlossen: %s. Tragen Sie eines davon in der Konfiguration unter `device` ein.",
	},
	{
		en: "only commands that read go to a slot in which the terminal has not reported a processor card",
		de: "Das Terminal hat in diesem Kartenschacht keine Prozessorkarte gemeldet. Zum Schutz der Karte werden nur lesende Befehle weitergegeben.",
	},
	{
		en:     "ERASE BINARY is not sent to a stationary terminal; if this is an old mobile one, set `mobile = yes`",
		de:     "Das Terminal meldet sich als stationär, deshalb wird nichts gelöscht. Ist es ein älteres mobiles Terminal, tragen Sie in der Konfiguration `mobile = yes` ein.",
		detail: "ERASE BINARY",
	},
	{
		en: "%w: there is no serial port %s; attach the terminal and switch it on, or correct the key `device`",
		de: "%.0wDen Anschluss %s gibt es nicht. Schließen Sie das Terminal an, und schalten Sie es ein. Hilft das nicht, berichtigen Sie in der Konfiguration den Eintrag `device`.",
	},
	{
		en: "%w: %s is not a serial port; correct the key `device`",
		de: "%.0w%s ist kein serieller Anschluss. Berichtigen Sie in der Konfiguration den Eintrag `device`.",
	},
	{en: "%w: another program has opened %s; end that program", de: "%.0wEin anderes Programm belegt das Terminal an %s. Beenden Sie dieses Programm."},
	{
		en:     "%w: the serial port %s has failed (%w); check the terminal's cable",
		de:     "%.0wDie Verbindung über den Anschluss %s ist gestört. Prüfen Sie das Kabel des Terminals.",
		detail: "%w",
	},
	{en: "it takes no more data", de: "Der Anschluss nimmt keine Daten mehr an."},
	{
		en: "%w: only Windows has a port %s; set `device` to a path such as /dev/ttyACM0",
		de: "%.0wEinen Anschluss %s gibt es nur unter Windows. Tragen Sie unter `device` einen Pfad wie /dev/ttyACM0 ein.",
	},
	{
		en:     "%w: this user may not open %s, and no group grants it; give the port to the group dialout with a udev rule, and join that group",
		de:     "%.0wIhr Konto darf den Anschluss %s nicht öffnen. Bitten Sie Ihren IT-Dienstleister, ihn freizugeben.",
		detail: "Anschluss mit einer udev-Regel der Gruppe dialout zuweisen und das Konto in diese Gruppe aufnehmen",
	},
	{
		en: "%w: this user may not open %s; join the group %s with `sudo usermod -aG %s $USER`, and log in again",
		de: "%.0wIhr Konto darf den Anschluss %s nicht öffnen. Nehmen Sie es mit `sudo usermod -aG %[4]s $USER` in die Gruppe %[3]s auf, und melden Sie sich neu an.",
	},
	{
		en: "%w: what comes from %s is not a terminal's answer; check the keys `device` and `baud`, and that the terminal's menu says T=1",
		de: "%.0wDas Gerät an %s antwortet nicht wie ein Terminal. Prüfen Sie in der Konfiguration die Einträge `device` und `baud`. Im Menü des Terminals muss das Protokoll T=1 eingestellt sein.",
	},
	{
		en: "%w: no terminal answers on %s; switch it on, and check its cable and that its menu says T=1",
		de: "%.0wAn %s antwortet kein Terminal. Schalten Sie es ein, und prüfen Sie das Kabel. In seinem Menü muss das Protokoll T=1 eingestellt sein.",
	},
	{
		en:     "%w: the answer of the terminal on %s has no status word; switch the terminal off and on",
		de:     "%.0wDas Terminal an %s hat unvollständig geantwortet. Schalten Sie es aus und wieder ein.",
		detail: "Antwort ohne Statuswort",
	},
	{
		en: "%w: the terminal on %s fell silent, or its blocks keep failing; check its cable and its power",
		de: "%.0wDie Verbindung zum Terminal an %s ist abgerissen. Prüfen Sie das Kabel und die Stromversorgung.",
	},
	{
		en:     "%w: the terminal on %s has failed (%w); switch it off and on",
		de:     "%.0wDas Terminal an %s ist gestört. Schalten Sie es aus und wieder ein.",
		detail: "%w",
	},
	{
		en: "no terminal runs at %d baud; take the rate from its menu",
		de: "Kein Terminal arbeitet mit %d Baud. Übernehmen Sie die Baudrate aus dem Menü des Terminals.",
	},
	{
		en:     "%w: the terminal was unplugged; RESET CT looks for it again",
		de:     "%.0wDas Terminal wurde abgezogen. Schließen Sie es wieder an, und lesen Sie die Karte noch einmal ein.",
		detail: "RESET CT sucht es erneut",
	},
	{en: "there is no such serial port", de: "Diesen Anschluss gibt es nicht."},
	{
		en: "%w; if it wants to read from address 0, set `raw_memory = yes`",
		de: "%w Soll sie den ganzen Chip lesen, tragen Sie in der Konfiguration `raw_memory = yes` ein.",
	},
	{
		en: "a card command is not sent to the terminal's address, from where it could reach a memory card",
		de: "Die Praxissoftware hat einen Befehl für die Karte an das Terminal gerichtet. Zum Schutz der Karte wurde er nicht weitergegeben.",
	},
	{
		en:     "a terminal command is not sent to a card's address; the terminal has the address 01",
		de:     "Die Praxissoftware hat einen Befehl für das Terminal an die Karte gerichtet. Zum Schutz der Karte wurde er nicht weitergegeben.",
		detail: "das Terminal hat die Adresse 01",
	},
	{
		en: "a read of the record has failed, so it is not erased; read it again first",
		de: "Der Datensatz ist nicht vollständig angekommen und wird deshalb nicht gelöscht. Lesen Sie ihn noch einmal ein.",
	},
	{en: "the terminal is silent", de: "Das Terminal antwortet nicht."},
}
