// Package mkt drives a real card terminal (Multifunktionales Kartenterminal) on
// a serial line or a USB COM port. Such a terminal carries out CT-BCS and the
// VK-Modul itself, so commands and answers pass unchanged, in blocks of T=1.
//
// It is not meant for outside use: other programs need only [ctapi/client] and [ctapi/insured].
package mkt

import (
	"context"
	"errors"
	"slices"
	"time"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/internal/panics"
	"ctapi/internal/phrase"
	"ctapi/mkt/internal/serialport"
)

const (
	// busyTimeout is for a program that is about to give the port back.
	busyTimeout = 3 * time.Second
	// closeTimeout bounds how long Close waits for a call that is stuck in a driver.
	closeTimeout = 2 * time.Second
)

// Options say which terminal to open, and how.
type Options struct {
	// Device is a path, or a name such as COM4. Without it, Windows takes the
	// COM port of Number. Linux, and Windows for the number 0, take the one terminal that Attached lists.
	Device string
	Number uint16
	// Baud is 9600, 19200, 38400, 57600 or 115200. With 0 these are tried in turn, LikelyBaud first.
	Baud, LikelyBaud int
	// Mobile lets ERASE BINARY pass although the terminal answers RESET CT as a stationary one does.
	Mobile bool
	// Reserve, if set, may refuse the port before it is first opened. It gets the
	// port's canonical name.
	Reserve func(port string) error
}

// Terminal takes one command at a time, from any goroutine.
type Terminal struct {
	options  Options
	openPort func(name string) (serialPort, error)
	ctx      context.Context
	cancel   context.CancelFunc

	busy        chan struct{} // full while a command runs
	link        *link         // nil while the port is gone
	linkState   linkState
	filter      commandFilter
	failedReads *failedReads
}

// Open takes the port for this process alone, and finds the terminal on it.
func Open(ctx context.Context, options Options) (*Terminal, error) {
	return open(ctx, options, func(name string) (serialPort, error) { return serialport.Open(name) })
}

func open(ctx context.Context, options Options, openPort func(string) (serialPort, error)) (*Terminal, error) {
	if options.Baud != 0 && !slices.Contains(rates, options.Baud) {
		return nil, phrase.Errorf("no terminal runs at %d baud; take the rate from its menu", options.Baud)
	}
	device, err := options.device()
	if err == nil && options.Reserve != nil {
		err = options.Reserve(serialport.Canonical(device))
	}
	if err != nil {
		return nil, err
	}
	t := &Terminal{options: options, openPort: openPort, busy: make(chan struct{}, 1), filter: commandFilter{mobile: options.Mobile}}
	t.failedReads = failedReadsOf(options.namedDevice())
	if err := t.connect(ctx, device); err != nil {
		return nil, err
	}
	if err := t.link.prepare(ctx, false); err != nil {
		t.disconnect()
		return nil, err
	}
	t.ctx, t.cancel = context.WithCancel(context.Background())
	return t, nil
}

// lock uses no mutex, since waiting for one stops the clock of testing/synctest.
func (t *Terminal) lock() { t.busy <- struct{}{} }

func (t *Terminal) unlock() { <-t.busy }

func (t *Terminal) connect(ctx context.Context, device string) error {
	port, err := t.openPort(device)
	for end := time.Now().Add(busyTimeout); errors.Is(err, icc.ErrBusy) && time.Now().Before(end) && ctx.Err() == nil; {
		time.Sleep(cancelCheck)
		port, err = t.openPort(device)
	}
	if err == nil {
		t.link = newLink(device, port, t.options, &t.linkState)
		t.link.onHandshake = t.filter.forgetCards
	}
	return err
}

func (t *Terminal) disconnect() {
	if t.link != nil {
		t.link.note(fault)
		t.link.wire.port.Close()
		t.link = nil
	}
}

// Line returns the port and the rate at which the terminal has answered, or nothing while the port is gone.
func (t *Terminal) Line() (device string, baud int) {
	t.lock()
	defer t.unlock()
	if t.link == nil {
		return "", 0
	}
	return t.link.device, t.link.baud
}

