// Package t1 is the host's side of the block protocol T=1 (ISO 7816-3, 11).
package t1

import (
	"bytes"
	"context"
	"errors"
	"time"

	"ctapi/internal/phrase"
)

const (
	maxRetries  = 3
	defaultIFSD = 32
)

var (
	// ErrBadBlock is what a Transfer returns for every fault from which the
	// protocol can recover.
	ErrBadBlock = phrase.Errorf("a block was lost or damaged")
	// ErrBlocks means that the retries have failed too.
	ErrBlocks = phrase.Errorf("T=1 blocks keep failing")
	// ErrAborted means that the other side gave up the command.
	ErrAborted = phrase.Errorf("it aborted the command")
	// ErrEndless means that a command has exceeded Options.Limit.
	ErrEndless = phrase.Errorf("it asks for more time without end")
	// ErrOversized means that an answer has exceeded Options.MaxAnswer.
	ErrOversized = phrase.Errorf("the answer is longer than any card's")
)

// Transfer sends a frame and returns the next one. A wtx above 0 multiplies the waiting time.
type Transfer func(ctx context.Context, frame []byte, wtx byte) ([]byte, error)

// Options describe the line and the other side.
type Options struct {
	Transfer Transfer
	CRC      bool // in place of the XOR check byte
	IFSC     int  // the longest information field that the other side takes at first
	MaxIFSC  int  // the longest that the line carries
	IFSD     int  // the length to ask for
	// IFSDAnnounced says that the reader has asked for IFSD by itself.
	IFSDAnnounced bool
	Limit         time.Duration // for one command
	MaxAnswer     int
	// Send sends a frame that has no answer. Only a terminal needs it.
	Send func(ctx context.Context, frame []byte) error
}

// Host holds the state of the protocol. It is for one goroutine at a time.
type Host struct {
	options       Options
	ifsc          int
	sent, awaited bool // the sequence bits of our next I-block and the card's
	deadline      time.Time

	// For a terminal only.
	nad          byte // of the command under way
	answeredBy   byte // the source of the last I-block
	awaitsEither bool // the number of the terminal's next I-block is not known
}

// New starts with both counters at 0.
func New(options Options) *Host {
	options.IFSC = min(max(1, options.IFSC), options.MaxIFSC)
	return &Host{options: options, ifsc: options.IFSC}
}

// IFSC is the longest information field that the other side takes now.
func (t *Host) IFSC() int { return t.ifsc }

// AnnounceIFSD sends S(IFS request) to ask for longer blocks. A card that does
// not confirm it keeps sending short ones.
func (t *Host) AnnounceIFSD(ctx context.Context) error {
	if t.options.IFSDAnnounced || t.options.IFSD <= defaultIFSD {
		return nil
	}
	if err := t.supervise(ctx, block{pcb: sIFS, info: []byte{byte(t.options.IFSD)}}); !errors.Is(err, ErrBlocks) {
		return err
	}
	return nil
}

// Transceive sends one command. It repeats the command only if the card cannot
// have received all of it.
func (t *Host) Transceive(ctx context.Context, command []byte) ([]byte, error) {
	t.deadline = time.Now().Add(t.options.Limit)
	last, err := t.sendAllButLast(ctx, command)
	if errors.Is(err, ErrBlocks) {
		if err = t.resynchronize(ctx); err == nil {
			last, err = t.sendAllButLast(ctx, command)
		}
	}
	if err != nil {
		return nil, err
	}
	first, err := t.deliver(ctx, last)
	return t.receive(ctx, first, err)
}

func (t *Host) sendAllButLast(ctx context.Context, command []byte) (block, error) {
	for len(command) > t.ifsc {
		part := command[:t.ifsc]
		if _, err := t.deliver(ctx, block{nad: t.nad, pcb: bit(t.sent, iSequence) | iMore, info: part}); err != nil {
			return block{}, err
		}
		command, t.sent = command[len(part):], !t.sent
	}
	return block{nad: t.nad, pcb: bit(t.sent, iSequence), info: command}, nil
}

// Prologue is the start of the I-block that a PIN pad will send.
func (t *Host) Prologue(length int) [3]byte { return [3]byte{0, bit(t.sent, iSequence), byte(length)} }

// Resume takes over with the card's first frame after a PIN pad's I-block.
func (t *Host) Resume(ctx context.Context, frame []byte) ([]byte, error) {
	t.deadline = time.Now().Add(t.options.Limit)
	in, err := t.parse(frame, nil)
	// That block held the PIN, so it cannot be repeated: only the answer can be asked for.
	first, err := t.awaitReply(ctx, t.receiveReady(0), in, err)
	return t.receive(ctx, first, err)
}

