//go:build linux

package system

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"ctapi/icc/virtual"
	"ctapi/mobile"
	"ctapi/testcard"
	"ctapi/tests/lab"
	"ctapi/tests/model"
	"ctapi/vkmodul"
)

// fillStore makes "store" and "key" in a folder, and returns a configuration with them on every port.
func fillStore(t *testing.T, folder string, cards ...string) string {
	t.Helper()
	lab.Run(t, folder, nil, lab.Program(t), "mobile", "init", "--store", "store", "--key", "key")
	for _, card := range cards {
		lab.Run(t, folder, nil, lab.Program(t), "mobile", "capture", "--store", "store", "--card", card)
	}
	return lab.Config(t, fmt.Sprintf("[default]\nbackend = mobile\nstore = %s/store\nkey = %[1]s/key\napproval_number = TEST-1", folder))
}

func TestMobileScript(t *testing.T) {
	t.Parallel()
	lab.Run(t, "", []string{fillStore(t, t.TempDir(), "demo:egk", "demo:kvk")}, lab.Harness(t), lab.Library(t), lab.Script("mobile"))
}

// mktlin compiles Debian's example client, unchanged, and returns a way to run it in a new folder.
func mktlin(t *testing.T) func(env []string, args ...string) (folder string, err error) {
	const source = "/usr/share/doc/libctapimkt1-dev/examples/mktlin.c"
	if _, err := os.Stat(source); err != nil {
		model.Missing(t, source+" is not installed")
	}
	home := t.TempDir()
	lab.Run(t, home, nil, "gcc", "-w", "-o", "mktlin", source, "-ldl")
	lab.Must(t, os.Symlink(lab.Library(t), filepath.Join(home, "libctapi-mkt.so.1")))
	lab.Must(t, os.Symlink(lab.Library(t), filepath.Join(home, "libCTORGT1.so.1")))
	return func(env []string, args ...string) (string, error) {
		folder := t.TempDir()
		return folder, lab.Command(t, folder, append(env, "LD_LIBRARY_PATH="+home), filepath.Join(home, "mktlin"), args...).Run()
	}
}

func expectFiles(t *testing.T, folder string, card *model.Card) {
	t.Helper()
	want := map[string][]byte{}
	if card.Memory != nil {
		want["ef_kvk.txt"] = card.Template()
	} else {
		want["ef_pd.gz"], want["ef_vd.gz"] = card.Files[virtual.FilePD][2:], card.Files[virtual.FileVD][8:]
	}
	for name, data := range want {
		if got := lab.Read(t, filepath.Join(folder, name)); !bytes.HasPrefix(got, data) {
			t.Errorf("%s is % X", name, got)
		}
	}
}

func TestDebiansClient(t *testing.T) {
	t.Parallel()
	run := mktlin(t)
	names := []string{model.Gematik(t, "kvk-gematik.bin"), model.Gematik(t, "egk-8583")}
	r := backends["pcsc"](t, model.NewReader(t, model.ACS))
	store := []string{fillStore(t, t.TempDir(), names...)}
	for _, name := range names {
		card := model.Load(t, name)
		r.insert(card)
		folder, err := run(r.env, "1", "3")
		lab.Must(t, err)
		expectFiles(t, folder, card)

		if _, err := run(store, "1", "3", "1"); err == nil {
			t.Error("a run that has not read the record erased it")
		}
		folder, err = run(store, "11", "3", "1")
		lab.Must(t, err)
		expectFiles(t, folder, card)
	}
	lab.StartHost(t, store...).Do("init 1 = 0\n" + requestICC + " = 62 00")
}

