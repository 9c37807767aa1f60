//go:build linux

package lab

import (
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"ctapi/tests/model"
)

const kernelOptions = "console=ttyS0 loglevel=0 panic=-1 mitigations=off"

// guest prepares QEMU to boot Debian's kernel and run folder/run.sh, with folder on /mnt.
func guest(t testing.TB, folder string, args ...string) *exec.Cmd {
	t.Helper()
	return Command(t, "", nil, "qemu-system-x86_64", append([]string{
		"-m", "3G", "-nic", "none", "-display", "none", "-no-reboot", "-serial", "stdio", "-monitor", "none",
		"-kernel", Built(t, "guest", "vmlinuz"), "-initrd", Built(t, "guest", "initramfs"),
		"-append", kernelOptions,
		"-virtfs", "local,path=/,mount_tag=root,security_model=none,readonly=on,multidevs=remap",
		"-virtfs", "local,path=" + folder + ",mount_tag=work,security_model=none",
	}, args...)...)
}

// RunInGuest runs a script in a guest that has no network, and returns its output. Every command of it must succeed.
// The guest loads a set of modules that build/guest.sh names, and has the disk images as /dev/vda, /dev/vdb and so on.
// It is switched off without a sync, so the disks keep only what was written through.
func RunInGuest(t testing.TB, modules, script string, disks ...string) string {
	t.Helper()
	const (
		start = "cd /run; mkdir bin; cp /mnt/* bin; export PATH=/run/bin:/usr/bin:/usr/sbin\n" +
			"echo 0 >/proc/sys/vm/dirty_writeback_centisecs\n"
		run = `{ sh -e bin/script.sh; echo "exit status $?"; } 2>&1 </dev/null | cat` + "\n"
		end = "stty sane; echo b >/proc/sysrq-trigger\n" // stty waits until the output has left
	)
	folder := Folder(t)
	for _, file := range []string{Program(t), Library(t), Harness(t)} {
		Write(t, filepath.Join(folder, filepath.Base(file)), Read(t, file))
	}
	Write(t, filepath.Join(folder, "script.sh"), []byte(script))
	Write(t, filepath.Join(folder, "run.sh"), []byte(start+run+end))
	args := []string{"-append", kernelOptions + " modules=" + modules} // the last one counts
	for _, disk := range disks {
		args = append(args, "-drive", "if=virtio,format=raw,cache=unsafe,file="+disk)
	}
	console, err := guest(t, folder, args...).CombinedOutput()
	output := strings.ReplaceAll(string(console), "\r", "")
	if err != nil || !strings.Contains(output, "exit status 0\n") {
		t.Fatalf("the script failed in the guest: %v\n%s", err, output)
	}
	return output
}

// USBGuest is the harness in a guest that has QEMU's CCID reader.
type USBGuest struct {
	*Host
	reader  *model.Reader
	folder  string
	monitor net.Conn
	plugged int

	mu   sync.Mutex
	card net.Conn
}

// usbScript prints the log of two refusals, and then becomes the harness.
const usbScript = `stty -echo
cd /run && cp /mnt/* . 2>/dev/null; export CTAPI_CONFIG=/run/ctapi.ini
until grep -qs 4433 /sys/bus/usb/devices/*/idProduct; do sleep 0.2; done; sleep 1
chmod 777 /run
echo READY
echo 'init 1' | setpriv --reuid 65534 ./harness ./libctapi.so - >/dev/null
tail -n 1 log; rm log
mkfifo holder; ./harness ./libctapi.so holder >held & exec 3>holder; echo 'init 1' >&3
until [ -s held ]; do sleep 0.2; done
echo 'init 1' | ./harness ./libctapi.so - >/dev/null
tail -n 1 log
exec 3>&-; wait
./harness ./libctapi.so -
`

// StartUSBGuest returns when the guest is up. The reader model stands for the card.
func StartUSBGuest(t testing.TB, reader *model.Reader) *USBGuest {
	t.Helper()
	g := &USBGuest{reader: reader, folder: Folder(t)}
	shared := filepath.Join(g.folder, "shared")
	Write(t, filepath.Join(shared, "run.sh"), []byte(usbScript))
	Write(t, filepath.Join(shared, "ctapi.ini"), []byte("[default]\nbackend = usb\n[log]\nfile = log\nlevel = error\n"))
	Write(t, filepath.Join(shared, "harness"), Read(t, Harness(t)))
	Write(t, filepath.Join(shared, "libctapi.so"), Read(t, Library(t)))
	socket := func(name string) string {
		return "socket,server=on,wait=off,id=" + name + ",path=" + filepath.Join(g.folder, name)
	}
	g.Host = Attach(t, guest(t, shared, "-usb", "-chardev", socket("card0"), "-chardev", socket("card1"),
		"-chardev", socket("monitor"), "-mon", "chardev=monitor"))
	g.monitor = g.dial("monitor")
	go func() { _, _ = io.Copy(io.Discard, g.monitor) }()
	g.Replug()
	for line := ""; !strings.HasSuffix(line, "READY"); {
		line = g.Line()
	}
	return g
}

func (g *USBGuest) dial(name string) (connection net.Conn) {
	Await(g.t, "QEMU's socket "+name, func() bool {
		var err error
		connection, err = net.Dial("unix", filepath.Join(g.folder, name))
		return err == nil
	})
	g.t.Cleanup(func() { _ = connection.Close() })
	return connection
}

// The messages of QEMU's passthru card.
const (
	vscInit      = 1
	vscAddReader = 3
	vscATR       = 5
	vscRemove    = 6
	vscAPDU      = 7
)

func (g *USBGuest) send(kind uint32, data []byte) {
	g.mu.Lock()
	defer g.mu.Unlock()
	head, _ := binary.Append(nil, binary.BigEndian, [3]uint32{kind, 0, uint32(len(data))})
	_, _ = g.card.Write(append(head, data...))
}

// Replug attaches a reader with an empty slot.
func (g *USBGuest) Replug() {
	_, err := fmt.Fprintf(g.monitor, "device_add usb-ccid,id=reader%d,serial=1\ndevice_add ccid-card-passthru,chardev=card%[1]d\n", g.plugged)
	Must(g.t, err)
	card := g.dial(fmt.Sprint("card", g.plugged))
	g.mu.Lock()
	g.card = card
	g.mu.Unlock()
	g.send(vscInit, []byte("VSCD\x00\x00\x00\x02\x00\x00\x00\x00"))
	g.send(vscAddReader, nil)
	go func() {
		var head [3]uint32
		for binary.Read(card, binary.BigEndian, &head) == nil {
			data := make([]byte, head[2])
			if _, err := io.ReadFull(card, data); err == nil && head[0] == vscAPDU {
				g.send(vscAPDU, g.reader.Transmit(data))
			}
		}
	}()
}

// Unplug takes the reader away.
func (g *USBGuest) Unplug() {
	_, err := fmt.Fprintf(g.monitor, "device_del reader%d\n", g.plugged)
	Must(g.t, err)
	g.plugged++
}

// Insert puts a card in, or takes it out for nil. QEMU passes on no reset, so the card's state stays until then.
func (g *USBGuest) Insert(card *model.Card) {
	if g.reader.Insert(card); card == nil {
		g.send(vscRemove, nil)
	} else {
		g.send(vscATR, g.reader.PowerOn())
	}
}
