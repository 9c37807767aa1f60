package selftest

import (
	"cmp"
	"slices"

	"ctapi/internal/phrase"
	"ctapi/internal/program/selftest/report"
	"ctapi/port/config"
)

var errNoCardTested = phrase.Errorf("no card was tested")

// judge gives the verdict. It passes only if every library that this system can load has been seen to read a card.
func judge(r *report.Report) {
	var tested, failed []*report.Trial
	var remarks []phrase.Text
	for _, trial := range r.Trials() {
		outcome := outcomeOf(trial)
		if trial.Library != nil {
			trial.Library.Verdict = outcome
		}
		if outcome == report.Skipped {
			remarks = append(remarks, phrase.Of("Library %d is for another system, and was not tested.", trial.Library.Number))
			continue
		}
		if tested = append(tested, trial); outcome == report.Failed {
			failed = append(failed, trial)
		}
		for _, remark := range remarksOn(trial) {
			remarks = phrase.AppendNew(remarks, remark)
		}
	}

	var summary phrase.Text
	switch {
	case len(tested) == 0:
		failed, summary = r.Trials(), summaryOf(&r.Trial)
	case len(tested) == 1:
		summary = summaryOf(tested[0])
	case len(failed) > 0:
		summary = phrase.Of("Not passed: %d of %d libraries failed.", len(failed), len(tested))
	case slices.ContainsFunc(tested, isVirtual):
		summary = phrase.Of("Passed, but with test cards and without a reader.")
	default:
		summary = phrase.Of("Passed: each of the %d libraries has read a card.", len(tested))
	}
	r.Verdict, r.Summary = report.Passed, phrase.Join(" ", append([]phrase.Text{summary}, remarks...)...)
	if len(failed) > 0 {
		r.Fail(cmp.Or(failed[0].FirstFault(), errNoCardTested))
	}
}

func outcomeOf(trial *report.Trial) report.Outcome {
	switch {
	case trial.FirstFault() != nil:
		return report.Failed
	case trial.Steps[0].Outcome == report.Skipped: // it was not even connected to
		return report.Skipped
	case !hasReadACard(trial):
		return report.Failed
	}
	return report.Passed
}

func hasReadACard(trial *report.Trial) bool {
	return slices.ContainsFunc(trial.Steps, func(step *report.Step) bool {
		return slices.ContainsFunc(step.Checks, func(c report.Check) bool { return c.Name == checkSequence.name && c.Outcome == report.Passed })
	})
}

func isVirtual(trial *report.Trial) bool { return trial.Reader.Backend == config.Virtual }

func summaryOf(trial *report.Trial) phrase.Text {
	count := map[report.Outcome]int{}
	for _, step := range trial.Steps {
		count[step.Outcome]++
	}
	switch {
	case count[report.Failed] > 0:
		return phrase.Count(count[report.Failed], "Not passed: 1 step has failed.", "Not passed: %d steps have failed.")
	case !hasReadACard(trial):
		return phrase.Of("Not passed: no card was tested.")
	case isVirtual(trial):
		return phrase.Of("Passed, but with test cards and without a reader.")
	case count[report.Skipped] > 0:
		return phrase.Count(count[report.Skipped], "Passed, with 1 step skipped.", "Passed, with %d steps skipped.")
	}
	return phrase.Of("Passed: this workplace reads the cards.")
}

// remarksOn returns the caveats that the verdict "passed" alone would hide.
func remarksOn(trial *report.Trial) (remarks []phrase.Text) {
	if trial.Library != nil && trial.Reader.Backend == config.Mobile && hasReadACard(trial) {
		remarks = append(remarks, phrase.Of("The library has only opened the store. The program has read the record, so that it does not count as imported."))
	}
	for _, step := range trial.Steps {
		if step.SecondTry && step.Outcome == report.Passed {
			remarks = append(remarks, phrase.Of(`The step "%v" passed only at the second try. Unless the slip was yours, do not use this reader for patients.`, step.Title))
		}
	}
	return remarks
}
