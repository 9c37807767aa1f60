package mobile

import (
	"errors"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// interrupt leaves the newest record as FAT does after a rename that was not synced: whole as a part, and empty under its name.
func (p *practice) interrupt(part string) {
	entries, _ := p.List()
	record := p.path(recordsFolder, entries[len(entries)-1].Name)
	must(p.t, errors.Join(os.Rename(record, p.path(workFolder, part+oldPartSuffix)), os.WriteFile(record, nil, 0o600)))
}

func (p *practice) expectRecovered(want int) {
	p.t.Helper()
	if count, err := p.Recover(); count != want || err != nil {
		p.t.Errorf("%d records were recovered, want %d: %v", count, want, err)
	}
}

func TestImportRecoversAWholeLeftover(t *testing.T) {
	p := newPractice(t, kvkRecord())
	p.interrupt("OLD")
	p.readWholeKVK()
	p.play(erase, "9000", eject, "9000", request, "6200")
	p.expectCounts(0, 0)
}

func TestCaptureRecoversAWholeLeftoverFirst(t *testing.T) {
	p := newPractice(t, egkRecord())
	p.interrupt("NEW-0000000001-a.egk.age")
	_, err := p.Add(kvkRecord())
	must(t, err)
	if entries, _ := p.List(); len(entries) != 2 || entries[0].Kind != EGK || entries[0].Number() != 2 || entries[1].Kind != KVK {
		t.Errorf("%v", entries)
	}
	p.expectRecovered(0)
}

func TestRecoveryKeepsTheTraceOfARecordThatIsLost(t *testing.T) {
	p := newPractice(t, kvkRecord(), egkRecord())
	entries, _ := p.List()
	must(t, os.Truncate(p.path(recordsFolder, entries[0].Name), 0))
	p.interrupt("OLD")
	p.expectRecovered(1)
	if left, _ := p.List(); len(left) != 2 || left[0] != entries[0] || left[1].Number() != 3 {
		t.Errorf("%v", left)
	}
}

func TestRecoveryLeavesThePartOfALiveWriter(t *testing.T) {
	p := newPractice(t, kvkRecord())
	p.interrupt("LIVE")
	unlock := p.laterRun().lockForWriting()
	p.expectRecovered(0)
	unlock()
	p.expectRecovered(1)
}

func TestNoPartThatIsCutShortCountsAsWhole(t *testing.T) {
	recipient, _ := newPractice(t).recipient()
	for _, record := range []Record{kvkRecord(), {Template: make([]byte, 100_000)}} {
		sealed, err := record.seal(recipient)
		if err != nil || !isWhole(sealed) {
			t.Fatalf("%d bytes are not whole: %v", len(sealed), err)
		}
		for cut := 1; cut < paddingStep; cut++ {
			if isWhole(sealed[:len(sealed)-cut]) || isWhole(sealed[:cut]) || isWhole(make([]byte, cut+paddingStep)) {
				t.Fatalf("a cut of %d bytes passes", cut)
			}
		}
	}
}

func TestRemoveAllRemovesNoneIfOneIsTaken(t *testing.T) {
	p := newPractice(t, kvkRecord(), egkRecord())
	entries, _ := p.List()
	p.play(request, "9000")
	for want, chosen := range map[string][]Entry{
		"is importing record 1": {entries[1], entries[0]},
		"has left the store":    {entries[1], {Name: "gone.age"}},
	} {
		if removed, err := p.RemoveAll(chosen); removed != 0 || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%d, %v, want %q", removed, err, want)
		}
	}
	p.play(eject, "9000")
	if removed, err := p.RemoveAll(entries); removed != 2 || err != nil {
		t.Error(removed, err)
	}
	p.expectCounts(0, 0)
}

func TestARecoveryThatWasCutShortStoresNothingTwice(t *testing.T) {
	for stage, copies := range map[string][]string{
		"before the rename":       {"work/NEW.new"},
		"before the part is gone": {"records/0000000002-a.age"},
		"twice":                   {"records/0000000002-a.age", "records/0000000003-b.age", "work/NEW.part"},
	} {
		t.Run(stage, func(t *testing.T) {
			p := newPractice(t, kvkRecord())
			p.interrupt("OLD")
			sealed, err := os.ReadFile(p.path(workFolder, "OLD"+oldPartSuffix))
			must(t, err)
			for _, name := range copies {
				must(t, os.WriteFile(p.path(name), sealed, 0o600))
			}
			p.readWholeKVK()
			p.play(erase, "9000", eject, "9000", request, "6200")
			p.expectCounts(0, 0)
		})
	}
}

func TestRecoveryTakesNoOtherVisitForACopy(t *testing.T) {
	p := newPractice(t, kvkRecord(), kvkRecord())
	p.interrupt("OLD")
	p.expectRecovered(1)
	p.expectCounts(2, 0)
}

func TestAWriterWithoutTheLockKeepsItsNumberAndGetsNoRepeat(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPractice(t, kvkRecord())
		entries, _ := p.List()
		record, part := p.path(recordsFolder, entries[0].Name), p.path(workFolder, "LIVE"+oldPartSuffix)
		must(t, os.Rename(record, part))
		time.AfterFunc(300*time.Millisecond, func() { _ = os.Rename(part, record) })
		p.expectRecovered(0)
		if left, _ := p.List(); !slices.Equal(left, entries) {
			t.Errorf("%v, want %v", left, entries)
		}
	})
}
