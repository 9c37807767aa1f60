package pcsc

import (
	"bytes"
	"errors"
	"slices"
	"sync"
	"testing"
	"time"

	"ctapi/icc"
	"ctapi/icc/memcard"
	"ctapi/tests/model"
)

// kind is a PC/SC service that exists. The library learns it as in production, from the reader's name.
type kind struct {
	name    string
	ending  string // of a reader's name
	windows bool   // and otherwise pcscd
	winPR   bool   // FreeRDP stands before pcscd
}

var (
	pcscd       = kind{name: "pcscd", ending: " 00 00"}
	windows     = kind{name: "Windows", ending: " 0", windows: true}
	hiddenNames = kind{name: "hidden names", ending: " 0", winPR: true}
	kinds       = []kind{pcscd, windows, {name: "WinPR", ending: " 00 00", winPR: true}, hiddenNames}
)

// Who has made the selection that is in force on the card.
const (
	nobody = iota
	theRival
	theHost
)

// What another program holds.
const (
	nothing = iota
	aHandle
	aTransaction
	theCard
)

// driversOwn is SCARD_E_NOT_TRANSACTED, which stands for many faults of drivers.
const driversOwn = code(0x80100016)

type fakeCard struct {
	atr       icc.ATR
	memory    *[icc.MemorySize]byte
	protocol  dword
	seemsMute bool // its driver gives up, and leaves it powered
}

func eGK() *fakeCard { return &fakeCard{atr: model.Hex(model.ATRT1), protocol: protocolT1} }

func memoryCard(t *testing.T, name string) *fakeCard {
	return &fakeCard{atr: model.Hex("3B04A2131091"), memory: model.Load(t, name).Memory, protocol: protocolT0}
}

// hold is one of our card handles.
type hold struct {
	context                handle
	share, protocol        dword
	reset, removed, locked bool
	lastCall               time.Time
}

// service models one reader under a kind of service, and fails the test on a misuse of PC/SC.
// Its fields may be changed between calls, and by before.
type service struct {
	kind
	t *testing.T
	// before, if set, runs before each call, and in the gap within pcscd's SCardReconnect. Its error fails the call.
	before func(call string) error

	mutex       sync.Mutex
	names       []string
	unavailable bool
	forgotPower bool // as pcscd can, until the next reset
	card        *fakeCard
	events      dword
	rival       int
	mismatch    code                                  // the answer to a protocol that the card lacks
	answer      func(command []byte, room int) []byte // of an eGK, if not 9000
	controls    map[dword]string                      // answers in hex; 0 is the list of features

	powered, negotiated bool
	selection           int
	powerUps, commands  int
	lastControl         []byte

	numbers   handle
	contexts  map[handle]bool // true while WinPR has a transaction noted
	holds     map[handle]*hold
	cancelled map[handle]bool
}

func (f *service) open() *slot {
	opened, _ := newDriver(f).Open(f.t.Context(), f.names[0], memcard.OMNIKEY)
	return opened.(*slot)
}

func (f *service) change(apply func()) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	apply()
}

func (f *service) insert(card *fakeCard) {
	f.change(func() {
		f.card, f.events = card, f.events+2
		f.powerUp()
		for _, h := range f.holds {
			h.removed, h.locked = true, false
		}
	})
}

// powerUp is a reset, of which all our handles learn.
func (f *service) powerUp() {
	f.powered, f.negotiated, f.selection = f.card != nil, false, nobody
	f.forgotPower = false
	f.powerUps++
	for _, h := range f.holds {
		h.reset = true
	}
}

func (f *service) shutsOthersOut() bool {
	for _, h := range f.holds {
		if !h.removed && (h.locked || h.share == shareExclusive || f.windows && h.share == shareDirect) {
			return true
		}
	}
	return false
}

// rivalSelects has another program send a SELECT, if it can.
func (f *service) rivalSelects() {
	f.change(func() {
		if f.card != nil && !f.shutsOthersOut() {
			f.powered, f.negotiated, f.selection = true, true, theRival
			f.commands++
		}
	})
}

func (f *service) rivalResets() {
	f.change(func() {
		if !f.shutsOthersOut() {
			f.powerUp()
		}
	})
}

// onCall has the nth call of a name do something first, counted from 0. An empty name stands for every call.
func (f *service) onCall(name string, n int, do func() error) {
	f.change(func() {
		f.before = func(call string) error {
			if name != "" && call != name {
				return nil
			}
			due := false
			f.change(func() { due, n = n == 0, n-1 })
			if due {
				return do()
			}
			return nil
		}
	})
}

