//go:build linux

package lab

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"ctapi/tests/model"
)

const remoteTarget = "windows-amd64"

// TerminalServer is a running Wine whose PC/SC calls all go to a thin client, as in a remote desktop session.
type TerminalServer struct{ env []string }

// StartTerminalServer takes seconds, so the cases of a test share one.
func StartTerminalServer(t testing.TB) *TerminalServer {
	t.Helper()
	prefix := newPrefix(t)
	redirect := CompileFor(t, remoteTarget, "redirect.dll", "standins/redirect.c", "-shared", "-lws2_32")
	Write(t, filepath.Join(prefix, "drive_c", "windows", "system32", "winscard.dll"), Read(t, redirect))
	server := &TerminalServer{env: []string{"WINEPREFIX=" + prefix}}
	t.Cleanup(func() { _ = server.command(t, nil, wineServer+" -k; "+wineServer+" -w").Run() })
	// Wine's own processes start here, so that they inherit no pipe of a host.
	Must(t, server.command(t, nil, wineServer+" -p && "+wine64+" cmd /c exit").Run())
	return server
}

func (s *TerminalServer) command(t testing.TB, env []string, script string, args ...string) *exec.Cmd {
	return Command(t, "", append(env, s.env...), "sh", append([]string{"-c", "export " + wineEnv + "; " + script, "sh"}, args...)...)
}

// Session is one user's session on the server. It stands in for the RDP
// connection, and notes each round trip.
type Session struct {
	t      testing.TB
	server *TerminalServer
	port   int

	mu        sync.Mutex
	client    *exec.Cmd
	socket    string
	latency   time.Duration
	disguised bool
	calls     []string
}

// Connect starts a session from a thin client, on which FreeRDP's WinPR passes the calls to the daemon.
func (s *TerminalServer) Connect(t testing.TB, desk *PCSCD) *Session {
	t.Helper()
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	Must(t, err)
	session := &Session{t: t, server: s, port: int(listener.Addr().(*net.TCPAddr).AddrPort().Port())}
	t.Cleanup(func() {
		_ = listener.Close()
		session.Disconnect()
	})
	session.MoveTo(desk)
	go func() {
		for call, err := listener.Accept(); err == nil; call, err = listener.Accept() {
			go session.carry(call)
		}
	}()
	return session
}

// Disconnect ends the thin client, and with it every context of the session.
func (s *Session) Disconnect() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.client != nil {
		_ = s.client.Process.Kill()
		_ = s.client.Wait()
		s.client = nil
	}
}

// MoveTo takes the session up again from the thin client of another desk.
func (s *Session) MoveTo(desk *PCSCD) {
	s.t.Helper()
	const headers = "/usr/include/winpr2"
	if _, err := os.Stat(headers); err != nil {
		model.Missing(s.t, "libwinpr2-dev is not installed; run `make test`")
	}
	s.Disconnect()
	socket := filepath.Join(Folder(s.t), "channel")
	listener, err := net.ListenUnix("unix", &net.UnixAddr{Name: socket})
	Must(s.t, err)
	listener.SetUnlinkOnClose(false)
	defer listener.Close()
	listening, err := listener.File()
	Must(s.t, err)
	defer listening.Close()
	client := Command(s.t, "", []string{desk.Env()}, Compile(s.t, "gcc", "thin_client", "thin_client.c", "-isystem", headers, "-lwinpr2", "-pthread"))
	client.ExtraFiles = []*os.File{listening}
	Must(s.t, client.Start())
	s.mu.Lock()
	defer s.mu.Unlock()
	s.client, s.socket = client, socket
}

// SetLatency makes each round trip take this much longer.
func (s *Session) SetLatency(latency time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.latency = latency
}

// Disguise hides that the thin client has pcsc-lite, by changing the end of its
// first reader's name.
func (s *Session) Disguise() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.disguised = true
}

// rename replaces the end of a name in UTF-16 by one of the same length.
func rename(data []byte, from, to string) []byte {
	wide := func(text string) []byte { return []byte(strings.Join(strings.Split(text+"\x00", ""), "\x00")) }
	return bytes.ReplaceAll(data, wide(from), wide(to))
}

// Calls returns the names of the PC/SC functions that were called since it was last asked, without "SCard".
func (s *Session) Calls() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	calls := s.calls
	s.calls = nil
	return calls
}

// carry takes one call of tests/c/standins/redirect.h to the thin client, and its answer back.
func (s *Session) carry(host net.Conn) {
	const nameSize, headSize, ending = 20, 48, " 00 00"
	defer host.Close()
	head := make([]byte, headSize)
	if _, err := io.ReadFull(host, head); err != nil {
		return
	}
	s.mu.Lock()
	s.calls = append(s.calls, strings.TrimRight(string(head[:nameSize]), "\x00"))
	socket, latency, shown := s.socket, s.latency, ending
	if s.disguised {
		shown = " USB 0"
	}
	s.mu.Unlock()
	time.Sleep(latency)
	client, err := net.Dial("unix", socket)
	if err != nil {
		return
	}
	defer client.Close()
	data := make([]byte, binary.LittleEndian.Uint32(head[nameSize:]))
	_, _ = io.ReadFull(host, data)
	_, _ = client.Write(append(head, rename(data, shown, ending)...))
	answer, _ := io.ReadAll(client)
	_, _ = host.Write(rename(answer, ending, shown))
}

// Command prepares a Windows program to run in the session, with a configuration.
func (s *Session) Command(configuration, program string, args ...string) *exec.Cmd {
	s.t.Helper()
	env := []string{fmt.Sprint("CTAPI_TEST_REDIRECT=", s.port), strings.Replace(Config(s.t, configuration), "=", "=Z:", 1)}
	return s.server.command(s.t, env, "exec "+wine64+` "$@"`, append([]string{program}, args...)...)
}

// DLL returns the built library as a program in the session names it.
func (s *Session) DLL() string { return "Z:" + Built(s.t, remoteTarget, "ctapi.dll") }

// StartHost loads the built DLL in a new process of the session.
func (s *Session) StartHost(configuration string) *Host {
	s.t.Helper()
	return Attach(s.t, s.Command(configuration, CompileFor(s.t, remoteTarget, "harness.exe", "harness.c"), s.DLL(), "-"))
}
