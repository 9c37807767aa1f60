package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"ctapi/client"
	"ctapi/egk"
	"ctapi/icc"
	"ctapi/internal/phrase"
	"ctapi/internal/program/setup"
	"ctapi/mobile"
	"ctapi/testcard/custom"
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

const exitCodeHelp phrase.Label = `Exit codes:
  0  done                           5  no card in time
  1  a file, store or test failed   6  the card is mute, or was pulled
  2  wrong arguments or input       7  the card is refused
  3  faulty configuration           8  the reader is in use
  4  no reader, service or rights   9  the mobile store is locked`

var errUsage = phrase.Errorf("wrong arguments or input")

// usage marks a fault in arguments or input.
func usage(err error) error { return phrase.Mark(errUsage, err) }

// causes gives each failure its name in JSON and its exit code. The first that fits counts.
var causes = []struct {
	err  error
	name string
	exit exitCode
}{
	{err: context.Canceled, name: "interrupted", exit: exitInterrupted},
	{err: errUsage, name: "usage", exit: exitUsage},
	{err: client.ErrOptions, name: "usage", exit: exitUsage},
	{err: mobile.ErrNoRecord, name: "usage", exit: exitUsage},
	{err: custom.ErrRecipe, name: "usage", exit: exitUsage},
	{err: client.ErrConfiguration, name: "configuration", exit: exitConfiguration},
	{err: client.ErrLocked, name: "locked", exit: exitLocked},
	{err: client.ErrBusy, name: "reader-busy", exit: exitBusy},
	{err: client.ErrNoReader, name: "no-reader", exit: exitNoReader},
	{err: icc.ErrReaderLost, name: "no-reader", exit: exitNoReader},
	{err: client.ErrNoCard, name: "no-card", exit: exitNoCard},
	{err: icc.ErrMute, name: "card-mute", exit: exitUnreadable},
	{err: icc.ErrCardLost, name: "card-lost", exit: exitUnreadable},
	{err: client.ErrUnreadable, name: "card-lost", exit: exitUnreadable},
	{err: client.ErrWrongKind, name: "wrong-kind", exit: exitRefused},
	{err: egk.ErrNotEGK, name: "not-egk", exit: exitRefused},
	{err: egk.ErrGeneration, name: "unknown-generation", exit: exitRefused},
	{err: egk.ErrBlocked, name: "blocked", exit: exitRefused},
	{err: egk.ErrOpenTransaction, name: "open-transaction", exit: exitRefused},
	{err: egk.ErrSchema, name: "unknown-schema", exit: exitRefused},
	{err: egk.ErrCorrupt, name: "data-corrupt", exit: exitRefused},
	{err: egk.ErrMalformed, name: "malformed", exit: exitRefused},
	{err: client.ErrRefused, name: "rule-broken", exit: exitRefused},
}

func classify(err error) (string, exitCode) {
	for _, cause := range causes {
		if errors.Is(err, cause.err) {
			return cause.name, cause.exit
		}
	}
	return "failure", exitFailure
}

type failureReport struct {
	Error struct {
		Code    string `json:"code"`
		Message string `json:"message"`
		// Reason is finer than Code, for what goes wrong in a software's folder.
		Reason setup.Code `json:"reason,omitempty"`
	} `json:"error"`
}

func newFailureReport(err error) (failure failureReport) {
	failure.Error.Code, _ = classify(err)
	failure.Error.Message = hinted(err).Error()
	failure.Error.Reason = setup.CodeOf(err)
	return failure
}

func (a *app) warn(err error) {
	for line := range strings.SplitSeq(a.language.Say(phrase.Of("%v", hinted(err))), "\n") {
		fmt.Fprintln(a.messages, fit("ctapi: ", line, widthOf(a.messages)))
	}
}

// report tells of a failure and returns its exit code.
func (a *app) report(err error) int {
	_, exit := classify(err)
	if exit == exitInterrupted {
		err = phrase.Mark(context.Canceled, phrase.Errorf("interrupted"))
	}
	if a.reported {
		return int(exit)
	}
	a.warn(err)
	if a.json {
		_ = printJSONLine(a.out, newFailureReport(err)) // standard error has it too
	}
	return int(exit)
}
