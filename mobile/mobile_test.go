package mobile

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"filippo.io/age"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/internal/tlv"
	"ctapi/testcard"
	"ctapi/tests/model"
)

const (
	request   = "20 12 01 00"
	eject     = "20 15 01 00 01 01"
	selectKVK = "00 A4 04 00 06 D27600000101"
	selectHCA = "00 A4 04 0C 06 D27600000102"
	erase     = "00 0E 00 00"
)

var day = time.Date(2026, time.March, 4, 0, 0, 0, 0, time.UTC)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func kvkRecord() Record {
	template, _ := testcard.DemoKVK().Encode()
	return Record{ReadOn: day, Template: template}
}

func egkRecord() Record {
	files, _ := testcard.DemoEGK().Encode()
	return Record{ReadOn: day, EGK: files}
}

// practice is a store under a terminal.
type practice struct {
	*Store
	t        *testing.T
	key      string
	terminal *ctbcs.Terminal
	reports  []error
}

func newPractice(t *testing.T, records ...Record) *practice {
	folder := t.TempDir()
	must(t, Init(filepath.Join(folder, "store"), filepath.Join(folder, "key")))
	p := openPractice(t, folder)
	for _, record := range records {
		_, err := p.Add(record)
		must(t, err)
	}
	return p
}

func openPractice(t *testing.T, folder string) *practice {
	store, err := Open(filepath.Join(folder, "store"))
	must(t, err)
	p := &practice{Store: store, t: t, key: filepath.Join(folder, "key")}
	slot := store.Slot(Settings{p.key, "Z-1", func(err error) { p.reports = append(p.reports, err) }})
	p.terminal = ctbcs.New([]icc.Slot{slot}, ctbcs.Options{Mobile: true})
	t.Cleanup(p.terminal.Close)
	return p
}

// play takes commands and status words in turn, and returns the last data.
func (p *practice) play(steps ...string) (data []byte) {
	p.t.Helper()
	for ; len(steps) > 0; steps = steps[2:] {
		command, buffer := model.Hex(steps[0]), make([]byte, 1000)
		result, err := p.terminal.Exchange(map[byte]ctbcs.Address{0x20: ctbcs.CardTerminal}[command[0]], command, buffer)
		if err != nil || result.Status.String() != steps[1] {
			p.t.Fatalf("%s: %v (%v, %v), want %s", steps[0], result.Status, result.Cause, err, steps[1])
		}
		data = buffer[:result.Length-2]
	}
	return data
}

func (p *practice) expectCounts(records, damaged int) {
	p.t.Helper()
	kept, _ := p.List()
	if aside, _ := p.Damaged(); len(kept) != records || len(aside) != damaged {
		p.t.Errorf("%d records and %d set aside, want %d and %d", len(kept), len(aside), records, damaged)
	}
}

// The store in testdata was written by release 1.0.0, and must open for ever.
func TestStoreOfFormat1(t *testing.T) {
	folder := t.TempDir()
	must(t, os.CopyFS(folder, os.DirFS("testdata/format1")))
	p := openPractice(t, folder)
	const stamp = "\x91\x0820122026\x92\x03Z-1\x93\x01"
	for _, c := range []struct {
		steps []string
		want  string
	}{
		{[]string{"20 11 00 00", "9500", request, "9000", selectKVK, "9000", "00 B0 00 00 00", "6282"}, "\x87\x0BTestpatient\x88\x0829021964"},
		{[]string{erase, "9000", eject, "9000", request, "9001", selectHCA, "9000", "00 B0 8C 00 00", "9000"}, "\xA0\x19020250102030405"},
	} {
		file := p.play(c.steps...)
		at := len(file) - len(stamp) - 1
		if !bytes.Contains(file, []byte(c.want)) || string(file[at:len(file)-1]) != stamp || tlv.XOR(file[at:]) != 0 {
			t.Errorf("got %q", file)
		}
	}
	key, err := p.Unlock(p.key)
	must(t, err)
	entries, _ := p.List()
	record, err := p.Read(entries[0], key)
	must(t, err)
	if data, _ := record.EGK.Decode(); data.Patient.FirstName != "Zoë" || data.Insurance.Statutory.WOP != "38" {
		t.Errorf("%+v", data)
	}
}

func TestEraseNeedsEveryByte(t *testing.T) {
	p := newPractice(t, kvkRecord(), egkRecord())
	size := len(kvkRecord().Template)
	p.play(erase, "64A2", request, "9000", erase, "6900", "00 B0 00 00 00", "6900", selectHCA, "6A82", "00 A4 04 04 06 D27600000101 00", "6A86", selectKVK, "9000")
	if _, err := p.terminal.Exchange(ctbcs.FirstSlot, model.Hex("00 B0 00 00 00"), make([]byte, size)); !errors.Is(err, icc.ErrShortBuffer) {
		t.Fatal(err)
	}
	p.play(erase, "6900", "00 B0 00 01 00", "6282", erase, "6900", "00 D6 00 00 01 00", "6900")
	p.play(eject, "9000", request, "9000", selectKVK, "9000", "00 B0 00 00 01", "9000", erase, "6900") // what was read before does not count
	p.play(fmt.Sprintf("00 B0 00 01 %02X", size-1), "9000", erase+"02 0005", "6700", erase, "9000", erase, "6900", selectKVK, "6A82", "00 B0 00 00 00", "6900")
	p.expectCounts(1, 0)

	p.play(request, "9001", "00 B0 81 00 00", "6A82", selectKVK, "6A82", selectHCA, "9000", "00 B0 00 00 00", "6986")
	p.play("00 B0 81 00 00 00 00", "9000", "00 B0 82 00 00", "9000", erase, "6900", "00 B0 01 00 00 00 00", "9000", erase, "9000")
	p.play(eject, "9000", request, "6200")
	p.expectCounts(0, 0)
}

