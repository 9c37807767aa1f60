//go:build linux

package bench

import (
	"fmt"
	"path/filepath"
	"testing"

	"ctapi/tests/lab"
)

// Each time is that of a new process. The two libraries take turns, and each goes first in every other round.
func BenchmarkStartUp(b *testing.B) {
	const rounds = 301
	folder := b.TempDir()
	idle := filepath.Join(folder, "idle.so")
	lab.Run(b, lab.Path(), nil, "go", "build", "-buildmode=c-shared", "-ldflags=-s -w", "-o", idle, "./tests/bench/testdata/idle")
	// Both are written alike, since the page cache's layout counts.
	libraries := [2]string{
		lab.Write(b, filepath.Join(folder, "theirs.so"), lab.Read(b, idle)),
		lab.Write(b, filepath.Join(folder, "ours.so"), lab.Read(b, lab.Library(b))),
	}
	host := lab.Compile(b, "gcc", "host-startup", "host_startup.c", "-ldl", "-pthread")
	env := []string{lab.Config(b, "[default]\nbackend = virtual\ncard = demo:egk")}
	var times [2][rounds]float64
	var ratios [rounds]float64
	for round := range rounds {
		for _, side := range []int{round % 2, 1 - round%2} {
			_, err := fmt.Sscan(lab.Run(b, "", env, host, libraries[side]), &times[side][round])
			lab.Must(b, err)
		}
		ratios[round] = times[1][round] / times[0][round]
	}
	report(b, map[string]float64{"idle-us": median(times[0][:]), "ours-us": median(times[1][:]), "ratio": median(ratios[:])})
}
