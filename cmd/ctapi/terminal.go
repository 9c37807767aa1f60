package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"ctapi/ctbcs"
	"ctapi/egk"
	"ctapi/icc"
	"ctapi/internal/agreed"
	"ctapi/internal/phrase"
	"ctapi/mobile"
	"ctapi/port"
	"ctapi/port/config"
)

// source is the flags that say where a card is.
type source struct {
	port uint16
	slot uint8
	card string
	wait uint16
}

func (s *source) addFlags(command *cobra.Command) {
	flags := command.Flags()
	flags.Uint16Var(&s.port, "port", 1, "the port number `N`, as in CT_init")
	flags.Uint8Var(&s.slot, "slot", 1, "the slot `N` of that port")
	flags.StringVar(&s.card, "card", "", "a virtual card's `PATH`, or "+strings.Join(agreed.Demos(), ", "))
	flags.Uint16Var(&s.wait, "wait", 30, "how many `SECONDS` to wait for a card")
	command.MarkFlagsMutuallyExclusive("port", "card")
}

// checkCard spares the user a wait for a path that was mistyped.
func (s *source) checkCard() error {
	if s.card == "" || strings.HasPrefix(s.card, agreed.DemoPrefix) {
		return nil
	}
	if _, err := os.Stat(s.card); err != nil {
		return phrase.Errorf("%w at %s (%w); `ctapi card new` writes one", errNoCard, s.card, errors.Unwrap(err))
	}
	return nil
}

// terminal is a client of one slot, which it drives as practice software does.
type terminal struct {
	*port.Port
	app    *app
	slot   byte
	mobile bool
	buffer []byte
}

const (
	insReset      = 0x11
	insRequest    = 0x12
	insDeactivate = 0x14
	insEject      = 0x15
)

// open returns a terminal that is closed when ctx ends.
func (a *app) open(ctx context.Context, s source) (*terminal, error) {
	c, log, err := a.configure()
	settings := c.Port(s.port)
	switch {
	case strings.HasPrefix(s.card, agreed.DemoPrefix) && !slices.Contains(agreed.Demos(), s.card):
		return nil, usageError(fmt.Sprintf("there is no card %s; the built-in ones are %s", s.card, strings.Join(agreed.Demos(), ", ")))
	case s.card != "":
		settings = config.Port{Backend: config.Virtual, Slots: []string{s.card}}
	case err != nil:
		return nil, err
	}
	p, err := port.Open(ctx, port.Request{Port: settings, Number: s.port, Module: a.location().Module, Log: log, Report: a.warn})
	if err != nil {
		return nil, phrase.Errorf("%w: %w", errNoReader, err)
	}
	context.AfterFunc(ctx, p.Close)
	t := &terminal{Port: p, app: a, slot: s.slot, buffer: make([]byte, icc.MaxExtended+2)}
	if s.slot < 1 || int(s.slot) > len(p.Slots) {
		err = usageError(fmt.Sprintf("there is no slot %d; this port has %s", s.slot, counted(len(p.Slots), "slot")))
	} else {
		var reset icc.Response
		reset, err = t.send(ctbcs.CardTerminal, []byte{0x20, insReset, 0, 0})
		t.mobile = reset.Status == ctbcs.MobileTerminal
	}
	if err != nil {
		p.Close()
		return nil, err
	}
	return t, nil
}

// withCard runs use on the activated card.
func (a *app) withCard(ctx context.Context, s source, use func(t *terminal, memoryCard bool) error) error {
	if err := s.checkCard(); err != nil {
		return err
	}
	t, err := a.open(ctx, s)
	if err != nil {
		return err
	}
	defer t.Close()
	memoryCard, err := t.awaitCard(int(s.wait))
	if err != nil {
		return err
	}
	return use(t, memoryCard)
}

func (t *terminal) send(to ctbcs.Address, command []byte) (icc.Response, error) {
	result, err := t.Send(to, command, t.buffer)
	if err != nil {
		return icc.Response{}, err
	}
	if to != ctbcs.CardTerminal && result.Source == ctbcs.CardTerminal {
		return icc.Response{}, phrase.Errorf("%w (%w); insert it again", icc.ErrCardLost, result.Cause)
	}
	return icc.Response{Data: slices.Clone(t.buffer[:result.Length-2]), Status: result.Status, Cause: result.Cause}, nil
}

func (t *terminal) command(ins byte, seconds ...byte) (icc.Response, error) {
	return t.send(ctbcs.CardTerminal, icc.Command{CLA: 0x20, INS: ins, P1: t.slot, Data: seconds}.Bytes())
}

// toCard is an egk.Card.
func (t *terminal) toCard(command []byte) (icc.Response, error) {
	address := ctbcs.Address(t.slot)
	if t.slot == 1 {
		address = ctbcs.FirstSlot
	}
	response, err := t.send(address, command)
	if errors.Is(response.Cause, mobile.ErrLocked) {
		return icc.Response{}, response.Cause
	}
	return response, err
}

// awaitCard activates a card, and counts down on a terminal while there is none.
func (t *terminal) awaitCard(seconds int) (memoryCard bool, err error) {
	response, err := t.command(insRequest, 0)
	if t.mobile && err == nil && response.Status == ctbcs.TimeIsUp {
		return false, phrase.Errorf("%w is stored in this mobile terminal; `ctapi mobile capture` stores one", errNoCard)
	}
	for left := seconds; err == nil && response.Status == ctbcs.TimeIsUp && left > 0; left-- {
		prompt := fmt.Sprintf("Insert a card ... %d s", left)
		t.overwrite(prompt)
		response, err = t.command(insRequest, 1)
		t.overwrite(strings.Repeat(" ", len(prompt)))
	}
	switch {
	case err != nil:
		return false, err
	case response.Status == ctbcs.TimeIsUp:
		return false, phrase.Errorf("%w was inserted within %d s; insert one, or allow more time with --wait", errNoCard, seconds)
	}
	return response.Status == ctbcs.MemoryCardReady, response.Cause
}

func (t *terminal) overwrite(line string) {
	if isTerminal(t.app.messages) {
		fmt.Fprint(t.app.messages, line, "\r")
	}
}

// readRecord reads the activated card. The stamp is nil unless the terminal is a mobile one.
func (t *terminal) readRecord(memoryCard bool) (record mobile.Record, stamp *mobile.Stamp, err error) {
	stamped := &record.Template
	switch {
	case memoryCard:
		record.Template, err = t.readTemplate()
	case t.mobile:
		if record.EGK, err = egk.ReadMobile(t.toCard); err == nil {
			stamped = &record.EGK.StatusVD
		}
	default:
		record.EGK, err = egk.Read(t.toCard)
	}
	if err == nil && t.mobile {
		stamp = new(mobile.Stamp)
		*stamped, *stamp, err = mobile.CutStamp(*stamped)
	}
	return record, stamp, err
}

func (t *terminal) readTemplate() ([]byte, error) {
	selectKVK := icc.Command{INS: icc.InsSelect, P1: 0x04, Data: []byte{0xD2, 0x76, 0x00, 0x00, 0x01, 0x01}}
	response, err := t.toCard(selectKVK.Bytes())
	if err == nil && response.Status == icc.Success {
		response, err = t.toCard(icc.Command{INS: icc.InsReadBinary, Ne: icc.MaxShort}.Bytes())
	}
	if err == nil && response.Cause != nil {
		err = phrase.Errorf("%w: %w; `ctapi check` lists every fault", errNotKVK, response.Cause)
	}
	return response.Data, err
}
