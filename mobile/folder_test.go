package mobile

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"filippo.io/age"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/internal/tlv"
	"ctapi/tests/model"
)

func TestInitOverwritesNothingAndKeepsTheKeyOutside(t *testing.T) {
	folder := t.TempDir()
	at := func(name string) string { return filepath.Join(folder, name) }
	must(t, errors.Join(os.Mkdir(at("empty"), 0o700), os.Mkdir(at("full"), 0o700)))
	must(t, errors.Join(os.WriteFile(at("full/letter"), nil, 0o600), os.WriteFile(at("file"), nil, 0o600)))
	refusals := [][3]string{
		{"full", "key", "choose a new or empty folder"}, {"file", "key", "choose a new or empty folder"},
		{"empty", "empty/key", "must not be inside"}, {"new", "new/key", "must not be inside"},
	}
	_ = os.Symlink(at("empty"), at("link")) // Windows may not allow it, and Wine only pretends to
	if _, err := os.Stat(at("link")); err == nil {
		refusals = append(refusals, [3]string{"empty", "link/key", "must not be inside"})
	}
	for _, c := range refusals {
		if err := Init(at(c[0]), at(c[1])); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%v: %v", c, err)
		}
	}
	must(t, Init(at("empty"), at("key")))
	if _, err := Open(at("empty")); err != nil {
		t.Error(err)
	}
}

func TestAStoreAtTheRootOfADrive(t *testing.T) {
	for _, root := range []string{filepath.VolumeName(t.TempDir()) + string(filepath.Separator), filepath.FromSlash("//./none")} {
		if !inside(root, filepath.Join(root, "key")) {
			t.Errorf("a file in %s is not inside it", root)
		}
	}
}

func TestOnlyRecordsAreListed(t *testing.T) {
	p := newPractice(t, kvkRecord())
	for _, name := range []string{"0000000002-a.kvk", "._0000000001-a.kvk.age", "Thumbs.db"} {
		must(t, os.WriteFile(p.path(recordsFolder, name), nil, 0o600))
	}
	p.expectCounts(1, 0)
}

