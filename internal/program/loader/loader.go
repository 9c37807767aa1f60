// Package loader runs a copy of our own library in a child process, as practice
// software would load it. The child has the library's bitness, and a copy that
// crashes or hangs takes only the child with it.
package loader

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"syscall"
	"time"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/internal/phrase"
	"ctapi/port/config"
)

// Limit is the time for loading, and for each call. It is longer than any of the library's own time-outs
// for a silent reader, so that those give their better answer first.
const Limit = 45 * time.Second

var (
	// ErrNotOurs refuses a vendor's library, whose code is never run.
	ErrNotOurs = phrase.Errorf("only a copy of ctapi is loaded, never another maker's library")
	// ErrNoProgram is no fault of the library: this PC has no ctapi program that could load it.
	ErrNoProgram = phrase.Errorf("the library was not loaded for a trial")
	// ErrBroken means that the copy cannot be loaded, has crashed, or hangs.
	ErrBroken = phrase.Errorf("the library does not work")
	// ErrBlocked is an ErrBroken: a policy of Windows forbids the copy.
	ErrBlocked = phrase.Mark(ErrBroken, phrase.Errorf("Windows blocks the library"))
)

// Library is a file to load.
type Library struct {
	Path string
	// System and Machine are named as GOOS and GOARCH are.
	System, Machine string
	// Config is the value of config.Variable for the library. Without it, the library searches.
	Config string
}

// Process is a child that has loaded the library. One goroutine at a time may use it.
type Process struct {
	path     string
	limit    time.Duration
	child    *exec.Cmd
	requests io.WriteCloser
	replies  *json.Decoder
	failure  error // once the child is gone
}

// Try loads the library, and calls CT_init and CT_close. A Code as its error means that the library ran.
func Try(ctx context.Context, library Library, port uint16) error {
	p, err := Start(ctx, library)
	if err != nil {
		return err
	}
	defer p.Stop()
	if err := p.Init(ctx, port); err != nil {
		return err
	}
	return p.Close(ctx)
}

// Start loads the library, and calls none of its functions.
func Start(ctx context.Context, library Library) (*Process, error) {
	path, err := filepath.Abs(library.Path)
	if err == nil {
		err = checkOurs(path)
	}
	if err != nil {
		return nil, err
	}
	program, err := programFor(library)
	if err != nil {
		return nil, err
	}
	child := exec.Command(program, Argument, path)
	child.Env = append(os.Environ(), config.Variable+"="+library.Config)
	return start(ctx, child, path, Limit)
}

func start(ctx context.Context, child *exec.Cmd, path string, limit time.Duration) (*Process, error) {
	requests, errIn := child.StdinPipe()
	replies, errOut := child.StdoutPipe()
	err := cmp.Or(errIn, errOut)
	if err == nil {
		err = child.Start()
	}
	if err != nil {
		return nil, phrase.Errorf("%w, since the program for it does not start: %w", ErrNoProgram, err)
	}
	p := &Process{path: path, limit: limit, child: child, requests: requests, replies: json.NewDecoder(replies)}
	if greeting, err := p.receive(ctx); err != nil || greeting.Protocol != protocol {
		p.Stop()
		return nil, cmp.Or(ctx.Err(), phrase.Errorf("%w, since %s is of another version; unpack the whole zip anew", ErrNoProgram, child.Path))
	}
	loaded, err := p.receive(ctx)
	if err == nil && loaded.Fault != "" {
		err = errNotLoaded(path, loaded)
	}
	if err != nil {
		p.Stop()
		return nil, err
	}
	return p, nil
}

// byPolicy are the codes with which Smart App Control and App Control for Business refuse a file:
// ERROR_SYSTEM_INTEGRITY_POLICY_VIOLATION, and the status that it stands for.
var byPolicy = []syscall.Errno{4551, 0xC0E90002}

func errNotLoaded(path string, loaded reply) error {
	if slices.Contains(byPolicy, loaded.Errno) {
		return phrase.Errorf("%w %s, through Smart App Control or a policy of your organisation, and a new copy will not help; "+
			"ask whoever gave you ctapi for a signed one, or put the vendor's library back", ErrBlocked, path)
	}
	return phrase.Errorf("%w: %s cannot be loaded (%s); copy it anew, and see that no virus scanner blocks it", ErrBroken, path, loaded.Fault)
}

// folders are where the zip and the build have the program for each processor, beside the folder of this one.
var folders = map[string][]string{"386": {"32-bit", "windows-386"}, "amd64": {"64-bit", "windows-amd64"}}

