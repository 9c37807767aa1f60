package setup

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"ctapi/icc/memcard"
)

// documented is a reader of the manual's table, under one of its names.
type documented struct {
	name    string
	support Support
	dialect memcard.Dialect
}

func documentedReaders(t *testing.T) (readers []documented) {
	t.Helper()
	page, err := os.ReadFile("../../../docs/readers.md")
	if err != nil {
		t.Fatal(err)
	}
	_, table, _ := strings.Cut(string(page), "| Reader | Memory cards | Dialect | Names and USB ids |\n|---|---|---|---|\n")
	table, _, _ = strings.Cut(table, "\n\n")
	quoted, usbID := regexp.MustCompile("`(.*?)`"), regexp.MustCompile(`^\w{4}:\w{4}$`)
	for row := range strings.Lines(table) {
		cells := strings.Split(row, "|")
		for _, match := range quoted.FindAllStringSubmatch(cells[4], -1) {
			name := match[1] + " 00 00"
			if usbID.MatchString(match[1]) {
				name = "USB reader [" + match[1] + "] at 1-2:0"
			}
			support, dialect := strings.Trim(cells[2], " *"), strings.Trim(cells[3], " `")
			readers = append(readers, documented{name: name, support: Support(support), dialect: memcard.Dialect(dialect)})
		}
	}
	if len(readers) == 0 {
		t.Fatal("docs/readers.md has no table of readers")
	}
	return readers
}

func TestDoctorSaysWhatTheManualSays(t *testing.T) {
	for _, r := range documentedReaders(t) {
		for _, configured := range []memcard.Dialect{memcard.Auto, r.dialect} {
			if got := memoryCardSupport(r.name, configured); got != r.support {
				t.Errorf("%s, dialect %s: %q, and the manual says %q", r.name, configured, got, r.support)
			}
		}
		if got := memcard.Auto.For(r.name); got != r.dialect {
			t.Errorf("%s has dialect %s, and the manual says %s", r.name, got, r.dialect)
		}
	}
}

func TestEveryYesIsInTheManual(t *testing.T) {
	readers := documentedReaders(t)
	for _, known := range knownReaders {
		for _, part := range known.names {
			backs := func(r documented) bool { return r.support == Yes && strings.Contains(strings.ToLower(r.name), part) }
			if known.support == Yes && !slices.ContainsFunc(readers, backs) {
				t.Errorf("the manual has no reader with %q in its name that reads memory cards", part)
			}
		}
	}
}

func TestADialectAloneIsNoYes(t *testing.T) {
	for name, configured := range map[string]memcard.Dialect{
		"ACS ACR122U PICC Interface 00 00":                memcard.Auto,
		"HID Global OMNIKEY 5022 Smart Card Reader 00 00": memcard.Auto,
		"REINER SCT tanJack USB 00 00":                    memcard.Auto,
		"Nameless 00 00":                                  memcard.ACS,
		"ACS ACR39U ICC Reader 00 00":                     memcard.OMNIKEY,
		"Generic EMV Smartcard Reader [058f:9540] at 1-2": memcard.Alcor,
	} {
		if got := memoryCardSupport(name, configured); got != Unknown {
			t.Errorf("%s, dialect %s: %q", name, configured, got)
		}
	}
}
