//go:build linux

package lab

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"ctapi/tests/model"
)

// Attached is a reader under the name that pcscd gives it.
type Attached struct {
	name  string
	slots []*model.Reader
}

// Named returns a reader for StartPCSCD.
func Named(name string, slots ...*model.Reader) Attached { return Attached{name, slots} }

// PCSCD is a real pcscd in a mount namespace of its own. It sees the models and no real reader.
type PCSCD struct {
	t       testing.TB
	folder  string
	readers []Attached
	slots   []*ifdSlot
	// For a real driver; see StartDriver.
	driverEnv     []string
	driverSettled func() bool

	mu      sync.Mutex
	process *exec.Cmd
	udev    net.Conn
	known   []bool // the readers that it was told of
}

// StartPCSCD returns when the daemon knows the readers and their cards.
func StartPCSCD(t testing.TB, readers ...Attached) *PCSCD {
	t.Helper()
	d := &PCSCD{t: t, folder: Folder(t), readers: readers}
	Must(t, os.Mkdir(filepath.Join(d.folder, "run"), 0o777))
	d.installDriver()
	for i, reader := range readers {
		d.serve(d.readerSocket(i), reader.slots)
		reader.slots[0].OnChange(d.hotplug)
	}
	listen(t, filepath.Join(d.folder, "udev"), func(c connection) {
		d.mu.Lock()
		d.udev, d.known = c, make([]bool, len(readers))
		d.mu.Unlock()
		d.hotplug()
		_, _ = c.next()
	})
	t.Cleanup(d.Kill)
	d.Start()
	return d
}

func (d *PCSCD) readerSocket(i int) string { return filepath.Join(d.folder, fmt.Sprint("reader", i)) }

// installDriver gives each reader a USB product id, its index plus one.
func (d *PCSCD) installDriver() {
	bundle := filepath.Join(d.folder, "pcsc", "drivers", "model.bundle", "Contents")
	if _, err := os.Stat("/usr/include/PCSC/ifdhandler.h"); err != nil {
		model.Missing(d.t, "libpcsclite-dev is not installed; run `make test`")
	}
	driver := Compile(d.t, "gcc", "ifd.so", "standins/ifd.c", "-shared", "-fPIC", "-I/usr/include/PCSC")
	Write(d.t, filepath.Join(bundle, "Linux", "ifd.so"), Read(d.t, driver))
	var vendors, products, names string
	for i, reader := range append(slices.Clone(d.readers), Named("none")) {
		vendors += "<string>0xFFFF</string>\n"
		products += fmt.Sprintf("<string>0x%04X</string>\n", i+1)
		names += "<string>" + reader.name + "</string>\n"
	}
	Write(d.t, filepath.Join(bundle, "Info.plist"), fmt.Appendf(nil, "<key>CFBundleExecutable</key>\n<string>ifd.so</string>\n"+
		"<key>ifdVendorID</key>\n<array>\n%s</array>\n<key>ifdProductID</key>\n<array>\n%s</array>\n"+
		"<key>ifdFriendlyName</key>\n<array>\n%s</array>\n", vendors, products, names))
}

// hotplug sends the events of tests/c/standins/udev.c.
func (d *PCSCD) hotplug() {
	d.mu.Lock()
	defer d.mu.Unlock()
	for i, known := range d.known {
		if d.known[i] = d.readers[i].slots[0].Plugged(); d.known[i] != known {
			event := make([]byte, 8+8+108)
			copy(event, map[bool]string{true: "remove", false: "add"}[known])
			copy(event[8:], fmt.Sprintf("%04x", i+1))
			copy(event[16:], d.readerSocket(i))
			_, _ = d.udev.Write(event)
		}
	}
}

func (d *PCSCD) serve(socket string, readers []*model.Reader) {
	var slots []*ifdSlot
	for _, reader := range readers {
		slot := &ifdSlot{Reader: reader}
		reader.OnChange(slot.announce)
		slots = append(slots, slot)
	}
	d.slots = append(d.slots, slots...)
	listen(d.t, socket, func(c connection) {
		for request, ok := c.next(); ok; request, ok = c.next() {
			switch slot := slots[request.a]; {
			case request.operation == 'E':
				slot.serveEvents(c)
			case request.operation == 'O' && slot.Plugged():
				c.reply(len(slots), nil)
			default:
				c.reply(slot.answer(request))
			}
		}
	})
}

func (d *PCSCD) socket() string { return filepath.Join(d.folder, "run", "pcscd.comm") }

