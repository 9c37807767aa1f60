package selftest

import (
	"errors"
	"slices"

	"ctapi/client"
	"ctapi/icc"
	"ctapi/internal/phrase"
	"ctapi/internal/product"
	"ctapi/internal/program/loader"
	"ctapi/internal/program/selftest/report"
)

// check is one thing that practice software relies on.
type check struct {
	name string
	// title says what holds if the check passes, and failure what is wrong if it does not.
	title, failure phrase.Label
	remedy         phrase.Text
}

var (
	remedySetUp    = phrase.Of("`ctapi doctor` shows what this PC has, and what is missing.")
	remedyFolder   = phrase.Of("`ctapi doctor --library` with the same folder says more.")
	remedyStore    = phrase.Of("Put this right before the practice software imports from the store.")
	remedyReport   = phrase.Of("Replug the reader, and repeat the test. If the fault stays, pass the report on to your IT service provider.")
	remedyCard     = phrase.Of("Repeat the test with another card. If that fails too, pass the report on to your IT service provider.")
	remedyMemory   = phrase.Of("Not every reader reads these cards. Try another one of them. If that fails too, use a reader such as %v, and pass the report on to your IT service provider.", product.MemoryCardReaders)
	remedyContacts = phrase.Of("Clean the card's contacts, plug the reader in without a hub, and repeat the test. If the fault stays, do not use this reader, and pass the report on to your IT service provider.")
	remedyMixUp    = phrase.Of("If you did as you were asked, do not use this reader for patients, and pass the report on to your IT service provider.")
	remedySlow     = phrase.Of("Close other programs that use the reader. Give a serial terminal a higher rate, and a remote session a faster connection.")
)

var (
	checkFolder   = check{name: "folder", failure: "The software cannot use its library", remedy: remedyFolder}
	checkOpen     = check{"open", "The port opens, and the terminal answers", "The port does not open, or the terminal does not answer", remedySetUp}
	checkErase    = check{"erase", "Records can be erased from the store", "Records cannot be erased from the store", remedyStore}
	checkInserted = check{"card", "A card is in the reader", "No readable card is in the reader", remedyCard}
	checkClose    = check{"close", "The port closes", "The port does not close", remedyReport}
	checkEmpty    = check{"empty", "An empty slot is reported as empty", "An empty slot is not reported as empty", remedyReport}
	checkWait     = check{"time", "The waiting time is kept", "The waiting time is not kept", remedySlow}
	checkSequence = check{"sequence", "The usual commands are answered", "The card cannot be read with the usual commands", remedyCard}
	checkData     = check{"data", "The data are whole", "The data are damaged or incomplete", remedyCard}
	checkRepeat   = check{"repeat", "Ten reads are equal", "Ten reads do not give the same", remedyContacts}
	checkShort    = check{"short-reads", "Short reads equal one long read", "Short reads do not equal one long read", remedyReport}
	checkTime     = check{"time", "Reading is fast enough", "Reading is too slow", remedySlow}
	checkProgram  = check{"program", "The program reads the same as the library", "The program does not read the same as the library", remedyReport}
	checkPull     = check{"pull", "A pulled card is noticed", "A pulled card is not noticed", remedyMixUp}
	checkFirstTry = check{name: "first-try", title: "The first try was not counted"}
	checkSwap     = check{"swap", "A new card is read only on request", "A change of cards is not handled safely", remedyMixUp}
)

// note adds the outcome of a check to the step, and reports whether it has passed.
func (r *run) note(c check, err error) bool { return r.noteWith(c, phrase.Text{}, err) }

func (r *run) noteWith(c check, measured phrase.Text, err error) bool {
	noted := report.Check{Name: c.name, Title: c.title.Text(), Outcome: report.Passed, Detail: measured}
	switch {
	case errors.Is(err, ErrSkip):
		r.step.Reason = phrase.Of("You have skipped this step.")
		return false
	case errors.Is(err, loader.ErrBroken):
		r.stopped, r.tested.isOpen = phrase.Of("The library does not work."), false
	}
	if err != nil {
		noted.Title, noted.Detail = c.failure.Text(), phrase.Text{}
		noted.Fail(err, c.remedy)
	}
	r.step.Add(noted)
	return err == nil
}

func (r *run) skip(c check, reason phrase.Label) {
	r.step.Add(report.Check{Name: c.name, Title: c.title.Text(), Outcome: report.Skipped, Detail: reason.Text()})
}

// slips are the faults that a user can cause by mistake.
var slips = []error{client.ErrNoCard, client.ErrWrongKind, icc.ErrMute, errOccupied, errStillAnswers, errSameCard}

// askAndTry asks the user to move a card, and runs try. If the failure may have
// been the user's mistake, it does both once more.
func (r *run) askAndTry(request phrase.Label, try func() error) (secondTry bool, err error) {
	if err := r.ask(request, nil); err != nil {
		return false, err
	}
	first := try()
	if !isAny(first, slips...) {
		return false, first
	}
	err = r.ask(request, first)
	if errors.Is(err, ErrSkip) && isAny(first, icc.ErrMute, errStillAnswers, errOccupied, errSameCard) {
		return false, first // a missing card does not explain these faults, so skipping must not hide them
	}
	r.step.Add(report.Check{Name: checkFirstTry.name, Title: checkFirstTry.title.Text(), Outcome: report.Skipped, Detail: report.Cause(first)})
	if err != nil {
		return false, err
	}
	return true, try()
}

func isAny(err error, kinds ...error) bool {
	return slices.ContainsFunc(kinds, func(kind error) bool { return errors.Is(err, kind) })
}

func (r *run) ask(request phrase.Label, slip error) error {
	err := r.Ask(request.Text(), slip)
	if err != nil && !errors.Is(err, ErrSkip) {
		r.abort = err
	}
	r.recorder.Begin(r.step.Name, true)
	return err
}
