package config

import (
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const clean = `; Praxis
[port 1]
backend = usb
reader = Cherry
slot2 = 08e6:4433
dialect = omnikey
default_wait = 60
status_format = bare

[port 2]
backend = virtual
card = Kärtchen #2/a;b.bin
slot2 = demo:egk

[log]
file = logs/ctapi.log
level = debug
`

func TestCleanFile(t *testing.T) {
	got := Parse("/etc/ctapi.ini", []byte(clean))
	want := &Config{
		Path: "/etc/ctapi.ini",
		Ports: map[uint16]Port{
			1: {Backend: USB, Slots: []string{"Cherry", "08e6:4433"}, Dialect: "omnikey", DefaultWait: time.Minute, BareStatus: true},
			2: {Backend: Virtual, Slots: []string{filepath.FromSlash("/etc/Kärtchen #2/a;b.bin"), "demo:egk"}, Dialect: "auto"},
		},
		Default: Port{Backend: PCSC, Slots: []string{""}, Dialect: "auto"},
		Log:     Log{filepath.FromSlash("/etc/logs/ctapi.log"), slog.LevelDebug},
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	in := func(e encoding.Encoding) string {
		text, _ := e.NewEncoder().String(strings.ReplaceAll(clean, "\n", "\r\n"))
		return text
	}
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	for name, text := range map[string]string{
		"BOM": in(unicode.UTF8BOM), "Windows-1252": in(charmap.Windows1252), "CR": with("\n", "\r"), "DOS end": clean + "\x1A",
		"UTF-16LE": in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)), "UTF-16BE": in(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16 unmarked": in(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"case":            with("port", "PORT", "backend", "Backend", "usb", "USB", "bare", "Bare", "demo:egk", "Demo:eGK", "[log", "[Log"),
		"sections":        with("[port 1]", "[port1] ; desk", "[port 2]", "[ Port  02 ]"),
		"quotes":          with("= Cherry", `= "Cherry"`, "= Kärtchen #2/a;b.bin", "= 'Kärtchen #2/a;b.bin' ; x", "= usb", "= „usb“"),
		"blanks":          with("\n", " \t\u00A0\n  ", " = ", "\t="),
		"backslashes":     with("/", `\`),
		"comments":        with("= usb", "= usb;raw", "= Cherry", "= Cherry # desk", ".log", ".log ; rotated", "= 60", "= 60 s"),
	} {
		if diff := cmp.Diff(Parse("/etc/ctapi.ini", []byte(clean)), Parse("/etc/ctapi.ini", []byte(text))); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestStatusFormats(t *testing.T) {
	for value, want := range map[string][2]bool{"": {}, "tlv": {}, "bare": {true, false}, "Towitoko": {true, true}} {
		c := Parse("f", []byte("status_format = "+value))
		if got := [2]bool{c.Default.BareStatus, c.Default.TowitokoStatus}; got != want || len(c.Faults) > 0 {
			t.Errorf("%q: bare and Towitoko are %v, with the faults %v", value, got, c.Faults)
		}
	}
}

func TestCommentOrPath(t *testing.T) {
	for value, want := range map[string]string{
		"Praxis # 2/k.bin": "Praxis # 2/k.bin", `a ; b\c`: `a ; b\c`, "Karte #2.bin": "Karte #2.bin", "a;b": "a;b", "#1": "#1",
		"c.bin ;Testkarte": "c.bin", "c.bin # was a/b.bin": "c.bin", `"a ; b" ; c`: "a ; b", "; none": "",
	} {
		if got := unquote(value); got != want {
			t.Errorf("%s: %q, want %q", value, got, want)
		}
	}
}

func TestFaultsNameLineAndRemedy(t *testing.T) {
	for text, want := range map[string]string{
		"[port 1]\nbakend = usb":                    `line 2: unknown key "bakend"; did you mean "backend"?`,
		"[port 1]\n\nbackend = virtuell":            `line 3: unknown backend "virtuell"; did you mean "virtual"?`,
		"[log]\nfile = a\ndefault_wait = 60":        `line 3: the key "default_wait" does not belong in [log]; move it below [default] or [port N]`,
		"[log]\nSlot14 = a":                         `line 2: the key "slot14" does not belong in [log]`,
		"[port 1]\nfile = a":                        `line 2: the key "file" belongs in the section [log]`,
		"level = debug":                             `line 1: the key "level" belongs in the section [log]`,
		"[log]\nlvel = debug":                       `line 2: unknown key "lvel"; did you mean "level"?`,
		"[prot 2]":                                  `line 1: unknown section "prot2"; did you mean "port 2"?`,
		"[port 70000]":                              `line 1: unknown section "port70000"; did you mean "port 1"?`,
		"[port 1]\n[log]\n[Port01]":                 "line 3: section [port 1] is repeated; join it with the one in line 1",
		"[log]\nfile=a\nFile=b":                     `line 3: key "file" is repeated`,
		"[log]\nlevel=\x1B[2Jdebag":                 "\"\uFFFD[2jdebag\"; did you mean \"debug\"?",
		"reader = a\n[default]\nreader = b":         `line 3: key "reader" is repeated; keep this one or the one in line 1`,
		"raw_memory = yse":                          `line 1: unknown raw_memory "yse"; did you mean "yes"?`,
		"[default]\nbackend usb":                    "line 2: this is neither",
		"[default]\nbackend=virtual":                `line 1: backend virtual needs the key "card"`,
		"[default]\nbackend=virtual\ncard=demo:kvv": `did you mean "demo:kvk"?`,
		"[default]\nslot3=x":                        `line 2: slots are numbered without gaps; did you mean "slot2"?`,
		"[default]\ndefault_wait=256":               "line 2: default_wait is a whole number",
		"[default]\ndialect=alcor":                  "line 2: PC/SC blocks",
		"[default]\nbackend=mobile\nstore=s\nkey=k\napproval_number=Nr. ü": "line 5: approval_number",
	} {
		if faults := Parse("f", []byte(text)).Faults; len(faults) != 1 || !strings.Contains(faults[0].Error(), want) {
			t.Errorf("%q: %v, want %s", text, faults, want)
		}
	}
}

func TestACardAloneNeverSelectsTheVirtualTerminal(t *testing.T) {
	c := Parse("f", []byte("[port 1]\ncard = demo:kvk\n[port 2]\nbackend = virtual\ncard = demo:kvk"))
	if c.Port(1).Backend != PCSC || c.Port(3).Backend != PCSC || len(c.Unused) != 1 {
		t.Errorf("%+v", c)
	}
}

func TestSearch(t *testing.T) {
	folder := t.TempDir()
	in := func(name string) string { return filepath.Join(folder, name) }
	for module, own := range map[string]string{"libctapi-mkt.so.1": "libctapi-mkt.ini", "ctorg32.DLL": "ctorg32.ini", "libct-1.2.so": "libct-1.2.ini"} {
		if got := (Location{Module: in(module)}).Candidates(); len(got) != 3 || !slices.Equal(got[:2], []string{in(own), in("ctapi.ini")}) {
			t.Errorf("%s: %v", module, got)
		}
	}
	if got := (Location{Module: "relative.so"}).Candidates(); len(got) != 1 {
		t.Errorf("the working directory is searched: %v", got)
	}
	if err := os.WriteFile(in("ctapi.ini"), make([]byte, 1<<20+1), 0o600); err != nil {
		t.Fatal(err)
	}
	for want, location := range map[string]Location{
		"1 MB": {Module: in("x.so")}, Variable: {Named: in("absent"), Module: in("x.so")}, "not a regular file": {Named: folder},
	} {
		if faults := Load(location).Faults; len(faults) != 1 || !strings.Contains(faults[0].Error(), want) {
			t.Errorf("%+v: %v", location, faults)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(clean))
	f.Add([]byte("\xFF\xFE[\x00l\x00o\x00g\x00]\x00"))
	f.Add([]byte("[default]\nbackend=mobile\nstore='a'\nkey=„b“ ; c\napproval_number=1"))
	f.Fuzz(func(t *testing.T, data []byte) {
		c := Parse("/f", data)
		if p := c.Port(1); len(c.Faults) > maxFaults || p.Backend != Mobile && len(p.Slots) == 0 || len(c.Faults) == 0 && p.Backend == Virtual && p.Slots[0] == "" {
			t.Errorf("%+v", c)
		}
	})
}

func TestAReadersNameCopiedFromAWebPage(t *testing.T) {
	c := Parse("ctapi.ini", []byte("reader = ACS\u00A0ACR39U\nslot2 = Cherry\u00A0ST"))
	if got := c.Default.Slots; len(got) != 2 || got[0] != "ACS ACR39U" || got[1] != "Cherry ST" {
		t.Errorf("%q", got)
	}
}
