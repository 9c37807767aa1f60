//go:build linux

package system

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"ctapi/tests/lab"
)

// The runs of a host that reads in one process and erases in the next.
const (
	readingRun = "init 1\n" + importOne + "\n" + ejectICC + "\nclose\n"
	failingRun = "init 1\n" + requestICC + " = 90 00\nsend 00 " + selectKVK + " = 90 00\n" + ejectICC + "\nclose\n"
	erasingRun = "init 1\nsend 00 00 0E 00 00\nclose\n"
)

// runs is a folder with a store, its key and a configuration.
type runs struct {
	t      *testing.T
	folder string
}

func (r runs) command(script string) (env, args []string) {
	env = []string{"CTAPI_CONFIG=" + filepath.Join(r.folder, "ctapi.ini")}
	return env, []string{lab.Library(r.t), lab.Write(r.t, filepath.Join(r.folder, "script"), []byte(script))}
}

func (r runs) run(script string) {
	env, args := r.command(script)
	lab.Run(r.t, r.folder, env, lab.Harness(r.t), args...)
}

// erased runs the erasing host twice, and reports whether the first record is gone. The second must stay.
func (r runs) erased() bool {
	r.run(erasingRun)
	r.run(erasingRun)
	left := stored(r.t, r.folder)
	if !slices.Contains(left, "000002") {
		r.t.Fatalf("a record was erased that no host has read; left are %v", left)
	}
	return len(left) == 1
}

// killAtEachStep kills a run at each of its calls on a file in turn, always on a copy of one store, until it gets to its end.
func killAtEachStep(t *testing.T, before []string, script string, check func(output string, erased bool) bool) {
	t.Parallel()
	original := runs{t: t, folder: t.TempDir()}
	fillStore(t, original.folder, numbered(t, original.folder, 1), numbered(t, original.folder, 2))
	lab.Write(t, filepath.Join(original.folder, "ctapi.ini"), []byte("[port 1]\nbackend = mobile\nstore = store\nkey = key"))
	for _, earlier := range before {
		original.run(earlier)
	}
	for step := 0; ; step++ {
		r := runs{t: t, folder: t.TempDir()}
		lab.Must(t, os.CopyFS(r.folder, os.DirFS(original.folder)))
		env, args := r.command(script)
		output := lab.KillAtSystemCall(t, lab.Command(t, r.folder, env, lab.Harness(t), args...), "recipient.txt", step)
		if erased := r.erased(); !check(output, erased) {
			t.Fatalf("killed at step %d, erased: %v, after\n%s", step, erased, output)
		}
		if ended := strings.Contains(output, "close"); ended && step < 10 || step > 500 {
			t.Fatalf("the steps miss the run: %d\n%s", step, output)
		} else if ended {
			t.Logf("%d steps", step)
			return
		}
	}
}

func TestKilledWhileReadingForALaterErase(t *testing.T) {
	killAtEachStep(t, nil, readingRun, func(output string, erased bool) bool {
		if strings.Contains(output, "62 82") {
			return erased
		}
		return !erased || strings.Contains(output, "A4 04") // it died in the READ BINARY that was giving it everything
	})
}

func TestKilledWhileARecordIsOfferedAgain(t *testing.T) {
	killAtEachStep(t, []string{readingRun}, failingRun, func(output string, erased bool) bool {
		return !erased || !strings.Contains(output, "20 12")
	})
}

func TestKilledWhileErasingInALaterRun(t *testing.T) {
	killAtEachStep(t, []string{readingRun}, erasingRun, func(_ string, erased bool) bool { return erased })
}

func TestTheEraseOfOneComputerSparesTheRecordOfAnother(t *testing.T) {
	t.Parallel()
	r := runs{t: t, folder: t.TempDir()}
	fillStore(t, r.folder, numbered(t, r.folder, 1), numbered(t, r.folder, 2))
	lab.Write(t, filepath.Join(r.folder, "ctapi.ini"), []byte("[port 1]\nbackend = mobile\nstore = store\nkey = key"))
	on := func(computer, script string, want ...string) {
		t.Helper()
		env, args := r.command(script)
		named := []string{"-ur", "sh", "-c", `hostname "$0" && exec "$@"`, computer, lab.Harness(t)}
		lab.Run(t, r.folder, env, "unshare", append(named, args...)...)
		if left := stored(t, r.folder); !slices.Equal(left, want) {
			t.Fatalf("left are %v, want %v", left, want)
		}
	}
	on("reception", readingRun, "000001", "000002")
	on("surgery", readingRun, "000001", "000002")
	on("reception", erasingRun, "000002")
	on("reception", readingRun, "000002")
	on("surgery", erasingRun, "000002")
	on("reception", erasingRun)
}
