package pcsc

import (
	"errors"
	"slices"
	"time"

	"ctapi/icc"
)

// readerStatus is what SCardGetStatusChange reports.
type readerStatus struct {
	event dword // dwEventState
	atr   icc.ATR
}

func (r readerStatus) has(flags dword) bool { return r.event&flags != 0 }

// counter is the number of insertions and removals so far.
func (r readerStatus) counter() uint32 { return uint32(r.event>>16) & 0xFFFF }

// currentStatus is SCardGetStatusChange without a wait.
func currentStatus(api api, context handle, reader string) (readerStatus, error) {
	status, err := api.statusChange(context, reader, stateUnaware, 0)
	if errors.Is(err, errTimeout) {
		status, err = api.statusChange(context, reader, stateUnaware, 0)
	}
	if err != nil {
		return status, withoutCard(err)
	}
	return status, checkAttached(api, context, reader, status)
}

// nextStatus waits for a status that differs from the known one, and returns the known one after wait.
func nextStatus(api api, context handle, reader string, known readerStatus, wait time.Duration) (readerStatus, error) {
	status, err := api.statusChange(context, reader, known.event&^stateChanged, wait)
	if errors.Is(err, errTimeout) { // not every service fills the state in then
		return known, nil
	}
	if err != nil {
		return status, withoutCard(err)
	}
	return status, checkAttached(api, context, reader, status)
}

// checkAttached fails if a status says that the reader is gone. pcsc-lite sets SCARD_STATE_UNAVAILABLE when its
// driver cannot reach the reader. Windows also sets it during a direct connection and at a card's removal.
func checkAttached(api api, context handle, reader string, status readerStatus) error {
	switch {
	case status.has(stateUnknown | stateIgnore):
		return errUnknownReader
	case !status.has(stateUnavailable):
		return nil
	case isPCSCLite(reader):
		return errReaderUnavailable
	}
	names, err := api.readers(context)
	if err == nil && !slices.Contains(names, reader) {
		return errUnknownReader
	}
	return withoutCard(err)
}

// statusOnSecondContext is currentStatus on a context that has no card handle. In pcsc-lite 2.5.1, an event
// during SCardGetStatusChange can make the context unusable. This one can be renewed without losing the card.
func (s *session) statusOnSecondContext(reader string) (readerStatus, error) {
	for renewed := false; ; renewed = true {
		if s.second == 0 {
			established, err := s.api.establish()
			if err != nil {
				return readerStatus{}, withoutCard(err)
			}
			s.second = established
		}
		status, err := currentStatus(s.api, s.second, reader)
		if renewed || !contextMayBeBroken(err) {
			return status, err
		}
		s.api.release(s.second)
		s.second = 0
	}
}
