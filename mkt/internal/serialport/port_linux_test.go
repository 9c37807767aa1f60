package serialport

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"ctapi/icc"
	"ctapi/tests/lab"
	"ctapi/tests/model"
)

func opened(t *testing.T) (*lab.Cable, *Port) {
	cable := lab.Connect(t, model.NewTerminal(t, model.Habits{Baud: 19200}))
	port, err := Open(cable.Path)
	lab.Must(t, err)
	lab.Must(t, port.SetBaud(19200))
	return cable, port
}

func TestExchangeAndHangUp(t *testing.T) {
	cable, port := opened(t)
	defer port.Close()
	buffer := make([]byte, 10)
	if n, err := port.Read(buffer, time.Millisecond); n != 0 || err != nil {
		t.Errorf("a silent line gives %d, %v", n, err)
	}
	lab.Must(t, port.Write(model.Hex("12 C0 00 D2")))
	var answer []byte
	for len(answer) < 4 {
		n, err := port.Read(buffer, time.Minute)
		lab.Must(t, err)
		answer = append(answer, buffer[:n]...)
	}
	if !slices.Equal(answer, model.Hex("21 E0 00 C1")) {
		t.Errorf("% X", answer)
	}
	cable.Unplug()
	var err error
	for err == nil {
		_, err = port.Read(buffer, time.Minute)
	}
	if _, again := Open(cable.Path); !errors.Is(err, icc.ErrReaderLost) || !errors.Is(port.Write(buffer), icc.ErrReaderLost) || !errors.Is(again, ErrAbsent) || !errors.Is(again, icc.ErrReaderLost) {
		t.Errorf("%v, then %v", err, again)
	}
}

func TestThePortIsOursAlone(t *testing.T) {
	cable, port := opened(t)
	if _, err := Open(cable.Device()); !errors.Is(err, icc.ErrBusy) {
		t.Errorf("a second Open gives %v", err)
	}
	if exclusive, err := unix.IoctlGetInt(port.fd, unix.TIOCGEXCL); exclusive == 0 {
		t.Errorf("programs that ask for no lock can open it: %v", err)
	}
	if inherited := lab.Run(t, "", nil, "ls", "-l", "/proc/self/fd/"); strings.Contains(inherited, cable.Device()) {
		t.Errorf("a child has it:\n%s", inherited)
	}
	copied, err := unix.Dup(port.fd) // as in a child that was forked and runs no other program
	lab.Must(t, err)
	defer unix.Close(copied)
	port.Close()
	port, err = Open(cable.Path)
	lab.Must(t, err)
	port.Close()
	if Canonical(cable.Path) != cable.Device() {
		t.Errorf("the link has the name %s", Canonical(cable.Path))
	}
}

func TestWhatIsNoSerialPort(t *testing.T) {
	file := lab.Write(t, filepath.Join(t.TempDir(), "letter.txt"), []byte("text"))
	for _, name := range []string{file, t.TempDir(), os.DevNull} {
		if _, err := Open(name); err == nil || !strings.Contains(err.Error(), "is not a serial port") {
			t.Errorf("%s: %v", name, err)
		}
	}
	if _, err := Open("COM4"); err == nil || !strings.Contains(err.Error(), "only Windows") {
		t.Error(err)
	}
}

// A pty drops the parity, so no model can check it.
func TestCharacterFormat(t *testing.T) {
	settings := unix.Termios{Cflag: unix.CS7 | unix.PARODD | unix.CSTOPB | unix.CRTSCTS | unix.CMSPAR | unix.B300}
	if makeRaw(&settings, speeds[9600]); settings.Cflag != unix.CS8|unix.PARENB|unix.CREAD|unix.CLOCAL|unix.B9600 {
		t.Errorf("%o", settings.Cflag)
	}
}

func TestUSBPorts(t *testing.T) {
	root := t.TempDir()
	lab.PlantUSBPort(t, root, "ttyACM0", "12d1:1506", "")
	lab.PlantUSBPort(t, root, "ttyACM1", "0780:1202", "usb-ORGA_900-if00")
	lab.PlantUSBPort(t, root, "ttyUSB0", "0403:6001", "")
	lab.Must(t, os.MkdirAll(filepath.Join(root, "sys/class/tty/ttyS0/device"), 0o777))
	want := []USBPort{
		{ID: USBID{Vendor: 0x12D1, Product: 0x1506}, Name: root + "/dev/ttyACM0"},
		{ID: USBID{Vendor: 0x0780, Product: 0x1202}, Name: root + "/dev/serial/by-id/usb-ORGA_900-if00"},
		{ID: USBID{Vendor: 0x0403, Product: 0x6001}, Name: root + "/dev/ttyUSB0"},
	}
	if got := usbPortsUnder(root); !slices.Equal(got, want) {
		t.Errorf("%+v", got)
	}
}

func TestMarksAreUndoneWhereverAReadEnds(t *testing.T) {
	for marked, want := range map[string]struct {
		plain   string
		damaged bool
	}{
		"01 FF FF 00 02":    {plain: "01 FF 00 02"},
		"FF FF FF FF":       {plain: "FF FF"},
		"01 FF 00 41 02":    {plain: "01 41 02", damaged: true},
		"FF 00 FF FF FF 00": {plain: "FF FF 00", damaged: true},
		"FF 00 00 00":       {plain: "00 00", damaged: true},
	} {
		for size := 1; size <= 6; size++ {
			var port Port
			var plain []byte
			for part := range slices.Chunk(model.Hex(marked), size) {
				plain = append(plain, part[:port.unmark(part)]...)
			}
			if !slices.Equal(plain, model.Hex(want.plain)) || port.Damaged() != want.damaged || port.Damaged() {
				t.Errorf("%s in reads of %d gives % X", marked, size, plain)
			}
		}
	}
}
