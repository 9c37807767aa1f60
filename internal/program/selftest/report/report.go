// Package report holds the outcome of a self-test, and writes it as a page.
//
// A report names nobody. Nothing here accepts a card's content, and all outside
// data pass through a function that keeps only the parts that it knows. The one
// exception is the label that the user gives it.
package report

import (
	"slices"
	"time"

	"ctapi/icc/memcard"
	"ctapi/internal/phrase"
	"ctapi/internal/product"
	"ctapi/internal/textfile"
	"ctapi/port/config"
)

// Format changes when a reader of the JSON would misread a newer report.
const Format = 1

// Report is a whole self-test.
type Report struct {
	Format  int         `json:"format"`
	Verdict Outcome     `json:"verdict"`
	Summary phrase.Text `json:"summary"`
	Date    string      `json:"date"`
	// Time is the local time of day at the end of the test, with its offset from UTC.
	Time string `json:"time"`
	// Label is the user's name for the workplace.
	Label   string `json:"label,omitempty"`
	Version string `json:"version"`
	System  System `json:"system"`
	Trial
	// OtherLibraries are the trials of a folder's further copies.
	OtherLibraries []*Trial `json:"other_libraries,omitempty"`

	err error
}

// Trial is the steps as they went through one copy of the library, or through the program.
type Trial struct {
	Library *Library `json:"library,omitempty"`
	Steps   []*Step  `json:"steps"`
	Recording
}

// New returns a report on at least one trial. It has no verdict yet.
func New(now time.Time, label string, trials []*Trial) *Report {
	return &Report{
		Format: Format, Date: now.Format(time.DateOnly), Time: now.Format("15:04:05-07:00"), Label: textfile.Printable(label),
		Version: product.Version(), System: ThisSystem(), Trial: *trials[0], OtherLibraries: trials[1:],
	}
}

// Trials returns the trials in the order in which they ran.
func (r *Report) Trials() []*Trial { return append([]*Trial{&r.Trial}, r.OtherLibraries...) }

// Fail gives the verdict that the test has failed.
func (r *Report) Fail(cause error) { r.Verdict, r.err = Failed, cause }

// Err says why the test has failed, or is nil.
func (r *Report) Err() error { return r.err }

// Recording is what a replay needs.
type Recording struct {
	Reader   Reader  `json:"reader"`
	Exchange []*Part `json:"exchange"`
}

// Library is the copy that the test ran through.
type Library struct {
	// Number counts the copies as the screen does, which shows their paths.
	Number  int      `json:"number"`
	Name    FileName `json:"name"`
	Version string   `json:"version"`
	Machine string   `json:"machine"`
	// Verdict is Skipped for a library that this system cannot load.
	Verdict Outcome `json:"verdict"`
}

// Reader is the reader or the serial terminal.
type Reader struct {
	Port    uint16          `json:"port"`
	Backend config.Backend  `json:"backend"`
	Model   Model           `json:"model,omitempty"`
	Dialect memcard.Dialect `json:"dialect,omitempty"`
	// DialectSet says that the configuration has chosen the dialect, and not the reader's name.
	DialectSet bool `json:"dialect_set,omitempty"`
	Baud       int  `json:"baud,omitempty"`
	Mobile     bool `json:"mobile,omitempty"`
	// Drivers are those that PC/SC has installed, since it does not tell which one serves a reader.
	Drivers []string `json:"drivers,omitempty"`
}

// Outcome is how a check, a step or the whole test has ended.
type Outcome string

// The outcomes. A whole test is never skipped.
const (
	Passed  Outcome = "passed"
	Failed  Outcome = "failed"
	Skipped Outcome = "skipped"
)

var outcomeWords = map[Outcome]phrase.Label{Passed: "passed", Failed: "FAILED", Skipped: "skipped"}

// Text gives the word for a person.
func (o Outcome) Text() phrase.Text { return outcomeWords[o].Text() }

// Step is one situation, such as an empty reader.
type Step struct {
	Name    string      `json:"name"`
	Title   phrase.Text `json:"title"`
	Outcome Outcome     `json:"outcome"`
	// Reason says why it was skipped.
	Reason phrase.Text `json:"reason,omitzero"`
	// SecondTry says that a card had to be pulled or swapped a second time, because the first try had failed.
	SecondTry bool    `json:"second_try,omitempty"`
	ATR       Hex     `json:"atr,omitempty"`
	Checks    []Check `json:"checks"`
}

// Check is one thing that practice software relies on.
type Check struct {
	Name    string      `json:"name"`
	Title   phrase.Text `json:"title"`
	Outcome Outcome     `json:"outcome"`
	// Detail is what was measured, or why the check was skipped.
	Detail phrase.Text `json:"detail,omitzero"`
	Cause  phrase.Text `json:"cause,omitzero"`
	Remedy phrase.Text `json:"remedy,omitzero"`

	err error
}

// Fail gives the check its cause, without the names and paths in it.
func (c *Check) Fail(cause error, remedy phrase.Text) {
	c.Outcome, c.Cause, c.Remedy, c.err = Failed, anonymousError(cause), remedy, cause
}

// Err is the whole cause of a failure. It is for the user's own screen, and no part of a report.
func (c *Check) Err() error { return c.err }

// Add appends a check. A step has failed if one check has.
func (s *Step) Add(check Check) {
	s.Checks = append(s.Checks, check)
	if s.Outcome != Failed && check.Outcome != Skipped {
		s.Outcome = check.Outcome
	}
}

// FirstFault returns the cause of the first check that has failed, or nil.
func (t *Trial) FirstFault() error {
	for _, step := range t.Steps {
		if i := slices.IndexFunc(step.Checks, func(c Check) bool { return c.Outcome == Failed }); i >= 0 {
			return step.Checks[i].err
		}
	}
	return nil
}
