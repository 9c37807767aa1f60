package speech

// germanWorkplace is for what a software's folder holds, and whether its programs can work with ctapi.
var germanWorkplace = []translation{
	{
		en: "use the configuration of the practice software in this `FOLDER`, or of this library",
		de: "die Konfiguration der Praxissoftware in diesem `ORDNER` oder dieser Bibliothek verwenden",
	},
	{
		en: "--library takes the store from the configuration of the practice software",
		de: "Mit --library und dem Ordner der Praxissoftware wird deren Kartenspeicher verwendet.",
	},

	{
		en: "%w; if a KVK or PKV-Card is in it already, the reader may not notice such cards, and you need one such as %v",
		de: "%w Falls schon eine KVK oder PKV-Card steckt, erkennt dieser Leser solche Karten vielleicht nicht. Dann brauchen Sie einen Leser wie %v.",
	},

	// Which library is meant.
	{en: "the name of the CT-API library is not known", de: "Der Name der CT-API-Bibliothek ist nicht bekannt."},
	{
		en: "there is no CT-API library in %s, and no program there is linked to one; if the folder is right, look up the library's name in the software's settings, and give it to `ctapi replace` with --name",
		de: "In %s liegt keine CT-API-Bibliothek, und kein Programm dort ist fest an eine gebunden. Wenn der Ordner stimmt, suchen Sie den Namen der Bibliothek in den Einstellungen der Praxissoftware. Geben Sie ihn beim Ersetzen im Menü oder mit --name an.",
	},
	{en: "%w; the system folders hold %s", de: "%w In den Systemordnern hat ctapi Folgendes gefunden: %s."},
	{
		en: "the software's CT-API libraries read different configurations; name one of these: %v",
		de: "Die CT-API-Bibliotheken der Praxissoftware verwenden verschiedene Konfigurationen. Geben Sie eine dieser Bibliotheken an: %v.",
	},

	// Why a program does not work with ctapi.
	{
		en:     "%s asks %s for its functions by number, and number %d is %v in the vendor's library but %v in ctapi",
		de:     "%s ist so fest an das Original von %s gebunden, dass es mit ctapi nicht funktioniert.",
		detail: "Import nach Ordinalzahl; Nr. %d ist im Original %v, in ctapi %v",
	},
	{
		en:     "%s needs %v, which ctapi lacks, and does not work with ctapi",
		de:     "%[1]s braucht eine Funktion, die ctapi fehlt, und funktioniert deshalb mit ctapi nicht.",
		detail: "%[2]v",
	},
	{
		en: "%s loads %s, which is not ctapi, and no program loads %s",
		de: "%s verwendet die Bibliothek %s, die nicht von ctapi stammt. Kein Programm verwendet %s.",
	},
	{
		en: "%s loads %s from outside its folder, and that is not ctapi; `ctapi replace` adds ctapi under this name",
		de: "%s verwendet die Bibliothek %s, die außerhalb des Ordners liegt und nicht von ctapi stammt. Ersetzen Sie sie über das Menü oder mit `ctapi replace`.",
	},
	{en: "%s is %d-bit, and cannot load a %d-bit %s", de: "%[1]s ist ein %[2]d-Bit-Programm und kann %[4]s als %[3]d-Bit-Bibliothek nicht laden."},
	{en: "%s is ctapi %s, which is newer than this program (%s)", de: "%s ist ctapi %s und damit neuer als dieses Programm (%s)."},

	// What to do about it.
	{en: "%w; check it with the program of its own version", de: "%w Prüfen Sie die Bibliothek mit dem Programm derselben Version."},
	{
		en: "%w; put the original back with `ctapi replace --undo`, or move the program away if it is not used",
		de: "%w Stellen Sie das Original wieder her, über das Menü oder mit `ctapi replace --undo`. Falls Sie das Programm nicht brauchen, verschieben Sie es in einen anderen Ordner.",
	},
	{
		en: "%w; run `ctapi replace` on the software's folder, without --name",
		de: "%w Ersetzen Sie die Bibliothek noch einmal, und geben Sie dabei nur den Ordner der Praxissoftware an.",
	},
	{en: "%w; %v, or add --force to go ahead all the same", de: "%w %v Mit --force können Sie die Bibliothek trotzdem ersetzen."},
	{en: "ask the software's maker for a version that imports by name", de: "Bitten Sie Ihr Softwarehaus um eine Version, die die Funktionen nach Namen importiert."},
	{
		en: "ask the software's maker for a version that needs only CT_init, CT_data and CT_close",
		de: "Bitten Sie Ihr Softwarehaus um eine Version, die mit den Standardfunktionen der CT-API auskommt.",
	},
	{
		en: "name only the software's folder, so that the library's name is taken from its programs",
		de: "Geben Sie nur den Ordner der Praxissoftware an, dann ermittelt ctapi den richtigen Namen selbst.",
	},
	{
		en: "leave out --bits, or move the program away if it is not used",
		de: "Lassen Sie --bits weg, oder verschieben Sie das Programm, falls Sie es nicht brauchen.",
	},
	{en: "use the newer ctapi", de: "Verwenden Sie die neuere Version von ctapi."},

	// Windows.
	{en: "Windows blocks the library", de: "Windows blockiert die Bibliothek."},
	{
		en: "%w %s, through Smart App Control or a policy of your organisation, and a new copy will not help; ask whoever gave you ctapi for a signed one, or put the vendor's library back",
		de: "%.0wWindows blockiert %s durch die „Intelligente App-Steuerung“ (Smart App Control) oder eine Richtlinie Ihrer Organisation. Erneutes Kopieren hilft nicht. Bitten Sie Ihren IT-Dienstleister um eine signierte Fassung von ctapi, oder stellen Sie die Bibliothek des Herstellers wieder her.", //nolint:misspell // German
	},
	{
		en: "%s is a network drive that is not connected here, as happens under \"Run as administrator\", so write %s instead",
		de: "Das Netzlaufwerk %s ist hier nicht verbunden, zum Beispiel weil ctapi als Administrator läuft. Geben Sie stattdessen %s an.",
	},
	{
		en: `there is no drive %s here; a program that runs as administrator sees no network drive, so name one by its share, as in \\server\folder`,
		de: `Das Laufwerk %s gibt es hier nicht. Ein Programm, das als Administrator läuft, sieht keine Netzlaufwerke. Geben Sie in diesem Fall die Freigabe an, etwa \\Server\Ordner.`,
	},
	{
		en: "%w; an administrator does not see the network drive %s, so write %s for it there",
		de: "%w Als Administrator sehen Sie das Netzlaufwerk %s nicht. Geben Sie dann stattdessen %s an.",
	},
}
