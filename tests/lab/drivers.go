//go:build linux

package lab

import (
	"encoding/binary"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"ctapi/tests/model"
)

// Driver is one of Debian's reader drivers, by the name of its bundle.
type Driver string

// The drivers.
const (
	Libccid   Driver = "ifd-ccid.bundle"
	Acsccid   Driver = "ifd-acsccid.bundle"
	CyberJack Driver = "libifd-cyberjack.bundle"
)

// StartDriver starts a private pcscd in which a real driver serves a USB reader model with one slot. It returns
// when the daemon knows the reader and its card. After a change of card or plug, Settle waits for the daemon again.
func StartDriver(t testing.TB, driver Driver, usb *model.USB) *PCSCD {
	t.Helper()
	d := &PCSCD{t: t, folder: Folder(t)}
	Must(t, os.Mkdir(filepath.Join(d.folder, "run"), 0o777))
	installBundle(t, driver, filepath.Join(d.folder, "pcsc", "drivers"))
	usb.Unhurried = true
	libusb := Compile(t, "gcc", "usb-drivers/libusb-1.0.so.0", "standins/libusb_drivers.c", "-shared", "-fPIC", "-pthread")
	d.driverEnv = serveUSB(t, usb, libusb)
	d.driverSettled = func() bool { return knowsReader(d.socket(), usb) }
	socket := &usbSocket{usb: usb}
	usb.OnChange(socket.announce)
	listen(t, filepath.Join(d.folder, "udev"), socket.serve)
	t.Cleanup(d.Kill)
	d.Start()
	return d
}

func (driver Driver) bundle(t testing.TB) string {
	t.Helper()
	bundle := filepath.Join("/usr/lib/pcsc/drivers", string(driver))
	if _, err := os.Stat(bundle); err != nil {
		model.Missing(t, bundle+" is not installed; run `make test`")
	}
	return bundle
}

// installBundle copies a driver, since the daemon's own folder will hide the system's.
func installBundle(t testing.TB, driver Driver, folder string) {
	t.Helper()
	Must(t, os.MkdirAll(folder, 0o777))
	Run(t, "", nil, "cp", "--recursive", "--dereference", driver.bundle(t), folder)
}

// Serves returns those of the readers that are on the driver's list.
func (driver Driver) Serves(t testing.TB, profiles []model.Profile) []model.Profile {
	t.Helper()
	properties := string(Read(t, filepath.Join(driver.bundle(t), "Contents", "Info.plist")))
	ids := func(key string) []string {
		_, array, _ := strings.Cut(properties, "<key>"+key+"</key>")
		array, _, _ = strings.Cut(array, "</array>")
		return regexp.MustCompile(`0X[0-9A-F]{4}`).FindAllString(strings.ToUpper(array), -1)
	}
	listed, products := map[string]bool{}, ids("ifdProductID")
	for i, vendor := range ids("ifdVendorID") {
		listed[vendor+products[i]] = true
	}
	return slices.DeleteFunc(slices.Clone(profiles), func(p model.Profile) bool {
		return !listed[fmt.Sprintf("0X%04X0X%04X", p.ID>>16, p.ID&0xFFFF)]
	})
}

// usbSocket tells the daemon of the reader's coming and going, with the events of tests/c/standins/udev.c.
type usbSocket struct {
	usb *model.USB

	mu   sync.Mutex
	udev net.Conn
	port byte // where the daemon believes the reader to be, or 0
}

func (s *usbSocket) serve(c connection) {
	s.usb.AwaitRelease() // by a daemon that was killed
	s.mu.Lock()
	s.udev, s.port = c, 0
	s.mu.Unlock()
	s.announce()
	_, _ = c.next()
}

func (s *usbSocket) announce() {
	s.mu.Lock()
	defer s.mu.Unlock()
	port := s.usb.Port()
	if s.udev == nil || port == s.port {
		return
	}
	if s.port != 0 {
		s.send("remove", s.port)
	}
	if port != 0 {
		s.send("add", port)
	}
	s.port = port
}

func (s *usbSocket) send(action string, port byte) {
	var event struct {
		Action, Product [8]byte
		Node            [108]byte
		Vendor          [8]byte
	}
	copy(event.Action[:], action)
	copy(event.Product[:], fmt.Sprintf("%04x", s.usb.ID&0xFFFF))
	copy(event.Node[:], fmt.Sprintf("/dev/bus/usb/001/%03d", port))
	copy(event.Vendor[:], fmt.Sprintf("%04x", s.usb.ID>>16))
	_ = binary.Write(s.udev, binary.NativeEndian, event)
}

// knowsReader reports whether the daemon has looked at the reader since its last change, and shows what it saw.
func knowsReader(socket string, usb *model.USB) bool {
	const absent, present = 0x02, 0x04
	cardIn, seen := usb.Seen()
	state, listed, err := firstReaderState(socket)
	switch {
	case err != nil:
		return false
	case usb.Port() == 0:
		return !listed
	case cardIn:
		return seen && state&present != 0
	default:
		return seen && state&absent != 0
	}
}

// firstReaderState asks the daemon for its table of readers, in version 4.4 of its protocol. Unlike a client
// library, which reads the socket's name once, this can reach many daemons from one process.
func firstReaderState(socket string) (state uint32, listed bool, err error) {
	const commandVersion, commandReaderStates, maxReaders = 0x11, 0x12, 16
	daemon, err := net.Dial("unix", socket)
	if err != nil {
		return 0, false, err
	}
	defer daemon.Close()
	_ = daemon.SetDeadline(time.Now().Add(30 * time.Second))
	requests := []uint32{12, commandVersion, 4, 4, 0, 0, commandReaderStates}
	if err := binary.Write(daemon, binary.NativeEndian, requests); err != nil {
		return 0, false, err
	}
	var answers struct {
		Version [3]uint32
		Readers [maxReaders]struct {
			Name          [128]byte
			Events, State uint32
			_             [48]byte
		}
	}
	if err := binary.Read(daemon, binary.NativeEndian, &answers); err != nil {
		return 0, false, err
	}
	for _, reader := range answers.Readers {
		if reader.Name[0] != 0 {
			return reader.State, true, nil
		}
	}
	return 0, false, nil
}
