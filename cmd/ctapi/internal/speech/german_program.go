package speech

// germanProgram is for reading a card, and what all commands share.
var germanProgram = []translation{
	// Sentences need no more than a blank between them.
	{en: "%w: %w", de: "%w %w"},
	{en: "%w; %v", de: "%w %v"},

	{en: "`ctapi doctor` lists the readers and their numbers", de: "Der Befehl `ctapi doctor` zeigt die Kartenleser und ihre Nummern."},
	{en: "`ctapi doctor` lists the terminals that are attached", de: "Der Befehl `ctapi doctor` zeigt die angeschlossenen Terminals."},
	{en: "`ctapi card new` writes one", de: "Mit `ctapi card new` legen Sie eine Testkarte an."},
	{en: "`ctapi mobile init` makes a new store", de: "Mit `ctapi mobile init` legen Sie einen neuen Kartenspeicher an."},
	{en: "`ctapi mobile list --key FILE` puts it back", de: "Der Befehl `ctapi mobile list --key DATEI` behebt das."},
	{en: "`ctapi mobile capture` stores one", de: "Mit `ctapi mobile capture` speichern Sie eine Karte."},
	{en: "`ctapi check` lists every fault", de: "Reinigen Sie die Kontakte. Hilft das nicht, braucht der Patient eine neue Karte.", detail: "`ctapi check` nennt alle Fehler"},

	{en: "the answer was not yes, so nothing was changed", de: "Sie haben nicht zugestimmt. Es wurde nichts geändert."},
	{
		en: "there is no terminal on which to ask, so nothing was changed; add --yes to go ahead without a question",
		de: "Es wurde nichts geändert, weil hier keine Rückfrage möglich ist. Geben Sie --yes an, um ohne Rückfrage fortzufahren.",
	},
	{en: "%v [y/N]", de: "%v [j/N]"},
	{
		en: `Exit codes:
  0  done                           5  no card in time
  1  a file, store or test failed   6  the card is mute, or was pulled
  2  wrong arguments or input       7  the card is refused
  3  faulty configuration           8  the reader is in use
  4  no reader, service or rights   9  the mobile store is locked`,
		de: `Rückgabewerte:
  0  fertig                             5  keine Karte in der Wartezeit
  1  Fehler: Datei, Speicher oder Test  6  Karte gezogen oder ohne Antwort
  2  falsche Angaben                    7  Karte nicht lesbar
  3  fehlerhafte Konfiguration          8  Kartenleser belegt
  4  Leser, Dienst oder Rechte fehlen   9  Schlüssel oder PIN fehlt`,
	},
	{en: "wrong arguments or input", de: "Die Angaben sind falsch."},
	{en: "interrupted", de: "Der Vorgang wurde abgebrochen."},
	{en: "show this help", de: "diese Hilfe anzeigen"},
	{en: "show the version", de: "die Version anzeigen"},
	{en: "Show the help for a command", de: "Die Hilfe zu einem Befehl anzeigen"},
	{
		en: "Print a script with which a shell completes ctapi's commands",
		de: "Ein Skript ausgeben, mit dem eine Shell die Befehle von ctapi vervollständigt",
	},
	{en: "Print the script for %s", de: "Das Skript für %s ausgeben"},
	{en: "leave out the descriptions", de: "die Beschreibungen weglassen"},
	{en: "(default %s)", de: "(Vorgabe: %s)"},
	{en: "%s [flags]", de: "%s [Optionen]"},
	{en: "%s COMMAND [flags]", de: "%s BEFEHL [Optionen]"},
	{en: "PATH", de: "PFAD"},
	{en: "VALUE", de: "WERT"},
	{en: "Usage:", de: "Aufruf:"},
	{en: "Examples:", de: "Beispiele:"},
	{en: "Commands:", de: "Befehle:"},
	{en: "Flags:", de: "Optionen:"},
	{en: "Flags of every command:", de: "Optionen aller Befehle:"},
	{en: "there is no command %q; similar are: %s", de: "Den Befehl %q gibt es nicht. Ähnliche Befehle: %s."},
	{
		en: "%q is no command, and no argument is expected here",
		de: "Den Befehl %q gibt es nicht, und eine weitere Angabe wird hier nicht erwartet.",
	},
	{en: "there is no flag %s", de: "Die Option %s gibt es nicht."},
	{en: "there is no flag %s; flags begin with two hyphens", de: "Die Option %s gibt es nicht. Optionen beginnen mit zwei Bindestrichen."},
	{en: "--%s needs a value", de: "Nach --%s fehlt der Wert."},
	{en: "%q is too large for --%s", de: "Der Wert %q ist zu groß für --%s."},
	{en: "%q is no valid value for --%s", de: "Der Wert %q passt nicht zu --%s."},
	{en: "--%s and --%s are missing", de: "Die Optionen --%s und --%s fehlen."},
	{en: "--%s is missing", de: "Die Option --%s fehlt."},
	{en: "--%s and --%s cannot be given together", de: "Die Optionen --%s und --%s schließen einander aus."},
	{en: "an argument is missing", de: "Es fehlt eine Angabe."},
	{
		en: "one argument is expected, but there are %d; put a path with blanks in quotes",
		de: "Statt einer Angabe stehen hier %d. Setzen Sie einen Pfad mit Leerzeichen in Anführungszeichen.",
	},
	{en: "%v (see `%s --help`)", de: "%v Hilfe erhalten Sie mit `%s --help`."},
	{en: "--lang takes de or en", de: "Diese Sprache gibt es nicht. Geben Sie nach --lang de oder en an."},
	{
		en: "Read German health insurance cards, and find out why one cannot be read",
		de: "Versichertenkarten lesen und herausfinden, warum eine nicht lesbar ist",
	},
	{
		en: "ctapi reads a KVK, a PKV-Card or an eGK with the same code and configuration as the CT-API library.",
		de: "ctapi liest eine KVK, PKV-Card oder eGK mit demselben Code und derselben Konfiguration wie die CT-API-Bibliothek.",
	},
	{en: "print JSON", de: "JSON ausgeben"},
	{en: "read this configuration `FILE`, as CTAPI_CONFIG does", de: "diese `DATEI` als Konfiguration lesen, wie bei CTAPI_CONFIG"},
	{en: "speak this `LANGUAGE`, de or en, and not the system's", de: "diese `SPRACHE` statt der des Systems verwenden: de oder en"},
	{en: "Make virtual cards", de: "Testkarten anlegen"},
	{en: "Show the patient and the insurance", de: "Patient und Versicherung anzeigen"},
	{
		en: "Show what a KVK, a PKV-Card or an eGK holds. On a mobile port, show the oldest record and erase nothing.",
		de: "Zeigt, was auf einer KVK, PKV-Card oder eGK steht. An einem mobilen Port wird der älteste Datensatz gezeigt und nichts gelöscht.",
	},
	{en: "--xml takes pd, vd, gvd or no value", de: "Dieses Dokument gibt es nicht. Geben Sie für --xml pd, vd, gvd oder keinen Wert an."},
	{
		en: "print an eGK's XML documents, or one `NAME` of pd, vd and gvd",
		de: "die XML-Dokumente einer eGK ausgeben, oder nur eines; `NAME` ist pd, vd oder gvd",
	},
	{en: "the port number `N`, as in CT_init", de: "Portnummer `N`, wie bei CT_init"},
	{en: "the slot `N` of that port", de: "Kartenschacht `N` dieses Ports"},
	{en: "a virtual card's `PATH`, or demo:kvk, demo:pkv, demo:egk", de: "`PFAD` einer Testkarte, oder demo:kvk, demo:pkv, demo:egk"},
	{en: "how many `SECONDS` to wait for a card", de: "so viele `SEKUNDEN` auf eine Karte warten"},
	{en: "there is no slot 0; the first is 1", de: "Einen Kartenschacht 0 gibt es nicht. Der erste hat die Nummer 1."},
	{
		en: "%w was inserted within %d s; insert one, or allow more time with --wait",
		de: "%.0wInnerhalb von %d s wurde keine Karte gesteckt. Stecken Sie eine Karte, oder verlängern Sie die Wartezeit mit --wait.",
	},
	{en: "Insert a card ... %d s", de: "Bitte Karte stecken ... %d s"},
}
