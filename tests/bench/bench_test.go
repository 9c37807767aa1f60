//go:build linux

// Package bench measures the figures of docs/figures.md. `make bench` runs it.
package bench

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"ctapi/tests/lab"
	"ctapi/tests/model"
)

func report(b *testing.B, values map[string]float64) {
	b.ReportMetric(0, "ns/op")
	for name, value := range values {
		b.ReportMetric(value, name)
	}
}

// pin puts this process, and so the daemon and the hosts that it starts, on one core.
func pin(b *testing.B) {
	var all, one unix.CPUSet
	lab.Must(b, unix.SchedGetaffinity(0, &all))
	for cpu := 0; one.Count() == 0; cpu++ {
		if all.IsSet(cpu) {
			one.Set(cpu)
		}
	}
	apply := func(set *unix.CPUSet) {
		threads, _ := os.ReadDir("/proc/self/task")
		for _, thread := range threads {
			id, _ := strconv.Atoi(thread.Name())
			_ = unix.SchedSetaffinity(id, set)
		}
	}
	apply(&one)
	before := runtime.GOMAXPROCS(1)
	b.Cleanup(func() {
		apply(&all)
		runtime.GOMAXPROCS(before)
	})
}

func oneReader(b *testing.B, card string) (*model.Reader, *lab.PCSCD, []string) {
	reader := model.NewReader(b, model.ACS)
	if card != "" {
		reader.Insert(model.Load(b, card))
	}
	daemon := lab.StartPCSCD(b, lab.Named("ACS ACR39U", reader))
	return reader, daemon, []string{daemon.Env(), lab.Config(b, "")}
}

// withExchangeTime makes each exchange with the card take this much longer.
func withExchangeTime(b *testing.B, delay time.Duration) []string {
	pin(b)
	reader, _, env := oneReader(b, "demo:egk")
	reader.Forget()
	reader.SetHook(func() model.Fault {
		for start := time.Now(); time.Since(start) < delay; {
			_ = unix.Nanosleep(&unix.Timespec{Nsec: int64(delay - time.Since(start))}, nil)
		}
		return model.NoFault
	})
	return env
}

// The card takes its modelled time, behind libccid.
func BenchmarkWholeEGKRead(b *testing.B) {
	for _, name := range []string{"OMNIKEY 3x21", "ACR38U-CCID"} {
		b.Run(name, func(b *testing.B) {
			profile := model.ProfileOf(name)
			reader := model.NewReader(b, profile.Family)
			reader.Insert(model.Load(b, "demo:egk"))
			usb := model.NewUSB(profile, reader)
			usb.RealTime = true
			report(b, lab.Measure(b, "read", lab.StartDriver(b, lab.Libccid, usb).Env(), lab.Config(b, "")))
		})
	}
}

