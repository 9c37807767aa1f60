package selftest

import (
	"context"
	"errors"
	"time"

	"ctapi/client"
	"ctapi/ctbcs"
	"ctapi/icc"
	"ctapi/internal/bcs"
	"ctapi/internal/phrase"
	"ctapi/internal/program/loader"
	"ctapi/internal/program/selftest/report"
)

var (
	errNoCard    = phrase.Mark(client.ErrNoCard, phrase.Errorf("the reader finds no card; push the card in all the way"))
	errNoRecord  = phrase.Mark(client.ErrNoCard, phrase.Errorf("the mobile terminal offers no card; store one in it, or unlock it"))
	errWouldMark = phrase.Errorf("a mobile terminal's records are left unread, since practice software may erase one that has been read")
	errOccupied  = phrase.Errorf("the reader still reports a card")
	errNoStatus  = phrase.Mark(icc.ErrCardLost, phrase.Errorf("an answer was cut short, and has no status word"))
)

// session speaks CT-BCS to a terminal, and records each call.
type session struct {
	terminal
	recorder *report.Recorder
	library  bool
	serial   bool // a real terminal, which has its own answers for a missing card
	mobile   bool
	isOpen   bool
}

// slot is the first, which is the one that practice software reads.
func (s *session) slot() bcs.Slot { return bcs.Slot{Number: 1, Mobile: s.mobile, WithATR: !s.mobile} }

func (s *session) record(call *report.Call, run func() error) (err error) {
	call.Library = s.library
	s.recorder.Record(call, func() { err = run() })
	code, _ := errors.AsType[loader.Code](err)
	call.Code, call.Failed = int(code), err != nil
	return err
}

func (s *session) connect(ctx context.Context) error {
	err := s.record(&report.Call{Function: report.Init}, func() error { return s.open(ctx) })
	s.isOpen = err == nil
	return err
}

func (s *session) disconnect(ctx context.Context) error {
	if !s.isOpen {
		return nil
	}
	s.isOpen = false
	return s.record(&report.Call{Function: report.Close}, func() error { return s.close(ctx) })
}

// send also returns the call's record. It reopens the port if that was closed
// so that the other session could use it.
func (s *session) send(ctx context.Context, to ctbcs.Address, command icc.Command) (response icc.Response, call *report.Call, err error) {
	if err = ctx.Err(); err == nil && !s.isOpen {
		err = s.connect(ctx)
	}
	if err != nil {
		return icc.Response{}, nil, err
	}
	call = &report.Call{Function: report.Data, Answered: report.Answered{To: byte(to), Sent: command.Bytes()}}
	var from ctbcs.Address
	err = s.record(call, func() (err error) {
		response, from, err = s.exchange(ctx, to, call.Sent)
		return err
	})
	if err != nil {
		return icc.Response{}, nil, err
	}
	call.From = byte(from)
	if call.SetAnswer(response.Len(), response.Status); call.Status == nil {
		return icc.Response{}, nil, errNoStatus
	}
	return response, call, nil
}

// unexpected describes an answer that practice software could not go on with. A command's name is the same in every language.
func unexpected(command string, response icc.Response) error {
	if response.Cause != nil {
		return response.Cause
	}
	return phrase.Errorf("%v was answered with %v", phrase.Label(command), response.Status)
}

// reset also learns whether the terminal is a mobile one.
func (s *session) reset(ctx context.Context) error {
	response, _, err := s.send(ctx, ctbcs.CardTerminal, bcs.Reset)
	switch {
	case err != nil:
		return err
	case ctbcs.SaysMobile(response.Status):
		s.mobile = true
	case response.Status != icc.Success:
		return phrase.Mark(icc.ErrReaderLost, unexpected("RESET CT", response))
	}
	return nil
}

// marksRecords reports whether a read would count as a record's delivery. Software that starts with an erase would then lose it.
func (s *session) marksRecords() bool { return s.mobile && (s.serial || s.library) }

// request activates the card, and returns its kind and its ATR.
func (s *session) request(ctx context.Context) (kind, []byte, error) {
	if s.marksRecords() { // a terminal can turn mobile during the test
		return anyCard, nil, errWouldMark
	}
	none := errNoCard
	if s.mobile {
		none = errNoRecord
	}
	response, call, err := s.send(ctx, ctbcs.CardTerminal, s.slot().Request(1))
	if err != nil {
		return anyCard, nil, err
	}
	call.ATR = report.ATRIn(response)
	switch {
	case response.Status == ctbcs.MemoryCardReady:
		return memoryCard, call.ATR, nil
	case response.Status == ctbcs.ProcessorCardReady:
		return healthCard, call.ATR, nil
	case response.Status == ctbcs.TimeIsUp, response.Status == icc.NotAllowed && s.mobile:
		err = none
	case response.Status == ctbcs.AlreadyActive:
		err = errSilentActivation
	case response.Status == ctbcs.ResetFailed && response.Cause == nil:
		err = phrase.Mark(icc.ErrMute, phrase.Errorf("the card does not answer; insert it the right way round, and clean its contacts"))
	default:
		err = phrase.Mark(icc.ErrMute, unexpected("REQUEST ICC", response))
	}
	return anyCard, nil, err
}

func (s *session) eject(ctx context.Context) error {
	response, _, err := s.send(ctx, ctbcs.CardTerminal, s.slot().Eject(0))
	if err == nil && response.Status != icc.Success && response.Status != ctbcs.CardTaken && response.Status != ctbcs.TimeIsUp {
		return unexpected("EJECT ICC", response)
	}
	return err
}

// present asks whether a card is in the slot.
func (s *session) present(ctx context.Context) (bool, error) {
	response, call, err := s.send(ctx, ctbcs.CardTerminal, bcs.AskCards)
	if err != nil {
		return false, err
	}
	present, told := s.slot().HoldsCard(response.Data)
	if response.Status != icc.Success || !told {
		return false, unexpected("GET STATUS", response)
	}
	call.Present = &present
	return present, nil
}

// expectEmpty allows for a service that looks at the reader only now and then.
func (s *session) expectEmpty(ctx context.Context) error {
	const looks, pause = 5, 400 * time.Millisecond
	for range looks {
		if present, err := s.present(ctx); err != nil || !present {
			return err
		}
		time.Sleep(pause)
	}
	return errOccupied
}
