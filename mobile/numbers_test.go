package mobile

import (
	"errors"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
)

func (p *practice) expectNextNumber(want uint64) Entry {
	p.t.Helper()
	entry, err := p.Add(kvkRecord())
	if err != nil || entry.Number() != want {
		p.t.Fatalf("%v, %v, want number %d", entry, err, want)
	}
	return entry
}

func TestNumberIsNeverGivenAgain(t *testing.T) {
	p := newPractice(t)
	must(t, p.Remove(p.expectNextNumber(1)))
	must(t, os.Remove(p.path(recordsFolder, p.expectNextNumber(2).Name)))
	p.expectNextNumber(3)
	if notes, _ := os.ReadDir(p.path(numbersFolder)); len(notes) != 1 {
		t.Errorf("notes: %v", notes)
	}
}

func TestEmptiedStoreOfFormat1GoesOnCounting(t *testing.T) {
	folder := t.TempDir()
	must(t, os.CopyFS(folder, os.DirFS("testdata/format1")))
	p := openPractice(t, folder)
	p.readWholeKVK()
	p.play(erase, "9000")
	last, err := p.Find("2")
	must(t, err)
	must(t, os.Remove(p.path(recordsFolder, last.Name)))
	p.expectNextNumber(3)
}

func TestCapturesAtOnceGetNumbersOfTheirOwn(t *testing.T) {
	p := newPractice(t)
	for name, next := range map[string]func() (uint64, error){
		"in turn":        func() (uint64, error) { entry, err := p.Add(kvkRecord()); return entry.Number(), err },
		"without a lock": p.newNumber,
	} {
		before, _ := p.highestReserved()
		numbers := make([]uint64, 12)
		var captures sync.WaitGroup
		for i := range numbers {
			captures.Go(func() {
				var err error
				if numbers[i], err = next(); err != nil {
					t.Error(err)
				}
			})
		}
		captures.Wait()
		slices.Sort(numbers)
		skipped := slices.Max(numbers) != before+uint64(len(numbers))
		if len(slices.Compact(slices.Clone(numbers))) != len(numbers) || name == "in turn" && skipped {
			t.Errorf("%s: %v", name, numbers)
		}
	}
}

func TestNamesAsFileManagersMakeThem(t *testing.T) {
	for name, want := range map[string]struct {
		number uint64
		kind   Kind
	}{
		"0000000007-abc.egk - Kopie.age":     {number: 7, kind: EGK},
		"0000000007-abc.kvk - Kopie (2).age": {number: 7, kind: KVK},
		"0000000007.age":                     {number: 7},
		"Kopie von 0000000007-abc.kvk.age":   {number: 7, kind: KVK},
		"0000000007-abc (copy).kvk.age":      {number: 7, kind: KVK},
		"0000000007-ABC.EGK.AGE":             {number: 7, kind: EGK},
		"2-0000000007-abc.kvk.age":           {number: 7, kind: KVK},
		"2026-12-20 Montag.age":              {},
	} {
		if entry, isRecord := parseEntry(name); !isRecord || entry.Number() != want.number || entry.Kind != want.kind {
			t.Errorf("%s: %v, %d, %q", name, isRecord, entry.Number(), entry.Kind)
		}
	}
}

func TestRenamedRecordsAreImported(t *testing.T) {
	p := newPractice(t, egkRecord(), kvkRecord())
	entries, _ := p.List()
	must(t, os.Rename(p.path(recordsFolder, entries[0].Name), p.path(recordsFolder, "0 Montag.age")))
	must(t, os.Rename(p.path(recordsFolder, entries[1].Name), p.path(recordsFolder, strings.Replace(entries[1].Name, ".age", " - Kopie.age", 1))))
	p.readWholeKVK()
	p.laterRun().play(erase, "9000", request, "9001", selectHCA, "9000", "00 B0 81 00 00 00 00", "9000")
}

func TestSharedNumberNeverLeadsToARecord(t *testing.T) {
	p := newPractice(t, kvkRecord(), egkRecord())
	entries, _ := p.List()
	const twin = "0000000001-twin.egk.age"
	must(t, os.Rename(p.path(recordsFolder, entries[1].Name), p.path(recordsFolder, twin)))
	for asked, want := range map[string]string{"1": twin, "0": "has no record 0", "2": "has no record 2", "../key": "has no record"} {
		if _, err := p.Find(asked); !errors.Is(err, ErrNoRecord) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", asked, err)
		}
	}
	if entry, err := p.Find(twin); err != nil || entry.Kind != EGK {
		t.Error(entry, err)
	}
}

func TestRecordIsNotRemovedUnderAnImporter(t *testing.T) {
	p := newPractice(t, kvkRecord())
	entry, err := p.Find("1")
	must(t, err)
	p.play(request, "9000")
	if err := p.Remove(entry); err == nil || !strings.Contains(err.Error(), "is importing") {
		t.Error(err)
	}
	p.play(eject, "9000")
	must(t, p.Remove(entry))
	if err := p.Remove(entry); !errors.Is(err, ErrNoRecord) {
		t.Error(err)
	}
}

func TestTheHighestNumberIsStillANumber(t *testing.T) {
	if got := (Entry{Name: "9999999998-a.kvk.age"}).Number(); got != 9999999998 {
		t.Error(got)
	}
}

func TestErasingARecordOfThisReleaseWritesNoNote(t *testing.T) {
	p := newPractice(t)
	entry := p.expectNextNumber(1)
	must(t, os.WriteFile(p.path(recordsFolder, "0000000009-a.kvk.age"), nil, 0o600))
	must(t, p.Remove(entry))
	if reserved, err := p.highestReserved(); reserved != 1 || err != nil {
		t.Error(reserved, err)
	}
}
