package mobile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"ctapi/ctbcs"
	"ctapi/icc"
)

// desk opens the store as another importer.
func (p *practice) desk(computer, account string) *practice {
	other := *p
	slot := p.newSlot(Settings{KeyFile: p.key})
	slot.importer = func() (importer, error) { return importer{computer: computer, account: account}, nil }
	other.terminal = ctbcs.New([]icc.Slot{slot}, ctbcs.Options{Mobile: true})
	p.t.Cleanup(other.terminal.Close)
	return &other
}

func (p *practice) readAndEject() {
	p.t.Helper()
	p.readWholeKVK()
	p.play(eject, "9000")
}

// leaveSharedMark does what releases 1.1.0 and 1.2.0 do when they have delivered a record.
func (p *practice) leaveSharedMark(number string) {
	entry, err := p.Find(number)
	must(p.t, errors.Join(err, os.WriteFile(p.path(workFolder, "delivered"), []byte(entry.Name+"\n"), 0o600)))
}

func TestOneDeskCannotEraseTheRecordOfAnother(t *testing.T) {
	for name, other := range map[string]importer{"another computer": {"labor", "anna"}, "another account": {"empfang", "berta"}} {
		t.Run(name, func(t *testing.T) {
			p := newPractice(t, kvkRecord(), kvkRecord(), kvkRecord())
			first, second := p.desk("empfang", "anna"), p.desk(other.computer, other.account)
			first.readAndEject()
			second.play(erase, "64A2")
			second.readAndEject()
			first.play(erase, "9000")
			first.readAndEject()
			second.play(erase, "64A2")
			p.expectCounts(2, 0)
			second.play(request, "9000", eject, "9000", erase, "64A2") // what it is offered clears its own mark alone
			first.play(erase, "9000")
			p.expectCounts(1, 0)
		})
	}
}

func TestTheMarkOfAnEarlierReleaseWorksOnce(t *testing.T) {
	p := newPractice(t, kvkRecord(), kvkRecord())
	p.leaveSharedMark("1")
	p.play(erase, "9000", erase, "64A2")
	p.leaveSharedMark("2")
	p.play(request, "9000", eject, "9000", erase, "64A2")
	p.expectCounts(1, 0)
}

func TestADeskWithItsOwnMarkLeavesThatOfAnEarlierRelease(t *testing.T) {
	p := newPractice(t, kvkRecord(), kvkRecord())
	p.readAndEject()
	entries, _ := p.List()
	must(t, os.Remove(p.path(recordsFolder, entries[0].Name))) // the other desk's import
	p.leaveSharedMark("2")
	p.play(erase, "64A2", erase, "64A2")
	p.expectCounts(1, 0)
}

func TestAnOfferWithoutTheKeyStillClearsTheMark(t *testing.T) {
	p := newPractice(t, kvkRecord())
	p.readAndEject()
	must(t, os.Rename(p.key, p.key+".away"))
	p.play(request, "9000", selectKVK, "9000", readKVK, "6900", eject, "9000")
	must(t, os.Rename(p.key+".away", p.key))
	p.play(erase, "64A2")
}

func TestAMarkThatIsCutShortErasesNothing(t *testing.T) {
	p := newPractice(t, kvkRecord())
	p.readAndEject()
	marks, _ := filepath.Glob(p.path(workFolder, markPrefix+"*"))
	whole, err := os.ReadFile(marks[0])
	must(t, err)
	for length := range whole {
		must(t, os.WriteFile(marks[0], whole[:length], 0o600))
		p.play(erase, "64A2")
	}
	must(t, os.WriteFile(marks[0], whole, 0o600))
	p.play(erase, "9000")
}

func TestAnotherRecordUnderTheSameNameIsNotErased(t *testing.T) {
	for name, steps := range map[string][]string{"in this run": nil, "in a later run": {eject, "9000"}} {
		t.Run(name, func(t *testing.T) {
			p := newPractice(t, kvkRecord(), kvkRecord())
			entries, _ := p.List()
			p.readWholeKVK()
			p.play(steps...)
			must(t, os.Rename(p.path(recordsFolder, entries[1].Name), p.path(recordsFolder, entries[0].Name)))
			p.play(erase, "6900")
			p.expectCounts(1, 0)
		})
	}
}

func TestAMarkTellsNoNameWithoutTheKey(t *testing.T) {
	var names []string
	for range 2 {
		p := newPractice(t, kvkRecord())
		p.desk("empfang", "annamaria").readAndEject()
		must(t, filepath.WalkDir(p.folder, func(path string, file fs.DirEntry, err error) error {
			data, _ := os.ReadFile(path)
			if text := file.Name() + string(data); strings.Contains(text, "empfang") || strings.Contains(text, "annamaria") {
				t.Errorf("%s names the importer", path)
			}
			if strings.HasPrefix(file.Name(), markPrefix) {
				names = append(names, file.Name())
			}
			return err
		}))
	}
	if len(names) != 2 || names[0] == names[1] {
		t.Errorf("under two keys, one importer has the marks %v", names)
	}
}