// Env is the variable that leads a client to this daemon.
func (d *PCSCD) Env() string { return "PCSCLITE_CSOCK_NAME=" + d.socket() }

// Start starts the daemon again after Kill.
func (d *PCSCD) Start() {
	d.t.Helper()
	_ = os.Remove(d.socket())
	_ = os.Remove(filepath.Join(d.folder, "run", "pcscd.pid"))
	const script = `mount -t tmpfs none /run && mkdir /run/pcscd && mount --bind "$1/run" /run/pcscd &&
		mount --bind "$1/pcsc" /usr/lib/pcsc &&
		exec env LD_PRELOAD="$3" CTAPI_TEST_UDEV="$1/udev" "$2" --foreground --critical --config /dev/null`
	namespaces := "-m"
	if os.Getuid() != 0 {
		namespaces = "-mr"
	}
	udev := Compile(d.t, "gcc", "udev.so", "standins/udev.c", "-shared", "-fPIC")
	process := Command(d.t, "", d.driverEnv, "unshare", namespaces, "sh", "-c", script, "sh", d.folder, Tool(d.t, "pcscd"), udev)
	Must(d.t, process.Start())
	d.mu.Lock()
	d.process = process
	d.mu.Unlock()
	Await(d.t, "pcscd to start", func() bool {
		probe, err := net.Dial("unix", d.socket())
		return err == nil && probe.Close() == nil
	})
	d.Settle()
}

// Kill ends the daemon without warning.
func (d *PCSCD) Kill() {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.process != nil {
		_ = d.process.Process.Kill()
		_ = d.process.Wait()
		d.process, d.known = nil, nil
	}
	for _, slot := range d.slots {
		slot.mu.Lock()
		slot.events, slot.polled = nil, false
		slot.mu.Unlock()
	}
}

// Freeze returns when every thread of the daemon has stopped. They can still answer after the signal is sent.
func (d *PCSCD) Freeze() {
	d.t.Helper()
	d.mu.Lock()
	defer d.mu.Unlock()
	Must(d.t, d.process.Process.Signal(syscall.SIGSTOP))
	_, err := syscall.Wait4(d.process.Process.Pid, nil, syscall.WUNTRACED, nil)
	Must(d.t, err)
}

// Thaw lets a frozen daemon run again.
func (d *PCSCD) Thaw() {
	d.t.Helper()
	d.mu.Lock()
	defer d.mu.Unlock()
	Must(d.t, d.process.Process.Signal(syscall.SIGCONT))
}

// Clients counts the contexts that programs have with the daemon.
func (d *PCSCD) Clients() (n int) {
	d.t.Helper()
	d.mu.Lock()
	defer d.mu.Unlock()
	process := fmt.Sprint("/proc/", d.process.Process.Pid)
	descriptors, err := filepath.Glob(process + "/fd/*")
	Must(d.t, err)
	var open []string
	for _, descriptor := range descriptors {
		target, _ := os.Readlink(descriptor)
		open = append(open, target)
	}
	const state, inode, path, connected = 5, 6, 7, "03"
	for line := range strings.Lines(string(Read(d.t, process+"/net/unix"))) {
		f := strings.Fields(line)
		if len(f) > path && f[state] == connected && strings.HasSuffix(f[path], "pcscd.comm") && slices.Contains(open, "socket:["+f[inode]+"]") {
			n++
		}
	}
	return n
}

// Settle returns when the daemon has dealt with every event so far.
func (d *PCSCD) Settle() {
	d.t.Helper()
	if d.driverSettled != nil {
		Await(d.t, "pcscd to notice an event through its driver", d.driverSettled)
	}
	for _, slot := range d.slots {
		Await(d.t, "pcscd to notice an event", slot.settled)
	}
}

// Await polls until a condition holds.
func Await(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !holds(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for " + what)
		}
	}
}

// ManyReaders starts a daemon with n ACS readers, which have a KVK and an eGK in turn, and returns a host's variables.
func ManyReaders(t testing.TB, n int) []string {
	t.Helper()
	var readers []Attached
	for i := range n {
		reader := model.NewReader(t, model.ACS)
		reader.Insert(model.Load(t, []string{"demo:kvk", "demo:egk"}[i%2]))
		reader.Forget()
		readers = append(readers, Named(fmt.Sprintf("ACS %02d", i), reader))
	}
	return []string{StartPCSCD(t, readers...).Env(), Config(t, "")}
}
