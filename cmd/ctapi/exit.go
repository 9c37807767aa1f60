package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"ctapi/egk"
	"ctapi/icc"
	"ctapi/internal/phrase"
	"ctapi/internal/textfile"
	"ctapi/mobile"
)

type exitCode int

const (
	exitFailure exitCode = iota + 1
	exitUsage
	exitConfiguration
	exitNoReader
	exitNoCard
	exitUnreadable
	exitRefused
	exitBusy
	exitLocked
	exitInterrupted exitCode = 130
)

const exitCodeHelp = `Exit codes:
  0  done                           5  no card in time
  1  a file or the store failed     6  the card is mute, or was pulled
  2  wrong arguments or input       7  the card is refused
  3  faulty configuration           8  the reader is in use
  4  no reader, service or rights   9  the mobile store is locked`

var (
	errConfiguration = phrase.Errorf("the configuration is faulty")
	errNoReader      = phrase.Errorf("the port cannot be opened")
	errNoCard        = phrase.Errorf("no card")
	errNotKVK        = phrase.Errorf("the card is refused")
	errWrongKind     = phrase.Errorf("this is the wrong kind of card")
)

// usageError is a fault in arguments or input.
type usageError string

func (e usageError) Error() string { return string(e) }

// causes gives each failure its name in JSON and its exit code. The first that fits counts.
var causes = []struct {
	err  error
	name string
	exit exitCode
}{
	{context.Canceled, "interrupted", exitInterrupted},
	{errConfiguration, "configuration", exitConfiguration},
	{mobile.ErrLocked, "locked", exitLocked},
	{icc.ErrBusy, "reader-busy", exitBusy},
	{errNoReader, "no-reader", exitNoReader},
	{icc.ErrReaderLost, "no-reader", exitNoReader},
	{errNoCard, "no-card", exitNoCard},
	{icc.ErrMute, "card-mute", exitUnreadable},
	{icc.ErrCardLost, "card-lost", exitUnreadable},
	{icc.ErrNoCard, "card-lost", exitUnreadable},
	{errNotKVK, "rule-broken", exitRefused},
	{errWrongKind, "wrong-kind", exitRefused},
	{egk.ErrNotEGK, "not-egk", exitRefused},
	{egk.ErrGeneration, "unknown-generation", exitRefused},
	{egk.ErrBlocked, "blocked", exitRefused},
	{egk.ErrOpenTransaction, "open-transaction", exitRefused},
	{egk.ErrSchema, "unknown-schema", exitRefused},
	{egk.ErrCorrupt, "data-corrupt", exitRefused},
	{egk.ErrMalformed, "malformed", exitRefused},
}

func classify(err error) (string, exitCode) {
	for _, cause := range causes {
		if errors.Is(err, cause.err) {
			return cause.name, cause.exit
		}
	}
	if errors.As(err, new(usageError)) {
		return "usage", exitUsage
	}
	return "failure", exitFailure
}

type failureReport struct {
	Error struct {
		Code    string `json:"code"`
		Message string `json:"message"`
	} `json:"error"`
}

func (a *app) warn(err error) {
	for line := range strings.SplitSeq(err.Error(), "\n") {
		fmt.Fprintln(a.messages, "ctapi:", textfile.Printable(line))
	}
}

// report tells of a failure and returns its exit code.
func (a *app) report(err error) int {
	var failure failureReport
	name, exit := classify(err)
	if exit == exitInterrupted {
		err = phrase.Errorf("interrupted")
	}
	failure.Error.Code, failure.Error.Message = name, err.Error()
	if a.reported {
		return int(exit)
	}
	a.warn(err)
	if a.json {
		_ = printJSONLine(a.out, failure) // standard error has it too
	}
	return int(exit)
}
