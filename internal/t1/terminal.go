package t1

import (
	"context"
	"time"

	"ctapi/internal/phrase"
)

// A terminal differs from a card in two ways. Its blocks have addresses (NAD).
// And it has its own power, so it can restart unnoticed, with its sequence
// numbers at 0.

// ErrRestarted means that the terminal has reset its counters.
var ErrRestarted = phrase.Errorf("it has started again")

// Route is the two ends of an exchange with a terminal. From is never 0.
type Route struct{ To, From byte }

// terminalAddress is where the terminal itself is reached.
const terminalAddress = 1

func (r Route) nad() byte { return r.To<<4 | r.From }

func (t *Host) isTerminal() bool { return t.nad != 0 }

// Resynchronize resets both sides' sequence numbers to 0, and IFSC to its
// initial value.
func (t *Host) Resynchronize(ctx context.Context, from byte) error {
	t.nad = Route{To: terminalAddress, From: from}.nad()
	t.restart()
	return t.supervise(ctx, block{nad: t.nad, pcb: sResynch})
}

// OpenWith is for terminals that take a command from a special address in place
// of RESYNCH. After it they expect an I-block with N(S) = 0. The number of
// their own next I-block is not known.
func (t *Host) OpenWith(ctx context.Context, route Route, command []byte, limit time.Duration) error {
	t.restart()
	_, _, err := t.Exchange(ctx, route, command, limit)
	t.restart()
	t.awaitsEither = true
	return err
}

// IsAtStart reports whether both sequence numbers are 0, as in a terminal that
// has just been switched on.
func (t *Host) IsAtStart() bool { return !t.sent && !t.awaited }

func (t *Host) restart() {
	t.sent, t.awaited, t.awaitsEither = false, false, false
	t.ifsc = t.options.IFSC
}

// Exchange sends one command to a terminal, and returns the answer and its
// source. After an error the command may have run, and the counters are in doubt.
func (t *Host) Exchange(ctx context.Context, route Route, command []byte, limit time.Duration) (answer []byte, source byte, err error) {
	t.nad, t.deadline = route.nad(), time.Now().Add(limit)
	last, err := t.sendAllButLast(ctx, command)
	if err != nil {
		return nil, 0, err
	}
	first, err := t.deliver(ctx, last)
	answer, err = t.receive(ctx, first, err)
	return answer, t.answeredBy, err
}

// grantResynch sends S(RESYNCH response), and then returns outcome.
func (t *Host) grantResynch(ctx context.Context, request block, outcome error) error {
	if err := t.options.Send(ctx, request.response().frame(t.options.CRC)); err != nil {
		return err
	}
	return outcome
}

// isForUs checks the addresses. The terminal may answer in place of a card, but no other slot may.
func (t *Host) isForUs(in block) bool {
	if !t.isTerminal() {
		return in.nad == 0
	}
	destination, source := in.nad>>4, in.nad&0x0F
	if destination != t.nad&0x0F {
		return in.isUnaddressed()
	}
	return !in.isInformation() || source == t.nad>>4 || source == terminalAddress
}

// isUnaddressed reports the fixed R-block with which an ORGA refuses a block
// that it cannot read. Its N(R) means nothing.
func (b block) isUnaddressed() bool { return b.nad == 0 && b.isReceiveReady() }

// history is what has happened since a block was first sent.
type history struct {
	last   block // the last block that we sent
	paused bool  // there was time for a restart
	taken  bool  // the terminal has begun to work
}

// forbidsRepeat reports an R-block after which we must not send an I-block. A
// terminal that has run the command and then restarted asks for block 0, just
// like one that never got the command. Within a chain, a restarted terminal
// would take the remaining blocks for a new command.
func (h history) forbidsRepeat(in, out block) bool {
	if !in.isReceiveReady() {
		return false
	}
	const errorBits = rCheckError | rOtherError
	asksForFirst := !in.sequence()
	refusesSecond := asksForFirst && out.sequence() && in.pcb&errorBits != 0 // which is not an acknowledgement
	return asksForFirst && h.paused || refusesSecond || h.taken && !out.more()
}
