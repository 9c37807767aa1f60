//go:build linux

package system

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"ctapi/tests/lab"
	"ctapi/tests/model"
)

// readWatch is a running `ctapi read --watch --json`. Anything on its standard error fails the test.
type readWatch struct {
	t       *testing.T
	process *exec.Cmd
	output  *lab.Host
}

func startReadWatch(t *testing.T, folder string, env ...string) *readWatch {
	process := lab.Command(t, folder, env, lab.Program(t), "read", "--watch", "--json")
	return &readWatch{t: t, process: process, output: lab.Attach(t, process)}
}

// next gives an event as "card LAST-NAME", "removed" or "error CODE".
func (w *readWatch) next() string {
	w.t.Helper()
	var line struct {
		Event   string
		Error   struct{ Code string }
		Patient struct {
			LastName string `json:"last_name"`
		}
	}
	lab.Must(w.t, json.Unmarshal([]byte(w.output.Line()), &line))
	return strings.TrimSpace(line.Event + " " + line.Patient.LastName + line.Error.Code)
}

func (w *readWatch) expect(events ...string) {
	w.t.Helper()
	for _, want := range events {
		if got := w.next(); got != want {
			w.t.Fatalf("got %q, want %q", got, want)
		}
	}
}

// expectAfter passes over the errors that may or may not come first.
func (w *readWatch) expectAfter(passing, want string) {
	w.t.Helper()
	got := w.next()
	for strings.HasPrefix(got, passing) && got != want {
		got = w.next()
	}
	if got != want {
		w.t.Fatalf("got %q, want %q", got, want)
	}
}

func (w *readWatch) interrupt() {
	w.t.Helper()
	lab.Must(w.t, w.process.Process.Signal(syscall.SIGINT))
	lab.Must(w.t, w.process.Wait())
}

func TestReadWatchTellsOfEachCardOnce(t *testing.T) {
	t.Parallel()
	rigs := map[string]func(*testing.T) *rig{}
	for name, start := range backends {
		rigs[name] = func(t *testing.T) *rig { return start(t, plainACS(t)) }
	}
	for _, c := range realDrivers {
		if profile := model.ProfileOf(c.profile); c.memoryCards {
			rigs[c.name+"/"+c.profile] = func(t *testing.T) *rig {
				return overDriver(t, c.driver, profile, model.NewReader(t, profile.Family), "")
			}
		}
	}
	for name, start := range rigs {
		parallel(t, name, func(t *testing.T) {
			r, refused := start(t), model.Load(t, "demo:pkv")
			refused.Memory[50]++
			r.insert(model.Load(t, "demo:kvk"))
			w := startReadWatch(t, "", r.env...)
			w.expect("card Testpatient")
			r.insert(nil)
			w.expect("removed")
			r.insert(refused)
			w.expect("error rule-broken")
			r.insert(nil)
			w.expect("removed")
			r.insert(model.Load(t, "demo:egk"))
			w.expect("card Testpatientin")
			r.insert(model.Load(t, "demo:pkv")) // with no moment in which the slot is empty
			w.expect("removed", "card Testprivat")
			r.insert(nil)
			w.expect("removed")
			w.interrupt()
		})
	}
}

