package ccid

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"ctapi/icc"
	"ctapi/internal/phrase"
	"ctapi/internal/trace"
)

const (
	baseTimeout    = 3 * time.Second
	powerOnTimeout = 10 * time.Second
	briefTimeout   = 250 * time.Millisecond
	readSlice      = 250 * time.Millisecond // how soon a cancellation is noticed
	// commandLimit ends a command whose card or reader asks for more time without end.
	commandLimit = 2 * time.Minute
	maxStale     = 10

	requestAbort     = 0x01
	requestDataRates = 0x03
)

var (
	errSilent  = phrase.Errorf("%w: it does not answer; replug it", icc.ErrReaderLost)
	errGarbled = phrase.Errorf("%w: it sent a malformed message; replug it", icc.ErrReaderLost)
)

// link exchanges messages with a claimed reader. After a fault on the bus it
// stays failed, since commands and answers may no longer pair up.
type link struct {
	descriptor
	pipes   pipes
	failure atomic.Pointer[error]

	exchanging sync.Mutex
	sequence   byte
	buffer     []byte
}

func newLink(p pipes, d descriptor) *link {
	const largestPacket = 1024 // a buffer that ends inside a packet can overflow
	size := (headerLength + max(d.maxPayload, icc.MaxShort+t1Framing) + largestPacket) &^ (largestPacket - 1)
	// An answer that an earlier program left behind is unlikely to match a random number.
	return &link{descriptor: d, pipes: p, sequence: byte(rand.Uint32()), buffer: make([]byte, size)}
}

// warmUp sends up to two messages that may get lost. Some readers lose those
// after a new claim, until the USB data toggles agree again. A lasting fault
// shows in the next command.
func (l *link) warmUp() {
	for range 2 {
		l.sequence++
		command := message{kind: getSlotStatus, sequence: l.sequence}
		err := l.pipes.write(command.bytes(), briefTimeout)
		if err == nil {
			_, err = l.await(context.Background(), command, briefTimeout)
		}
		if !errors.Is(err, errUSBTimeout) {
			return
		}
	}
}

func (l *link) fail(err error) error {
	if errors.Is(err, errUSBTimeout) {
		err = errSilent
	}
	l.failure.CompareAndSwap(nil, &err)
	return err
}

func (l *link) err() error {
	if failure := l.failure.Load(); failure != nil {
		return *failure
	}
	return nil
}

// exchange sends a command and returns its answer. A failed one comes with a slotError.
func (l *link) exchange(ctx context.Context, command message, timeout time.Duration) (message, error) {
	l.exchanging.Lock()
	defer l.exchanging.Unlock()
	answer, err := l.exchangeLocked(ctx, command, timeout)
	if trace.Watched() {
		public := append([]byte{answer.kind}, answer.specific[:]...)
		if command.kind == iccPowerOn {
			public = append(public, answer.data...)
		}
		trace.Note(trace.Event{Call: trace.Message, Sent: command.bytes(), Public: public, Length: len(answer.data)})
	}
	return answer, err
}

func (l *link) exchangeLocked(ctx context.Context, command message, timeout time.Duration) (message, error) {
	if err := l.err(); err != nil {
		return message{}, err
	}
	l.sequence++
	command.sequence = l.sequence
	if err := l.pipes.write(command.bytes(), baseTimeout); err != nil {
		return message{}, l.fail(err)
	}
	answer, err := l.await(ctx, command, timeout)
	switch {
	case err != nil && errors.Is(err, ctx.Err()):
		if abortErr := l.abort(command.slot); abortErr != nil {
			return message{}, errors.Join(err, l.fail(abortErr))
		}
		return message{}, err
	case errors.Is(err, errUSBTimeout):
		_ = l.abort(command.slot) // so that the reader takes commands when it is claimed again
		return message{}, l.fail(err)
	case err != nil:
		return message{}, l.fail(err)
	case answer.failed():
		return answer, slotError{answer.specific[1], answer.card()}
	case answer.kind != answerTypes[command.kind]:
		return message{}, l.fail(errGarbled)
	}
	return answer, nil
}

func (l *link) await(ctx context.Context, command message, timeout time.Duration) (message, error) {
	start := time.Now()
	deadline, limit := start.Add(timeout), start.Add(max(timeout, commandLimit))
	for stale := 0; stale <= maxStale; {
		answer, err := l.receive(ctx, deadline)
		switch {
		case err != nil:
			return message{}, err
		case answer.sequence != command.sequence || answer.slot != command.slot:
			stale++
		case answer.asksForTime():
			if deadline = time.Now().Add(timeout * time.Duration(max(1, answer.specific[1]))); deadline.After(limit) {
				deadline = limit
			}
		default:
			return answer, nil
		}
	}
	return message{}, errGarbled
}

func (l *link) receive(ctx context.Context, deadline time.Time) (message, error) {
	n := 0
	defer func() { clear(l.buffer[:n]) }()
	for n < len(l.buffer) {
		left := time.Until(deadline)
		if left <= 0 {
			return message{}, errUSBTimeout
		}
		more, err := l.pipes.read(l.buffer[n:], min(left, readSlice))
		n += more
		if m, whole := parseMessage(l.buffer[:n]); whole {
			m.data = slices.Clone(m.data)
			return m, nil
		}
		switch {
		case err == nil && n > 0: // an empty packet, as from Gemalto readers on USB 3, is passed over
			return message{}, errGarbled
		case err != nil && !errors.Is(err, errUSBTimeout):
			return message{}, err
		case ctx.Err() != nil:
			return message{}, ctx.Err()
		}
	}
	return message{}, errGarbled
}

// abort ends the slot's running command: a class request, then the same on the bulk pipe (CCID 5.3.1).
func (l *link) abort(slot byte) error {
	l.sequence++
	command := message{kind: abort, slot: slot, sequence: l.sequence}
	if _, err := l.pipes.request(requestAbort, uint16(command.sequence)<<8|uint16(slot), nil, briefTimeout); err != nil {
		return err
	}
	if err := l.pipes.write(command.bytes(), briefTimeout); err != nil {
		return err
	}
	_, err := l.await(context.Background(), command, briefTimeout)
	return err
}

// cardIn reads a slot's status. Some readers mark the answer for an empty slot as failed.
func cardIn(answer message, err error) (cardStatus, error) {
	var failed slotError
	if errors.As(err, &failed) && failed.code != codeBusy {
		err = nil
	}
	return answer.card(), err
}
