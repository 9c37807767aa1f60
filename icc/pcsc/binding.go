package pcsc

import (
	"errors"
	"runtime"
	"strings"
	"sync"
	"time"
	"unsafe"

	"ctapi/icc"
	"ctapi/internal/dynlib"
	"ctapi/internal/phrase"
)

// api is the part of PC/SC that we use. A context is used by one call at a
// time; only cancel may be called beside it. An error is a code.
type api interface {
	establish() (handle, error)
	release(context handle)
	cancel(context handle)
	readers(context handle) ([]string, error)
	statusChange(context handle, reader string, known dword, wait time.Duration) (readerStatus, error)
	connect(context handle, reader string, share, protocols dword) (card handle, protocol dword, err error)
	reconnect(card handle, share, protocols, initialization dword) (protocol dword, err error)
	begin(card handle) error
	end(card handle, disposition dword) error
	disconnect(card handle, disposition dword)
	status(card handle) (state dword, err error)
	// transmitCount counts the commands of all programs to the reader. It gives 0 if it cannot.
	transmitCount(card handle) dword
	transmit(card handle, protocol dword, command, response []byte) (int, error)
	control(card handle, code dword, in, out []byte) (int, error)
}

// handle is SCARDCONTEXT or SCARDHANDLE, as wide as a pointer on each system.
type handle uintptr

const (
	scopeUser = 0

	shareExclusive = 1
	shareShared    = 2
	shareDirect    = 3

	protocolT0      = 1
	protocolT1      = 2
	protocolRawLite = 4      // pcsc-lite's SCARD_PROTOCOL_RAW, on every system
	protocolAnyOld  = 0x1000 // pcsc-lite's former SCARD_PROTOCOL_ANY, which its daemon still takes

	leaveCard   = 0
	resetCard   = 1
	unpowerCard = 2

	stateUnaware     = 0x0000
	stateIgnore      = 0x0001
	stateChanged     = 0x0002
	stateUnknown     = 0x0004
	stateUnavailable = 0x0008
	stateEmpty       = 0x0010
	statePresent     = 0x0020
	stateExclusive   = 0x0080
	stateInUse       = 0x0100
)

// readerState is SCARD_READERSTATE.
type readerState struct {
	reader    *char
	_         uintptr
	current   dword
	event     dword
	atrLength dword
	atr       [maxATR]byte
}

// ioRequest is SCARD_IO_REQUEST.
type ioRequest struct{ protocol, length dword }

type library struct {
	establishContext, releaseContext, cancelWait, listReaders, getStatusChange        dynlib.Func
	connectCard, reconnectCard, disconnectCard, cardStatus, transmitCard, controlCard dynlib.Func
	beginTransaction, endTransaction, getTransmitCount                                dynlib.Func
}

var loaded struct {
	sync.Mutex
	library api
}

// load tries again after a failure, so that installing PC/SC needs no restart of the host.
func load() (api, error) {
	loaded.Lock()
	defer loaded.Unlock()
	if loaded.library != nil {
		return loaded.library, nil
	}
	l := new(library)
	err := dynlib.Load(libraryName, map[string]*dynlib.Func{
		"SCardEstablishContext":       &l.establishContext,
		"SCardReleaseContext":         &l.releaseContext,
		"SCardCancel":                 &l.cancelWait,
		"SCardListReaders" + wide:     &l.listReaders,
		"SCardGetStatusChange" + wide: &l.getStatusChange,
		"SCardConnect" + wide:         &l.connectCard,
		"SCardReconnect":              &l.reconnectCard,
		"SCardBeginTransaction":       &l.beginTransaction,
		"SCardEndTransaction":         &l.endTransaction,
		"SCardDisconnect":             &l.disconnectCard,
		"SCardStatus" + wide:          &l.cardStatus,
		"SCardTransmit":               &l.transmitCard,
		"SCardControl":                &l.controlCard,
	})
	if err != nil {
		return nil, phrase.Errorf("%w: %w; %s", icc.ErrReaderLost, err, remedyNoLibrary)
	}
	// Only Windows has this one, and we can do without.
	_ = dynlib.Load(libraryName, map[string]*dynlib.Func{"SCardGetTransmitCount": &l.getTransmitCount})
	loaded.library = l
	if runtime.GOOS != "windows" {
		loaded.library = gated{api: l, gate: newGate()}
	}
	return loaded.library, nil
}

func result(value uintptr) error {
	if c := code(value); c != 0 {
		return c
	}
	return nil
}

func (l *library) establish() (context handle, err error) {
	err = result(l.establishContext.Call(scopeUser, 0, 0, uintptr(unsafe.Pointer(&context))))
	if runtime.GOOS != "windows" && errors.Is(err, errServiceStopped) {
		return 0, withCode(errOtherVersion, errServiceStopped)
	}
	return context, mayBeDenied(err)
}

