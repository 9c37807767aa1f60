package ccid

import (
	"path/filepath"
	"runtime"
	"sync"
	"time"
	"unsafe"

	"ctapi/icc"
	"ctapi/internal/dynlib"
	"ctapi/internal/phrase"
)

// The structures of libusb.h.
type (
	deviceDescriptor struct {
		_                                  [8]byte
		vendor, product, firmware          uint16
		makerName, productName, serialName byte
		_                                  byte
	}
	configDescriptor struct {
		_             [4]byte
		numInterfaces byte
		_             [4]byte
		interfaces    *usbInterface
		_             *byte
		_             int32
	}
	usbInterface struct {
		settings    *interfaceDescriptor
		numSettings int32
	}
	interfaceDescriptor struct {
		_            [2]byte
		number       byte
		_            byte
		numEndpoints byte
		class        byte
		_            [3]byte
		endpoints    *endpointDescriptor
		extra        *byte
		extraLength  int32
	}
	endpointDescriptor struct {
		_                   [2]byte
		address, attributes byte
		_                   uint16
		interval            byte
		_                   [2]byte
		extra               *byte
		extraLength         int32
	}
)

const (
	classSmartCard = 0x0B
	classVendor    = 0xFF

	endpointIn        = 0x80
	transferBulk      = 2
	transferInterrupt = 3
	classToInterface  = 0x21
	speedHigh         = 3
)

// usbError is a libusb_error.
type usbError int32

const (
	usbAccess       usbError = -3
	usbNoDevice     usbError = -4
	usbNotFound     usbError = -5
	usbBusy         usbError = -6
	usbTimeout      usbError = -7
	usbPipe         usbError = -9
	usbNotSupported usbError = -12
)

func (e usbError) Error() string { return e.Unwrap().Error() }

// Unwrap gives the message, which wraps the kind of fault.
func (e usbError) Unwrap() error {
	words := phrase.Of("the USB transfer failed; replug the reader")
	switch {
	case e == usbNoDevice, e == usbNotFound:
		words = phrase.Of("the reader was unplugged; plug it in again")
	case e == usbBusy:
		words = phrase.Of("another driver, usually pcscd, holds the reader; stop it with `systemctl stop pcscd.socket pcscd`, or set `backend = pcsc`")
	case e == usbNotSupported, e == usbAccess && runtime.GOOS == "windows":
		words = phrase.Of("another driver or program holds the reader; bind it to WinUSB, or set `backend = pcsc`")
	case e == usbAccess:
		words = phrase.Of("no rights to the USB device; install the udev rule 70-ctapi.rules and replug the reader")
	}
	return phrase.Errorf("%w: %s (libusb error %d)", icc.ErrReaderLost, words, int32(e))
}

// count reads a C int that is a number, or an error if negative.
func count(result uintptr) (int, error) {
	switch n := int32(result); {
	case usbError(n) == usbTimeout:
		return 0, errUSBTimeout
	case n < 0:
		return 0, usbError(n)
	default:
		return int(n), nil
	}
}

type libusb struct {
	initialize, exit, getDeviceList, freeDeviceList             dynlib.Func
	getDeviceDescriptor, getActiveConfig, freeConfig            dynlib.Func
	getBusNumber, getPortNumbers, getDeviceSpeed, getString     dynlib.Func
	open, close, claimInterface, releaseInterface               dynlib.Func
	bulkTransfer, interruptTransfer, controlTransfer, clearHalt dynlib.Func
}

var loaded struct {
	sync.Mutex
	library *libusb
}

func loadLibusb(folder string) (bus, error) {
	loaded.Lock()
	defer loaded.Unlock()
	if loaded.library != nil {
		return loaded.library, nil
	}
	name, remedy := "libusb-1.0.so.0", phrase.Of("install libusb-1.0-0")
	if runtime.GOOS == "windows" {
		name, remedy = filepath.Join(folder, "libusb-1.0.dll"), phrase.Of("put a libusb-1.0.dll of the same bitness there")
	}
	l := new(libusb)
	err := dynlib.Load(name, map[string]*dynlib.Func{
		"libusb_init":                         &l.initialize,
		"libusb_exit":                         &l.exit,
		"libusb_get_device_list":              &l.getDeviceList,
		"libusb_free_device_list":             &l.freeDeviceList,
		"libusb_get_device_descriptor":        &l.getDeviceDescriptor,
		"libusb_get_active_config_descriptor": &l.getActiveConfig,
		"libusb_free_config_descriptor":       &l.freeConfig,
		"libusb_get_bus_number":               &l.getBusNumber,
		"libusb_get_port_numbers":             &l.getPortNumbers,
		"libusb_get_device_speed":             &l.getDeviceSpeed,
		"libusb_get_string_descriptor_ascii":  &l.getString,
		"libusb_open":                         &l.open,
		"libusb_close":                        &l.close,
		"libusb_claim_interface":              &l.claimInterface,
		"libusb_release_interface":            &l.releaseInterface,
		"libusb_bulk_transfer":                &l.bulkTransfer,
		"libusb_interrupt_transfer":           &l.interruptTransfer,
		"libusb_control_transfer":             &l.controlTransfer,
		"libusb_clear_halt":                   &l.clearHalt,
	})
	if err != nil {
		return nil, phrase.Errorf("%w: %w; %s", icc.ErrReaderLost, err, remedy)
	}
	loaded.library = l
	return l, nil
}

type claimed struct {
	library         *libusb
	context, handle uintptr
	attachment
}

// milliseconds never gives 0, which libusb takes for no time-out.
func milliseconds(timeout time.Duration) uintptr { return uintptr(max(1, timeout.Milliseconds())) }

func (c *claimed) transfer(kind dynlib.Func, endpoint byte, data []byte, timeout time.Duration) (int, error) {
	var transferred int32
	result := kind.Call(c.handle, uintptr(endpoint), uintptr(unsafe.Pointer(unsafe.SliceData(data))), uintptr(len(data)),
		uintptr(unsafe.Pointer(&transferred)), milliseconds(timeout))
	if usbError(result) == usbPipe { // a halted endpoint stays so, even for the next claim
		c.library.clearHalt.Call(c.handle, uintptr(endpoint))
	}
	_, err := count(result)
	return int(transferred), err
}

func (c *claimed) write(data []byte, timeout time.Duration) error {
	_, err := c.transfer(c.library.bulkTransfer, c.out, data, timeout)
	return err
}

func (c *claimed) read(buffer []byte, timeout time.Duration) (int, error) {
	return c.transfer(c.library.bulkTransfer, c.in, buffer, timeout)
}

func (c *claimed) event(buffer []byte, timeout time.Duration) (int, error) {
	return c.transfer(c.library.interruptTransfer, c.interrupt, buffer, timeout)
}

func (c *claimed) request(request byte, value uint16, data []byte, timeout time.Duration) (int, error) {
	requestType := uintptr(classToInterface)
	if len(data) > 0 {
		requestType |= endpointIn
	}
	return count(c.library.controlTransfer.Call(c.handle, requestType, uintptr(request), uintptr(value), uintptr(c.number),
		uintptr(unsafe.Pointer(unsafe.SliceData(data))), uintptr(len(data)), milliseconds(timeout)))
}

func (c *claimed) release() { c.library.releaseInterface.Call(c.handle, uintptr(c.number)) }

func (c *claimed) close() {
	if c.handle != 0 {
		c.library.close.Call(c.handle)
	}
	c.library.exit.Call(c.context)
}