func fails(err error) func() error { return func() error { return err } }

func blocks(d time.Duration) func() error {
	return func() error {
		time.Sleep(d)
		return nil
	}
}

// enter starts a call, and returns with the mutex held.
func (f *service) enter(call string) (err error) {
	var before func(string) error
	if f.change(func() { before = f.before }); before != nil {
		err = before(call)
	}
	f.mutex.Lock()
	return err
}

// await lets go of the mutex until a condition holds, and polls as pcsc-lite does.
func (f *service) await(holds func() bool) {
	for !holds() {
		f.mutex.Unlock()
		time.Sleep(10 * time.Millisecond)
		f.mutex.Lock()
	}
}

func (f *service) awaitRival() { f.await(func() bool { return f.rival != aTransaction }) }

// use starts a call with a handle.
func (f *service) use(call string, card handle) (*hold, error) {
	err := f.enter(call)
	h := f.holds[card]
	if h == nil {
		f.t.Errorf("%s with a handle that is not open", call)
		return new(hold), errInvalidHandle
	}
	if !h.locked {
		f.awaitRival()
	}
	if f.windows && h.locked && time.Since(h.lastCall) > 5*time.Second {
		f.powerUp()
		h.locked = false
	}
	switch h.lastCall = time.Now(); {
	case err != nil:
	case h.removed:
		err = errRemovedCard
	case h.reset:
		err = errResetCard
	}
	return h, err
}

func (f *service) establish() (handle, error) {
	err := f.enter("establish")
	defer f.mutex.Unlock()
	if err != nil {
		return 0, err
	}
	f.numbers++
	f.contexts[f.numbers] = false
	return f.numbers, nil
}

func (f *service) release(context handle) {
	_ = f.enter("release")
	defer f.mutex.Unlock()
	delete(f.contexts, context)
	for card, h := range f.holds {
		if h.context == context {
			delete(f.holds, card)
			f.powerUp()
		}
	}
}

func (f *service) cancel(context handle) { f.change(func() { f.cancelled[context] = true }) }

func (f *service) readers(handle) ([]string, error) {
	err := f.enter("list")
	defer f.mutex.Unlock()
	return slices.Clone(f.names), err
}

func (f *service) current(reader string) readerStatus {
	switch {
	case !slices.Contains(f.names, reader):
		return readerStatus{event: stateUnknown}
	case f.unavailable:
		return readerStatus{event: stateUnavailable}
	case f.card == nil:
		return readerStatus{event: f.events<<16 | stateEmpty}
	}
	status := readerStatus{event: f.events<<16 | statePresent, atr: f.card.atr}
	if f.rival == theCard {
		status.event |= stateExclusive
	} else if f.rival != nothing || len(f.holds) > 0 {
		status.event |= stateInUse
	}
	return status
}

func (f *service) statusChange(context handle, reader string, known dword, wait time.Duration) (readerStatus, error) {
	err := f.enter("statusChange")
	defer f.mutex.Unlock()
	changed := func() bool {
		now := f.current(reader).event
		if !f.windows && known>>16 == 0 { // pcsc-lite does not compare a counter of 0
			now &= 0xFFFF
		}
		return now != known
	}
	end := time.Now().Add(wait)
	delete(f.cancelled, context)
	f.await(func() bool { return err != nil || changed() || f.cancelled[context] || !time.Now().Before(end) })
	switch {
	case err != nil, changed():
		return f.current(reader), err
	case f.cancelled[context]:
		return readerStatus{}, code(0x80100002)
	default:
		return readerStatus{}, errTimeout
	}
}

func (f *service) negotiate(protocols dword) (dword, error) {
	if !f.powered {
		f.powerUp()
	}
	switch {
	case f.forgotPower:
		return 0, errUnpoweredCard
	case f.card.seemsMute:
		return 0, errUnresponsiveCard
	case protocols == protocolAnyOld && f.windows:
		return 0, errInvalidValue
	case protocols == protocolAnyOld && (f.negotiated || f.card.protocol == protocolRaw):
		return 0, errProtocolMismatch
	case protocols != protocolAnyOld && protocols&f.card.protocol == 0:
		return 0, f.mismatch
	}
	f.negotiated = true
	return f.card.protocol, nil
}

func (f *service) refuses(share dword) bool {
	return f.rival == theCard || f.rival != nothing && (share == shareExclusive || share == shareDirect && f.windows)
}

