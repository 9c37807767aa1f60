//go:build linux

package lab

import (
	"context"
	"encoding/binary"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"ctapi/tests/model"
)

// USB serves a reader model through the stand-in for libusb, and returns the variables that a host needs.
func USB(t testing.TB, reader *model.USB) []string {
	t.Helper()
	library := Compile(t, "gcc", "usb/libusb-1.0.so.0", "standins/libusb.c", "-shared", "-fPIC")
	return serveUSB(t, reader, library)
}

func serveUSB(t testing.TB, reader *model.USB, library string) []string {
	t.Helper()
	socket := filepath.Join(Folder(t), "usb")
	listen(t, socket, func(c connection) {
		var claimed byte
		defer func() { reader.Release(claimed) }()
		for request, ok := c.next(); ok; request, ok = c.next() {
			port := byte(request.a)
			var data []byte
			code := model.USBOK
			switch request.operation {
			case 'L':
				data, code = describeUSB(reader)
			case 'O':
				if port != reader.Port() {
					code = model.USBNoDevice
				}
			case 'C':
				if code = reader.Claim(port); code == model.USBOK {
					claimed = port
				}
			case 'R':
				reader.Release(claimed)
				claimed = 0
			case 'W':
				code = reader.Write(port, request.data)
			case 'B':
				receive(c, request, func(ctx context.Context) ([]byte, int) { return reader.Read(ctx, port, request.room) })
				return
			case 'I':
				receive(c, request, func(ctx context.Context) ([]byte, int) { return reader.Event(ctx, port) })
				return
			case 'Q':
				data, code = reader.Request(port, byte(request.b>>16), uint16(request.b), request.room)
			}
			c.reply(code, data)
		}
	})
	return []string{"LD_LIBRARY_PATH=" + filepath.Dir(library), "CTAPI_TEST_USB=" + socket}
}

// receive serves a blocking transfer, which has its own connection. The caller
// cancels it by shutting down its side.
func receive(c connection, request call, endpoint func(context.Context) ([]byte, int)) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	go func() {
		_, _ = c.Read(make([]byte, 1))
		cancel()
	}()
	limited := ctx
	if request.b != 0 {
		var stop context.CancelFunc
		limited, stop = context.WithTimeout(ctx, time.Duration(request.b)*time.Millisecond)
		defer stop()
	}
	data, code := endpoint(limited)
	c.reply(code, data)
}

func describeUSB(reader *model.USB) ([]byte, int) {
	class, endpoints, port := byte(0x0B), byte(3), reader.Port()
	if port == 0 {
		return nil, model.USBNoDevice
	}
	if reader.VendorClass {
		class = 0xFF
	}
	if reader.NoInterrupt {
		endpoints = 2
	}
	info, _ := binary.Append(nil, binary.NativeEndian, []uint16{uint16(reader.ID >> 16), uint16(reader.ID), reader.Firmware})
	return slices.Concat(info, []byte{class, endpoints, port}, reader.Descriptor(), []byte(reader.Name)), model.USBOK
}