// A new card has its power from pcscd, which counts for both sides. One that has lain in the reader has none.
func BenchmarkTimeOnTheContacts(b *testing.B) {
	for _, name := range []string{"ACR38U-CCID", "ACR39U", "OMNIKEY 3x21", "Gemalto CT30"} {
		for _, state := range []string{"new", "lying"} {
			b.Run(name+"/"+state, func(b *testing.B) {
				profile, card := model.ProfileOf(name), model.Load(b, "demo:egk")
				reader := model.NewReader(b, profile.Family)
				reader.Insert(card)
				usb := model.NewUSB(profile, reader)
				daemon := lab.StartDriver(b, lab.Libccid, usb)
				read := func(side int) (milliseconds float64) {
					before := usb.Contacts()
					if state == "new" {
						reader.Insert(card)
						daemon.Settle()
					}
					lab.Measure(b, "one-read", daemon.Env(), lab.Config(b, ""), fmt.Sprint("SIDE=", side))
					return usb.Contacts().Since(before).Time.Seconds() * 1000
				}
				var bare, ours []float64
				for range 5 {
					bare, ours = append(bare, read(0)), append(ours, read(1))
				}
				report(b, map[string]float64{"bare-ms": median(bare), "ours-ms": median(ours), "ratio": median(ours) / median(bare)})
			})
		}
	}
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

func BenchmarkFootprint(b *testing.B) {
	_, _, env := oneReader(b, "demo:egk")
	var memory []float64
	for range 21 {
		memory = append(memory, lab.Measure(b, "footprint", env...)["added-MB"])
	}
	report(b, map[string]float64{"added-MB": median(memory), "size-MB": float64(len(lab.Read(b, lab.Library(b)))) / 1e6})
}

// The clock starts when the driver tells pcscd of the card, so the figure includes pcscd's own work and the exchanges.
func BenchmarkInsertion(b *testing.B) {
	reader, daemon, env := oneReader(b, "")
	card, host := model.Load(b, "demo:kvk"), lab.StartHost(b, env...)
	var exchanges int
	var times []float64
	host.Do("init 1 = 0")
	for range 101 {
		host.Start("send 01 20 12 01 00 01 0A = 90 00")
		time.Sleep(20 * time.Millisecond)
		start := time.Now()
		reader.Insert(card)
		host.Finish()
		times = append(times, time.Since(start).Seconds()*1000)
		host.Do("send 00 00 A4 04 00 06 D27600000101 = 90 00\nsend 00 00 B0 00 00 1E = * 90 00\nsend 00 00 B0 00 1E 00 = * 62 82")
		exchanges = len(reader.Commands())
		host.Do("send 01 20 15 01 00")
		reader.Insert(nil)
		daemon.Settle()
	}
	report(b, map[string]float64{"median-ms": median(times), "worst-ms": slices.Max(times), "KVK-exchanges": float64(exchanges)})
}

func BenchmarkCPU(b *testing.B) {
	b.Run("pcsc", func(b *testing.B) {
		_, _, env := oneReader(b, "")
		report(b, lab.Measure(b, "cpu", env...))
	})
	b.Run("usb", func(b *testing.B) {
		env := lab.USB(b, model.NewUSB(model.ProfileOf("ACR39U"), model.NewReader(b, model.ACS)))
		report(b, lab.Measure(b, "cpu", append(env, lab.Config(b, "[default]\nbackend = usb"))...))
	})
	b.Run("virtual", func(b *testing.B) {
		report(b, lab.Measure(b, "cpu", lab.Config(b, "[default]\nbackend = virtual\ncard = absent")))
	})
}

func BenchmarkEndurance(b *testing.B) {
	for _, load := range [][2]int{{1, 100_000}, {16, 2_000}} {
		b.Run(fmt.Sprint(load[0], "-terminals-", load[1], "-cycles"), func(b *testing.B) {
			env := append(lab.ManyReaders(b, load[0]), fmt.Sprint("TERMINALS=", load[0]), fmt.Sprint("CYCLES=", load[1]))
			report(b, lab.Measure(b, "endurance", env...))
		})
	}
}

func BenchmarkMobileImport(b *testing.B) {
	importing := func(records int) float64 {
		folder := b.TempDir()
		lab.Run(b, folder, nil, lab.Program(b), "mobile", "init", "--store", "store", "--key", "key")
		name := strings.TrimSuffix(strings.Fields(lab.Run(b, folder, nil, lab.Program(b), "mobile", "capture", "--store", "store", "--card", "demo:kvk"))[4], ".")
		sealed := lab.Read(b, filepath.Join(folder, "store", "records", name))
		for n := 2; n <= records; n++ {
			lab.Write(b, filepath.Join(folder, "store", "records", fmt.Sprintf("%010d%s", n, name[10:])), sealed)
		}
		unix.Sync()
		values := lab.Measure(b, "import", lab.Config(b, fmt.Sprintf("[default]\nbackend = mobile\nstore = %s/store\nkey = %[1]s/key", folder)))
		if int(values["records"]) != records {
			b.Fatalf("%v of %d records were imported", values["records"], records)
		}
		return values["ms"]
	}
	var few, many []float64
	for range 3 {
		few, many = append(few, importing(1_000)), append(many, importing(10_000))
	}
	report(b, map[string]float64{"1000-ms": median(few), "10000-ms": median(many), "ratio": median(many) / median(few)})
}
