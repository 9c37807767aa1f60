package serialport

import (
	"errors"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"ctapi/icc"
	"ctapi/internal/phrase"
)

var speeds = map[int]uint32{9600: unix.B9600, 19200: unix.B19200, 38400: unix.B38400, 57600: unix.B57600, 115200: unix.B115200}

// Port is an open port. It is for one goroutine at a time.
type Port struct {
	name string
	fd   int

	marked  int // how many bytes of a mark have been read
	damaged bool
}

// Canonical returns the one name that all names of a port share.
func Canonical(name string) string {
	if target, err := filepath.EvalSymlinks(name); err == nil {
		return target
	}
	return name
}

// Open takes a port for this process alone. SetBaud must follow.
func Open(name string) (*Port, error) {
	if strings.HasPrefix(name, "COM") {
		return nil, phrase.Errorf("%w: only Windows has a port %s; set `device` to a path such as /dev/ttyACM0", icc.ErrReaderLost, name)
	}
	var status unix.Stat_t
	if err := unix.Stat(name, &status); err == nil && status.Mode&unix.S_IFMT != unix.S_IFCHR {
		return nil, errNotSerial(name)
	}
	fd, err := unix.Open(name, unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return nil, explain(name, status, err)
	}
	// The lock keeps out root too, and TIOCEXCL the programs that ask for no lock.
	err = unix.Flock(fd, unix.LOCK_EX|unix.LOCK_NB)
	if err == nil {
		err = unix.IoctlSetInt(fd, unix.TIOCEXCL, 0)
	}
	if err != nil {
		_ = unix.Close(fd)
		return nil, explain(name, status, err)
	}
	return &Port{name: name, fd: fd}, nil
}

func explain(name string, status unix.Stat_t, err error) error {
	switch {
	case errors.Is(err, unix.ENOENT), errors.Is(err, unix.ENODEV), errors.Is(err, unix.ENXIO):
		return errAbsent(name)
	case errors.Is(err, unix.EBUSY), errors.Is(err, unix.EWOULDBLOCK):
		return errBusy(name)
	case errors.Is(err, unix.ENOTTY), errors.Is(err, unix.EINVAL):
		return errNotSerial(name)
	case errors.Is(err, unix.EACCES), errors.Is(err, unix.EPERM):
		return errRights(name, status)
	}
	return errFailed(name, err)
}

func errRights(name string, status unix.Stat_t) error {
	const groupMayUse = unix.S_IRGRP | unix.S_IWGRP
	if status.Gid == 0 || status.Mode&groupMayUse != groupMayUse {
		return phrase.Errorf("%w: this user may not open %s, and no group grants it; give the port to the group dialout with a udev rule, and join that group",
			icc.ErrReaderLost, name)
	}
	group := strconv.FormatUint(uint64(status.Gid), 10)
	if known, err := user.LookupGroupId(group); err == nil {
		group = known.Name
	}
	return phrase.Errorf("%w: this user may not open %s; join the group %s with `sudo usermod -aG %s $USER`, and log in again",
		icc.ErrReaderLost, name, group, group)
}

// SetBaud sets up the port for a rate.
func (p *Port) SetBaud(baud int) error {
	settings, err := unix.IoctlGetTermios(p.fd, unix.TCGETS)
	if err == nil {
		makeRaw(settings, speeds[baud])
		err = unix.IoctlSetTermios(p.fd, unix.TCSETS, settings)
	}
	if err != nil {
		return errFailed(p.name, err)
	}
	// Some terminals wait for these lines, and some ports have none.
	_ = unix.IoctlSetPointerInt(p.fd, unix.TIOCMBIS, unix.TIOCM_DTR|unix.TIOCM_RTS)
	return nil
}

func makeRaw(settings *unix.Termios, speed uint32) {
	settings.Iflag, settings.Oflag, settings.Lflag = unix.INPCK|unix.PARMRK, 0, 0
	settings.Cflag = settings.Cflag&unix.HUPCL | unix.CS8 | unix.PARENB | unix.CREAD | unix.CLOCAL | speed
	settings.Cc[unix.VMIN], settings.Cc[unix.VTIME] = 1, 0
}

// Read returns the bytes that have come, at the latest after timeout. There may be none.
func (p *Port) Read(buffer []byte, timeout time.Duration) (int, error) {
	if !p.await(unix.POLLIN, timeout) {
		return 0, nil
	}
	switch n, err := unix.Read(p.fd, buffer); {
	case isTransient(err):
		return 0, nil
	case err != nil:
		return 0, errFailed(p.name, err)
	case n == 0: // the kernel has hung up, since the device is gone
		return 0, errFailed(p.name, unix.ENODEV)
	default:
		return p.unmark(buffer[:n]), nil
	}
}

// unmark undoes PARMRK in place, and returns the new length. The kernel gives a damaged
// byte as FF 00 and the byte, and a sound FF as FF FF. A read may end within such a mark.
func (p *Port) unmark(data []byte) (n int) {
	for _, octet := range data {
		if p.marked == 0 && octet == 0xFF || p.marked == 1 && octet == 0x00 {
			p.marked++
			continue
		}
		p.damaged = p.damaged || p.marked == 2
		data[n], p.marked = octet, 0
		n++
	}
	return n
}

// Damaged reports whether a byte with bad parity or framing has been read since the last call.
func (p *Port) Damaged() (damaged bool) {
	damaged, p.damaged = p.damaged, false
	return damaged
}

// Write sends all of data.
func (p *Port) Write(data []byte) error {
	for deadline := time.Now().Add(writeTimeout); len(data) > 0; {
		switch n, err := unix.Write(p.fd, data); {
		case err == nil:
			data = data[n:]
		case !isTransient(err):
			return errFailed(p.name, err)
		case time.Now().After(deadline):
			return errFailed(p.name, errStalled)
		default:
			p.await(unix.POLLOUT, time.Until(deadline))
		}
	}
	return nil
}

func isTransient(err error) bool { return errors.Is(err, unix.EAGAIN) || errors.Is(err, unix.EINTR) }

// await reports false if the time has run out. After a signal or an error it
// reports true, and the next system call shows the cause.
func (p *Port) await(event int16, timeout time.Duration) bool {
	ready, err := unix.Poll([]unix.PollFd{{Fd: int32(p.fd), Events: event}}, int(max(0, timeout+time.Millisecond-1).Milliseconds()))
	return ready > 0 || err != nil
}

// Close gives the port back, even if a forked child still has the descriptor.
func (p *Port) Close() {
	if unsent, _ := unix.IoctlGetInt(p.fd, unix.TIOCOUTQ); unsent > 0 {
		_ = unix.IoctlSetInt(p.fd, unix.TCFLSH, unix.TCOFLUSH) // or close would wait 30 s for a stalled device
	}
	_ = unix.IoctlSetInt(p.fd, unix.TIOCNXCL, 0)
	_ = unix.Flock(p.fd, unix.LOCK_UN)
	_ = unix.Close(p.fd)
}