func (f *service) connect(context handle, _ string, share, protocols dword) (card handle, protocol dword, err error) {
	err = f.enter("connect")
	defer f.mutex.Unlock()
	if !f.windows {
		f.awaitRival()
	}
	switch {
	case err != nil:
	case f.refuses(share):
		err = errSharingViolation
	case share == shareDirect:
	case f.card == nil:
		err = errNoSmartCard
	default:
		protocol, err = f.negotiate(protocols)
	}
	if err != nil {
		return 0, 0, err
	}
	f.numbers++
	f.holds[f.numbers] = &hold{context: context, share: share, protocol: protocol}
	return f.numbers, protocol, nil
}

func (f *service) reconnect(card handle, share, protocols, initialization dword) (dword, error) {
	h, err := f.use("reconnect", card)
	defer f.mutex.Unlock()
	if err != nil && !errors.Is(err, errResetCard) {
		return 0, err
	}
	if initialization != leaveCard {
		f.powerUp()
	}
	if h.reset = false; f.windows {
		h.locked = false
	} else { // pcscd resets first and locks afterwards
		f.mutex.Unlock()
		_ = f.enter("locking")
	}
	switch {
	case h.removed:
		return 0, errRemovedCard
	case f.refuses(share):
		return 0, errSharingViolation
	}
	if h.protocol, err = f.negotiate(protocols); err == nil {
		h.share = share
	}
	return h.protocol, err
}

func (f *service) begin(card handle) error {
	h, err := f.use("begin", card)
	defer f.mutex.Unlock()
	if f.winPR && f.contexts[h.context] {
		return nil
	}
	f.contexts[h.context], h.locked = true, err == nil
	return err
}

func (f *service) end(card handle, disposition dword) error {
	err := f.enter("end")
	defer f.mutex.Unlock()
	h := f.holds[card]
	if f.contexts[h.context] = false; !h.locked {
		return driversOwn
	}
	if h.locked = false; err == nil && disposition == resetCard {
		f.powerUp()
	}
	return err
}

func (f *service) disconnect(card handle, disposition dword) {
	_ = f.enter("disconnect")
	defer f.mutex.Unlock()
	h := f.holds[card]
	if h == nil || f.contexts[h.context] {
		f.t.Error("SCardDisconnect of a handle that is not open, or whose transaction was not ended")
		return
	}
	delete(f.holds, card)
	switch {
	case h.removed:
	case disposition == resetCard:
		f.powerUp()
	case disposition == unpowerCard:
		f.powered, f.negotiated, f.selection = false, false, nobody
	}
}

func (f *service) status(card handle) (dword, error) {
	_, err := f.use("status", card)
	defer f.mutex.Unlock()
	if f.powered && !f.negotiated && !f.winPR {
		return cardNegotiable, err
	}
	return 0, err
}

func (f *service) transmitCount(handle) (count dword) {
	if err := f.enter("transmitCount"); err == nil && f.windows {
		count = dword(f.commands)
	}
	f.mutex.Unlock()
	return count
}

var selectRoot = model.Hex("00A4040C")

func (f *service) transmit(card handle, protocol dword, command, response []byte) (int, error) {
	h, err := f.use("transmit", card)
	defer f.mutex.Unlock()
	switch {
	case err != nil:
		return 0, err
	case f.windows && h.share == shareDirect: // a driver transmits only under a protocol
		return 0, driversOwn
	case protocol != h.protocol, !f.shutsOthersOut():
		f.t.Errorf("a command under protocol %X through %+v", protocol, h)
	case !f.powered:
		return 0, driversOwn
	}
	f.commands++
	answer := model.Hex("9000")
	switch {
	case f.card.memory != nil && command[1] != icc.InsReadBinary:
		f.t.Errorf("a memory card got % X", command)
	case f.card.memory != nil:
		answer = slices.Concat(f.card.memory[command[3]:][:command[4]], answer)
	case bytes.Equal(command, selectRoot):
		f.selection = nobody
	case f.selection == theRival:
		f.t.Errorf("% X met another program's selection", command)
	case f.answer != nil:
		answer = f.answer(command, len(response))
	default:
		f.selection = theHost
	}
	return copy(response, answer), nil
}

func (f *service) control(card handle, code dword, in, out []byte) (int, error) {
	_, err := f.use("control", card)
	defer f.mutex.Unlock()
	if err != nil {
		return 0, err
	}
	if f.lastControl = in; code == controlBase+controlStep*getFeatureRequest {
		code = 0
	}
	return copy(out, model.Hex(f.controls[code])), nil
}
