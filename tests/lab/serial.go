//go:build linux

package lab

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"ctapi/tests/model"
)

var lineSpeeds = map[uint32]int{unix.B9600: 9600, unix.B19200: 19200, unix.B38400: 38400, unix.B57600: 57600, unix.B115200: 115200}

// Cable is a pty with a terminal model at its other end.
type Cable struct {
	// Path names the port, also after the cable was pulled and plugged in again.
	Path string
	// Paced makes each byte take as long as on a wire. Set it before use.
	Paced atomic.Bool

	t             testing.TB
	terminal      *model.Terminal
	master, slave *os.File
	bytes         atomic.Int64
	misses        atomic.Int64
	spoils        atomic.Bool
	firstBlock    atomic.Pointer[time.Time]
	blocks        chan []byte
	serving       sync.WaitGroup
}

// Connect puts a terminal on a new pty.
func Connect(t testing.TB, terminal *model.Terminal) *Cable {
	t.Helper()
	c := &Cable{Path: filepath.Join(Folder(t), "tty"), t: t, terminal: terminal, blocks: make(chan []byte, 1024)}
	c.Plug()
	t.Cleanup(c.Unplug)
	return c
}

// Plug makes the port appear, once the terminal has finished the last command.
func (c *Cable) Plug() {
	c.t.Helper()
	c.serving.Wait()
	// While nobody has the slave open, the master could not be read.
	c.master, c.slave = openPTY(c.t)
	Must(c.t, os.Symlink(c.slave.Name(), c.Path))
	master := c.master
	c.serving.Go(func() { c.serve(master) })
}

// Unplug takes the port away, as the kernel does with a USB device.
func (c *Cable) Unplug() {
	_ = os.Remove(c.Path)
	_ = c.master.Close()
	_ = c.slave.Close()
}

// Device returns the pty's own path.
func (c *Cable) Device() string { return c.slave.Name() }

// Bytes returns how many bytes have crossed the line in both directions since the last call.
func (c *Cable) Bytes() int { return int(c.bytes.Swap(0)) }

// Misses returns how many blocks have come at a wrong rate since the last call.
func (c *Cable) Misses() int { return int(c.misses.Swap(0)) }

// Await returns when the host has sent a block with this information.
func (c *Cable) Await(info string) {
	c.t.Helper()
	for deadline := time.After(5 * time.Minute); ; {
		select {
		case block := <-c.blocks:
			if string(block[3:len(block)-1]) == string(model.Hex(info)) {
				return
			}
		case <-deadline:
			c.t.Fatalf("the host has not sent %s", info)
		}
	}
}

func (c *Cable) serve(master *os.File) {
	for {
		block := make([]byte, 3, 3+255+1)
		if _, err := io.ReadFull(master, block); err != nil {
			return
		}
		block = block[:3+int(block[2])+1]
		if _, err := io.ReadFull(master, block[3:]); err != nil {
			return
		}
		c.firstBlock.CompareAndSwap(nil, new(time.Now()))
		baud := c.checkSettings(master)
		if c.terminal.Baud != 0 && baud != c.terminal.Baud {
			c.misses.Add(1)
			_, _ = master.Write([]byte{0xF8, 0x00, 0x00, 0x7E}) // its refusal, as it looks at another rate
			continue
		}
		select {
		case c.blocks <- block:
		default:
		}
		answer := c.terminal.Receive(block)
		c.bytes.Add(int64(len(block) + len(answer)))
		if c.Paced.Load() {
			const bitsPerByte = 11
			time.Sleep(time.Duration((len(block)+len(answer))*bitsPerByte) * time.Second / time.Duration(baud))
		}
		_, _ = master.Write(c.overUART(master, answer))
	}
}

// checkSettings returns the host's rate. A pty does not keep the parity.
func (c *Cable) checkSettings(master *os.File) (baud int) {
	withSettings(master, func(settings *unix.Termios) bool {
		baud = lineSpeeds[settings.Cflag&unix.CBAUD]
		if settings.Cflag&(unix.CSTOPB|unix.PARODD|unix.CRTSCTS) != 0 || settings.Iflag&(unix.IXON|unix.IXOFF|unix.ICRNL|unix.ISTRIP) != 0 ||
			settings.Oflag&unix.OPOST != 0 || settings.Lflag&(unix.ICANON|unix.ECHO|unix.ISIG) != 0 {
			c.terminal.Violation(fmt.Sprintf("a line that is not raw (%+v)", settings), nil)
		}
		return false
	})
	return baud
}

// PlantUSBPort lays out beneath root what the kernel and udev show of a USB device's serial port. The link may be empty.
func PlantUSBPort(t testing.TB, root, tty, id, link string) {
	t.Helper()
	device := filepath.Join("devices", "usb1", "1-"+tty)
	vendor, product, _ := strings.Cut(id, ":")
	Write(t, filepath.Join(root, "sys", device, "idVendor"), []byte(vendor+"\n"))
	Write(t, filepath.Join(root, "sys", device, "idProduct"), []byte(product+"\n"))
	port := filepath.Join(device, "1-1:1.0")
	if strings.HasPrefix(tty, "ttyUSB") {
		port = filepath.Join(port, tty)
	}
	class, links := filepath.Join(root, "sys", "class", "tty", tty), filepath.Join(root, "dev", "serial", "by-id")
	for _, folder := range []string{filepath.Join(root, "sys", port), class, links} {
		Must(t, os.MkdirAll(folder, 0o777))
	}
	Must(t, os.Symlink(filepath.Join("..", "..", "..", port), filepath.Join(class, "device")))
	if link != "" {
		Must(t, os.Symlink(filepath.Join("..", "..", tty), filepath.Join(links, link)))
	}
}