// Exchange carries out one command and puts the answer into buffer, which may
// overlap command. After an error, buffer is untouched, and the command has run
// once or not at all. The errors are ctbcs.ErrInvalid, ctbcs.ErrClosed,
// icc.ErrShortBuffer, icc.ErrBusy and icc.ErrReaderLost.
func (t *Terminal) Exchange(to ctbcs.Address, command, buffer []byte) (ctbcs.Result, error) {
	if len(command) < 4 || to > ctbcs.MaxSlots {
		return ctbcs.Result{}, ctbcs.ErrInvalid
	}
	t.lock()
	defer t.unlock()
	answer, source, err := t.answer(to, command, len(buffer))
	defer clear(answer.Data)
	t.failedReads.learn(to, command, answer, err == nil)
	if err != nil {
		return ctbcs.Result{}, err
	}
	answer.Append(buffer[:0])
	return ctbcs.Result{Source: source, Length: answer.Len(), Status: answer.Status, Cause: answer.Cause}, nil
}

// answer gives icc.ErrShortBuffer together with the answer that does not fit the room.
func (t *Terminal) answer(to ctbcs.Address, command []byte, room int) (icc.Response, ctbcs.Address, error) {
	switch {
	case room < 2:
		return icc.Response{}, 0, icc.ErrShortBuffer
	case t.ctx.Err() != nil:
		return icc.Response{}, 0, ctbcs.ErrClosed
	}
	answer, source, err := t.transmit(to, command)
	switch {
	case err != nil && t.ctx.Err() != nil:
		err = ctbcs.ErrClosed
	case err == nil && answer.Len() > room:
		err = icc.ErrShortBuffer
	}
	return answer, source, err
}

func (t *Terminal) transmit(to ctbcs.Address, command []byte) (answer icc.Response, source ctbcs.Address, err error) {
	if refusal, refused := t.refuse(to, command); refused {
		return refusal, to, nil
	}
	if err = t.prepare(to, command); err == nil {
		if refusal, refused := t.refuse(to, command); refused { // a restart has made us forget the cards
			return refusal, to, nil
		}
		answer, source, err = t.link.exchange(t.ctx, to, command)
	}
	if err != nil {
		t.filter.forgetCards()
		if t.link != nil && t.link.wire.broken {
			t.disconnect() // or Linux would give the terminal another name when it is back
		}
		return icc.Response{}, 0, err
	}
	t.filter.learn(to, command, answer)
	return answer, source, nil
}

func (t *Terminal) refuse(to ctbcs.Address, command []byte) (icc.Response, bool) {
	cause := t.filter.check(to, command)
	if cause == nil {
		cause = t.failedReads.check(to, command, t.filter.mayHoldRecords())
	}
	return icc.Response{Status: icc.NotAllowed, Cause: cause}, cause != nil
}

var errUnplugged = phrase.Errorf("%w: the terminal was unplugged; RESET CT looks for it again", icc.ErrReaderLost)

// prepare opens a port again that was gone. A card command does not, since
// another terminal may be there now, with another patient's card.
func (t *Terminal) prepare(to ctbcs.Address, command []byte) error {
	if t.link != nil {
		err := t.link.prepare(t.ctx, isResetCT(to, command))
		if !t.link.wire.broken {
			return err
		}
		t.disconnect()
	}
	if to != ctbcs.CardTerminal {
		return errUnplugged
	}
	device, err := t.options.device()
	if err == nil {
		err = t.connect(t.ctx, device)
	}
	if err != nil {
		return err
	}
	return t.link.prepare(t.ctx, false)
}

// Close ends a wait and gives the port back. It sends nothing, so the terminal
// keeps its cards active and remembers which record it has delivered.
func (t *Terminal) Close() {
	t.cancel()
	done := panics.Go(func() {
		t.lock()
		defer t.unlock()
		t.disconnect()
	})
	select {
	case <-done:
	case <-time.After(closeTimeout):
	}
}
