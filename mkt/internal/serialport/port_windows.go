package serialport

import (
	"errors"
	"math"
	"strings"
	"time"

	"golang.org/x/sys/windows"
)

const (
	devicePrefix = `\\.\`
	// dcbFlags have DTR and RTS on and every kind of flow control off.
	dcbFlags         = fBinary | fParity | windows.DTR_CONTROL_ENABLE | windows.RTS_CONTROL_ENABLE
	fBinary, fParity = 0x01, 0x02
	dcbSize          = 28
	xon, xoff        = 0x11, 0x13

	// receiveErrors are CE_RXOVER, CE_OVERRUN, CE_RXPARITY, CE_FRAME and CE_BREAK.
	receiveErrors = 0x1F

	// settleTime is for terminals that miss a block which comes right after the port was opened.
	settleTime = 50 * time.Millisecond
)

// Port is an open port. It is for one goroutine at a time.
type Port struct {
	name    string
	handle  windows.Handle
	timeout time.Duration // of a read, as the driver has it
	settled bool
}

// Canonical returns the one name that all names of a port share.
func Canonical(name string) string { return strings.ToUpper(strings.TrimPrefix(name, devicePrefix)) }

// Open takes a port for this process alone. SetBaud must follow.
func Open(name string) (*Port, error) {
	path := name
	if !strings.HasPrefix(name, `\\`) {
		path = devicePrefix + name // which COM10 and above need
	}
	wide, err := windows.UTF16PtrFromString(path)
	if err != nil {
		return nil, errNotSerial(name)
	}
	// Without a share mode nobody else can open it, and without attributes no child inherits it.
	handle, err := windows.CreateFile(wide, windows.GENERIC_READ|windows.GENERIC_WRITE, 0, nil, windows.OPEN_EXISTING, 0, 0)
	switch {
	case errors.Is(err, windows.ERROR_FILE_NOT_FOUND), errors.Is(err, windows.ERROR_PATH_NOT_FOUND):
		return nil, errAbsent(name)
	case errors.Is(err, windows.ERROR_ACCESS_DENIED), errors.Is(err, windows.ERROR_SHARING_VIOLATION):
		return nil, errBusy(name)
	case err != nil:
		return nil, errFailed(name, err)
	}
	p := &Port{name: name, handle: handle}
	if p.setTimeout(0) != nil {
		_ = windows.CloseHandle(handle)
		return nil, errNotSerial(name)
	}
	return p, nil
}

// SetBaud sets up the port for a rate.
func (p *Port) SetBaud(baud int) error {
	state := windows.DCB{DCBlength: dcbSize}
	if err := windows.GetCommState(p.handle, &state); err != nil {
		return errFailed(p.name, err)
	}
	configure(&state, baud)
	if err := windows.SetCommState(p.handle, &state); err != nil {
		// A virtual COM port may refuse the parity or the modem lines, and still
		// work.
		if windows.GetCommState(p.handle, &state) != nil || state.BaudRate != uint32(baud) {
			return errFailed(p.name, err)
		}
	}
	if !p.settled { // only now are the modem lines on
		time.Sleep(settleTime)
		p.settled = true
	}
	return nil
}

func configure(state *windows.DCB, baud int) {
	state.BaudRate, state.Flags = uint32(baud), dcbFlags
	state.ByteSize, state.Parity, state.StopBits = 8, windows.EVENPARITY, windows.ONESTOPBIT
	// They are not used, but SetCommState fails if they are equal, as on a port that FreeRDP redirects.
	state.XonChar, state.XoffChar = xon, xoff
}

// setTimeout uses a total time-out, the one kind that every driver has.
func (p *Port) setTimeout(timeout time.Duration) error {
	timeouts := windows.CommTimeouts{
		ReadTotalTimeoutConstant:  uint32((timeout + time.Millisecond - 1).Milliseconds()),
		WriteTotalTimeoutConstant: uint32(writeTimeout.Milliseconds()),
	}
	if timeout == 0 {
		timeouts.ReadIntervalTimeout = math.MaxUint32 // return at once
	}
	p.timeout = timeout
	return windows.SetCommTimeouts(p.handle, &timeouts)
}

// Read returns the bytes that have come, at the latest after timeout. There may be none.
func (p *Port) Read(buffer []byte, timeout time.Duration) (int, error) {
	var n uint32
	var err error
	if timeout != p.timeout {
		err = p.setTimeout(timeout)
	}
	if err == nil {
		err = windows.ReadFile(p.handle, buffer, &n, nil)
	}
	if err != nil && !isTimeout(err) {
		return 0, errFailed(p.name, err)
	}
	return int(n), nil
}

// clearCommError is a variable so that a test can replace it, since a virtual
// port never reports an error.
var clearCommError = windows.ClearCommError

// Damaged reports whether a byte has had bad parity or framing, or was lost, since the last call.
func (p *Port) Damaged() bool {
	var faults uint32
	var status windows.ComStat
	return clearCommError(p.handle, &faults, &status) == nil && faults&receiveErrors != 0
}

// isTimeout is for the drivers that report as an error what the others report as no bytes.
func isTimeout(err error) bool {
	return errors.Is(err, windows.ERROR_SEM_TIMEOUT) || errors.Is(err, windows.ERROR_TIMEOUT)
}

// Write sends all of data.
func (p *Port) Write(data []byte) error {
	var n uint32
	if err := windows.WriteFile(p.handle, data, &n, nil); err != nil {
		return errFailed(p.name, err)
	}
	if int(n) < len(data) {
		return errFailed(p.name, errStalled)
	}
	return nil
}

// Close gives the port back.
func (p *Port) Close() {
	_ = windows.PurgeComm(p.handle, windows.PURGE_TXABORT|windows.PURGE_TXCLEAR)
	_ = windows.CloseHandle(p.handle)
}