func TestDebiansClientErasesInALaterRun(t *testing.T) {
	t.Parallel()
	run := mktlin(t)
	names := []string{"demo:kvk", "demo:egk", "demo:pkv"}
	store := []string{fillStore(t, t.TempDir(), names...)}
	for _, name := range names {
		lab.Run(t, "", store, lab.Program(t), "read") // looking at a record delivers it to nobody
		if _, err := run(store, "1", "3", "1"); err == nil {
			t.Fatalf("%s was erased before the client had it", name)
		}
		folder, err := run(store, "1", "3")
		lab.Must(t, err)
		expectFiles(t, folder, model.Load(t, name))
		_, err = run(store, "1", "3", "1")
		lab.Must(t, err)
		if _, err := run(store, "1", "3", "1"); err == nil {
			t.Fatalf("the record after %s was erased unread", name)
		}
	}
	lab.StartHost(t, store...).Do("init 1 = 0\n" + requestICC + " = 62 00")
}

// numbered writes a KVK whose insured number is n.
func numbered(t *testing.T, folder string, n int) string {
	fields := testcard.DemoKVK()
	fields.InsuredNumber = fmt.Sprintf("%06d", n)
	contents, err := testcard.MemoryCard(fields)
	lab.Must(t, err)
	return lab.Write(t, filepath.Join(folder, "cards", fields.InsuredNumber), contents.Memory[:])
}

// stored decrypts every record. None may be half a one.
func stored(t *testing.T, folder string) (numbers []string) {
	store, err := mobile.Open(filepath.Join(folder, "store"))
	lab.Must(t, err)
	key, err := store.Unlock(filepath.Join(folder, "key"))
	lab.Must(t, err)
	entries, err := store.List()
	lab.Must(t, err)
	for _, entry := range entries {
		record, err := store.Read(entry, key)
		lab.Must(t, err)
		numbers = append(numbers, insuredNumber(t, record.Template))
	}
	if damaged, _ := store.Damaged(); len(damaged) > 0 {
		t.Errorf("set aside: %v", damaged)
	}
	return numbers
}

func insuredNumber(t *testing.T, template []byte) string {
	fields, err := vkmodul.Decode(template)
	lab.Must(t, err)
	return fields.InsuredNumber
}

const importOne = requestICC + " = 90 00\nsend 00 " + selectKVK + " = 90 00\nsend 00 " + readKVK + " = * 62 82"

func importedNumber(t *testing.T, h *lab.Host) string {
	template, _, err := mobile.CutStamp(h.Do(importOne).Data)
	lab.Must(t, err)
	return insuredNumber(t, template)
}

func TestKillingLosesNoRecord(t *testing.T) {
	t.Parallel()
	const points = 100 // each for capture and for import
	folder, random := t.TempDir(), rand.New(rand.NewPCG(7, 7))
	config := fillStore(t, folder)
	capture := func(n int) []string {
		return []string{"mobile", "capture", "--store", "store", "--card", numbered(t, folder, n)}
	}
	var confirmed []string
	killedEarly := 0
	for n := range points {
		// A point is a system call, since what is on disk changes nowhere else.
		output := lab.KillAtSystemCall(t, lab.Command(t, folder, nil, lab.Program(t), capture(n)...), "cards/", random.IntN(170))
		if strings.HasPrefix(output, "Stored") {
			confirmed = append(confirmed, fmt.Sprintf("%06d", n))
		} else {
			killedEarly++
		}
	}
	if killedEarly == 0 || len(confirmed) == 0 {
		t.Fatalf("%d captures were cut short and %d confirmed; the points miss the write", killedEarly, len(confirmed))
	}
	t.Logf("%d captures were cut short, %d confirmed, %d are stored", killedEarly, len(confirmed), len(stored(t, folder)))
	for n := points; n < 2*points; n++ {
		lab.Run(t, folder, nil, lab.Program(t), capture(n)...)
		confirmed = append(confirmed, fmt.Sprintf("%06d", n))
	}

	script := lab.Write(t, filepath.Join(folder, "import"), []byte("init 1\n"+importOne+"\nsend 00 00 0E 00 00\n"+ejectICC+"\nclose\n"))
	var delivered []string
	kept := 0
	for range points {
		before := stored(t, folder)
		output := lab.KillAtSystemCall(t, lab.Command(t, folder, []string{config}, lab.Harness(t), lab.Library(t), script), "recipient.txt", random.IntN(150))
		if digits := matches(`B0 00 00 00 = (.*) 62 82`, output); len(digits) > 0 {
			template, _, err := mobile.CutStamp(model.Hex(digits[0]))
			lab.Must(t, err)
			delivered = append(delivered, insuredNumber(t, template))
		}
		if len(stored(t, folder)) == len(before) {
			kept++
		}
	}
	if kept == 0 || kept == points {
		t.Fatalf("%d of %d imports kept their record; the points miss the erasure", kept, points)
	}
	t.Logf("%d imports were cut short of the erasure", kept)
	left := stored(t, folder)
	for _, number := range confirmed {
		if !slices.Contains(left, number) && !slices.Contains(delivered, number) {
			t.Errorf("record %s is lost", number)
		}
	}
}

