//go:build linux

package lab

import (
	"bufio"
	"os"
	"os/exec"
	"regexp"
	"syscall"
	"testing"
	"time"
)

// Console is a program on a terminal of its own, at which the test types.
type Console struct {
	t       testing.TB
	process *exec.Cmd
	master  *os.File
	screen  *bufio.Reader
}

// StartConsole makes the terminal the program's controlling one, so that Ctrl+C reaches it.
func StartConsole(t testing.TB, process *exec.Cmd) *Console {
	t.Helper()
	master, slave := openPTY(t)
	defer slave.Close()
	process.Stdin, process.Stdout, process.Stderr = slave, slave, slave
	process.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	Must(t, process.Start())
	t.Cleanup(func() {
		_ = process.Process.Kill()
		_ = process.Wait()
		_ = master.Close()
	})
	return &Console{t: t, process: process, master: master, screen: bufio.NewReader(master)}
}

// Type presses keys.
func (c *Console) Type(keys string) {
	c.t.Helper()
	_, err := c.master.WriteString(keys)
	Must(c.t, err)
}

// Expect reads until the output since the last call matches the pattern, and
// returns that output.
func (c *Console) Expect(pattern string) string {
	c.t.Helper()
	Must(c.t, c.master.SetReadDeadline(time.Now().Add(5*time.Minute)))
	wanted := regexp.MustCompile("(?s)" + pattern)
	var shown []byte
	for !wanted.Match(shown) {
		next, err := c.screen.ReadByte()
		if err != nil {
			c.t.Fatalf("%v while waiting for %s:\n%s", err, pattern, shown)
		}
		if next != '\r' {
			shown = append(shown, next)
		}
	}
	return string(shown)
}

// ExitCode waits for the program. What it still prints must fit the terminal's buffer.
func (c *Console) ExitCode() int {
	_ = c.process.Wait()
	return c.process.ProcessState.ExitCode()
}

// ExpectEnd waits for the program, which must exit with 0.
func (c *Console) ExpectEnd() {
	c.t.Helper()
	Must(c.t, c.process.Wait())
}
