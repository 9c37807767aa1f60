//go:build linux

package lab

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"ctapi/icc"
	"ctapi/tests/model"
)

// Host is the C harness, fed line by line.
type Host struct {
	t       testing.TB
	process *exec.Cmd
	in      io.WriteCloser
	out     *bufio.Reader
}

// StartHost loads the built library in a new process.
func StartHost(t testing.TB, env ...string) *Host {
	t.Helper()
	return Attach(t, Command(t, "", env, Harness(t), Library(t), "-"))
}

// Attach starts a program that behaves as the harness does. It must end well, and print nothing else.
func Attach(t testing.TB, process *exec.Cmd) *Host {
	t.Helper()
	in, err := process.StdinPipe()
	Must(t, err)
	out, err := process.StdoutPipe()
	Must(t, err)
	var noise bytes.Buffer
	process.Stderr = &noise
	Must(t, process.Start())
	h := &Host{t, process, in, bufio.NewReader(out)}
	t.Cleanup(func() {
		_ = process.Process.Kill()
		if _ = process.Wait(); noise.Len() > 0 {
			t.Errorf("the host's standard error has: %.2000s", noise.String())
		}
	})
	return h
}

// Kill ends the host at once.
func (h *Host) Kill() { _ = h.process.Process.Kill() }

// Threads counts the host's threads.
func (h *Host) Threads() int {
	threads, err := os.ReadDir(fmt.Sprint("/proc/", h.process.Process.Pid, "/task"))
	Must(h.t, err)
	return len(threads)
}

// Start sends a line and does not wait for its result.
func (h *Host) Start(line string) {
	h.t.Helper()
	_, err := fmt.Fprintln(h.in, line)
	Must(h.t, err)
}

// Line returns the next line of output.
func (h *Host) Line() string {
	h.t.Helper()
	defer time.AfterFunc(5*time.Minute, h.Kill).Stop()
	line, err := h.out.ReadString('\n')
	if err != nil {
		h.t.Fatalf("the host has died or hung: %v %s", err, line)
	}
	return strings.TrimSpace(line)
}

// Answer is the outcome of a call.
type Answer struct {
	Code int
	icc.Response
	From byte
}

// String gives the code or the status word.
func (a Answer) String() string {
	if a.Code != 0 || a.Status == 0 {
		return strconv.Itoa(a.Code)
	}
	return a.Status.String()
}

// Finish returns the result of the line that was started. An expectation in it must have held.
func (h *Host) Finish() Answer {
	h.t.Helper()
	line := h.Line()
	if strings.Contains(line, "# FAILED") {
		h.t.Fatal(line)
	}
	_, result, _ := strings.Cut(line, " = ")
	digits, from, answered := strings.Cut(result, " from ")
	if !answered {
		code, _ := strconv.Atoi(result)
		return Answer{Code: code}
	}
	response, err := icc.ParseResponse(model.Hex(digits))
	Must(h.t, err)
	return Answer{Response: response, From: model.Hex(from)[0]}
}

// Do plays lines of a script, and returns the result of the last.
func (h *Host) Do(script string) (last Answer) {
	h.t.Helper()
	for line := range strings.Lines(script) {
		if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			h.Start(line)
			last = h.Finish()
		}
	}
	return last
}

// Expect sends a command to the first slot, and checks data and status word.
func (h *Host) Expect(command string, data []byte, status string) {
	h.t.Helper()
	h.Do(fmt.Sprintf("send 00 %s = %X %s from 00", command, data, status))
}
