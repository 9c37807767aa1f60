package selftest

import (
	"context"
	"errors"
	"slices"

	"ctapi/client"
	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/icc/memcard"
	"ctapi/internal/phrase"
	"ctapi/internal/program/loader"
	"ctapi/internal/program/selftest/report"
	"ctapi/port"
)

// terminal is the three functions of CT-API.
type terminal interface {
	open(ctx context.Context) error
	exchange(ctx context.Context, to ctbcs.Address, command []byte) (answer icc.Response, from ctbcs.Address, err error)
	close(ctx context.Context) error
}

// ownTerminal is the port in this process, where the exchange with the reader can be watched.
type ownTerminal struct {
	request port.Request
	reader  *report.Reader // is filled in on opening
	port    *port.Port
}

func (t *ownTerminal) open(ctx context.Context) (err error) {
	t.port, err = port.Open(ctx, t.request)
	switch {
	case errors.Is(err, client.ErrBusy), errors.Is(err, client.ErrLocked):
		return err
	case err != nil:
		return phrase.Errorf("%w: %w", client.ErrNoReader, err)
	case t.port.Line != nil:
		t.reader.Baud = t.port.Line.Baud
	case hasReader(t.request.Backend):
		name := t.port.Slots[0].Name()
		t.reader.Model, t.reader.Dialect = report.ModelOf(name), t.request.Dialect.For(name)
		t.reader.DialectSet = t.reader.Dialect != memcard.Auto.For(name)
	}
	return nil
}

func (t *ownTerminal) exchange(ctx context.Context, to ctbcs.Address, command []byte) (icc.Response, ctbcs.Address, error) {
	defer context.AfterFunc(ctx, t.port.Close)()
	buffer := make([]byte, icc.MaxExtended+2)
	result, err := t.port.Send(to, command, buffer)
	if err != nil {
		return icc.Response{}, 0, err
	}
	return icc.Response{Data: slices.Clone(buffer[:result.Length-2]), Status: result.Status, Cause: result.Cause}, result.Source, nil
}

func (t *ownTerminal) close(context.Context) error {
	t.port.Close()
	return nil
}

// libraryTerminal is the port in a loaded copy of the library.
type libraryTerminal struct {
	process *loader.Process
	port    uint16
}

func (t libraryTerminal) open(ctx context.Context) error { return t.process.Init(ctx, t.port) }

func (t libraryTerminal) exchange(ctx context.Context, to ctbcs.Address, command []byte) (icc.Response, ctbcs.Address, error) {
	answer, from, err := t.process.Exchange(ctx, to, command)
	if err != nil {
		return icc.Response{}, 0, err
	}
	response, err := icc.ParseResponse(answer)
	return response, from, err
}

func (t libraryTerminal) close(ctx context.Context) error { return t.process.Close(ctx) }
