package mobile

import (
	"errors"
	"io/fs"
	"os"
	"strings"
	"testing"
)

func TestARecordIsNoAuxiliaryFile(t *testing.T) {
	p := newPractice(t)
	for _, name := range []string{"a.age", "A.AGE", "a.new", "a.part"} {
		must(t, os.WriteFile(p.path(recordsFolder, name), nil, 0o600))
		if err := p.removeAuxiliary(recordsFolder, name); !errors.Is(err, fs.ErrInvalid) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// faultyDisk cannot delete a part of an earlier release, or reports a failure after each rename, as when the sync fails.
type faultyDisk struct {
	disk
	keepsParts, failsAfterRename bool
}

func (d faultyDisk) remove(path string) error {
	if d.keepsParts && strings.HasSuffix(path, oldPartSuffix) {
		return fs.ErrPermission
	}
	return d.disk.remove(path)
}

func (d faultyDisk) rename(from, to string) error {
	if err := d.disk.rename(from, to); err != nil || !d.failsAfterRename {
		return err
	}
	return errors.New("the sync has failed")
}

func TestAPartThatCannotBeDeletedIsImportedOnce(t *testing.T) {
	p := newPractice(t, kvkRecord())
	p.interrupt("OLD")
	p.disk = faultyDisk{disk: p.disk, keepsParts: true}
	p.readWholeKVK()
	p.play(erase, "9000", eject, "9000", request, "6200")
	p.expectRecovered(0)
}

func TestARecordStaysIfOnlyItsSyncFails(t *testing.T) {
	p := newPractice(t)
	p.disk = faultyDisk{disk: p.disk, failsAfterRename: true}
	if _, err := p.Add(kvkRecord()); err == nil {
		t.Error("the card was confirmed")
	}
	p.expectCounts(1, 0)
}

// watchedDisk calls a function when a part is whole, and not yet renamed.
type watchedDisk struct {
	disk
	beforeRename func(part string)
}

func (d watchedDisk) rename(from, to string) error {
	d.beforeRename(from)
	return d.disk.rename(from, to)
}

// Release 1.2.0 can lose the record of a live writer whose part ends in ".part".
func TestEarlierReleasesDoNotTakeOurPartForTheirs(t *testing.T) {
	p, parts := newPractice(t), []string{}
	p.disk = watchedDisk{disk: p.disk, beforeRename: func(part string) { parts = append(parts, part) }}
	p.expectNextNumber(1)
	if len(parts) != 1 || strings.HasSuffix(parts[0], ".part") {
		t.Errorf("the parts are %v", parts)
	}
}
