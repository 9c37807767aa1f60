// Package ctbcs is the card terminal: it carries out the commands of the
// CardTerminal Basic Command Set, keeps the state of each slot, and decides
// where a card command goes.
//
// It is not meant for outside use: other programs need only [ctapi/client] and [ctapi/insured].
package ctbcs

import (
	"context"
	"errors"
	"sync"
	"time"

	"ctapi/icc"
	"ctapi/internal/panics"
	"ctapi/internal/phrase"
	"ctapi/internal/product"
	"ctapi/vkmodul"
)

// Address is a CT-API destination or source (dad, sad).
type Address byte

// Addresses 02 to 0E are slots 2 to 14.
const (
	FirstSlot    Address = 0x00
	CardTerminal Address = 0x01
)

// MaxSlots is the number of slots that have an address.
const MaxSlots = product.MaxSlots

// Status words of the terminal. Some have a different meaning for each command.
const (
	MemoryCardReady    icc.StatusWord = 0x9000
	ProcessorCardReady icc.StatusWord = 0x9001
	CardTaken          icc.StatusWord = 0x9001
	MobileTerminal     icc.StatusWord = 0x9500
	TimeIsUp           icc.StatusWord = 0x6200
	AlreadyActive      icc.StatusWord = 0x6201
	ResetFailed        icc.StatusWord = 0x6400
	SlotEmpty          icc.StatusWord = 0x64A1
	NotActivated       icc.StatusWord = 0x64A2
	CardLost           icc.StatusWord = 0x6F00
)

// SaysMobile reports whether an answer to RESET CT is a mobile terminal's: 9500 or 9501 (KBV, Anforderungskatalog KVDT, P2-140).
func SaysMobile(status icc.StatusWord) bool { return status&^1 == MobileTerminal }

var (
	// ErrInvalid refuses an address without a slot, or a command of fewer than four bytes.
	ErrInvalid = phrase.Errorf("no such slot, or a command shorter than its header")
	// ErrClosed ends a call on a terminal that is closed or being closed.
	ErrClosed = phrase.Errorf("the terminal is closed")
)

// closeTimeout bounds how long Close waits for a call that is stuck in a driver.
const closeTimeout = 2 * time.Second

// Options are a terminal's settings.
type Options struct {
	Type        string        // up to five characters, for GET STATUS
	DefaultWait time.Duration // for REQUEST ICC without a time
	BareStatus  bool          // GET STATUS leaves out tag and length
	Mobile      bool          // the slot plays recordings back
	Release     func()        // called once after Close, when no slot is in use any more
	RawMemory   bool          // hosts may read a checked memory card from address 0
	// TowitokoStatus makes GET STATUS report the card status as one byte without
	// tag and length. It is 05 for any inserted card.
	TowitokoStatus bool
}

// Terminal takes one command at a time, from any goroutine.
type Terminal struct {
	options Options
	slots   []*slot
	mu      sync.Mutex // held while a command runs
	ctx     context.Context
	cancel  context.CancelFunc
	closing sync.Once

	namedRawMemory bool // a refusal's cause has already suggested raw_memory
}

// New returns a terminal with 1 to MaxSlots slots.
func New(slots []icc.Slot, options Options) *Terminal {
	t := &Terminal{options: options}
	t.ctx, t.cancel = context.WithCancel(context.Background())
	for i, reader := range slots {
		address := Address(i + 1)
		if i == 0 {
			address = FirstSlot
		}
		t.slots = append(t.slots, &slot{reader: reader, address: address, rawMemory: options.RawMemory})
	}
	return t
}

// Result describes an answer.
type Result struct {
	Source Address // who answered
	Length int     // of data and status word
	Status icc.StatusWord
	Cause  error // why the status word is a refusal, where the terminal knows
}

// reply is an answer on its way to the host's buffer.
type reply struct {
	icc.Response
	source Address
}

func fromTerminal(status icc.StatusWord, cause error) reply {
	return reply{Response: icc.Response{Status: status, Cause: cause}, source: CardTerminal}
}

// scratch holds buffers for the longest answer. The host's own buffer is
// written only on success.
var scratch = sync.Pool{New: func() any { return new([icc.MaxExtended + 2]byte) }}

// Exchange carries out one command and puts the answer into buffer, which may
// overlap command. After an error, buffer is untouched. The errors are
// ErrInvalid, ErrClosed, icc.ErrShortBuffer, icc.ErrBusy and icc.ErrReaderLost.
func (t *Terminal) Exchange(to Address, command, buffer []byte) (Result, error) {
	if len(command) < 4 || int(to) > len(t.slots) {
		return Result{}, ErrInvalid
	}
	if len(buffer) < 2 {
		return Result{}, icc.ErrShortBuffer
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.ctx.Err() != nil {
		return Result{}, ErrClosed
	}

	var r reply
	var err error
	if to == CardTerminal {
		r, err = t.perform(command, len(buffer))
	} else {
		space := scratch.Get().(*[icc.MaxExtended + 2]byte)
		defer scratch.Put(space)
		r, err = t.slots[max(int(to), 1)-1].exchange(t.ctx, command, space[:], len(buffer))
		defer clear(space[:r.Len()])
	}
	switch {
	case t.ctx.Err() != nil && (err != nil || r.Cause != nil):
		return Result{}, ErrClosed
	case err != nil:
		return Result{}, err
	case r.Len() > len(buffer):
		return Result{}, icc.ErrShortBuffer
	}
	r.Append(buffer[:0])
	return Result{Source: r.source, Length: r.Len(), Status: r.Status, Cause: t.withRemedy(r.Cause)}, nil
}

// withRemedy suggests the setting raw_memory, but only once, since a host that
// needs it fails at every read of every card.
func (t *Terminal) withRemedy(cause error) error {
	if t.namedRawMemory || !errors.Is(cause, vkmodul.ErrOutsideApplication) {
		return cause
	}
	t.namedRawMemory = true
	return phrase.Errorf("%w; if it wants to read from address 0, set `raw_memory = yes`", cause)
}

// Close ends a wait, deactivates the cards and wipes what was read. If a call
// is stuck in a driver, the rest is done when that call returns.
func (t *Terminal) Close() {
	t.closing.Do(func() {
		t.cancel()
		if t.mu.TryLock() {
			t.releaseAndUnlock()
			return
		}
		done := panics.Go(func() {
			t.mu.Lock()
			t.releaseAndUnlock()
		})
		select {
		case <-done:
		case <-time.After(closeTimeout):
		}
	})
}

// releaseAndUnlock needs t.mu to be held.
func (t *Terminal) releaseAndUnlock() {
	defer t.mu.Unlock()
	if t.options.Release != nil {
		defer t.options.Release()
	}
	for _, s := range t.slots {
		s.deactivate()
	}
}
