// Package selftest tries a workplace with its own reader and cards, in the way that practice software uses them.
// It only reads.
package selftest

import (
	"context"
	"errors"
	"slices"
	"time"

	"ctapi/client"
	"ctapi/internal/phrase"
	"ctapi/internal/product"
	"ctapi/internal/program/loader"
	"ctapi/internal/program/selftest/report"
	"ctapi/port"
	"ctapi/port/config"
)

// ErrSkip is the answer of a user who has no card for a step.
var ErrSkip = phrase.Errorf("the step was skipped")

// Options say what to test.
type Options struct {
	Port uint16
	// PortIsGuess is as in client.Options.
	PortIsGuess bool
	// Location is where the search for the configuration begins: at the program, or at the library.
	Location config.Location
	// Library, if set, is the copy that the steps run through.
	Library        *loader.Library
	LibraryVersion string
	// Ask has the user move a card. It returns nil when that is done, ErrSkip, or an error that ends the test.
	// slip, if not nil, is what went wrong at the first try. Without Ask, the card that is in the reader is tested.
	Ask func(request phrase.Text, slip error) error
	// Progress is told how far the test is.
	Progress Progress
}

// Progress follows a test.
type Progress interface {
	Begin(step *report.Step, number, of int)
	Read(number, of int)
	End(step *report.Step)
}

// run is one self-test.
type run struct {
	Options
	report   *report.Report
	recorder *report.Recorder
	step     *report.Step

	tested *session // the library's, or else the same as own
	own    *session
	// inReader is the card that is tested without a question.
	inReader kind
	// stopped says why the remaining steps cannot run.
	stopped phrase.Text
	// abort is the user's or the context's wish to end.
	abort error
}

// Run fails only if the test is broken off, or if no program here can load the library. The report has all other faults.
func Run(ctx context.Context, options Options) (*report.Report, error) {
	r := newRun(options)
	c, log := port.Configure(options.Location)
	if r.PortIsGuess {
		r.Port = c.Guess(r.Port)
	}
	settings := c.Port(r.Port)
	r.report.Reader = report.Reader{Port: r.Port, Backend: settings.Backend}
	if settings.Backend == config.PCSC {
		r.report.Reader.Drivers = report.InstalledDrivers()
	}
	request := port.Request{Port: settings, Number: r.Port, Module: options.Location.Module, Log: log, Preview: true}
	r.own = r.newSession(&ownTerminal{request: request, reader: &r.report.Reader}, settings)
	r.tested = r.own

	var fault error
	if len(c.Faults) > 0 {
		fault = phrase.Errorf("%w: %w", client.ErrConfiguration, c.Faults[0])
	}
	if r.Library != nil {
		r.report.Library = &report.Library{Version: r.LibraryVersion, Machine: r.Library.Machine}
		switch process, err := loader.Start(ctx, *r.Library); {
		case errors.Is(err, loader.ErrBroken):
			fault = phrase.Mark(client.ErrConfiguration, err) // as for doctor
		case err != nil:
			return nil, err
		default:
			defer process.Stop()
			r.tested = r.newSession(libraryTerminal{process: process, port: r.Port}, settings)
			r.tested.library = true
		}
	}
	return r.run(ctx, fault)
}

func newRun(options Options) *run {
	return &run{Options: options, recorder: new(report.Recorder), report: &report.Report{
		Format: report.Format, Date: time.Now().Format(time.DateOnly), Version: product.Version(), System: report.ThisSystem(),
	}}
}

func (r *run) newSession(t terminal, settings config.Port) *session {
	serial := settings.Backend == config.Serial
	return &session{terminal: t, recorder: r.recorder, serial: serial, mobile: serial && settings.Line.Mobile}
}

func hasReader(backend config.Backend) bool { return backend == config.PCSC || backend == config.USB }

// run takes the steps in turn. fault is what keeps the port from being opened, if that is known already.
func (r *run) run(ctx context.Context, fault error) (*report.Report, error) {
	steps := []struct {
		name  string
		title phrase.Label
		test  func(context.Context)
	}{
		{"connect", "Connection", func(ctx context.Context) { r.testConnection(ctx, fault) }},
		{"no-card", "No card", r.testEmptySlot},
		{"egk", "eGK", func(ctx context.Context) { r.testCard(ctx, healthCard) }},
		{"memory-card", "KVK or PKV-Card", func(ctx context.Context) { r.testCard(ctx, memoryCard) }},
		{"pull", "Pulling the card", r.testPull},
		{"swap", "Another card in its place", r.testSwap},
	}
	for i, step := range steps {
		r.step = &report.Step{Name: step.name, Title: step.title.Text(), Outcome: report.Skipped, Reason: r.stopped, Checks: []report.Check{}}
		r.report.Steps = append(r.report.Steps, r.step)
		r.Progress.Begin(r.step, i+1, len(steps))
		if r.stopped.IsZero() {
			r.recorder.Begin(step.name, false)
			step.test(ctx)
		}
		if r.abort == nil {
			r.abort = ctx.Err()
		}
		if r.abort != nil {
			_ = r.tested.disconnect(ctx) // the reason for the abort says more
			return nil, r.abort
		}
		r.Progress.End(r.step)
	}
	r.finish(ctx)
	return r.report, nil
}

// finish closes the port, which belongs to the first step, and gives the verdict.
func (r *run) finish(ctx context.Context) {
	if r.step = r.report.Steps[0]; r.tested.isOpen {
		r.recorder.Begin(r.step.Name, false)
		r.note(checkClose, r.tested.disconnect(ctx))
	}
	r.report.Exchange = r.recorder.Parts()
	r.report.Reader.Mobile = r.tested.mobile
	r.report.Verdict, r.report.Summary = report.Passed, r.summary()
	if r.report.Err() != nil {
		r.report.Verdict = report.Failed
	}
}

func (r *run) summary() phrase.Text {
	count := map[report.Outcome]int{}
	for _, step := range r.report.Steps {
		count[step.Outcome]++
	}
	readCard := slices.ContainsFunc(r.report.Steps, func(s *report.Step) bool {
		return slices.ContainsFunc(s.Checks, func(c report.Check) bool { return c.Name == checkSequence.name })
	})
	switch {
	case count[report.Failed] > 0:
		return phrase.Count(count[report.Failed], "Not passed: 1 step has failed.", "Not passed: %d steps have failed.")
	case !readCard:
		return phrase.Of("Nothing has failed, but no card was tested.")
	case r.report.Reader.Backend == config.Virtual:
		return phrase.Of("Passed, but with test cards and without a reader.")
	case count[report.Skipped] > 0:
		return phrase.Count(count[report.Skipped], "Passed, with 1 step skipped.", "Passed, with %d steps skipped.")
	}
	return phrase.Of("Passed: this workplace reads the cards.")
}
