package speech

// germanTerminals is for our own terminal, and those on a serial port.
var germanTerminals = []translation{
	{en: "the reader lacks this keypad or display feature", de: "dem Leser fehlt diese Funktion für Tastatur oder Anzeige"},
	{en: "the command to perform (tag 52) is malformed", de: "das auszuführende Kommando (Tag 52) ist fehlerhaft"},
	{en: "PIN commands are never sent to a memory card", de: "PIN-Kommandos werden nie an eine Speicherkarte gesendet"},
	{en: "class FF addresses the reader and is never passed on", de: "die Klasse FF spricht den Leser an und wird nie weitergegeben"},
	{en: "%w: %d bytes came for a read of %d", de: "%w: es kamen %d Bytes, verlangt waren %d"},
	{en: "%w: %d bytes came for a command with short lengths", de: "%w: es kamen %d Bytes auf ein Kommando mit kurzen Längen"},
	{en: "%w: its answer does not end", de: "%w: ihre Antwort nimmt kein Ende"},
	{en: "the card was replaced; REQUEST ICC activates the new one", de: "die Karte wurde gewechselt; REQUEST ICC aktiviert die neue"},
	{en: "the card is not activated; REQUEST ICC comes first", de: "die Karte ist nicht aktiviert; zuerst ist REQUEST ICC nötig"},
	{
		en: "no such slot, or a command shorter than its header",
		de: "diesen Kartenschacht gibt es nicht, oder das Kommando ist kürzer als sein Kopf",
	},
	{en: "the terminal is closed", de: "das Terminal ist geschlossen"},
	{en: "a block was lost or damaged", de: "ein Block ging verloren oder wurde beschädigt"},
	{en: "T=1 blocks keep failing", de: "die T=1-Blöcke schlagen immer wieder fehl"},
	{en: "it aborted the command", de: "das Kommando wurde abgebrochen"},
	{en: "it asks for more time without end", de: "es wird immer wieder mehr Zeit verlangt"},
	{en: "the answer is longer than any card's", de: "die Antwort ist länger als die jeder Karte"},
	{en: "it has started again", de: "es hat neu gestartet"},
	{
		en: "%w: no terminal with a known USB id is attached; attach it and switch it on, or name its serial port with the key `device`",
		de: "%w: kein Terminal mit bekannter USB-Kennung ist angeschlossen; schließen Sie es an und schalten Sie es ein, oder nennen Sie seine serielle Schnittstelle im Eintrag `device`",
	},
	{
		en: "%w: several terminals are attached (%s); choose one with the key `device`",
		de: "%w: mehrere Terminals sind angeschlossen (%s); wählen Sie eines mit dem Eintrag `device`",
	},
	{
		en: "only commands that read go to a slot in which the terminal has not reported a processor card",
		de: "in einen Kartenschacht, für den das Terminal keine Prozessorkarte gemeldet hat, gehen nur lesende Kommandos",
	},
	{
		en: "ERASE BINARY is not sent to a stationary terminal; if this is an old mobile one, set `mobile = yes`",
		de: "ERASE BINARY wird nicht an ein stationäres Terminal gesendet; ist es ein altes mobiles, setzen Sie `mobile = yes`",
	},
	{
		en: "%w: there is no serial port %s; attach the terminal and switch it on, or correct the key `device`",
		de: "%w: die serielle Schnittstelle %s gibt es nicht; schließen Sie das Terminal an und schalten Sie es ein, oder entnehmen Sie den Namen der Ausgabe von `ctapi doctor`",
	},
	{
		en: "%w: %s is not a serial port; correct the key `device`",
		de: "%w: %s ist keine serielle Schnittstelle; berichtigen Sie den Eintrag `device`",
	},
	{en: "%w: another program has opened %s; end that program", de: "%w: ein anderes Programm hat %s geöffnet; beenden Sie dieses Programm"},
	{
		en: "%w: the serial port %s has failed (%w); check the terminal's cable",
		de: "%w: die serielle Schnittstelle %s ist gestört (%w); prüfen Sie das Kabel des Terminals",
	},
	{en: "it takes no more data", de: "sie nimmt keine Daten mehr an"},
	{
		en: "%w: only Windows has a port %s; set `device` to a path such as /dev/ttyACM0",
		de: "%w: eine Schnittstelle %s gibt es nur unter Windows; setzen Sie `device` auf einen Pfad wie /dev/ttyACM0",
	},
	{
		en: "%w: this user may not open %s, and no group grants it; give the port to the group dialout with a udev rule, and join that group",
		de: "%w: dieser Benutzer darf %s nicht öffnen, und keine Gruppe erlaubt es; weisen Sie die Schnittstelle mit einer udev-Regel der Gruppe dialout zu, und treten Sie dieser Gruppe bei",
	},
	{
		en: "%w: this user may not open %s; join the group %s with `sudo usermod -aG %s $USER`, and log in again",
		de: "%w: dieser Benutzer darf %s nicht öffnen; treten Sie der Gruppe %s mit `sudo usermod -aG %s $USER` bei, und melden Sie sich neu an",
	},
	{
		en: "%w: what comes from %s is not a terminal's answer; check the keys `device` and `baud`, and that the terminal's menu says T=1",
		de: "%w: was von %s kommt, ist nicht die Antwort eines Terminals; prüfen Sie die Einträge `device` und `baud` und dass im Menü des Terminals T=1 eingestellt ist",
	},
	{
		en: "%w: no terminal answers on %s; switch it on, and check its cable and that its menu says T=1",
		de: "%w: an %s antwortet kein Terminal; schalten Sie es ein, und prüfen Sie das Kabel und dass in seinem Menü T=1 eingestellt ist",
	},
	{
		en: "%w: the answer of the terminal on %s has no status word; switch the terminal off and on",
		de: "%w: der Antwort des Terminals an %s fehlt das Statuswort; schalten Sie das Terminal aus und wieder ein",
	},
	{
		en: "%w: the terminal on %s fell silent, or its blocks keep failing; check its cable and its power",
		de: "%w: das Terminal an %s ist verstummt, oder die Übertragung schlägt immer wieder fehl; prüfen Sie Kabel und Stromversorgung",
	},
	{
		en: "%w: the terminal on %s has failed (%w); switch it off and on",
		de: "%w: das Terminal an %s ist gestört (%w); schalten Sie es aus und wieder ein",
	},
	{
		en: "no terminal runs at %d baud; take the rate from its menu",
		de: "kein Terminal arbeitet mit %d Baud; entnehmen Sie die Baudrate seinem Menü",
	},
	{en: "%w: the terminal was unplugged; RESET CT looks for it again", de: "%w: das Terminal wurde abgezogen; RESET CT sucht es erneut"},
	{en: "there is no such serial port", de: "Diese serielle Schnittstelle gibt es nicht."},
	{
		en: "%w; if it wants to read from address 0, set `raw_memory = yes`",
		de: "%w Setzen Sie `raw_memory = yes`, wenn sie ab Adresse 0 lesen soll.",
	},
	{
		en: "a card command is not sent to the terminal's address, from where it could reach a memory card",
		de: "Ein Kartenkommando wird nicht an die Adresse des Terminals gesendet, weil es von dort eine Speicherkarte erreichen könnte.",
	},
	{
		en: "a terminal command is not sent to a card's address; the terminal has the address 01",
		de: "Ein Terminalkommando wird nicht an die Adresse einer Karte gesendet. Das Terminal hat die Adresse 01.",
	},
	{
		en: "a read of the record has failed, so it is not erased; read it again first",
		de: "Der Datensatz ist nicht vollständig angekommen und wird deshalb nicht gelöscht. Lesen Sie ihn noch einmal ein.",
	},
	{en: "the terminal is silent", de: "das Terminal antwortet nicht"},
}