func TestTwoImportersAndACapture(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	config := fillStore(t, folder, numbered(t, folder, 1), numbered(t, folder, 2))
	one, two := lab.StartHost(t, config), lab.StartHost(t, config)
	one.Do("init 1 = 0")
	two.Do("init 1 = 0")
	if got := []string{importedNumber(t, one), importedNumber(t, two)}; !slices.Equal(got, []string{"000001", "000002"}) {
		t.Errorf("the importers got %v", got)
	}
	two.Do("send 00 00 0E 00 00 = 90 00\n" + ejectICC + "\n" + requestICC + " = 62 00")
	two.Start("send 01 20 12 01 00 01 3C = 90 00")
	lab.Run(t, folder, nil, lab.Program(t), "mobile", "capture", "--store", "store", "--card", numbered(t, folder, 3))
	two.Finish()
	one.Kill() // it has not erased, so its record is offered again
	lab.Await(t, "the dead importer's record", func() bool { two.Do(ejectICC); return importedNumber(t, two) == "000001" })
}

func TestFullDiskLeavesTheStoreWhole(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	const script = `mount -t tmpfs -o size=64k none "$PWD" && cd "$PWD" && "$1" mobile init --store store --key key &&
		"$1" mobile capture --store store --card demo:kvk && ! cat /dev/zero >ballast 2>/dev/null &&
		! "$1" mobile capture --store store --card demo:egk && "$1" mobile list --store store --key key && ls store/work`
	output := lab.Run(t, folder, nil, "unshare", "-mr", "sh", "-c", script, "sh", lab.Program(t))
	for _, want := range []string{"the card was not stored", "no space left", "1 record: 1 KVK, 0 eGK", "Testpatient, born 1964-02-29\n"} {
		if !strings.Contains(output, want) || strings.Contains(output, ".new\n") {
			t.Errorf("want %q and nothing left over:\n%s", want, output)
		}
	}
}

func TestWatchCapturesEachCardOnce(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	fillStore(t, folder)
	r := backends["pcsc"](t, model.NewReader(t, model.ACS))
	command := lab.Command(t, folder, r.env, "sh", "-c", `exec "$0" mobile capture --store store --watch 2>&1`, lab.Program(t))
	watch := lab.Attach(t, command)
	watch.Line()
	refused := model.Load(t, "demo:pkv")
	refused.Memory[50]++
	for _, c := range []struct {
		card *model.Card
		want string
	}{{model.Load(t, numbered(t, folder, 1)), "Stored the KVK"}, {refused, "ctapi: the card was not stored: "}, {model.Load(t, numbered(t, folder, 2)), "Stored the KVK"}} {
		r.insert(c.card)
		if line := watch.Line(); !strings.Contains(line, c.want) {
			t.Errorf("got %q, want %q", line, c.want)
		}
		if c.card != refused {
			watch.Line() // the day
		}
		time.Sleep(200 * time.Millisecond)
	}
	lab.Must(t, command.Process.Signal(syscall.SIGINT))
	if line := watch.Line(); line != "Cards stored: 2. Refused and not stored: 1." {
		t.Errorf("the last line is %q", line)
	}
	lab.Must(t, command.Wait())
	if got := stored(t, folder); !slices.Equal(got, []string{"000001", "000002"}) {
		t.Errorf("stored %v", got)
	}
}
