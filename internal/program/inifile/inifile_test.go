package inifile

import (
	"bytes"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"ctapi/internal/textfile"
	"ctapi/port/config"
)

func reader(value string) Change { return Change{Section: "default", Key: "reader", Value: value} }

var edits = []struct {
	name, before, after string
	change              Change
}{
	{"a value", "; Büro\n[default]\n  Reader\t=  Cherry  ; für Tür 2\nslot2=x\n", "; Büro\n[default]\n  Reader\t=  Süd  ; für Tür 2\nslot2=x\n", reader("Süd")},
	{"a quoted value", "[default]\nreader = „a ; b“;c\n", "[default]\nreader = ACS ;c\n", reader("ACS")},
	{"a comment that needs the quotes", "[default]\nreader = 'a' #c\n", "[default]\nreader = \"ACS\" #c\n", reader("ACS")},
	{"an empty value", "[default]\nreader = ; none\n", "[default]\nreader = ACS ; none\n", reader("ACS")},
	{"the same value", "[default]\nreader = 'ACS'\n", "[default]\nreader = 'ACS'\n", reader("ACS")},
	{"a value like a comment", "[default]\nreader = x\n", "[default]\nreader = \"a ; b\"\n", reader("a ; b")},
	{"a key above the first heading", "reader = x\n[port 2]\nreader = y\n", "reader = ACS\n[port 2]\nreader = y\n", reader("ACS")},
	{"a new key", "[Default]\ndialect = acs\n\n; log\n[log]\n", "[Default]\ndialect = acs\nreader = ACS\n\n; log\n[log]\n", reader("ACS")},
	{"a new section", ";[default]\n;reader = x\n[log]", ";[default]\n;reader = x\n[log]\n\n[default]\nreader = ACS\n", reader("ACS")},
	{"before DOS's end", "[log]\n\x1A", "[log]\n\n[default]\nreader = ACS\n\x1A", reader("ACS")},
	{"turning off", "[default]\nreader = x ; ü\n", "[default]\n;reader = x ; ü\n", reader("")},
	{"turning off what is not there", "[log]\n", "[log]\n", reader("")},
	{
		"a port's other spelling", "[port 30]\nreader = x\n[PORT_03]\nreader = y\n", "[port 30]\nreader = x\n[PORT_03]\nreader = ACS\n",
		Change{Section: "port 3", Key: "reader", Value: "ACS"},
	},
}

var encodings = map[string]encoding.Encoding{
	"UTF-8":                unicode.UTF8,
	"UTF-8 with a mark":    unicode.UTF8BOM,
	"UTF-16":               unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
	"UTF-16 without mark":  unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
	"UTF-16 in big-endian": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
	"ANSI":                 charmap.Windows1252,
}

func TestOnlyTheLineChanges(t *testing.T) {
	for _, edit := range edits {
		for name, savedAs := range encodings {
			for _, end := range []string{"\n", "\r\n", "\r"} {
				save := func(text string) []byte {
					data, err := savedAs.NewEncoder().Bytes([]byte(strings.ReplaceAll(text, "\n", end)))
					if err != nil {
						t.Fatal(err)
					}
					return data
				}
				if got, err := Edit(save(edit.before), edit.change); err != nil || !bytes.Equal(got, save(edit.after)) {
					t.Errorf("%s, in %s with %q: got %q, %v", edit.name, name, end, got, err)
				}
			}
		}
	}
}

func TestANewFile(t *testing.T) {
	want := "[default]\nreader = ACS\n\n[log]\nfile = a.log\n"
	if runtime.GOOS == "windows" {
		want = strings.ReplaceAll(want, "\n", "\r\n")
	}
	if got, err := Edit(nil, reader("ACS"), Change{Section: "log", Key: "file", Value: "a.log"}); err != nil || string(got) != want {
		t.Errorf("got %q, %v", got, err)
	}
}

// DOS saves ü as 81, which Windows-1252 lacks.
func TestBytesOfNoKnownEncodingStay(t *testing.T) {
	got, err := Edit([]byte("; B\x81ro\r\nreader = x\x81 ; T\x81r\n"), reader("ACS"))
	if want := "; B\x81ro\r\nreader = ACS ; T\x81r\n"; err != nil || string(got) != want {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ file, value, want string }{
		{"; B\xFCro\n", "Łódź", "saved as ANSI"},
		{"reader = \xFC\n", "Ã¼", "would be misread"},
		{"", "a\n[port 1]\nbackend = virtual", "cannot be written"},
		{"", `'a' ; "b" c`, "cannot be written"},
		{strings.Repeat(";", textfile.Limit), "ACS", "limit of 1 MB"},
	} {
		if _, err := Edit([]byte(c.file), reader(c.value)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v", c.value, err)
		}
	}
}

func TestTheLibraryReadsWhatWasSet(t *testing.T) {
	value := rapid.StringOfN(rapid.RuneFrom([]rune(`aü€ ;#='"[\„“`)), 1, 8, -1)
	rapid.Check(t, func(t *rapid.T) {
		text := "[port 2]\nreader = other\n[default]\nreader =" + value.Draw(t, "old") + "\ndefault_wait = 7\n"
		data, _ := encodings[rapid.SampledFrom([]string{"UTF-8", "UTF-16", "ANSI"}).Draw(t, "encoding")].NewEncoder().Bytes([]byte("; ü\n" + text))
		wanted := value.Draw(t, "new")
		edited, err := Edit(data, reader(wanted))
		if err != nil {
			if !strings.Contains(wanted, `"`) {
				t.Fatal(err)
			}
			return
		}
		c := config.Parse("ctapi.ini", edited)
		if len(c.Faults) > 0 || c.Default.Slots[0] != wanted || c.Default.DefaultWait.Seconds() != 7 || c.Port(2).Slots[0] != "other" {
			t.Fatalf("%q is read as %+v", edited, c)
		}
	})
}