func TestRecoveryRemovesOnlyWhatIsAbandoned(t *testing.T) {
	p := newPractice(t, kvkRecord())
	entries, _ := p.List()
	stays := map[string]bool{
		entries[0].Name + lockSuffix: true, "gone" + lockSuffix: false, "old" + partSuffix: false, "new" + partSuffix: true, "old.txt": true,
		"old" + oldPartSuffix: false, "gone" + partSuffix + recoveredSuffix: false,
	}
	for name := range stays {
		must(t, os.WriteFile(p.path(workFolder, name), nil, 0o600))
		if strings.HasPrefix(name, "old") {
			must(t, os.Chtimes(p.path(workFolder, name), time.Time{}, time.Now().Add(-25*time.Hour)))
		}
	}
	_, err := p.Add(kvkRecord())
	must(t, err)
	for name, want := range stays {
		if _, err := os.Stat(p.path(workFolder, name)); (err == nil) != want {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestSizeOfARecordHidesTheLengthOfAName(t *testing.T) {
	identity, _ := age.GenerateX25519Identity()
	short, _ := Record{Template: make([]byte, 60)}.seal(identity.Recipient())
	long, _ := Record{Template: make([]byte, 200)}.seal(identity.Recipient())
	if len(short) != len(long) {
		t.Errorf("%d and %d bytes", len(short), len(long))
	}
}

func TestEachPartOfTheRecordFormatIsChecked(t *testing.T) {
	good := fmt.Sprintf(`{"version":1,"kind":"kvk","read_on":"2026-03-04","template":%s}`,
		strings.ReplaceAll(fmt.Sprintf("%d", kvkRecord().Template), " ", ","))
	_, err := parseRecord([]byte(good), KVK, Record.checkStored)
	must(t, err)
	_, err = parseRecord([]byte(good), "", Record.checkStored) // renamed, so that only its content tells the kind
	must(t, err)
	for old, with := range map[string]string{`"version":1`: `"version":0`, "kvk": "egk", "03-04": "13-04", "}": `,"pd":7}`} {
		if _, err := parseRecord([]byte(strings.Replace(good, old, with, 1)), KVK, Record.checkStored); !errors.Is(err, ErrDamaged) {
			t.Errorf("with %s: %v", with, err)
		}
	}
}

func TestRecordsOfBothKindsNameTheirPatient(t *testing.T) {
	for _, record := range []Record{kvkRecord(), egkRecord()} {
		if data, err := record.Insured(); data == nil || err != nil {
			t.Errorf("%s: %v", record.kind(), err)
		}
	}
}

func TestStampIsCutOffOnlyIfWhole(t *testing.T) {
	stamp, template := Stamp{ReadOn: day, ApprovalNumber: "Z-1"}, kvkRecord().Template
	for file, want := range map[string]string{string(template): string(template), "\xA0\x02ab": "ab"} {
		if data, got, err := CutStamp(stamp.append([]byte(file))); err != nil || string(data) != want || got != stamp {
			t.Errorf("% X, %v, %v", data, got, err)
		}
	}
	whole := stamp.append(nil)
	for fault, offset := range map[string]int{"date's tag": 0, "month": 4, "number's tag": 10, "checksum's tag": 15, "checksum": 17} {
		broken := bytes.Clone(whole)
		broken[offset] ^= 0x04
		if fault != "checksum" {
			broken[17] ^= tlv.XOR(broken)
		}
		if _, _, err := CutStamp(slices.Concat(template, broken)); err == nil {
			t.Errorf("a wrong %s passes", fault)
		}
	}
	for _, file := range [][]byte{nil, template} {
		if _, _, err := CutStamp(file); err == nil {
			t.Errorf("%d bytes without a stamp pass", len(file))
		}
	}
}

func TestTwoImportersNeverHoldOneRecord(t *testing.T) {
	first := newPractice(t, kvkRecord(), egkRecord())
	second, third := openPractice(t, filepath.Dir(first.key)), openPractice(t, filepath.Dir(first.key))
	first.play(request, "9000")
	second.play(request, "9001")
	third.play(request, "6200")
	first.play(eject, "9000")
	third.play(request, "9000")
}

func TestSlotFollowsTheFolder(t *testing.T) {
	p := newPractice(t, kvkRecord(), kvkRecord(), egkRecord())
	expectPresent := func(want byte) {
		t.Helper()
		if got := p.play("20 13 00 80", "9000"); got[2] != want {
			t.Errorf("status % X, want %02X", got, want)
		}
	}
	expectPresent(0x03)
	entries, _ := p.List()
	other := openPractice(t, filepath.Dir(p.key))
	other.play(request, "9000")
	must(t, os.Remove(p.path(recordsFolder, entries[1].Name)))
	p.play(request, "9001", eject, "9000") // the first is held, and the second has gone

	must(t, os.Remove(p.path(recordsFolder, entries[2].Name)))
	_, err := p.Add(egkRecord())
	must(t, err)
	p.play(request, "9001", eject, "9000") // it came after the last listing

	other.play(eject, "9000")
	must(t, os.RemoveAll(p.path(recordsFolder)))
	expectPresent(0x00)
}

func TestWaitEndsWhenAnotherImporterLetsGo(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		holder := newPractice(t, kvkRecord())
		holder.play(request, "9000")
		time.AfterFunc(5*time.Second, holder.terminal.Close)
		openPractice(t, filepath.Dir(holder.key)).play(request+" 01 3C", "9000")
	})
}

func TestReportNamesWhereADamagedRecordWent(t *testing.T) {
	p := newPractice(t, kvkRecord(), egkRecord())
	entries, _ := p.List()
	must(t, os.Truncate(p.path(recordsFolder, entries[0].Name), 10))
	p.play(request, "9001")
	if want := "it was set aside as " + p.path(damagedFolder, entries[0].Name); !strings.Contains(fmt.Sprint(p.reports), want) {
		t.Errorf("%v, want %q", p.reports, want)
	}
}

func TestMalformedCommandsToARecord(t *testing.T) {
	p := newPractice(t, egkRecord())
	p.play(request, "9001", selectHCA, "9000", "00 B0 81 00", "6700", "00 B0 81 00 01 AA 00", "6700")
	if _, err := p.terminal.Exchange(ctbcs.FirstSlot, model.Hex("00 B0 81 00 02"), make([]byte, 4)); err != nil {
		t.Errorf("an answer that just fits: %v", err)
	}
	p.play("00 B0 81 00 00 00 00", "9000", "00 B0 82 00 00 00 00", "9000", "00 0E 01 00", "6B00", "00 0E 00 01", "6B00")
	p.expectCounts(1, 0)
}

func TestUnwritableStoreIsALostReader(t *testing.T) {
	p := newPractice(t, kvkRecord())
	must(t, errors.Join(os.RemoveAll(p.path(workFolder)), os.WriteFile(p.path(workFolder), nil, 0o600)))
	if _, err := p.terminal.Exchange(ctbcs.CardTerminal, model.Hex(request), make([]byte, 2)); !errors.Is(err, icc.ErrReaderLost) {
		t.Error(err)
	}
}
