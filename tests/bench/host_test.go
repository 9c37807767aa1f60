//go:build linux

package bench

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"ctapi/tests/lab"
)

// The card takes 1 ms for each command. A host's signal handlers must make no difference.
func BenchmarkCardCommandInEachHost(b *testing.B) {
	program := lab.Compile(b, "gcc", "host-bench", "host_bench.c", "-I/usr/include/PCSC", "-lpcsclite", "-ldl", "-pthread")
	for _, host := range []string{"plain", "handler"} {
		b.Run(host, func(b *testing.B) {
			library := lab.Library(b)
			output := lab.Run(b, "", withExchangeTime(b, time.Millisecond), program, host, library)
			var bare, ours, ratios []float64
			for line := range strings.Lines(strings.TrimSuffix(output, "PASSED\n")) {
				var bareTime, ourTime float64
				_, err := fmt.Sscan(line, &bareTime, &ourTime)
				lab.Must(b, err)
				bare, ours, ratios = append(bare, bareTime), append(ours, ourTime), append(ratios, ourTime/bareTime)
			}
			report(b, map[string]float64{"bare-us": median(bare), "ours-us": median(ours), "ratio": median(ratios)})
		})
	}
}
