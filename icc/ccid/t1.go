package ccid

import (
	"bytes"
	"context"
	"errors"
	"time"

	"ctapi/icc"
	"ctapi/internal/phrase"
)

const (
	maxRetries  = 3
	defaultIFSD = 32
)

var (
	errBlocks   = phrase.Errorf("%w: T=1 blocks keep failing; clean the contacts", icc.ErrCardLost)
	errAborted  = phrase.Errorf("%w: it aborted the command", icc.ErrCardLost)
	errEndless  = phrase.Errorf("%w: it asks for more time without end", icc.ErrCardLost)
	errBadBlock = phrase.Errorf("a block was lost or damaged")
)

// t1 is the block protocol of ISO 7816-3, 11, for readers that leave it to the host.
type t1 struct {
	transfer    func(ctx context.Context, frame []byte, wtx byte) ([]byte, error)
	crc         bool
	initialIFSC int
	maxIFSC     int // what fits the reader's messages
	ifsd        int
	readerIFSD  bool // the reader has announced it by itself

	ifsc          int
	sent, awaited bool // the sequence bits of our next I-block and the card's
	deadline      time.Time
}

func newT1(transfer func(context.Context, []byte, byte) ([]byte, error), p icc.Parameters, d descriptor) *t1 {
	t := &t1{transfer: transfer, crc: p.CRC, ifsd: d.ifsd, readerIFSD: d.has(autoIFSD)}
	t.maxIFSC = min(maxBlockSize, d.maxPayload-t1Framing)
	t.initialIFSC = min(max(1, int(p.IFSC)), t.maxIFSC)
	t.ifsc = t.initialIFSC
	return t
}

// announceIFSD asks for longer blocks. A card that does not follow keeps sending short ones.
func (t *t1) announceIFSD(ctx context.Context) error {
	if t.readerIFSD || t.ifsd <= defaultIFSD {
		return nil
	}
	if err := t.supervise(ctx, block{sIFS, []byte{byte(t.ifsd)}}); !errors.Is(err, errBlocks) {
		return err
	}
	return nil
}

// transceive sends one command. It is sent again only if the card cannot have had all of it.
func (t *t1) transceive(ctx context.Context, command []byte) ([]byte, error) {
	t.deadline = time.Now().Add(commandLimit)
	last, err := t.sendAllButLast(ctx, command)
	if errors.Is(err, errBlocks) {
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

func (t *t1) sendAllButLast(ctx context.Context, command []byte) (block, error) {
	for len(command) > t.ifsc {
		part := command[:t.ifsc]
		if _, err := t.deliver(ctx, block{bit(t.sent, iSequence) | iMore, part}); err != nil {
			return block{}, err
		}
		command, t.sent = command[len(part):], !t.sent
	}
	return block{bit(t.sent, iSequence), command}, nil
}

// prologue is the start of the I-block that a PIN pad will send.
func (t *t1) prologue(length int) [3]byte { return [3]byte{0, bit(t.sent, iSequence), byte(length)} }

// resume takes over with the card's first frame after a PIN pad's I-block.
func (t *t1) resume(ctx context.Context, frame []byte) ([]byte, error) {
	t.deadline = time.Now().Add(commandLimit)
	in, err := t.parse(frame, nil)
	// That block held the PIN, so it cannot be repeated: only the answer can be asked for.
	first, err := t.pursue(ctx, t.receiveReady(0), in, err)
	return t.receive(ctx, first, err)
}

// receive gathers an answer, whose first block also confirms our last.
func (t *t1) receive(ctx context.Context, in block, err error) ([]byte, error) {
	t.sent = !t.sent
	var answer []byte
	for ; err == nil; in, err = t.deliver(ctx, t.receiveReady(0)) {
		t.awaited = !t.awaited
		answer = append(answer, in.info...)
		clear(in.info)
		if len(answer) > icc.MaxExtended+2 {
			return nil, errOversized
		}
		if !in.more() {
			return answer, nil
		}
	}
	if errors.Is(err, errBlocks) { // the command may have run, so it ends in an error even if this works
		if failure := t.resynchronize(ctx); !errors.Is(failure, errBlocks) && failure != nil {
			return nil, failure
		}
	}
	return nil, err
}

func (t *t1) receiveReady(fault byte) block {
	return block{pcb: rBlock | bit(t.awaited, rSequence) | fault}
}

// deliver sends a block and returns the card's next I-block, or its R-block if ours is chained.
func (t *t1) deliver(ctx context.Context, out block) (block, error) {
	in, err := t.roundTrip(ctx, out, 0)
	return t.pursue(ctx, out, in, err)
}

// pursue follows the rules of 11.6 from the card's first reaction to out.
func (t *t1) pursue(ctx context.Context, out, in block, err error) (block, error) {
	for faults := 0; time.Now().Before(t.deadline); {
		var next block
		var wtx byte
		switch request := len(in.info) == 1; {
		case errors.Is(err, errBadBlock):
			next = t.receiveReady(rCheckError)
		case err != nil:
			return block{}, err
		case in.isInformation() && !out.more() && in.sequence() == t.awaited,
			in.isReceiveReady() && out.more() && in.sequence() != out.sequence():
			return in, nil
		case in.isReceiveReady() && out.isInformation() && in.sequence() == out.sequence():
			next = out // the card's sequence check keeps it from running twice
		case in.pcb == sWTX && request:
			next, wtx = block{sWTX | sResponse, in.info}, in.info[0]
		case in.pcb == sIFS && request && in.info[0] != 0 && in.info[0] <= maxBlockSize:
			next, t.ifsc = block{sIFS | sResponse, in.info}, min(int(in.info[0]), t.maxIFSC)
		case in.pcb == sAbort:
			_, _ = t.roundTrip(ctx, block{pcb: sAbort | sResponse}, 0)
			return block{}, errAborted
		default:
			next = t.receiveReady(rOtherError)
		}
		if next.pcb&sResynch != sResynch {
			if faults++; faults > maxRetries {
				return block{}, errBlocks
			}
		}
		if err := ctx.Err(); err != nil {
			return block{}, err
		}
		in, err = t.roundTrip(ctx, next, wtx)
	}
	return block{}, errEndless
}

func (t *t1) resynchronize(ctx context.Context) error {
	if err := t.supervise(ctx, block{pcb: sResynch}); err != nil {
		return err
	}
	t.sent, t.awaited, t.ifsc, t.readerIFSD = false, false, t.initialIFSC, false
	return t.announceIFSD(ctx)
}

// supervise sends an S-request until its response comes.
func (t *t1) supervise(ctx context.Context, request block) error {
	for range maxRetries {
		in, err := t.roundTrip(ctx, request, 0)
		if err == nil && in.pcb == request.pcb|sResponse && bytes.Equal(in.info, request.info) {
			return nil
		}
		if err != nil && !errors.Is(err, errBadBlock) {
			return err
		}
	}
	return errBlocks
}

func (t *t1) roundTrip(ctx context.Context, out block, wtx byte) (block, error) {
	return t.parse(t.transfer(ctx, out.frame(t.crc), wtx))
}

// parse gives errBadBlock for every fault that the protocol can mend.
func (t *t1) parse(frame []byte, err error) (block, error) {
	var failed slotError
	if errors.As(err, &failed) && failed.card == cardActive &&
		(failed.code == codeMute || failed.code == codeParity || failed.code == codeOverrun) {
		return block{}, errBadBlock
	}
	if err != nil {
		return block{}, err
	}
	if in, ok := parseBlock(frame, t.crc); ok {
		return in, nil
	}
	return block{}, errBadBlock
}
