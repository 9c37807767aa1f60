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
	d.t.Helper()
	socket := filepath.Join(Folder(d.t), "pcscd.comm")
	listener, err := net.Listen("unix", socket)
	Must(d.t, err)
	d.t.Cleanup(func() { _ = listener.Close() })
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			go d.relay(client, strikes)
		}
	}()
	return "PCSCLITE_CSOCK_NAME=" + socket
}

func (d *PCSCD) relay(client net.Conn, strikes func() bool) {
	const commandWaitForChange, eventSize = 0x13, 8
	waitForChange := binary.NativeEndian.AppendUint32(make([]byte, 4), commandWaitForChange)
	defer client.Close()
	daemon, err := net.Dial("unix", d.socket())
	if err != nil {
		return
	}
	defer daemon.Close()
	go func() { _, _ = io.Copy(client, daemon) }()
	request := make([]byte, 1<<17)
	for n, err := client.Read(request); err == nil; n, err = client.Read(request) {
		if bytes.Equal(request[:n], waitForChange) && strikes() {
			_, _ = client.Write(make([]byte, eventSize))
		}
		_, _ = daemon.Write(request[:n])
	}
}
