//go:build linux

package system

import (
	"bufio"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"ctapi/tests/lab"
	"ctapi/tests/model"
)

func limitsHost(t *testing.T) string {
	return lab.Compile(t, "gcc", "host-limits", "host_linux_limits.c", "-ldl", "-pthread")
}

// runInSteps runs a test of host_linux_limits.c, and takes the next step each time that the host waits for one.
func runInSteps(t *testing.T, env []string, test, library string, steps ...func()) (outcome string) {
	t.Helper()
	host := lab.Command(t, t.TempDir(), env, limitsHost(t), test, library)
	in, err := host.StdinPipe()
	lab.Must(t, err)
	pipe, err := host.StdoutPipe()
	lab.Must(t, err)
	host.Stderr = host.Stdout
	lab.Must(t, host.Start())
	out := bufio.NewReader(pipe)
	for _, step := range steps {
		if line, _ := out.ReadString('\n'); line != "ready\n" {
			return outcomeOf([]byte(line), host.Wait())
		}
		step()
		fmt.Fprintln(in)
	}
	rest, _ := io.ReadAll(out)
	return outcomeOf(rest, host.Wait())
}

func readerWithEGK(t *testing.T) *model.Reader {
	reader := model.NewReader(t, model.ACS)
	reader.Insert(model.Load(t, "demo:egk"))
	return reader
}

// hostBackends give a host's variables for an eGK on port 1, and what happens once the host has activated it.
var hostBackends = map[string]func(*testing.T) (env []string, then func()){
	"virtual": func(t *testing.T) ([]string, func()) { return withVirtualEGK(t), func() {} },
	"mobile": func(t *testing.T) ([]string, func()) {
		return []string{fillStore(t, t.TempDir(), "demo:egk")}, func() {}
	},
	"pcsc": func(t *testing.T) ([]string, func()) { return withEGKOnPCSC(t), func() {} },
	// The loader then runs pcsc-lite's destructor before any of ours.
	"pcsc-loaded-first": func(t *testing.T) ([]string, func()) {
		return append(withEGKOnPCSC(t), "LD_PRELOAD=libpcsclite.so.1"), func() {}
	},
	"pcsc-frozen": func(t *testing.T) ([]string, func()) {
		daemon := lab.StartPCSCD(t, lab.Named("ACS ACR39U", readerWithEGK(t)))
		return []string{daemon.Env(), lab.Config(t, "")}, daemon.Freeze
	},
	"usb": func(t *testing.T) ([]string, func()) {
		usb := lab.USB(t, model.NewUSB(model.ProfileOf("ACR39U"), readerWithEGK(t)))
		return append(usb, lab.Config(t, "[default]\nbackend = usb")), func() {}
	},
	"serial": func(t *testing.T) ([]string, func()) {
		terminal, _, configuration := onCable(t, model.ORGA, "")
		terminal.Insert(1, model.Load(t, "demo:egk"))
		return []string{configuration}, func() {}
	},
}

func withVirtualEGK(t *testing.T) []string {
	return []string{lab.Config(t, virtualPort(1, "demo:egk"))}
}

func TestAHostMayExitDuringACall(t *testing.T) {
	t.Parallel()
	for backend, start := range hostBackends {
		for _, test := range []string{"exit-polling", "exit-reading", "exit-reopening", "exit-waiting"} {
			parallel(t, backend+"/"+test, func(t *testing.T) {
				env, then := start(t)
				if outcome := runInSteps(t, env, test, lab.Library(t), then); outcome != "exit status 42\n" {
					t.Error(outcome)
				}
			})
		}
	}
	parallel(t, "without the remedy", func(t *testing.T) {
		without := replacing(runtimeLinux, "atexit(keep_pcsc_usable);", "").shows(crash)
		without.expect(t, "an exit", runInSteps(t, withEGKOnPCSC(t), "exit-reading", without.native(t), func() {}))
	})
}

func TestACancelledThreadLeavesNoCardHeld(t *testing.T) {
	t.Parallel()
	cancelDuringACommand := func(t *testing.T, library string) string {
		reader := readerWithEGK(t)
		env := []string{lab.StartPCSCD(t, lab.Named("ACS ACR39U", reader)).Env(), lab.Config(t, "")}
		asked, answer := make(chan struct{}), make(chan struct{})
		holdBack := sync.OnceValue(func() model.Fault {
			close(asked)
			<-answer
			return model.NoFault
		})
		return runInSteps(t, env, "cancel", library, func() { reader.SetHook(holdBack) }, func() { <-asked }, func() { close(answer) })
	}
	if outcome := cancelDuringACommand(t, lab.Library(t)); outcome != outcomeOf([]byte("PASSED\n"), nil) {
		t.Error(outcome)
	}
	without := replacing(hostLinux, "pthread_setcancelstate(PTHREAD_CANCEL_DISABLE,", "pthread_setcancelstate(PTHREAD_CANCEL_ENABLE,").shows(hang)
	without.expect(t, "a cancelled thread", cancelDuringACommand(t, without.native(t)))
}

func TestLinuxHostsAtTheirLimits(t *testing.T) {
	t.Parallel()
	runLinuxHosts(t, limitsHost(t), withEGKOnPCSC, map[string]harm{
		"clean-up-at-exit": {},
		"reopened-input":   replacing(hostLinux, "fcntl(i, F_GETFL) < 0", "0").shows(failed(`open("/dev/null", O_RDONLY) == STDIN_FILENO`)),
		"few-descriptors":  replacing(runtimeLinux, "has_descriptors_for_poller() && ", "").shows("runtime: epollcreate failed"),
	})
	// The stand-in for libusb needs descriptors where the real one does not, so USB is left out.
	for _, backend := range []string{"virtual", "mobile", "serial"} {
		parallel(t, "few-descriptors/"+backend, func(t *testing.T) {
			env, _ := hostBackends[backend](t)
			if output := lab.Run(t, "", env, limitsHost(t), "few-descriptors", lab.Library(t)); output != "PASSED\n" {
				t.Errorf("the host printed %q", output)
			}
		})
	}
	withLongLog := func(t *testing.T) []string {
		log := lab.Write(t, filepath.Join(t.TempDir(), "ctapi.log"), []byte(strings.Repeat("an old entry\n", 100)))
		return []string{lab.Config(t, virtualPort(1, "demo:egk")+"[log]\nlevel = debug\nfile = "+log), "LOG=" + log}
	}
	runLinuxHosts(t, limitsHost(t), withLongLog, map[string]harm{"file-size": onCallersThread.shows("signal: file size limit exceeded")})
}
