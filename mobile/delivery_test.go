package mobile

import (
	"os"
	"path/filepath"
	"testing"

	"ctapi/ctbcs"
	"ctapi/icc"
)

const readKVK = "00 B0 00 00 00"

// laterRun closes the terminal, and opens another on the same store.
func (p *practice) laterRun() *practice {
	p.terminal.Close()
	return openPractice(p.t, filepath.Dir(p.key))
}

func (p *practice) readWholeKVK() { p.play(request, "9000", selectKVK, "9000", readKVK, "6282") }

func TestLaterRunErasesWhatWasDeliveredOnce(t *testing.T) {
	p := newPractice(t, kvkRecord(), egkRecord(), kvkRecord())
	p.readWholeKVK()
	p = p.laterRun()
	p.play(readKVK, "64A2", "80 0E 00 00", "64A2", "00 0E 00 01", "6B00", erase+"02 0005", "6700")
	p.expectCounts(3, 0)
	p.play("20 11 00 00", "9500", erase, "9000", erase, "64A2")
	p.expectCounts(2, 0)

	p.play(request, "9001", selectHCA, "9000", "00 B0 81 00 00 00 00", "9000", eject, "9000", erase, "64A2") // EF.VD is owed
	p.play(request, "9001", selectHCA, "9000", "00 B0 81 00 00 00 00", "9000", "00 B0 82 00 00 00 00", "9000", eject, "9000", erase, "9000")

	p.readWholeKVK()
	p.play(erase, "9000", eject, "9000", erase, "64A1")
	if left, _ := os.ReadDir(p.path(workFolder)); len(left) != 1 || left[0].Name() != writersLock {
		t.Errorf("left in the work folder: %v", left)
	}
}

func TestOfferingAgainClearsTheMark(t *testing.T) {
	p := newPractice(t, kvkRecord())
	p.readWholeKVK()
	p.laterRun().play(request, "9000", selectKVK, "9000", "00 B0 00 00 10", "9000", eject, "9000")
	p.laterRun().play(erase, "64A2")
	p.expectCounts(1, 0)
}

func TestLaterEraseNeedsTheKeyAndAFreeRecord(t *testing.T) {
	p := newPractice(t, kvkRecord())
	other := openPractice(t, filepath.Dir(p.key))
	p.readWholeKVK()
	other.play(erase, "6900")
	p.play(eject, "9000")
	must(t, os.Rename(p.key, p.key+".away"))
	other.play(erase, "6900")
	p.expectCounts(1, 0)
	must(t, os.Rename(p.key+".away", p.key))
	other.play(erase, "9000")
}

func TestMarkNamesOnlyARecordOfTheStore(t *testing.T) {
	p := newPractice(t, kvkRecord())
	entries, _ := p.List()
	must(t, os.WriteFile(p.path("outside.age"), nil, 0o600))
	for _, mark := range []string{"", entries[0].Name, "../outside.age\n", "0000000009-gone.kvk.age\n"} {
		must(t, os.WriteFile(p.path(workFolder, sharedMark), []byte(mark), 0o600))
		p.play(erase, "64A2")
	}
	p.expectCounts(1, 0)
}

func TestPreviewNeitherSetsNorClearsTheMark(t *testing.T) {
	host := newPractice(t, kvkRecord())
	viewer := *host
	viewer.terminal = ctbcs.New([]icc.Slot{host.PreviewSlot(Settings{KeyFile: host.key})}, ctbcs.Options{Mobile: true})
	defer viewer.terminal.Close()
	look := func() {
		viewer.readWholeKVK()
		viewer.play(erase, "6900", eject, "9000", erase, "64A2")
	}
	look()
	host.play(erase, "64A2")
	host.readWholeKVK()
	host.play(eject, "9000")
	look()
	host.play(erase, "9000")
}
