package mkt

import (
	"context"
	"errors"
	"time"

	"ctapi/internal/phrase"
	"ctapi/internal/t1"
	"ctapi/internal/tlv"
)

// serialPort is what we need of a serialport.Port.
type serialPort interface {
	SetBaud(baud int) error
	Read(buffer []byte, timeout time.Duration) (int, error)
	Damaged() bool
	Write(data []byte) error
	Close()
}

// The limits of docs/serial.md.
const (
	handshakeWait = time.Second            // for the answer to an opening
	blockWait     = 5 * time.Second        // for the answer to a command, beside the time that it or WTX names
	repeatWait    = 2 * time.Second        // for the answer to an R-block
	byteWait      = 500 * time.Millisecond // within a block
	frameLimit    = 2 * time.Second        // for a whole block, or the rest of a damaged one
	quietTime     = 50 * time.Millisecond  // after which a damaged block is over
	refusalLimit  = time.Second            // a later refusal may come from a terminal that has restarted
	cancelCheck   = 100 * time.Millisecond // how soon a wait notices Close
)

const (
	prologueLength = 3
	longestFrame   = prologueLength + 255 + 1

	pcbNoInformation = 0x80
	pcbKind          = 0xC0
	pcbReceiveReady  = 0x80
	pcbResynch       = 0xC0
	pcbResynched     = 0xE0
)

var errSilent = phrase.Errorf("the terminal is silent")

// wire cuts the bytes of a port into blocks, and keeps their time limits.
type wire struct {
	port serialPort
	// inHandshake makes silence final, since another rate may be the right one.
	inHandshake bool
	userWait    time.Duration // the waiting time that the current command names
	limit       time.Time     // for the current command
	deadline    time.Time     // until when the terminal may be silent
	heard       bool          // a byte has come during this command
	broken      bool          // the port has failed, and must be opened again
}

// begin sets the limits of the next command or opening.
func (w *wire) begin(inHandshake bool, userWait, limit time.Duration) {
	*w = wire{port: w.port, broken: w.broken, inHandshake: inHandshake, userWait: userWait, limit: time.Now().Add(limit)}
}

// send is a t1.Options.Send.
func (w *wire) send(ctx context.Context, frame []byte) error {
	defer clear(frame)
	if err := ctx.Err(); err != nil {
		return err
	}
	return w.noteFailure(w.port.Write(frame))
}

func (w *wire) noteFailure(err error) error {
	w.broken = w.broken || err != nil
	return err
}

// transfer is a t1.Transfer.
func (w *wire) transfer(ctx context.Context, frame []byte, wtx byte) ([]byte, error) {
	pcb := frame[1]
	if err := w.send(ctx, frame); err != nil {
		return nil, err
	}
	sent := time.Now()
	w.extendWait(sent, w.timeout(pcb, wtx))
	for {
		in, err := w.receive(ctx)
		switch {
		case errors.Is(err, errSilent) && !w.inHandshake:
			return nil, t1.ErrBadBlock
		case err != nil:
			return nil, err
		case isLeftOver(in[1], pcb) && time.Now().Before(w.deadline):
			clear(in)
			continue
		case in[1]&pcbKind == pcbReceiveReady && time.Since(sent) > refusalLimit:
			return nil, t1.ErrBadBlock
		}
		return in, nil
	}
}

// isLeftOver reports the answer to an earlier block: to a command that was given up, or to a RESYNCH that was repeated.
func isLeftOver(theirs, ours byte) bool {
	if ours == pcbResynch {
		return theirs&pcbNoInformation == 0
	}
	return theirs == pcbResynched
}

func (w *wire) timeout(pcb, wtx byte) time.Duration {
	switch {
	case wtx > 0:
		return blockWait + time.Duration(wtx)*time.Second
	case w.inHandshake:
		return handshakeWait
	case pcb&pcbKind == pcbReceiveReady:
		return repeatWait
	}
	return blockWait + w.userWait
}

// extendWait never shortens the wait: noise must not end one that the host has asked for.
func (w *wire) extendWait(from time.Time, timeout time.Duration) {
	if due := from.Add(timeout); due.After(w.deadline) {
		w.deadline = due
	}
	if w.deadline.After(w.limit) {
		w.deadline = w.limit
	}
}

// receive returns a frame whose length, parity and check byte are right.
func (w *wire) receive(ctx context.Context) ([]byte, error) {
	frame := make([]byte, longestFrame)
	n, err := w.read(ctx, frame[:prologueLength], time.Until(w.deadline))
	if err != nil {
		return nil, err
	}
	if n == 0 {
		return nil, errSilent
	}
	w.heard = true
	length := func() int { return prologueLength + int(frame[2]) + 1 }
	for end := time.Now().Add(frameLimit); n < length() && time.Now().Before(end); {
		more, err := w.read(ctx, frame[n:length()], byteWait)
		if err != nil {
			clear(frame)
			return nil, err
		}
		if more == 0 {
			break
		}
		n += more
	}
	if !w.port.Damaged() && n == length() && tlv.XOR(frame[:n]) == 0 {
		return frame[:n], nil
	}
	clear(frame)
	if _, err := w.discard(ctx, quietTime); err != nil {
		return nil, err
	}
	return nil, t1.ErrBadBlock
}

// read returns at least one byte, or none after timeout.
func (w *wire) read(ctx context.Context, buffer []byte, timeout time.Duration) (int, error) {
	for end := time.Now().Add(timeout); ctx.Err() == nil; {
		left := max(0, time.Until(end))
		n, err := w.port.Read(buffer, min(left, cancelCheck))
		if n > 0 || err != nil || left == 0 {
			return n, w.noteFailure(err)
		}
	}
	return 0, ctx.Err()
}

// discard drops bytes until the line has been quiet for a time, and reports whether there were any.
func (w *wire) discard(ctx context.Context, quiet time.Duration) (found bool, err error) {
	var waste [longestFrame]byte
	defer clear(waste[:])
	defer func() {
		if found {
			w.port.Damaged() // clears the flag, which would otherwise spoil the next block
		}
	}()
	for end := time.Now().Add(frameLimit); time.Now().Before(end); {
		if n, err := w.read(ctx, waste[:], quiet); n == 0 {
			return found, err
		}
		found, quiet = true, quietTime
	}
	return found, nil
}
