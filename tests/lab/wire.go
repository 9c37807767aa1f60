//go:build linux

package lab

import (
	"encoding/binary"
	"net"
	"sync"
	"testing"
)

// call is a request of tests/c/standins/wire.h.
type call struct {
	operation byte
	a, b      uint32
	room      int
	data      []byte
}

// connection reads calls and writes replies.
type connection struct {
	net.Conn
	buffer []byte
}

func (c connection) next() (call, bool) {
	const head = 16
	n, err := c.Read(c.buffer)
	if err != nil || n < head {
		return call{}, false
	}
	word := func(i int) uint32 { return binary.NativeEndian.Uint32(c.buffer[4*i:]) }
	return call{byte(word(0)), word(1), word(2), int(word(3)), c.buffer[head:n]}, true
}

func (c connection) reply(code int, data []byte) {
	_, _ = c.Write(append(binary.NativeEndian.AppendUint32(nil, uint32(code)), data...))
}

var buffers = sync.Pool{New: func() any { return new([70000]byte) }}

// listen serves each connection to a Unix socket until the test ends.
func listen(t testing.TB, path string, serve func(connection)) {
	t.Helper()
	listener, err := net.Listen("unixpacket", path)
	Must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		for {
			accepted, err := listener.Accept()
			if err != nil {
				return
			}
			go func() {
				buffer := buffers.Get().(*[70000]byte)
				defer buffers.Put(buffer)
				defer accepted.Close()
				serve(connection{accepted, buffer[:]})
			}()
		}
	}()
}