func TestReadWatchHasTheKeysOfReadAndLeavesNoTrace(t *testing.T) {
	t.Parallel()
	r, folder := backends["pcsc"](t, plainACS(t)), t.TempDir()
	r.insert(model.Load(t, "demo:egk"))
	var want, got map[string]json.RawMessage
	compact, err := json.Marshal(json.RawMessage(lab.Run(t, "", r.env, lab.Program(t), "read", "--json")))
	lab.Must(t, err)
	lab.Must(t, json.Unmarshal(compact, &want))
	want["event"] = json.RawMessage(`"card"`)
	w := startReadWatch(t, folder, append(r.env, "HOME="+folder, "TMPDIR="+folder)...)
	line := []byte(w.output.Line())
	lab.Must(t, json.Unmarshal(line, &got))
	copies := t.TempDir()
	expectRun(t, nil, 0, `^Wrote the eGK \S+\n$`, "card", "new", copies+"/card", "--from", lab.Write(t, copies+"/event.json", line))
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}

	process, sockets := fmt.Sprint("/proc/", w.process.Process.Pid), 0
	descriptors, _ := filepath.Glob(process + "/fd/*")
	for _, descriptor := range descriptors {
		if target, _ := os.Readlink(descriptor); strings.HasPrefix(target, "socket:") {
			sockets++
		}
	}
	if toService := r.pcscd.Clients(); sockets == 0 || sockets > toService {
		t.Errorf("it has %d sockets, and %d connections to pcscd", sockets, toService)
	}
	w.interrupt()
	if written, err := os.ReadDir(folder); err != nil || len(written) > 0 {
		t.Errorf("it has written %v, %v", written, err)
	}
}

func TestReadWatchBesideThePracticeSoftware(t *testing.T) {
	t.Parallel()
	r := backends["pcsc"](t, plainACS(t))
	kvk, egk := model.Load(t, "demo:kvk"), model.Load(t, "demo:egk")
	r.insert(egk)
	r.Do("init 1 = 0\n" + requestICC + " = 90 01")
	w := startReadWatch(t, "", r.env...)
	w.expect("error reader-busy")
	r.Expect(selectHCA, nil, "9000")
	r.Do(ejectICC + " = 90 00")
	w.expect("card Testpatientin")
	r.Do(requestICC + " = 90 01") // without a wait, so the card must be free by the time of the event
	read(r.Host, egk)

	// Both wait for the next card, and either may get it first.
	for name, card := range map[string]*model.Card{"Testpatient": kvk, "Testpatientin": egk} {
		r.insert(nil)
		w.expect("removed")
		r.Start(requestWaiting + " = 90 0?")
		r.insert(card)
		r.Finish()
		r.Do(ejectICC + " = 90 00")
		w.expectAfter("error reader-busy", "card "+name)
		read(r.Host, card)
	}
	r.insert(nil)
	w.expect("removed")
	w.interrupt()
}

func TestReadWatchEndsTheStayOfACardThatItNeverGot(t *testing.T) {
	t.Parallel()
	r := backends["pcsc"](t, plainACS(t))
	r.insert(model.Load(t, "demo:egk"))
	r.Do("init 1 = 0\n" + requestICC + " = 90 01")
	w := startReadWatch(t, "", r.env...)
	w.expect("error reader-busy")
	r.insert(nil)
	r.Do(ejectICC + " = 90 00")
	w.expectAfter("error card-", "removed")
	w.interrupt()
}

func TestReadWatchOutlastsAReplugging(t *testing.T) {
	onEachBackend(t, func(t *testing.T, r *rig) {
		r.insert(model.Load(t, "demo:kvk"))
		w := startReadWatch(t, "", r.env...)
		w.expect("card Testpatient")
		for _, c := range [][2]string{{"demo:egk", "Testpatientin"}, {"demo:pkv", "Testprivat"}} {
			r.plug(false)
			w.expect("removed", "error no-reader")
			r.reader.Insert(model.Load(t, c[0]))
			r.plug(true)
			w.expect("card " + c[1])
		}
		if r.pcscd != nil {
			r.pcscd.Kill()
			w.expect("removed", "error no-reader")
			r.pcscd.Start()
			w.expect("card Testprivat")
		}
		w.interrupt()
	})
}

func TestReadWatchReadsTheCardAnewAfterASleep(t *testing.T) {
	t.Parallel()
	w := startReadWatch(t, "", lab.Config(t, virtualPort(1, "demo:kvk")))
	w.expect("card Testpatient")
	lab.Must(t, w.process.Process.Signal(syscall.SIGSTOP))
	_, err := syscall.Wait4(w.process.Process.Pid, nil, syscall.WUNTRACED, nil)
	lab.Must(t, err)
	time.Sleep(5100 * time.Millisecond) // the sleep itself, and no wait for anything
	lab.Must(t, w.process.Process.Signal(syscall.SIGCONT))
	w.expect("removed", "card Testpatient")
	w.interrupt()
}

