// Package selftest tries a workplace with its own reader and cards, in the way that practice software uses them.
// It only reads.
package selftest

import (
	"context"
	"errors"
	"reflect"
	"runtime"
	"slices"
	"time"

	"ctapi/client"
	"ctapi/internal/phrase"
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
	// Targets are tested one after another. There is at least one.
	Targets []Target
	// Label is the user's name for the workplace.
	Label string
	// Ask has the user move a card. It returns nil when that is done, ErrSkip, or an error that ends the test.
	// slip, if not nil, is what went wrong at the first try. Without Ask, the card that is in the reader is tested.
	Ask func(request phrase.Text, slip error) error
	// Progress is told how far the test is.
	Progress Progress
}

// Target is a copy of the library, or else the program itself.
type Target struct {
	// Location is where the search for the configuration begins.
	Location config.Location
	// Library, if set, is the copy that the steps run through.
	Library *loader.Library
	Version string
	// Faults keep the software from using this library, even if the library itself
	// reads cards.
	Faults []error
	// Unloadable is set for a library that is damaged, or that the vendor's file
	// has replaced. Faults says which.
	Unloadable bool
}

// Progress follows a test.
type Progress interface {
	Library(path string, number, of int)
	Begin(step *report.Step, number, of int)
	Read(number, of int)
	End(step *report.Step)
}

// run is the test of one target.
type run struct {
	Options
	report   *report.Trial
	recorder *report.Recorder
	step     *report.Step
	settings config.Port
	faults   []error // of the target

	tested *session // the library's, or else the same as own
	own    *session
	// brief limits the test to one card, since a copy of the same kind has passed
	// all steps on this reader.
	brief bool
	// inReader is the card that is tested without a question.
	inReader kind
	// stopped says why the remaining steps cannot run.
	stopped phrase.Text
	// abort is set when the user or the context ends the test.
	abort error
}

// Run fails only if the test is broken off. The report has all other faults.
func Run(ctx context.Context, options Options) (*report.Report, error) {
	var runs []*run
	var trials []*report.Trial
	for i, target := range options.Targets {
		if target.Library != nil {
			options.Progress.Library(target.Library.Path, i+1, len(options.Targets))
		}
		r := newRun(options)
		if err := r.test(ctx, target, runs); err != nil {
			return nil, err
		}
		runs, trials = append(runs, r), append(trials, r.report)
	}
	result := report.New(time.Now(), options.Label, trials)
	judge(result)
	return result, nil
}

func (r *run) test(ctx context.Context, target Target, earlier []*run) error {
	c, log := port.Configure(target.Location)
	if r.PortIsGuess {
		r.Port = c.Guess(r.Port)
	}
	settings := c.Port(r.Port)
	r.settings, r.faults = settings, target.Faults
	r.report.Reader = report.Reader{Port: r.Port, Backend: settings.Backend}
	if settings.Backend == config.PCSC {
		r.report.Reader.Drivers = report.InstalledDrivers()
	}
	request := port.Request{Port: settings, Number: r.Port, Module: target.Location.Module, Log: log, Preview: true}
	r.own = r.newSession(&ownTerminal{request: request, reader: &r.report.Reader}, settings)
	r.tested = r.own

	var fault error
	if len(c.Faults) > 0 {
		fault = phrase.Errorf("%w: %w", client.ErrConfiguration, c.Faults[0])
	}
	if target.Library == nil {
		return r.run(ctx, fault)
	}
	r.report.Library = &report.Library{
		Number: len(earlier) + 1, Name: report.FileNameOf(target.Library.Path), Version: target.Version, Machine: target.Library.Machine,
	}
	if target.Unloadable {
		r.stopped = phrase.Of("The library does not work.")
		return r.run(ctx, nil)
	}
	if target.Library.System != runtime.GOOS {
		r.stopped = phrase.Of("The library is for another system.")
		return r.run(ctx, nil)
	}
	process, err := loader.Start(ctx, *target.Library)
	if errors.Is(err, loader.ErrBroken) {
		err = phrase.Mark(client.ErrConfiguration, err) // as for doctor
	}
	if err != nil {
		return r.run(ctx, err)
	}
	defer process.Stop()
	r.tested = r.newSession(libraryTerminal{process: process, port: r.Port}, settings)
	r.tested.library = true
	r.brief = slices.ContainsFunc(earlier, r.repeats)
	return r.run(ctx, fault)
}

// repeats reports whether an earlier run has passed with the same build of the library and the same settings.
func (r *run) repeats(earlier *run) bool {
	own, other := r.report.Library, earlier.report.Library
	return outcomeOf(earlier.report) == report.Passed && own.Version == other.Version && own.Machine == other.Machine &&
		reflect.DeepEqual(r.settings, earlier.settings)
}

func newRun(options Options) *run {
	return &run{Options: options, recorder: new(report.Recorder), report: new(report.Trial)}
}

func (r *run) newSession(t terminal, settings config.Port) *session {
	serial := settings.Backend == config.Serial
	return &session{terminal: t, recorder: r.recorder, serial: serial, mobile: serial && settings.Line.Mobile}
}

func hasReader(backend config.Backend) bool { return backend == config.PCSC || backend == config.USB }

// run takes the steps in turn. fault is what keeps the port from being opened, if that is known already.
func (r *run) run(ctx context.Context, fault error) error {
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
		if i == 0 {
			r.noteFaults()
		}
		if r.stopped.IsZero() {
			r.recorder.Begin(step.name, false)
			step.test(ctx)
		}
		if r.abort == nil {
			r.abort = ctx.Err()
		}
		if r.abort != nil {
			_ = r.tested.disconnect(ctx) // the reason for the abort says more
			return r.abort
		}
		r.Progress.End(r.step)
	}
	r.finish(ctx)
	return nil
}

// finish closes the port, which belongs to the first step.
func (r *run) finish(ctx context.Context) {
	if r.step = r.report.Steps[0]; r.tested.isOpen {
		r.recorder.Begin(r.step.Name, false)
		r.note(checkClose, r.tested.disconnect(ctx))
	}
	r.report.Exchange = r.recorder.Parts()
	r.report.Reader.Mobile = r.tested.mobile
}
