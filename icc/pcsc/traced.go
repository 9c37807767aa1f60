package pcsc

import (
	"errors"
	"fmt"
	"time"

	"ctapi/internal/trace"
)

// traced tells the program's self-test of the calls that concern a card. It passes on no reader's name.
type traced struct{ api }

func codeOf(err error) uint32 {
	c, _ := errors.AsType[code](err)
	return uint32(c)
}

func (t traced) statusChange(context handle, reader string, known dword, wait time.Duration) (readerStatus, error) {
	status, err := t.api.statusChange(context, reader, known, wait)
	trace.Note(trace.Event{Call: fmt.Sprintf("SCardGetStatusChange event=%X", status.event), Public: status.atr, Code: codeOf(err)})
	return status, err
}

func (t traced) connect(context handle, reader string, share, protocols dword) (handle, dword, error) {
	card, protocol, err := t.api.connect(context, reader, share, protocols)
	trace.Note(trace.Event{Call: fmt.Sprintf("SCardConnect share=%d protocols=%X active=%X", share, protocols, protocol), Code: codeOf(err)})
	return card, protocol, err
}

func (t traced) reconnect(card handle, share, protocols, initialization dword) (dword, error) {
	protocol, err := t.api.reconnect(card, share, protocols, initialization)
	call := fmt.Sprintf("SCardReconnect share=%d protocols=%X initialization=%d active=%X", share, protocols, initialization, protocol)
	trace.Note(trace.Event{Call: call, Code: codeOf(err)})
	return protocol, err
}

func (t traced) begin(card handle) error {
	err := t.api.begin(card)
	trace.Note(trace.Event{Call: "SCardBeginTransaction", Code: codeOf(err)})
	return err
}

func (t traced) end(card handle, disposition dword) error {
	err := t.api.end(card, disposition)
	trace.Note(trace.Event{Call: fmt.Sprintf("SCardEndTransaction disposition=%d", disposition), Code: codeOf(err)})
	return err
}

func (t traced) disconnect(card handle, disposition dword) {
	t.api.disconnect(card, disposition)
	trace.Note(trace.Event{Call: fmt.Sprintf("SCardDisconnect disposition=%d", disposition)})
}

func (t traced) transmit(card handle, protocol dword, command, response []byte) (int, error) {
	n, err := t.api.transmit(card, protocol, command, response)
	trace.Answered(trace.Event{Sent: command, Code: codeOf(err)}, response[:n])
	return n, err
}
