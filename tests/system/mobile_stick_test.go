//go:build linux

package system

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"ctapi/tests/lab"
)

const mountSticks = `for stick in a b c d e; do mkdir $stick; mount /dev/vd$stick $stick; done
`

// Each case has a stick of its own, so that no sync of a later one can save it.
const beforeThePull = mountSticks + `
for stick in a b; do
	ctapi mobile init --store $stick/new/folder/store --key $stick/key
	ctapi mobile capture --store $stick/new/folder/store --card demo:kvk
	ctapi mobile capture --store $stick/new/folder/store --card demo:egk
done

# Release 1.1.0 synced the part and, after the rename, the records' folder alone.
ctapi mobile init --store c/store --key c/key
ctapi mobile capture --store c/store --card demo:pkv
record=$(echo c/store/records/*)
mv $record sealed; sync -f c
cp sealed c/store/work/OLD.part; sync c/store/work/OLD.part c/store/work
mv c/store/work/OLD.part $record; sync c/store/records

ctapi mobile init --store d/store --key d/key
for card in kvk egk pkv; do ctapi mobile capture --store d/store --card demo:$card; done
truncate -s 300 d/store/records/0000000001-*; sync -f d
printf '[port 1]\nbackend = mobile\nstore = d/store\nkey = d/key\n' >ctapi.ini
ctapi read --config ctapi.ini
ctapi mobile remove 2 --store d/store --yes

ctapi mobile export --store d/store --key d/key --output e/visits.csv
`

const afterThePull = mountSticks + `
for stick in a b; do echo "stick $stick"; ctapi mobile list --store $stick/new/folder/store --key $stick/key; done
echo "left by 1.1.0:" $(stat -c %s c/store/records/* c/store/work/OLD.part)
for stick in c d; do echo "stick $stick"; ctapi mobile list --store $stick/store --key $stick/key; done
echo "set aside: $(stat -c %s d/store/damaged/*)"
echo "stick e"; cat e/visits.csv

date -s 2001-01-01
ctapi mobile capture --store a/new/folder/store --card demo:kvk
umount a b c d e
`

func TestConfirmedRecordsSurviveAPulledStick(t *testing.T) {
	t.Parallel()
	folder := lab.Folder(t)
	var sticks []string
	for i, format := range []string{"mkfs.vfat", "mkfs.exfat", "mkfs.vfat", "mkfs.vfat", "mkfs.vfat"} {
		stick := lab.Write(t, filepath.Join(folder, string(rune('a'+i))), nil)
		lab.Must(t, os.Truncate(stick, 32<<20))
		lab.Run(t, "", nil, format, stick)
		sticks = append(sticks, stick)
	}
	lab.RunInGuest(t, "fat", beforeThePull, sticks...)
	output := lab.RunInGuest(t, "fat", afterThePull, sticks...)
	const both = `\n2 records.*\n  1 .*Jürgen Testpatient.*\n  2 .*Zoë Testpatientin.*\n`
	for _, want := range []string{
		`stick a` + both + `stick b` + both,
		`left by 1.1.0: 0 \d{4}\nstick c\nRecovered 1 record.*\n1 record.*\n  2 .*Testprivat.*\nstick d`,
		`stick d\n1 record.*\n  3 .*Testprivat.*\n\n1 damaged record set aside.*\n  - 0000000001-.*\nset aside: 300\n`,
		`stick e\n.*Nummer;.*\n3;PKV-Card;`,
		`Day of reading: 2001-01-01\nWarning: the day of reading seems wrong, since this program was released later`,
	} {
		if !regexp.MustCompile(want).MatchString(output) {
			t.Errorf("want %q", want)
		}
	}
	// Two names for one chain of clusters would cost a later record.
	for _, stick := range []string{sticks[0], sticks[2], sticks[3]} {
		if report, _ := lab.Command(t, "", nil, "fsck.vfat", "-n", stick).CombinedOutput(); regexp.MustCompile(`share clusters|free cluster \(|Truncating`).Match(report) {
			t.Errorf("%s", report)
		}
	}
	if t.Failed() {
		t.Log(output)
	}
}
