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
	"unicode"

	"golang.org/x/sys/unix"
)

// Console is a program on a terminal of its own, at which the test types.
type Console struct {
	t       testing.TB
	process *exec.Cmd
	master  *os.File
	screen  *bufio.Reader
	// drawn says that the text comes from Wine's console, with escape sequences in it.
	drawn bool
}

// StartConsole makes the terminal the program's controlling one, so that Ctrl+C reaches it.
func StartConsole(t testing.TB, process *exec.Cmd) *Console {
	t.Helper()
	return startConsole(t, process, func(int) {})
}

// StartWindowsConsole is StartConsole for a program under Wine. Its window is so wide that no line is wrapped.
// The Enter key is "\r" there.
func StartWindowsConsole(t testing.TB, process *exec.Cmd) *Console {
	t.Helper()
	c := startConsole(t, process, func(terminal int) {
		Must(t, unix.IoctlSetWinsize(terminal, unix.TIOCSWINSZ, &unix.Winsize{Row: 50, Col: 1000}))
		// Wine does this only at its first read, by when the test may have typed.
		mode, err := unix.IoctlGetTermios(terminal, unix.TCGETS)
		Must(t, err)
		mode.Iflag &^= unix.ICRNL
		mode.Lflag &^= unix.ECHO | unix.ICANON
		Must(t, unix.IoctlSetTermios(terminal, unix.TCSETS, mode))
	})
	c.drawn = true
	return c
}

func startConsole(t testing.TB, process *exec.Cmd, prepare func(terminal int)) *Console {
	t.Helper()
	master, slave := openPTY(t)
	defer slave.Close()
	prepare(int(slave.Fd()))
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
		if next == escape && c.drawn {
			shown = append(shown, c.readSequence()...)
		} else if next != '\r' {
			shown = append(shown, next)
		}
	}
	return string(shown)
}

const escape = 0x1B

// readSequence reads the rest of an escape sequence. It returns a blank for one that moves the cursor to the right.
func (c *Console) readSequence() string {
	for {
		switch next, err := c.screen.ReadByte(); {
		case next == 'C':
			return " "
		case err != nil, unicode.IsLetter(rune(next)):
			return ""
		}
	}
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
