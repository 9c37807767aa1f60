package port

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"strings"
	"sync"

	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/port/config"
)

// follower is a PC/SC terminal that follows a remote session to another desk.
// If RESET CT finds its readers gone, it chooses readers again. That is safe,
// because no card is active then and the host expects a fresh start.
type follower struct {
	request Request
	ctx     context.Context
	cancel  context.CancelFunc
	running sync.Mutex // held while a command runs

	mutex   sync.Mutex // held to change current, and by Close to read it
	current *readerTerminal
}

func follow(request Request, first *readerTerminal) *follower {
	f := &follower{request: request, current: first}
	f.ctx, f.cancel = context.WithCancel(context.Background())
	return f
}

var resetCT = []byte{0x20, 0x11, 0x00, 0x00}

func (f *follower) Exchange(to ctbcs.Address, command, buffer []byte) (ctbcs.Result, error) {
	f.running.Lock()
	defer f.running.Unlock()
	result, err := f.current.Exchange(to, command, buffer)
	if errors.Is(err, icc.ErrReaderLost) && to == ctbcs.CardTerminal && bytes.HasPrefix(command, resetCT) && f.move() {
		return f.current.Exchange(to, command, buffer)
	}
	return result, err
}

func (f *follower) Close() {
	f.mutex.Lock()
	f.cancel()
	current := f.current
	f.mutex.Unlock()
	current.Close()
}

// move chooses readers again, and reports whether the port has switched to
// them.
func (f *follower) move() bool {
	next, err := f.request.openReaders(f.ctx, func(now choice) bool { return f.request.mayMove(f.current.choice, now) })
	if err != nil {
		return false
	}
	unused := next
	f.mutex.Lock()
	if f.ctx.Err() == nil {
		unused, f.current = f.current, next
	}
	f.mutex.Unlock()
	unused.Close()
	return unused != next
}

// mayMove keeps a port from taking another port's reader. The rules of CT_init
// would give it that reader when its own is merely unplugged.
func (r Request) mayMove(before, now choice) bool {
	first := now.chosen[0].Name
	lostItsNumber := r.Number > 1 && len(Readers(before.attached)) > 1 && len(Readers(now.attached)) == 1
	if r.Slots[0] == "" && (lostItsNumber || r.isNamedElsewhere(first)) {
		return false
	}
	if hasContacts(before.chosen[0].Name) && !hasContacts(first) {
		return false
	}
	for _, neighbour := range before.attached {
		sameModel := func(slot icc.SlotInfo) bool { return withoutNumbers(slot.Name) == withoutNumbers(neighbour.Name) }
		sameReader := func(slot icc.SlotInfo) bool { return slot.Reader == neighbour.Reader }
		if !slices.ContainsFunc(before.chosen, sameReader) && slices.ContainsFunc(now.chosen, sameModel) {
			return false
		}
	}
	return !slices.Equal(before.chosen, now.chosen)
}

// isNamedElsewhere reports whether the configuration gives a reader to another port by name.
func (r Request) isNamedElsewhere(reader string) bool {
	for number, other := range r.Ports {
		names := func(part string) bool { return part != "" && contains(reader, part) }
		if number != r.Number && other.Backend == config.PCSC && slices.ContainsFunc(other.Slots, names) {
			return true
		}
	}
	return false
}

// withoutNumbers leaves out the numbers that the service adds to a name, which change on replugging.
func withoutNumbers(name string) string { return strings.TrimRight(name, " 0123456789") }
