package mkt

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/internal/phrase"
	"ctapi/internal/product"
	"ctapi/internal/t1"
	"ctapi/internal/trace"
)

const (
	hostAddress = 2
	// openerAddress is the source of the RESET CT with which medMobile and eHealth500 are opened.
	openerAddress = 6

	firstBlockSize   = 32
	longestBlockSize = 254

	// commandLimit ends a command whose terminal asks for more time without end.
	commandLimit = 2 * time.Minute
	// openingLimit is for the opening by RESET CT, during which the terminal may ask for time.
	openingLimit = 5 * time.Second
)

var rates = product.BaudRates()

// foundRates remembers each device's rate, so that hosts that open the terminal
// for each card do not search every time.
var foundRates = struct {
	sync.Mutex
	of map[string]int
}{of: map[string]int{}}

// link is T=1 on an open port.
type link struct {
	device  string
	options Options
	wire    wire
	blocks  *t1.Host
	state   *linkState // the Terminal's, since it outlasts a port that is unplugged
	baud    int        // as the port is set
	// onHandshake is called when the terminal may have restarted.
	onHandshake func()
}

func newLink(device string, port serialPort, options Options, state *linkState) *link {
	l := &link{device: device, options: options, wire: wire{port: port}, state: state}
	l.blocks = t1.New(t1.Options{
		Transfer:  l.wire.transfer,
		Send:      l.wire.send,
		IFSC:      firstBlockSize,
		MaxIFSC:   longestBlockSize,
		MaxAnswer: icc.MaxExtended + 2,
	})
	return l
}

func (l *link) note(event linkEvent) { *l.state = l.state.after(event) }

// prepare makes the link ready for a command. With mayHaveRestarted, it allows for a terminal that was switched off and on.
func (l *link) prepare(ctx context.Context, mayHaveRestarted bool) error {
	stray, err := l.wire.discard(ctx, 0)
	if err != nil {
		return err
	}
	if stray {
		l.note(strayBytes)
	}
	if mayHaveRestarted && !l.blocks.IsAtStart() {
		l.note(possibleRestart)
	}
	if l.state.isOpen() {
		return nil
	}
	l.onHandshake()
	if err = l.handshake(ctx); err == nil {
		_, err = l.wire.discard(ctx, 0)
	}
	if err != nil {
		l.note(fault)
	}
	return err
}

// candidates returns the rates to try. The first comes again at the end, in case a block was lost.
func (l *link) candidates() []int {
	if l.options.Baud != 0 {
		return []int{l.options.Baud, l.options.Baud}
	}
	foundRates.Lock()
	defer foundRates.Unlock()
	var order []int
	for _, rate := range append([]int{l.options.LikelyBaud, foundRates.of[l.device]}, rates...) {
		if slices.Contains(rates, rate) && !slices.Contains(order, rate) {
			order = append(order, rate)
		}
	}
	return append(order, order[0])
}

// handshake finds the rate and the opening. It tries RESET CT last.
func (l *link) handshake(ctx context.Context) error {
	candidates, heard := l.candidates(), false
	try := func(baud int, opening func(context.Context) error) (done bool, err error) {
		err = l.open(ctx, baud, opening)
		heard = heard || l.wire.heard
		return err == nil || l.wire.broken || ctx.Err() != nil, err
	}
	if l.state.triesResynch() {
		for _, baud := range candidates {
			if done, err := try(baud, l.resynch); done {
				return err
			}
		}
	}
	if l.state.triesReset() {
		if done, err := try(candidates[0], l.reset); done {
			return err
		}
	}
	if heard {
		return phrase.Errorf("%w: what comes from %s is not a terminal's answer; check the keys `device` and `baud`, and that the terminal's menu says T=1", icc.ErrReaderLost, l.device)
	}
	return l.errSilent()
}

func (l *link) errSilent() error {
	return phrase.Errorf("%w: no terminal answers on %s; switch it on, and check its cable and that its menu says T=1", icc.ErrReaderLost, l.device)
}

func (l *link) open(ctx context.Context, baud int, opening func(context.Context) error) error {
	if baud != l.baud {
		if err := l.wire.noteFailure(l.wire.port.SetBaud(baud)); err != nil {
			return err
		}
		l.baud = baud
	}
	if err := opening(ctx); err != nil {
		return err
	}
	foundRates.Lock()
	defer foundRates.Unlock()
	foundRates.of[l.device] = baud
	return nil
}

func (l *link) resynch(ctx context.Context) error {
	l.wire.begin(true, 0, handshakeWait)
	err := l.blocks.Resynchronize(ctx, hostAddress)
	if err == nil {
		l.note(resynchAnswered)
	}
	return err
}

func (l *link) reset(ctx context.Context) error {
	l.wire.begin(true, 0, openingLimit)
	route := t1.Route{To: byte(ctbcs.CardTerminal), From: openerAddress}
	err := l.blocks.OpenWith(ctx, route, []byte{terminalClass, insReset, 0, 0, 0}, openingLimit)
	if err == nil {
		l.note(resetAnswered)
	}
	return err
}

// exchange sends a command once. The caller wipes the answer.
func (l *link) exchange(ctx context.Context, to ctbcs.Address, command []byte) (icc.Response, ctbcs.Address, error) {
	wait := userWait(to, command)
	l.wire.begin(false, wait, wait+commandLimit)
	answer, source, err := l.blocks.Exchange(ctx, t1.Route{To: byte(to), From: hostAddress}, command, wait+commandLimit)
	trace.Answered(trace.Event{To: byte(to), From: source, Sent: command}, answer)
	if err != nil {
		l.note(fault)
		return icc.Response{}, 0, l.explain(err)
	}
	l.note(commandAnswered)
	response, err := icc.ParseResponse(answer)
	if err != nil {
		return icc.Response{}, 0, phrase.Errorf("%w: the answer of the terminal on %s has no status word; switch the terminal off and on", icc.ErrReaderLost, l.device)
	}
	return response, ctbcs.Address(source), nil
}

func (l *link) explain(err error) error {
	switch {
	case l.wire.broken:
		return err
	case !l.wire.heard:
		return l.errSilent()
	case errors.Is(err, t1.ErrBlocks):
		return phrase.Errorf("%w: the terminal on %s fell silent, or its blocks keep failing; check its cable and its power", icc.ErrReaderLost, l.device)
	}
	return phrase.Errorf("%w: the terminal on %s has failed (%w); switch it off and on", icc.ErrReaderLost, l.device, err)
}