func programFor(library Library) (string, error) {
	own, err := os.Executable()
	switch {
	case err != nil:
		return "", phrase.Mark(ErrNoProgram, err)
	case library.System == runtime.GOOS && library.Machine == runtime.GOARCH:
		return own, nil
	case library.System != runtime.GOOS || runtime.GOOS != "windows":
		return "", phrase.Errorf("%w, since it is for another system or processor; run ctapi on the PC that uses it", ErrNoProgram)
	}
	for _, folder := range folders[library.Machine] {
		program := filepath.Join(filepath.Dir(own), "..", folder, "ctapi.exe")
		if _, err := os.Stat(program); err == nil {
			return program, nil
		}
	}
	return "", phrase.Errorf("%w, since that takes the ctapi.exe of its bitness; unpack the whole zip, and start ctapi from there", ErrNoProgram)
}

// Init calls CT_init.
func (p *Process) Init(ctx context.Context, port uint16) error {
	_, err := p.call(ctx, request{Function: ctInit, Port: port})
	return err
}

// Exchange calls CT_data. It returns the answer with its status word, and who has answered.
func (p *Process) Exchange(ctx context.Context, to ctbcs.Address, command []byte) ([]byte, ctbcs.Address, error) {
	r, err := p.call(ctx, request{Function: ctData, To: byte(to), Command: command})
	return r.Answer, ctbcs.Address(r.From), err
}

// Close calls CT_close. The library stays loaded.
func (p *Process) Close(ctx context.Context) error {
	_, err := p.call(ctx, request{Function: ctClose})
	return err
}

// Stop ends the child.
func (p *Process) Stop() {
	if p.child.ProcessState == nil {
		_ = p.child.Process.Kill() // it may have ended by itself
		_ = p.child.Wait()
	}
}

func (p *Process) call(ctx context.Context, r request) (reply, error) {
	if p.failure != nil {
		return reply{}, p.failure
	}
	_ = json.NewEncoder(p.requests).Encode(r) // a child that is gone shows in the reply
	answer, err := p.receive(ctx)
	if err == nil && answer.Code != 0 {
		return reply{}, answer.Code
	}
	return answer, err
}

func (p *Process) receive(ctx context.Context) (reply, error) {
	limited, cancel := context.WithTimeout(ctx, p.limit)
	defer cancel()
	spare := context.AfterFunc(limited, func() { _ = p.child.Process.Kill() })
	var r reply
	if err := p.replies.Decode(&r); spare() && err == nil {
		return r, nil
	}
	p.Stop()
	switch {
	case ctx.Err() != nil:
		p.failure = ctx.Err()
	case errors.Is(limited.Err(), context.DeadlineExceeded):
		p.failure = phrase.Errorf("%w: %s has not answered within %d s; replug the reader, and if the fault stays, copy the library anew",
			ErrBroken, p.path, int(p.limit.Seconds()))
	default:
		p.failure = phrase.Errorf("%w: %s has crashed; copy it anew, and see that no virus scanner blocks it", ErrBroken, p.path)
	}
	return reply{}, p.failure
}

// Code is a return value of the library other than OK. It wraps the error of package icc that it stands for, if any.
type Code int8

// The codes of ctapi.h that have a remedy.
const (
	CodeBusy         Code = -8
	CodeTransmission Code = -10
	// CodeHost is CT_init's answer if there is no reader, service or right, or a faulty configuration.
	CodeHost Code = -127
)

func (c Code) Error() string { return c.Unwrap().Error() }

// Unwrap gives the message.
func (c Code) Unwrap() error {
	switch c {
	case CodeBusy:
		return phrase.Mark(icc.ErrBusy, phrase.Errorf("the library finds the reader in use (code %d); close the practice software", int(c)))
	case CodeTransmission:
		return phrase.Mark(icc.ErrReaderLost, phrase.Errorf("the library has lost the reader (code %d); plug it in again", int(c)))
	case CodeHost:
		return phrase.Mark(icc.ErrReaderLost, phrase.Errorf("the library cannot open the port (code %d); check the reader and the configuration beside the library", int(c)))
	default:
		return phrase.Errorf("the library fails with code %d; turn on its log to learn why", int(c))
	}
}

// OurMark is in the build information of every release of the library.
const OurMark = "path\tctapi\nmod\tctapi\t"

// checkOurs runs in both processes, so that no command line can load a vendor's
// code.
func checkOurs(path string) error {
	const largestOfOurs = 64 << 20
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() || info.Size() > largestOfOurs {
		return ErrNotOurs
	}
	data, err := os.ReadFile(path)
	if err == nil && !bytes.Contains(data, []byte(OurMark)) {
		return ErrNotOurs
	}
	return err
}
