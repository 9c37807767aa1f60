//go:build linux

package bench

import (
	"testing"
	"time"

	"ctapi/tests/lab"
)

// The 64-bit DLL runs under Wine on FreeRDP's WinPR, over a link on which each PC/SC call takes 20 ms.
func BenchmarkRemoteSession(b *testing.B) {
	reader, daemon, _ := oneReader(b, "demo:egk")
	session := lab.StartTerminalServer(b).Connect(b, daemon)
	session.SetLatency(20 * time.Millisecond)
	// It gets a folder of its own, since Windows prefers a winscard.dll beside the program.
	program := lab.CompileFor(b, "windows-amd64", "remote/bench.exe", "bench_remote.c", "-lwinscard")
	host := lab.Attach(b, session.Command("", program, session.DLL()))
	read := func(side string) (milliseconds, calls float64) {
		start := time.Now()
		host.Start(side)
		if line := host.Line(); line != side {
			b.Fatal(line)
		}
		return time.Since(start).Seconds() * 1000, float64(len(session.Calls()))
	}
	read("bare") // the program has started
	_, firstCalls := read("ours")
	var bare, ours, ratios, bareCalls, ourCalls []float64
	for range 11 {
		bareTime, bareCount := read("bare")
		ourTime, ourCount := read("ours")
		bare, ours, ratios = append(bare, bareTime), append(ours, ourTime), append(ratios, ourTime/bareTime)
		bareCalls, ourCalls = append(bareCalls, bareCount), append(ourCalls, ourCount)
	}

	reader.Insert(nil)
	daemon.Settle()
	waiting := session.StartHost("")
	waiting.Do("init 1 = 0")
	session.Calls()
	waiting.Do("send 01 20 12 01 00 01 3C = 62 00")
	report(b, map[string]float64{
		"bare-ms": median(bare), "ours-ms": median(ours), "ratio": median(ratios),
		"bare-calls": median(bareCalls), "our-calls": median(ourCalls), "our-first-calls": firstCalls,
		"calls/minute-of-waiting": float64(len(session.Calls())),
	})
}