func (l *library) release(context handle) { l.releaseContext.Call(uintptr(context)) }

func (l *library) cancel(context handle) { l.cancelWait.Call(uintptr(context)) }

func (l *library) readers(context handle) ([]string, error) {
	// One call with room to spare: a reader may come between two.
	for room := 2 << 10; ; room *= 8 {
		list, length := make([]char, room), dword(room)
		err := result(l.listReaders.Call(uintptr(context), 0, uintptr(unsafe.Pointer(&list[0])), uintptr(unsafe.Pointer(&length))))
		if errors.Is(err, errInsufficientBuffer) && room < 1<<20 {
			continue
		}
		if err != nil {
			return nil, err
		}
		return splitNames(list[:min(length, dword(room))]), nil
	}
}

// splitNames takes a multi-string, which ends with an empty name.
func splitNames(list []char) []string {
	names, _, _ := strings.Cut("\x00"+decodeName(list)+"\x00", "\x00\x00")
	return strings.Split(names, "\x00")[1:]
}

func (l *library) statusChange(context handle, reader string, known dword, wait time.Duration) (readerStatus, error) {
	state := readerState{reader: &encodeName(reader)[0], current: known}
	milliseconds := (wait + time.Millisecond - 1) / time.Millisecond
	err := result(l.getStatusChange.Call(uintptr(context), uintptr(milliseconds), uintptr(unsafe.Pointer(&state)), 1))
	return readerStatus{event: state.event, atr: state.atr[:min(state.atrLength, maxATR)]}, err
}

func (l *library) connect(context handle, reader string, share, protocols dword) (card handle, protocol dword, err error) {
	err = result(l.connectCard.Call(uintptr(context), uintptr(unsafe.Pointer(&encodeName(reader)[0])), uintptr(share),
		uintptr(protocols), uintptr(unsafe.Pointer(&card)), uintptr(unsafe.Pointer(&protocol))))
	return card, protocol, mayBeDenied(err)
}

func (l *library) reconnect(card handle, share, protocols, initialization dword) (protocol dword, err error) {
	err = result(l.reconnectCard.Call(uintptr(card), uintptr(share), uintptr(protocols), uintptr(initialization), uintptr(unsafe.Pointer(&protocol))))
	return protocol, err
}

func (l *library) begin(card handle) error { return result(l.beginTransaction.Call(uintptr(card))) }

func (l *library) end(card handle, disposition dword) error {
	return result(l.endTransaction.Call(uintptr(card), uintptr(disposition)))
}

func (l *library) transmitCount(card handle) (count dword) {
	if l.getTransmitCount == 0 || result(l.getTransmitCount.Call(uintptr(card), uintptr(unsafe.Pointer(&count)))) != nil {
		return 0
	}
	return count
}

func (l *library) disconnect(card handle, disposition dword) {
	l.disconnectCard.Call(uintptr(card), uintptr(disposition))
}

func (l *library) status(card handle) (dword, error) {
	out := struct {
		nameLength, state, protocol, atrLength dword
		atr                                    [maxATR]byte
	}{atrLength: maxATR}
	err := result(l.cardStatus.Call(uintptr(card), 0, uintptr(unsafe.Pointer(&out.nameLength)),
		uintptr(unsafe.Pointer(&out.state)), uintptr(unsafe.Pointer(&out.protocol)),
		uintptr(unsafe.Pointer(&out.atr)), uintptr(unsafe.Pointer(&out.atrLength))))
	return out.state, err
}

func (l *library) transmit(card handle, protocol dword, command, response []byte) (int, error) {
	request, received := ioRequest{protocol: protocol, length: dword(unsafe.Sizeof(ioRequest{}))}, dword(len(response))
	err := result(l.transmitCard.Call(uintptr(card), uintptr(unsafe.Pointer(&request)),
		uintptr(unsafe.Pointer(unsafe.SliceData(command))), uintptr(len(command)), 0,
		uintptr(unsafe.Pointer(unsafe.SliceData(response))), uintptr(unsafe.Pointer(&received))))
	return filled(received, response, err)
}

func (l *library) control(card handle, code dword, in, out []byte) (int, error) {
	var received dword
	err := result(l.controlCard.Call(uintptr(card), uintptr(code),
		uintptr(unsafe.Pointer(unsafe.SliceData(in))), uintptr(len(in)),
		uintptr(unsafe.Pointer(unsafe.SliceData(out))), uintptr(len(out)), uintptr(unsafe.Pointer(&received))))
	return filled(received, out, err)
}

func filled(received dword, buffer []byte, err error) (int, error) {
	if err != nil {
		return 0, err
	}
	if received > dword(len(buffer)) {
		return 0, errInsufficientBuffer
	}
	return int(received), nil
}
