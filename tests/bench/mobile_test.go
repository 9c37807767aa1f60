//go:build linux

package bench

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"ctapi/tests/lab"
)

// BenchmarkMobileList times the built program. Every record is a copy of one, and is decrypted and decoded all the same.
func BenchmarkMobileList(b *testing.B) {
	const records = 10_000
	values := map[string]float64{}
	for _, kind := range []string{"kvk", "egk"} {
		folder := b.TempDir()
		lab.Run(b, folder, nil, lab.Program(b), "mobile", "init", "--store", "store", "--key", "key")
		lab.Run(b, folder, nil, lab.Program(b), "mobile", "capture", "--store", "store", "--card", "demo:"+kind)
		first, err := filepath.Glob(filepath.Join(folder, "store", "records", "*.age"))
		lab.Must(b, err)
		sealed := lab.Read(b, first[0])
		for n := 2; n <= records; n++ {
			lab.Write(b, filepath.Join(folder, "store", "records", fmt.Sprintf("%010d-copy.%s.age", n, kind)), sealed)
		}
		var times []float64
		for range 3 {
			start := time.Now()
			output := lab.Run(b, folder, nil, lab.Program(b), "mobile", "list", "--store", "store", "--key", "key")
			times = append(times, time.Since(start).Seconds())
			if listed := strings.Count(output, ", born "); listed != records {
				b.Fatalf("%d of %d records were listed", listed, records)
			}
		}
		values[kind+"-s"] = median(times)
	}
	report(b, values)
}