// receive gathers an answer, whose first block also confirms our last.
func (t *Host) receive(ctx context.Context, in block, err error) ([]byte, error) {
	t.sent = !t.sent
	var answer []byte
	for ; err == nil; in, err = t.deliver(ctx, t.receiveReady(0)) {
		t.awaited, t.awaitsEither = !in.sequence(), false
		t.answeredBy = in.nad & 0x0F
		answer = append(answer, in.info...)
		clear(in.info)
		if len(answer) > t.options.MaxAnswer {
			clear(answer)
			return nil, ErrOversized
		}
		if !in.more() {
			return answer, nil
		}
	}
	clear(answer)
	if errors.Is(err, ErrBlocks) && !t.isTerminal() { // the command may have run, so it ends in an error even if this works
		if failure := t.resynchronize(ctx); !errors.Is(failure, ErrBlocks) && failure != nil {
			return nil, failure
		}
	}
	return nil, err
}

func (t *Host) receiveReady(fault byte) block {
	return block{nad: t.nad, pcb: rBlock | bit(t.awaited, rSequence) | fault}
}

// deliver sends a block and returns the card's next I-block, or its R-block if ours is chained.
func (t *Host) deliver(ctx context.Context, out block) (block, error) {
	in, err := t.roundTrip(ctx, out, 0)
	return t.awaitReply(ctx, out, in, err)
}

// awaitReply follows the rules of 11.6 from the other side's first reaction to out.
func (t *Host) awaitReply(ctx context.Context, out, in block, err error) (block, error) {
	past := history{last: out}
	for faults := 0; time.Now().Before(t.deadline); {
		var next block
		var wtx byte
		switch request := len(in.info) == 1; {
		case errors.Is(err, ErrBadBlock):
			next = t.receiveReady(rCheckError)
			past.paused = true
		case err != nil:
			return block{}, err
		case t.isTerminal() && in.isUnaddressed():
			next = past.last
		case t.isTerminal() && in.pcb == sResynch:
			return block{}, t.grantResynch(ctx, in, ErrRestarted)
		case t.isTerminal() && past.forbidsRepeat(in, out):
			next = t.receiveReady(rOtherError)
		case in.isInformation() && !out.more() && (in.sequence() == t.awaited || t.awaitsEither),
			in.isReceiveReady() && out.more() && in.sequence() != out.sequence():
			return in, nil
		case t.isTerminal() && in.more() && out.isInformation():
			// A chained block cannot be a repeat of the last answer's final block. Our
			// R-block would acknowledge it, and we would get an answer without its
			// start.
			return block{}, ErrRestarted
		case in.isReceiveReady() && out.isInformation() && in.sequence() == out.sequence():
			next = out // the other side's sequence check keeps it from running twice
		case in.pcb == sWTX && request:
			next, wtx = in.response(), in.info[0]
			past.paused, past.taken = true, true
		case in.pcb == sIFS && request && in.info[0] != 0 && in.info[0] <= maxBlockSize:
			next = in.response()
			t.ifsc = min(int(in.info[0]), t.options.MaxIFSC)
			past.taken = true
		case in.pcb == sAbort:
			_, _ = t.roundTrip(ctx, block{nad: t.nad, pcb: sAbort | sResponse}, 0)
			return block{}, ErrAborted
		default:
			next = t.receiveReady(rOtherError)
		}
		if granted := err == nil && next.pcb == in.pcb|sResponse && next.pcb&sResynch == sResynch; !granted {
			faults++
		}
		if faults > maxRetries {
			return block{}, ErrBlocks
		}
		if err := ctx.Err(); err != nil {
			return block{}, err
		}
		past.last = next
		in, err = t.roundTrip(ctx, next, wtx)
	}
	return block{}, ErrEndless
}

func (t *Host) resynchronize(ctx context.Context) error {
	if err := t.supervise(ctx, block{pcb: sResynch}); err != nil {
		return err
	}
	t.sent, t.awaited, t.ifsc, t.options.IFSDAnnounced = false, false, t.options.IFSC, false
	return t.AnnounceIFSD(ctx)
}

// supervise sends an S-request until its response comes.
func (t *Host) supervise(ctx context.Context, request block) error {
	for range maxRetries {
		in, err := t.roundTrip(ctx, request, 0)
		if err == nil && in.pcb == request.pcb|sResponse && bytes.Equal(in.info, request.info) {
			return nil
		}
		if err == nil && t.isTerminal() && in.pcb == sResynch {
			return t.grantResynch(ctx, in, nil)
		}
		if err != nil && !errors.Is(err, ErrBadBlock) {
			return err
		}
	}
	return ErrBlocks
}

func (t *Host) roundTrip(ctx context.Context, out block, wtx byte) (block, error) {
	return t.parse(t.options.Transfer(ctx, out.frame(t.options.CRC), wtx))
}

// parse returns ErrBadBlock for every fault from which the protocol can
// recover.
func (t *Host) parse(frame []byte, err error) (block, error) {
	if err != nil {
		return block{}, err
	}
	if in, ok := parseBlock(frame, t.options.CRC); ok && t.isForUs(in) {
		return in, nil
	}
	return block{}, ErrBadBlock
}
