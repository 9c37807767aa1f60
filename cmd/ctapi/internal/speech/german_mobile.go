package speech

// germanMobile is for house calls and their store.
var germanMobile = []translation{
	{
		en: "Read a card, check it, and store it encrypted. Success is reported once the record is on disk. The patient's name is shown on a terminal only, unless --names is given.",
		de: "Liest eine Karte, prüft sie und speichert sie verschlüsselt. Der Erfolg wird gemeldet, sobald der Datensatz auf dem Datenträger steht. Ohne --names erscheint der Name des Patienten nur am Bildschirm.",
	},
	{en: "print the patient's name even into a file or a pipe", de: "den Namen des Patienten auch in eine Datei oder Pipe ausgeben"},
	{
		en: "This card has just been stored as record %d, and is not stored again.",
		de: "Diese Karte wurde eben als Datensatz %d gespeichert und wird nicht noch einmal gespeichert.",
	},
	{en: "Record %d is the %s of %v.", de: "Datensatz %d ist die %s von %v."},
	{en: "Give all records as JSON or CSV", de: "Alle Datensätze als JSON oder CSV ausgeben"},
	{
		en: "Give all records, not encrypted, and erase nothing. The CSV is made for a German Excel.",
		de: "Gibt alle Datensätze unverschlüsselt aus und löscht nichts. Die CSV-Datei ist für ein deutsches Excel gemacht.",
	},
	{
		en: "the `FORMAT`, json or csv; without it, csv for a .csv file and otherwise json",
		de: "das `FORMAT`, json oder csv; ohne Angabe csv für eine .csv-Datei, sonst json",
	},
	{en: "write a new `FILE` that only its owner can read", de: "eine neue `DATEI` schreiben, die nur ihr Besitzer lesen kann"},
	{en: "--format takes json or csv", de: "--format erwartet json oder csv"},
	{
		en: "--json and --format csv cannot both be printed; leave out one, or add --output",
		de: "--json und --format csv lassen sich nicht beide ausgeben; lassen Sie eines weg, oder ergänzen Sie --output",
	},
	{en: "Wrote %v to %s. The file is not encrypted.", de: "%v nach %s geschrieben. Die Datei ist nicht verschlüsselt."},
	{en: "the export leaves out %v in the folder \"damaged\"", de: "nicht exportiert: %v im Ordner „damaged“"},
	{en: "the export lacks the data of %v", de: "im Export ohne Daten: %v"},
	{
		en: "Show the number and the kind of each record. With the key, also show names, dates and repeats. With --store alone, no key is used.",
		de: "Zeigt Nummer und Art jedes Datensatzes, mit dem Schlüssel auch Namen, Daten und Wiederholungen. Mit --store allein wird kein Schlüssel verwendet.",
	},
	{en: "%v: %d KVK, %d PKV-Card, %d eGK", de: "%v: %d KVK, %d PKV-Card, %d eGK"},
	{en: "[file %s]", de: "[Datei %s]"},
	{en: "unreadable: %v", de: "nicht lesbar: %v"},
	{en: "of an unknown kind", de: "Art unbekannt"},
	{en: "expired", de: "abgelaufen"},
	{en: "not yet valid", de: "noch nicht gültig"},
	{en: "repeat of %s", de: "Wiederholung von %s"},
	{en: "%s, born %v", de: "%s, geboren %v"},
	{en: "Show one record", de: "Einen Datensatz anzeigen"},
	{
		en: "Show the record with this number or file name as `ctapi read` does, and erase nothing.",
		de: "Zeigt den Datensatz mit dieser Nummer oder diesem Dateinamen wie `ctapi read` und löscht nichts.",
	},
	{en: "record %s: %w", de: "Datensatz %s: %w"},
	{en: "Delete one record", de: "Einen Datensatz löschen"},
	{
		en: "Delete the record with this number or file name for good, after asking. With the key, the question names the patient.",
		de: "Löscht den Datensatz mit dieser Nummer oder diesem Dateinamen nach einer Rückfrage endgültig. Mit dem Schlüssel nennt die Rückfrage den Patienten.",
	},
	{en: "Delete record %s (%v) for good?", de: "Datensatz %s (%v) endgültig löschen?"},
	{en: "Removed record %s.", de: "Datensatz %s wurde gelöscht."},
	{
		en: "the store's folder, `DIR`; without it, that of the mobile port",
		de: "der `ORDNER` des Kartenspeichers; ohne Angabe der des mobilen Ports",
	},
	{
		en: "the records are encrypted; name the store's key file with --key",
		de: "die Datensätze sind verschlüsselt; geben Sie die Schlüsseldatei des Kartenspeichers mit --key an",
	},
	{en: "Reading record %d of %d ...", de: "Datensatz %d von %d wird gelesen ..."},
	{en: "another importer has the record", de: "ein anderes Programm übernimmt gerade den Datensatz"},
	{en: "%s: %w; it could not be set aside: %w", de: "%s: %w; er ließ sich nicht beiseitelegen: %w"},
	{en: "%w; it was set aside as %s", de: "%w; er wurde als %s beiseitegelegt"},
	{en: "the record was not erased: %w", de: "der Datensatz wurde nicht gelöscht: %w"},
	{en: "the mobile store is absent", de: "der Kartenspeicher fehlt"},
	{en: "the mobile store cannot be read", de: "der Kartenspeicher ist nicht lesbar"},
	{en: "the mobile store is read-only", de: "der Kartenspeicher ist schreibgeschützt"},
	{en: "the mobile store has lost its public key", de: "dem Kartenspeicher fehlt sein öffentlicher Schlüssel"},
	{
		en: "%w: %w; attach its stick or drive, or make a new store with `ctapi mobile init`",
		de: "%w: %w; schließen Sie seinen Stick oder sein Laufwerk an, oder legen Sie mit `ctapi mobile init` einen neuen an",
	},
	{en: "%w: %s is a file; name the store's folder", de: "%w: %s ist eine Datei; geben Sie den Ordner des Kartenspeichers an"},
	{
		en: "%w: the folder %s holds none; move the store there, or make a new one with `ctapi mobile init`",
		de: "%w: der Ordner %s enthält keinen; verschieben Sie den Kartenspeicher dorthin, oder legen Sie mit `ctapi mobile init` einen neuen an",
	},
	{
		en: "%w: %w; give this account the rights to %s and all that is in it",
		de: "%w: %w; geben Sie diesem Konto die Rechte an %s und allem darin",
	},
	{en: "%w: %w; check the drive that holds %s", de: "%w: %w; prüfen Sie das Laufwerk, auf dem %s liegt"},
	{
		en: "%w: %w; take off the write protection of the drive that holds %s",
		de: "%w: %w; heben Sie den Schreibschutz des Laufwerks auf, auf dem %s liegt",
	},
	{en: "%w: %w; let this account change %s and all that is in it", de: "%w: %w; erlauben Sie diesem Konto, %s und alles darin zu ändern"},
	{
		en: "the mobile store cannot be written: %w; check the drive and its free space",
		de: "in den Kartenspeicher lässt sich nicht schreiben: %w; prüfen Sie das Laufwerk und seinen freien Platz",
	},
	{en: "there is no such record", de: "diesen Datensatz gibt es nicht"},
	{
		en: "several records have the number %d; give one of their names in its place: %s",
		de: "mehrere Datensätze haben die Nummer %d; geben Sie stattdessen einen ihrer Namen an: %s",
	},
	{en: "%s has no record %s; `ctapi mobile list` shows the numbers", de: "%s hat keinen Datensatz %s; `ctapi mobile list` zeigt die Nummern"},
	{en: "record %s is damaged, and was set aside as %s", de: "Datensatz %s ist beschädigt und wurde als %s beiseitegelegt"},
	{en: "the mobile store is locked", de: "der Kartenspeicher ist gesperrt"},
	{
		en: "the record was made for another key; read it with the key of the store that it came from",
		de: "der Datensatz gehört zu einem anderen Schlüssel; lesen Sie ihn mit dem Schlüssel des Kartenspeichers, aus dem er stammt",
	},
	{
		en: "%s exists and is not overwritten; choose a new or empty folder",
		de: "%s ist schon vorhanden und wird nicht überschrieben; wählen Sie einen neuen oder leeren Ordner",
	},
	{
		en: "the key file must not be inside the store, which leaves the practice; choose another place",
		de: "die Schlüsseldatei darf nicht im Kartenspeicher liegen, denn dieser verlässt die Praxis; wählen Sie einen anderen Ort",
	},
	{
		en: "%s exists and is not overwritten; choose another name",
		de: "%s ist schon vorhanden und wird nicht überschrieben; wählen Sie einen anderen Namen",
	},
	{
		en: "%w: %s is not its key; use the file that was made with it",
		de: "%w: %s ist nicht sein Schlüssel; verwenden Sie die Datei, die mit ihm angelegt wurde",
	},
	{en: "%w: %w; let this account read the key file", de: "%w: %w; erlauben Sie diesem Konto, die Schlüsseldatei zu lesen"},
	{en: "%w: %w; put the key file in place", de: "%w: %w; legen Sie die Schlüsseldatei an ihren Platz"},
	{en: "%s was not put back: %w", de: "%s wurde nicht wiederhergestellt: %w"},
	{en: "there is no format %s; choose json or csv", de: "es gibt kein Format %s; wählen Sie json oder csv"},
	{
		en: "an export is not encrypted, so it must not be inside the store, which leaves the practice; choose another place",
		de: "ein Export ist unverschlüsselt und darf nicht im Kartenspeicher liegen, denn dieser verlässt die Praxis; wählen Sie einen anderen Ort",
	},
	{
		en: "the export was not written: %w; choose a folder of your own with free space, on a drive that keeps access rights",
		de: "der Export wurde nicht geschrieben: %w; wählen Sie einen eigenen Ordner mit freiem Platz auf einem Laufwerk, das Zugriffsrechte speichert",
	},
	{
		en: "the store has run out of numbers; `ctapi mobile init` makes a new one",
		de: "dem Kartenspeicher sind die Nummern ausgegangen; `ctapi mobile init` legt einen neuen an",
	},
	{en: "the record is damaged", de: "der Datensatz ist beschädigt"},
	{en: "the record has a newer format; update ctapi", de: "der Datensatz hat ein neueres Format; aktualisieren Sie ctapi"},
	{en: "%w: it is no whole age file", de: "%w: er ist keine vollständige age-Datei"},
	{en: "%w: it was changed or cut short", de: "%w: er wurde verändert oder abgeschnitten"},
	{en: "%w: it is not in the record format", de: "%w: er hat nicht das Format eines Datensatzes"},
	{
		en: "the record has not been read in full since REQUEST ICC, so it is kept",
		de: "der Datensatz wurde seit REQUEST ICC nicht vollständig gelesen und bleibt daher erhalten",
	},
	{en: "this port was opened to look at records, and erases none", de: "dieser Port wurde zum Ansehen geöffnet und löscht keine Datensätze"},
	{
		en: "the record is no longer in the store; REQUEST ICC offers the next",
		de: "der Datensatz ist nicht mehr im Kartenspeicher; REQUEST ICC bietet den nächsten an",
	},
	{en: "%s is passed over: %w", de: "%s wird übergangen: %w"},
	{en: "a later run cannot erase %s: %w", de: "ein späterer Programmlauf kann %s nicht löschen: %w"},
	{en: "the mobile terminal's stamp is missing or damaged", de: "der Stempel des mobilen Terminals fehlt oder ist beschädigt"},
	{
		en: "%w: %s is missing or damaged; `ctapi mobile list --key FILE` puts it back",
		de: "%w: %s fehlt oder ist beschädigt; `ctapi mobile list --key DATEI` stellt die Datei wieder her",
	},
	{en: "the card was not stored, and must be read again: %w", de: "die Karte wurde nicht gespeichert und muss erneut eingelesen werden: %w"},
	{en: "%w: it is larger than any record", de: "%w: die Datei ist größer als jeder Datensatz"},
	{
		en: "a program is importing this record, so it was not removed; end the import there, and try again",
		de: "ein Programm übernimmt gerade diesen Datensatz, er wurde daher nicht gelöscht; beenden Sie dort die Übernahme, und versuchen Sie es erneut",
	},
	{en: "the record has left the store meanwhile", de: "der Datensatz ist inzwischen nicht mehr im Kartenspeicher"},
	{
		en: "The store had lost its public key. It was put back from the key file.",
		de: "Dem Kartenspeicher fehlte sein öffentlicher Schlüssel. Er wurde aus der Schlüsseldatei wiederhergestellt.",
	},
	{
		en: "%s was not put back, since some records are for another key; `ctapi mobile capture --key FILE` with the store's own key does it",
		de: "%s wurde nicht wiederhergestellt, weil einige Datensätze zu einem anderen Schlüssel gehören; `ctapi mobile capture --key DATEI` mit dem eigenen Schlüssel des Kartenspeichers stellt die Datei wieder her",
	},
}