func TestReadWatchOnASerialTerminal(t *testing.T) {
	t.Parallel()
	terminal := model.NewTerminal(t, model.ORGA)
	terminal.Insert(1, model.Load(t, "demo:egk"))
	cable := lab.Connect(t, terminal)
	w := startReadWatch(t, "", lab.Config(t, "[port 1]\nbackend = serial\ndevice = "+cable.Path))
	w.expect("card Testpatientin")
	terminal.Insert(1, nil)
	w.expect("removed")
	terminal.Insert(1, model.Load(t, "demo:kvk"))
	w.expect("card Testpatient")
	cable.Unplug()
	w.expect("removed", "error no-reader")
	terminal.Insert(1, model.Load(t, "demo:pkv"))
	cable.Plug()
	w.expect("card Testprivat")
	w.interrupt()
}

func TestReadWatchForAPerson(t *testing.T) {
	t.Parallel()
	r := backends["pcsc"](t, plainACS(t))
	r.insert(model.Load(t, "demo:kvk"))
	console := lab.StartConsole(t, lab.Command(t, "", r.env, lab.Program(t), "read", "--watch", "--lang", "de"))
	console.Expect(`Strg\+C.*Dr. Jürgen Testpatient`)
	r.insert(nil)
	console.Expect("Die Karte wurde gezogen.")
	console.Type("\x03")
	console.ExpectEnd()
}

func TestReadWatchEndsWhenItCannotGoOn(t *testing.T) {
	t.Parallel()
	env := []string{lab.Config(t, ""), "PCSCLITE_CSOCK_NAME=" + filepath.Join(t.TempDir(), "no-service")}
	expectRun(t, env, 4, `^\{"event":"error","error":\{"code":"no-reader","message":"[^\n]*\}\}\n$`, "read", "--watch", "--json")
	expectRun(t, env, 2, "cannot be given together", "read", "--watch", "--xml")
	expectRun(t, env, 2, "cannot be given together", "read", "--watch", "--wait", "5")
	failing := lab.Command(t, "", env, "sh", "-c", `exec "$0" read --watch --json --card demo:kvk >/dev/full`, lab.Program(t))
	if output, _ := failing.CombinedOutput(); failing.ProcessState.ExitCode() != 1 || !strings.Contains(string(output), "no space left") {
		t.Errorf("with an output that fails: %v, %s", failing.ProcessState, output)
	}
}

func TestTheExampleOfAConsumer(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	slot := filepath.Join(folder, "slot")
	env := []string{lab.Config(t, virtualPort(2, slot)), "PATH=" + filepath.Dir(lab.Program(t)) + ":" + os.Getenv("PATH")}
	consumer := lab.Command(t, "", env, "python3", lab.Path("examples", "python", "watch.py"), "--port", "2")
	consumer.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	screen := lab.Attach(t, consumer)
	t.Cleanup(func() { _ = syscall.Kill(-consumer.Process.Pid, syscall.SIGKILL) })
	for want, flags := range map[string]string{
		"Card of Müller":           "--last-name Müller",
		"Card of Meier, not valid": "--last-name Meier --type egk --valid-until 2021-03",
		"Error: blocked":           "--type egk --break blocked",
	} {
		made := filepath.Join(folder, "made")
		lab.Run(t, "", nil, lab.Program(t), append([]string{"card", "new", made}, strings.Fields(flags)...)...)
		lab.Must(t, os.Rename(made, slot))
		shown := screen.Line()
		lab.Must(t, os.Rename(slot, filepath.Join(t.TempDir(), "pulled")))
		if cleared := screen.Line(); shown != want || cleared != "No card" {
			t.Errorf("got %q and %q, want %q", shown, cleared, want)
		}
	}
	lab.Must(t, consumer.Process.Signal(syscall.SIGINT))
	lab.Must(t, consumer.Wait())
}
