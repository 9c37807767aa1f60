package testcard

import (
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"

	"ctapi/internal/product"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// rows has a text column that looks like bytes, or like a comment.
func rows(data []byte, layout string, gap bool) (dump string) {
	for offset := 0; offset < len(data); offset += 16 {
		row := fmt.Sprintf("% X", data[offset:min(offset+16, len(data))])
		if gap && len(row) > 24 {
			row = row[:24] + " " + row[24:]
		}
		dump += fmt.Sprintf(layout, offset, row, []string{"12 34 56 78 9A B", "¢..F#;|.ZZTST..."}[offset/16%2])
	}
	return dump
}

func TestFormsOfAMemoryCard(t *testing.T) {
	card, _ := demo("demo:kvk").Load()
	memory := card.Memory[:]
	template, _ := DemoKVK().Encode()
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(fmt.Sprintf("% X\r\n", memory))
	forms := map[string]string{
		"binary": string(memory), "template": string(template), "template and status word": string(template) + "\x62\x82",
		"all after the header": string(memory[30:]), "hex": hex.EncodeToString(memory), "UTF-16": utf16,
		"hex template": fmt.Sprintf("# a card\n% X\n", template), "C": strings.ReplaceAll(fmt.Sprintf("% #x", memory), " ", ", "),
		"dump": hex.Dump(memory),
	}
	ruler := "00 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F\r\n"
	for what, data := range map[string][]byte{"card": memory, "template": template} {
		forms["PowerShell 5, "+what] = "\r\n\r\n           Pfad: C:\\1234 56\\karte.bin\r\n\r\n           " + ruler + "\r\n" + rows(data, "%08X   %-47s  %s\r\n", false)
		forms["PowerShell 7, "+what] = "\n   Label: karte.bin\n\n          Offset Bytes    Ascii\n  " + ruler + "  ------ ----- -----\n" + rows(data, "%016X %-47s %s\n", false)
		forms["certutil, "+what] = rows(data, "%04x\t%-48s   %s\r\n", true) + "CertUtil: -dump-Befehl wurde erfolgreich ausgeführt.\r\n"
	}
	for _, tool := range [][]string{{"xxd"}, {"xxd", "-p"}, {"hexdump", "-C"}, {"od", "-Ax", "-tx1z"}} {
		command := exec.Command(tool[0], tool[1:]...)
		command.Stdin = strings.NewReader(string(memory))
		if output, err := command.Output(); err == nil || os.Getenv("CI") == "true" {
			forms[strings.Join(tool, " ")] = string(output)
		}
	}
	for name, form := range forms {
		if got, err := parseMemory([]byte(form)); err != nil || *got != *card.Memory {
			t.Errorf("%s: %v", name, err)
		}
	}
	for name, damaged := range map[string][]byte{
		"empty": nil, "255 bytes": memory[:255], "257 bytes": append(memory[:256:256], 0), "cut template": template[:60], "text": []byte("hello"),
		"a lost row": []byte(strings.Replace(forms["certutil, card"], "0020\t", "", 1)),
	} {
		if _, err := parseMemory(damaged); !errors.Is(err, ErrNotACard) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestSaveAndLoad(t *testing.T) {
	for _, name := range product.Demos() {
		want, err := Source(name).Load()
		must(t, err)
		want.Blocked = want.Files != nil
		target := filepath.Join(t.TempDir(), "card")
		must(t, Save(target, want))
		if got, err := Source(target).Load(); err != nil || !cmp.Equal(want, got) || Save(target, want) == nil {
			t.Errorf("%s: %v, or it was overwritten", name, err)
		}
	}
}

func TestStampShowsEverySwap(t *testing.T) {
	file := filepath.Join(t.TempDir(), "card")
	source, seen := Source(file), map[string]bool{"": true}
	if source.Stamp() != "" {
		t.Error("a missing file counts as a card")
	}
	for n := range byte(100) { // faster than the file's clock
		must(t, os.WriteFile(file, []byte{n}, 0o600))
		stamp := source.Stamp()
		if seen[stamp] || source.Stamp() != stamp {
			t.Fatalf("card %d has the stamp %q", n, stamp)
		}
		seen[stamp] = true
	}
}

func FuzzMemoryFile(f *testing.F) {
	card, _ := demo("demo:kvk").Load()
	f.Add([]byte(hex.Dump(card.Memory[:])))
	f.Add([]byte("000000 60 00\n*\n000010: 6000  x\n"))
	f.Add(card.Memory[30:])
	f.Fuzz(func(t *testing.T, data []byte) {
		if memory, err := parseMemory(data); (memory == nil) == (err == nil) {
			t.Error(memory, err)
		}
	})
}
