package ccid

import (
	"fmt"
	"time"
	"unsafe"

	"ctapi/icc"
	"ctapi/internal/phrase"
)

// newContext scans the bus afresh. An older context would miss a replugged
// reader where no udev runs, as in a container. The host's default context is left alone.
func (l *libusb) newContext() (context uintptr, err error) {
	if _, err = count(l.initialize.Call(uintptr(unsafe.Pointer(&context)))); err != nil {
		return 0, phrase.Errorf("%w: libusb finds no USB; in a container, pass /dev/bus/usb in", icc.ErrReaderLost)
	}
	return context, nil
}

// eachReader visits the CCID interfaces. A device is valid during its visit.
func (l *libusb) eachReader(context uintptr, visit func(device uintptr, d *deviceDescriptor, a attachment)) error {
	var list *uintptr
	n, err := count(l.getDeviceList.Call(context, uintptr(unsafe.Pointer(&list))))
	if err != nil {
		return err
	}
	defer l.freeDeviceList.Call(uintptr(unsafe.Pointer(list)), 1)
	for _, device := range unsafe.Slice(list, n) {
		var d deviceDescriptor
		var config *configDescriptor
		l.getDeviceDescriptor.Call(device, uintptr(unsafe.Pointer(&d)))
		if _, err := count(l.getActiveConfig.Call(device, uintptr(unsafe.Pointer(&config)))); err != nil {
			continue
		}
		id := usbID(d.vendor)<<16 | usbID(d.product)
		for _, i := range unsafe.Slice(config.interfaces, config.numInterfaces) {
			if i.numSettings > 0 && isReader(id, i.settings.class) {
				a := describe(i.settings, int32(l.getDeviceSpeed.Call(device)) >= speedHigh)
				a.id, a.firmware, a.location = id, d.firmware, l.location(device)
				visit(device, &d, a)
			}
		}
		l.freeConfig.Call(uintptr(unsafe.Pointer(config)))
	}
	return nil
}

func describe(setting *interfaceDescriptor, highSpeed bool) attachment {
	a := attachment{number: setting.number}
	a.descriptor = append(a.descriptor, unsafe.Slice(setting.extra, setting.extraLength)...)
	for _, e := range unsafe.Slice(setting.endpoints, setting.numEndpoints) {
		// REINER SCT and O2Micro put the class descriptor after the last endpoint.
		a.descriptor = append(a.descriptor, unsafe.Slice(e.extra, e.extraLength)...)
		switch kind, in := e.attributes&0x03, e.address&endpointIn != 0; {
		case kind == transferBulk && in:
			a.in = e.address
		case kind == transferBulk:
			a.out = e.address
		case kind == transferInterrupt && in:
			a.interrupt, a.interval = e.address, time.Duration(e.interval)*time.Millisecond
			if highSpeed { // USB 2.0, table 9-13
				a.interval = 125 * time.Microsecond << min(e.interval-1, 15)
			}
		}
	}
	return a
}

func (l *libusb) location(device uintptr) string {
	var ports [7]byte
	n, _ := count(l.getPortNumbers.Call(device, uintptr(unsafe.Pointer(&ports)), uintptr(len(ports))))
	location, separator := fmt.Sprint(byte(l.getBusNumber.Call(device))), "-"
	for _, port := range ports[:n] {
		location, separator = location+separator+fmt.Sprint(port), "."
	}
	return location
}

func (l *libusb) readers() (found []attachment, err error) {
	context, err := l.newContext()
	if err != nil {
		return nil, err
	}
	defer l.exit.Call(context)
	err = l.eachReader(context, func(device uintptr, d *deviceDescriptor, a attachment) {
		var handle uintptr
		if _, err := count(l.open.Call(device, uintptr(unsafe.Pointer(&handle)))); err == nil {
			a.product = productName(l.text(handle, d.makerName), l.text(handle, d.productName))
			a.serial = l.text(handle, d.serialName)
			l.close.Call(handle)
		}
		found = append(found, a)
	})
	return found, err
}

func (l *libusb) text(handle uintptr, index byte) string {
	if index == 0 {
		return ""
	}
	var text [128]byte
	n, _ := count(l.getString.Call(handle, uintptr(index), uintptr(unsafe.Pointer(&text)), uintptr(len(text))))
	return string(text[:n])
}

func (l *libusb) claim(wanted attachment) (pipes, error) {
	context, err := l.newContext()
	if err != nil {
		return nil, err
	}
	p := &claimed{library: l, context: context, attachment: wanted}
	var openErr error = usbNoDevice
	err = l.eachReader(context, func(device uintptr, _ *deviceDescriptor, a attachment) {
		if a.isSameInterface(wanted) {
			_, openErr = count(l.open.Call(device, uintptr(unsafe.Pointer(&p.handle))))
		}
	})
	if err == nil {
		if err = openErr; err == nil {
			_, err = count(l.claimInterface.Call(p.handle, uintptr(wanted.number)))
		}
	}
	if err != nil {
		p.close()
		return nil, err
	}
	return p, nil
}
