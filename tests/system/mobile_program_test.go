//go:build linux

package system

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"ctapi/tests/lab"
	"ctapi/tests/model"
)

func TestCaptureNamesThePatientOnlyOnATerminal(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	env := []string{fillStore(t, folder)}
	for _, rest := range []string{"", ">log", "--json >log"} {
		console := lab.StartConsole(t, lab.Command(t, folder, env, "sh", "-c", `"$0" mobile capture --card demo:pkv `+rest, lab.Program(t)))
		console.Expect(`Record \d is the PKV-Card of .*Testprivat, born`)
		console.ExpectEnd()
		if log, _ := os.ReadFile(filepath.Join(folder, "log")); strings.Contains(string(log), "Testprivat") {
			t.Errorf("%s wrote %q", rest, log)
		}
	}
}

func TestRemoveAsksAtATerminal(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	env := []string{fillStore(t, folder, numbered(t, folder, 1), numbered(t, folder, 2))}
	for _, c := range []struct{ keys, want string }{{"\n", "nothing was changed.*exit 1\n"}, {"\x03", "interrupted.*exit 130\n"}, {"ja\n", "Removed.*exit 0\n"}} {
		console := lab.StartConsole(t, lab.Command(t, folder, env, "sh", "-c", `trap : INT; "$0" mobile remove 2; echo "exit $?"`, lab.Program(t)))
		console.Expect(`Delete record 2 .*Testpatient.*\[y/N\] `)
		console.Type(c.keys)
		console.Expect(c.want)
		console.ExpectEnd()
	}
	if got := stored(t, folder); !slices.Equal(got, []string{"000001"}) {
		t.Errorf("left are %v", got)
	}
}

func TestRemoveAsksOnceForSeveralRecords(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	env := []string{fillStore(t, folder, "demo:pkv", numbered(t, folder, 2), "demo:egk")}
	console := lab.StartConsole(t, lab.Command(t, folder, env, lab.Program(t), "mobile", "remove", "1", "3"))
	console.Expect(`1 .*Testprivat.* 3 .*Testpatientin.*Delete these 2 records for good\? \[y/N\] `)
	console.Type("y\n")
	console.Expect("Removed record 3")
	console.ExpectEnd()
	if got := stored(t, folder); !slices.Equal(got, []string{"000002"}) {
		t.Errorf("left are %v", got)
	}
}

func TestWatchStoresNoCardTwiceInARow(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	fillStore(t, folder)
	r := backends["pcsc"](t, model.NewReader(t, model.ACS))
	console := lab.StartConsole(t, lab.Command(t, folder, r.env, lab.Program(t), "mobile", "capture", "--store", "store", "--watch"))
	console.Expect("Insert the cards")
	present := func(n int, want string) {
		r.insert(model.Load(t, numbered(t, folder, n)))
		if shown := console.Expect(`Record \d is .*\n`); !strings.Contains(shown, want) {
			t.Errorf("got %q, want %q", shown, want)
		}
	}
	present(1, "as 0000000001-")
	present(1, "as record 1, and is not stored again")
	present(2, "as 0000000002-")
	present(1, "as 0000000003-")
	lab.Run(t, folder, nil, lab.Program(t), "mobile", "remove", "3", "--store", "store", "--yes")
	present(1, "as 0000000004-")
	console.Type("\x03")
	console.Expect("Cards stored: 4. Refused and not stored: 0.")
	console.ExpectEnd()
	if got := stored(t, folder); !slices.Equal(got, []string{"000001", "000002", "000001"}) {
		t.Errorf("stored %v", got)
	}
}

func TestAbsentUnreadableAndReadOnlyStores(t *testing.T) {
	t.Parallel()
	w := newWorkplace(t, "ctapi.log")
	lab.Write(t, filepath.Join(w.folder, "ctapi.ini"), []byte("[port 1]\nbackend = mobile\nstore = store\nkey = key"))
	expect := func(want string, commands ...string) {
		t.Helper()
		for _, command := range commands {
			if output := w.asUser("sh", "-c", "! ./ctapi "+command); !strings.Contains(output, want) {
				t.Errorf("%s: want %q in\n%s", command, want, output)
			}
		}
	}
	changing := []string{"doctor", "read", "mobile capture --card demo:kvk", "mobile remove 1 --yes"}
	expect("the mobile store is absent", append(changing, "mobile list")...)

	w.asUser("sh", "-c", "./ctapi mobile init --store store --key key && ./ctapi mobile capture --card demo:kvk")
	w.asRoot("./ctapi", "read") // leaves a lock of root's
	w.asUser("sh", "-c", "./ctapi read && rm store/work/*.lock")
	for _, folder := range []string{"store", "store/records"} {
		w.asRoot("chmod", "0", folder)
		expect("the mobile store cannot be read", append(changing, "mobile list")...)
		w.asRoot("chmod", "700", folder)
	}

	const looking = "./ctapi mobile list && ./ctapi mobile show 1 && ./ctapi mobile export"
	output := w.asRoot("unshare", "-m", "sh", "-c", "mount --bind -o ro store store && ! ./ctapi doctor && "+looking)
	if !strings.Contains(output, "take off the write protection") {
		t.Error(output)
	}
	w.asRoot("chmod", "-R", "a-w", "store")
	expect("the mobile store is read-only", changing...)
	w.asUser("sh", "-c", looking)
}
