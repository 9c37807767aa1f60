package mobile

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestAbsentStore(t *testing.T) {
	p := newPractice(t)
	for _, folder := range []string{filepath.Join(t.TempDir(), "away"), t.TempDir(), p.key} {
		if _, err := Open(folder); !errors.Is(err, ErrAbsent) {
			t.Errorf("%s: %v", folder, err)
		}
	}
	must(t, os.RemoveAll(p.folder))
	_, errList := p.List()
	_, errAdd := p.Add(kvkRecord())
	for _, err := range []error{errList, errAdd, p.CheckWritable()} {
		if !errors.Is(err, ErrAbsent) {
			t.Error(err)
		}
	}
}

// adopt moves the newest record of another store into this one.
func (p *practice) adopt(other *practice, name string) {
	entries, _ := other.List()
	must(p.t, os.Rename(other.path(recordsFolder, entries[len(entries)-1].Name), p.path(recordsFolder, name)))
}

func TestRecordForAnotherKeyStaysAndOpensWithThatKey(t *testing.T) {
	p, other := newPractice(t, kvkRecord(), kvkRecord()), newPractice(t, egkRecord())
	p.adopt(other, "0000000001-0.egk.age")
	p.readWholeKVK()
	p.play(eject, "9000", request, "9000", eject, "9000")
	p.expectCounts(3, 0)
	if len(p.reports) != 1 || !errors.Is(p.reports[0], ErrOtherKey) || errors.Is(p.reports[0], ErrDamaged) {
		t.Errorf("reports: %v", p.reports)
	}
	key, err := p.Unlock(other.key)
	must(t, err)
	entries, _ := p.List()
	_, err = p.Read(entries[0], key)
	must(t, err)
}

func TestLostRecipientBarsNothing(t *testing.T) {
	for _, lose := range []func(string) error{os.Remove, func(path string) error { return os.Truncate(path, 9) }} {
		p, other := newPractice(t, kvkRecord(), kvkRecord()), newPractice(t, egkRecord())
		must(t, lose(p.path(recipientFile)))
		p = p.laterRun()
		if _, err := p.Unlock(other.key); !errors.Is(err, ErrLocked) {
			t.Errorf("a wrong key: %v", err)
		}
		p.adopt(other, "0000000001-0.egk.age")
		p.readWholeKVK()
		p.laterRun().play(erase, "9000")
		if _, err := p.Add(kvkRecord()); !errors.Is(err, ErrNoRecipient) {
			t.Error(err)
		}

		foreign, err := p.Unlock(other.key)
		must(t, err)
		if restored, err := p.RestoreRecipient(foreign, false); restored || err == nil {
			t.Error("the store was given to the key of a stray record")
		}
		key, err := p.Unlock(p.key)
		must(t, err)
		if restored, err := p.RestoreRecipient(key, true); !restored || err != nil {
			t.Fatal(restored, err)
		}
		_, err = p.Read(p.expectNextNumber(3), key)
		must(t, err)
	}
}
