package pcsc

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"ctapi/icc"
	"ctapi/icc/memcard"
	"ctapi/tests/model"
)

// notedService notes each call in words, and does with it what its script says.
type notedService struct {
	mutex sync.Mutex
	calls []string
	// script has, by the words of a call, what happens each time: nil, an error, a time.Duration
	// for which it blocks, a func(*notedService) or a func() error. After that the call just succeeds.
	script map[string][]any

	names     []string
	event     dword
	atr       icc.ATR
	state     dword // of SCardStatus
	commands  dword // of all programs
	uncounted bool
	protocol  dword // that T0|T1 leads to
	answer    func(command []byte) []byte
	controls  map[dword]string // answers in hex
	room      int              // offered with the last command
	cancelled chan struct{}
}

type script = map[string][]any

var (
	shareWords       = map[dword]string{shareExclusive: "exclusive", shareShared: "shared", shareDirect: "direct"}
	protocolWords    = map[dword]string{protocolT0 | protocolT1: " T", protocolRaw: " raw", protocolAnyOld: " unused", 0: ""}
	dispositionWords = map[dword]string{leaveCard: "leave", resetCard: "reset", unpowerCard: "unpower"}
)

const (
	onLinux   = connectsOnlyIfUnused
	onWindows = winSCard

	firstCard = 7<<16 | statePresent
)

// withService runs a test, on a simulated clock, with a slot that has just been seen to hold an eGK.
func withService(t *testing.T, name string, q quirks, test func(*testing.T, *notedService, *slot)) {
	t.Run(name, func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			reader := t.Name() + " 00 00" // the process remembers things by this name
			service := &notedService{
				names: []string{reader}, event: firstCard, atr: model.Hex(model.ATRT1), protocol: protocolT1, commands: 5,
				answer: func([]byte) []byte { return model.Hex("9000") }, cancelled: make(chan struct{}),
			}
			driver := &Driver{clients: []*client{{api: service, workers: pool{newNotifier: newChannelNotifier}}}}
			opened, _ := driver.Open(t.Context(), reader, memcard.OMNIKEY)
			s := opened.(*slot)
			s.quirks = q
			_, _ = s.State(t.Context())
			service.noted()
			test(t, service, s)
			if s.active != nil {
				s.active.Deactivate()
			}
			driver.Close()
			time.Sleep(time.Hour) // for calls that were given up
			queued.Delete(reader)
			carriesExtended.Delete(reader)
		})
	})
}

// noted returns the calls since it was last asked.
func (n *notedService) noted() string {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	calls := strings.Join(n.calls, ", ")
	n.calls = nil
	return calls
}

func (n *notedService) expect(t *testing.T, calls string) {
	t.Helper()
	if got := n.noted(); got != calls {
		t.Errorf("calls:\ngot  %s\nwant %s", got, calls)
	}
}

func (n *notedService) call(words string) error {
	n.mutex.Lock()
	n.calls = append(n.calls, words)
	var outcome any
	if left := n.script[words]; len(left) > 0 {
		outcome, n.script[words] = left[0], left[1:]
	}
	n.mutex.Unlock()
	switch outcome := outcome.(type) {
	case error:
		return outcome
	case time.Duration:
		time.Sleep(outcome)
	case func(*notedService):
		outcome(n)
	case func() error:
		return outcome()
	}
	return nil
}

func (n *notedService) establish() (handle, error) { return 1, n.call("establish") }
func (n *notedService) release(handle)             { _ = n.call("release") }
func (n *notedService) readers(handle) ([]string, error) {
	return slices.Clone(n.names), n.call("list")
}
func (n *notedService) begin(handle) error { return n.call("begin") }

func (n *notedService) end(_ handle, disposition dword) error {
	return n.call(strings.TrimPrefix(dispositionWords[disposition]+" and end", "leave and "))
}

func (n *notedService) cancel(handle) {
	select {
	case n.cancelled <- struct{}{}:
	default:
	}
}

func (n *notedService) statusChange(_ handle, reader string, known dword, wait time.Duration) (dword, icc.ATR, error) {
	if wait > 0 {
		if err := n.call("wait " + wait.String()); err != nil {
			return 0, nil, err
		}
		if n.event != known && counter(known) != 0 { // as pcsc-lite
			return n.event, n.atr, nil
		}
		select {
		case <-time.After(wait):
			return 0, nil, errTimeout
		case <-n.cancelled:
			return 0, nil, code(0x80100002)
		}
	}
	err := n.call("look")
	if !slices.Contains(n.names, reader) {
		return stateUnknown, nil, err
	}
	return n.event, n.atr, err
}

func (n *notedService) negotiated(protocols dword) dword {
	if protocols == 0 || protocols == protocolRaw {
		return protocols
	}
	return n.protocol
}

func (n *notedService) connect(_ handle, _ string, share, protocols dword) (handle, dword, error) {
	return 2, n.negotiated(protocols), n.call("connect " + shareWords[share] + protocolWords[protocols])
}

func (n *notedService) reconnect(_ handle, share, protocols, initialization dword) (dword, error) {
	return n.negotiated(protocols), n.call(dispositionWords[initialization] + " and reconnect " + shareWords[share] + protocolWords[protocols])
}

func (n *notedService) disconnect(_ handle, disposition dword) {
	_ = n.call(dispositionWords[disposition] + " and disconnect")
}

func (n *notedService) status(handle) (dword, error) {
	err := n.call("status")
	return n.state, err
}

func (n *notedService) transmitCount(handle) (dword, bool) { return n.commands, !n.uncounted }

func (n *notedService) transmit(_ handle, _ *transmission, command, response []byte) (int, error) {
	if err := n.call("transmit"); err != nil {
		return 0, err
	}
	n.room = len(response)
	return copy(response, n.answer(command)), nil
}

func (n *notedService) control(_ handle, code dword, in, out []byte) (int, error) {
	if code == controlBase+controlStep*getFeatureRequest {
		code = 0
	}
	if err := n.call(strings.TrimSpace(fmt.Sprintf("control %d %.8X", code, in))); err != nil {
		return 0, err
	}
	return copy(out, model.Hex(n.controls[code])), nil
}

func expectError(t *testing.T, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Errorf("%v, want %v", err, want)
	}
}
