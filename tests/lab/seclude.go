//go:build linux

package lab

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// secluding replaces /dev and /sys by the folders beneath $1, and brings along the devices that every program needs.
const secluding = `root=$1; shift
mkdir -p "$root/dev/pts" "$root/dev/shm" "$root/sys/class/tty"
for device in null zero urandom random; do touch "$root/dev/$device"; mount --bind "/dev/$device" "$root/dev/$device"; done
mount --rbind /dev/pts "$root/dev/pts"
ln -sfn /proc/self/fd "$root/dev/fd"
mount --rbind "$root/dev" /dev
mount --bind "$root/sys" /sys
exec "$@"`

// Machine is a /dev and a /sys in which there is no serial port but those that a test attaches.
// Programs that choose a port by themselves run only there.
type Machine struct {
	t    testing.TB
	root string
}

// NewMachine returns a machine without serial ports.
func NewMachine(t testing.TB) *Machine { return &Machine{t: t, root: Folder(t)} }

// Attach makes a cable the port /dev/tty of a USB device. link is udev's name for it, and may be empty.
func (m *Machine) Attach(cable *Cable, tty, id, link string) {
	m.t.Helper()
	PlantUSBPort(m.t, m.root, tty, id, link)
	Must(m.t, os.Symlink(cable.Path, filepath.Join(m.root, "dev", tty)))
}

// Command prepares a program as the function Command does.
func (m *Machine) Command(folder string, env []string, name string, args ...string) *exec.Cmd {
	m.t.Helper()
	namespaces := "-m"
	if os.Geteuid() != 0 {
		namespaces = "-mr"
	}
	return Command(m.t, folder, env, "unshare", append([]string{namespaces, "sh", "-ec", secluding, "sh", m.root, name}, args...)...)
}

// Run runs a program, which must succeed, and returns all its output.
func (m *Machine) Run(folder string, env []string, name string, args ...string) string {
	m.t.Helper()
	output, err := m.Command(folder, env, name, args...).CombinedOutput()
	if err != nil {
		m.t.Fatalf("%s %v: %v\n%s", name, args, err, output)
	}
	return string(output)
}
