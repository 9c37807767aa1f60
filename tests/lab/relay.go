//go:build linux

package lab

import (
	"bytes"
	"encoding/binary"
	"io"
	"net"
	"path/filepath"
)

// WithStrayEvents is Env for a client that meets the fault of pcsc-lite 2.5.1: the daemon announces an event while
// SCardGetStatusChange expects the table of readers, and the client reads each later message of that context
// eight bytes off. strikes is asked at each such call, on any goroutine.
func (d *PCSCD) WithStrayEvents(strikes func() bool) string {
	const commandWaitForChange, eventSize = 0x13, 8
	waitForChange := binary.NativeEndian.AppendUint32(make([]byte, 4), commandWaitForChange)
	return d.throughRelay(func(client net.Conn, request []byte) {
		if bytes.Equal(request, waitForChange) && strikes() {
			_, _ = client.Write(make([]byte, eventSize))
		}
	})
}

// WithOtherProtocolVersion is Env for a client that tells the daemon of protocol 4.3, where Debian's speaks 4.4.
func (d *PCSCD) WithOtherProtocolVersion() string {
	version := func(minor uint32) []byte {
		message, _ := binary.Append(nil, binary.NativeEndian, []uint32{4, minor, 0})
		return message
	}
	return d.throughRelay(func(_ net.Conn, request []byte) { copy(request, bytes.Replace(request, version(4), version(3), 1)) })
}

// throughRelay is Env for a client whose requests pass through meddle, which may change them in place.
func (d *PCSCD) throughRelay(meddle func(client net.Conn, request []byte)) string {
	d.t.Helper()
	socket := filepath.Join(Folder(d.t), "pcscd.comm")
	listener, err := net.Listen("unix", socket)
	Must(d.t, err)
	d.t.Cleanup(func() { _ = listener.Close() })
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			go d.relay(client, meddle)
		}
	}()
	return "PCSCLITE_CSOCK_NAME=" + socket
}

func (d *PCSCD) relay(client net.Conn, meddle func(net.Conn, []byte)) {
	defer client.Close()
	daemon, err := net.Dial("unix", d.socket())
	if err != nil {
		return
	}
	defer daemon.Close()
	go func() { _, _ = io.Copy(client, daemon) }()
	request := make([]byte, 1<<17)
	for n, err := client.Read(request); err == nil; n, err = client.Read(request) {
		meddle(client, request[:n])
		_, _ = daemon.Write(request[:n])
	}
}