func TestLockedWhileTheKeyIsAbsentOrWrong(t *testing.T) {
	p, other := newPractice(t, kvkRecord()), newPractice(t)
	must(t, os.Rename(p.key, p.key+".away"))
	p.play(request, "9000", selectKVK, "9000", "00 B0 00 00 00", "6900", erase, "6900")
	must(t, os.Rename(other.key, p.key))
	p.play("00 B0 00 00 00", "6900")
	must(t, os.Rename(p.key+".away", p.key))
	p.play("00 B0 00 00 00", "6282")
	must(t, os.Remove(p.key))
	p.play(erase, "6900")
	p.expectCounts(1, 0)
}

func TestAnotherStoreInTheSamePlace(t *testing.T) {
	p, other := newPractice(t), newPractice(t, kvkRecord())
	must(t, errors.Join(os.RemoveAll(p.folder), os.Rename(other.folder, p.folder)))
	p.play(request, "9000", selectKVK, "9000", "00 B0 00 00 00", "6900")
	entry, err := p.Add(egkRecord())
	must(t, err)
	p.expectCounts(2, 0)
	key, err := p.Unlock(other.key)
	must(t, err)
	_, err = p.Read(entry, key)
	must(t, err)
}

func (p *practice) plant(name, plain string) {
	var sealed bytes.Buffer
	recipient, _ := p.recipient()
	stream, _ := age.Encrypt(&sealed, recipient)
	_, _ = stream.Write([]byte(plain))
	must(p.t, stream.Close())
	must(p.t, os.WriteFile(p.path(recordsFolder, name), sealed.Bytes(), 0o600))
}

func TestDamagedRecordsAreSetAside(t *testing.T) {
	p := newPractice(t, egkRecord(), egkRecord(), egkRecord(), kvkRecord())
	entries, _ := p.List()
	must(t, os.Truncate(p.path(recordsFolder, entries[0].Name), 300))
	p.plant(entries[1].Name, `{"version":1,"kind":"egk","read_on":"2026-03-04","pd":"AAAA"}`)
	p.plant(entries[2].Name, `{"version":2,"pd":7}`)
	key, err := p.Unlock(p.key)
	must(t, err)
	if _, data, err := p.ReadInsured(entries[1], key); data != nil || !errors.Is(err, ErrDamaged) {
		t.Errorf("a card that fails the checks was shown: %v", err)
	}
	p.play(request, "9000")
	p.expectCounts(2, 2) // the newer format waits for a newer release
	if len(p.reports) != 3 || !errors.Is(p.reports[0], ErrDamaged) || !errors.Is(p.reports[2], errNewer) {
		t.Errorf("reports: %v", p.reports)
	}
}

func TestNothingPlainOnDisk(t *testing.T) {
	p := newPractice(t, kvkRecord(), egkRecord())
	must(t, filepath.WalkDir(p.folder, func(path string, _ fs.DirEntry, err error) error {
		data, _ := os.ReadFile(path)
		if text := path + string(data); strings.Contains(text, "Testpat") || strings.Contains(text, "SECRET-KEY") || strings.Contains(text, "read_on") {
			t.Errorf("%s gives something away", path)
		}
		return err
	}))
	refused := kvkRecord()
	refused.Template[10]++
	if _, err := p.Add(refused); err == nil {
		t.Error("a card that fails the checks was stored")
	}
}

func FuzzRecord(f *testing.F) {
	identity, _ := age.GenerateX25519Identity()
	for _, record := range []Record{kvkRecord(), egkRecord()} {
		sealed, _ := record.seal(identity.Recipient())
		stream, _ := age.Decrypt(bytes.NewReader(sealed), identity)
		var plain bytes.Buffer
		_, _ = plain.ReadFrom(stream)
		f.Add(bytes.TrimSpace(plain.Bytes()))
	}
	f.Add(Stamp{day, "Z"}.append(kvkRecord().Template))
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, kind := range []Kind{KVK, EGK} {
			record, err := parseRecord(data, kind, Record.checkStored)
			if err == nil && (record.checkStored() != nil || record.kind() != kind) || err != nil && !errors.Is(err, ErrDamaged) && !errors.Is(err, errNewer) {
				t.Error(record, err)
			}
		}
		if file, _, err := CutStamp(data); err == nil && !bytes.Contains(data, file) {
			t.Errorf("% X", file)
		}
		parseEntry(string(data))
	})
}

func Example() {
	folder, _ := os.MkdirTemp("", "mobile")
	defer os.RemoveAll(folder)
	_ = Init(filepath.Join(folder, "store"), filepath.Join(folder, "key"))
	store, _ := Open(filepath.Join(folder, "store"))

	template, _ := testcard.DemoKVK().Encode()
	_, _ = store.Add(Record{ReadOn: time.Now(), Template: template})
	entries, _ := store.List()
	fmt.Println(len(entries), entries[0].Kind)
	// Output: 1 kvk
}
