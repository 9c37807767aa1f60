package setup

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"ctapi/internal/phrase"
	"ctapi/internal/private"
	"ctapi/internal/product"
	"ctapi/internal/program/setup/internal/swap"
)

// The suffixes of the files that a replacement leaves in a folder. Undoing it
// needs nothing but those files.
const (
	ownSuffix = ".ctapi-"
	// originalSuffix names the original of a file that we replaced or set aside.
	originalSuffix = product.OriginalSuffix
	// readmeSuffix names the text that says how to go back by hand, and holds the original's size and hash.
	readmeSuffix = ownSuffix + "readme.txt"
	// addedSuffix names the mark for a file that was not there before. A configuration's mark holds what we wrote.
	addedSuffix = ownSuffix + "added"
	// olderSuffix, with a number, names a file that stood in the way and must not be lost.
	olderSuffix = ownSuffix + "older-"
)

// wasInstalled reports whether a replacement has left its files beside this one.
func wasInstalled(path string) bool {
	return slices.ContainsFunc([]string{originalSuffix, addedSuffix, readmeSuffix}, func(suffix string) bool { return swap.Exists(path + suffix) })
}

// Plan is a change to a software's folder. Nothing has changed before Apply.
// Encoded as JSON, it is what `ctapi replace --json` prints.
type Plan struct {
	// Libraries are the CT-API libraries that the plan concerns, as they are before it.
	Libraries []Library `json:"libraries"`
	// Backups are the libraries that stay as they are, since their names mark them as copies.
	Backups []Library `json:"backups"`
	// Steps say what Apply does. Without any, there is nothing to do.
	Steps []phrase.Text `json:"steps"`
	// Afterwards says for each port what will be read through our library.
	Afterwards []Prospect    `json:"afterwards"`
	Warnings   []phrase.Text `json:"warnings"`
	// Findings are the Warnings with their codes.
	Findings []Finding `json:"findings"`
	Applied  bool      `json:"applied"`

	covered   []string // the folders and configurations that Afterwards covers
	installed bool     // the plan puts a library of ours in place
	// openChoice is a copy whose port numbers decide between several readers, if there is one.
	openChoice *Copy
	// expected has each file that the plan depends on, as it was seen or has been left.
	expected map[string]state
	// unrestored says which of the vendor's files undoing cannot bring back.
	unrestored []error
	// checks change nothing. They repeat what may have changed while the person read the plan.
	checks []func() error
	// prepare adds files that disturb neither library, so it can be taken back.
	// commit exchanges libraries, and tidy removes what is then left over.
	prepare, commit, tidy []change
}

func newPlan() *Plan {
	return &Plan{
		Libraries: []Library{}, Backups: []Library{}, Steps: []phrase.Text{}, Afterwards: []Prospect{},
		Warnings: []phrase.Text{}, Findings: []Finding{}, expected: map[string]state{},
	}
}

func (p *Plan) step(text phrase.Text) { p.Steps = append(p.Steps, text) }

func (p *Plan) warn(code Code, text phrase.Text) {
	record(&p.Findings, &p.Warnings, Finding{Kind: "warning", Code: code, Message: text})
}

func (p *Plan) warnOf(err error) { p.warn(CodeOf(err), phrase.Of("%v", err)) }

func (p *Plan) copyFirst(from, to string) { p.prepare = append(p.prepare, p.copying(from, to)) }

func (p *Plan) writeFirst(path string, data []byte) {
	p.prepare = append(p.prepare, p.writing(path, swap.Content{Data: data}))
}

// changeLibrary adds the one step in which the library at path is exchanged or removed. That step also uses up the files in moved.
func (p *Plan) changeLibrary(path string, exchange func() error, moved ...string) {
	p.checks = append(p.checks, func() error { return swap.CheckFree(path) })
	p.commit = append(p.commit, p.watched(change{writes: append(moved, path), make: func() error {
		wasLink := isLink(path)
		before, _, errBefore := private.Owner(path)
		if err := exchange(); err != nil {
			return err
		}
		if after, _, err := private.Owner(path); err == nil && errBefore == nil && after != before && !wasLink && !isLink(path) {
			p.warn(codeOwnerChanged, phrase.Of("%s now belongs to this account, since only an administrator can give a file away. Its access rights are as they were.", path))
		}
		return nil
	}}))
	if swap.CheckFree(path) != nil {
		p.warn(codeInUse, phrase.Of("A program is using %s. Close the practice software before you go ahead.", path))
	}
	if folder := filepath.Dir(path); isShared(folder) {
		p.warn(codeShare, phrase.Of("%s is on a network share, so the change reaches every PC that starts the software from there. Close it on all of them first.", folder))
	}
}

// keepDamaged saves a file that is about to be overwritten or removed. An empty one holds nothing to save.
func (p *Plan) keepDamaged(path string) {
	if info, err := os.Lstat(path); err == nil && info.Size() > 0 {
		older := freeOlderName(path)
		p.step(phrase.Of("Keep the damaged file as %s.", filepath.Base(older)))
		p.copyFirst(path, older)
	}
}

// freeOlderName returns an unused name for a file beside path.
func freeOlderName(path string) string {
	for n := 1; ; n++ {
		if name := fmt.Sprint(path, olderSuffix, n); !swap.Exists(name) {
			return name
		}
	}
}

// Apply carries the plan out. Wherever it fails or is killed, each library is
// whole and finds what it needs, and a second run finishes the work.
// After an undoing that has left one of the vendor's files out, Applied is set and the error names that file.
func (p *Plan) Apply() error {
	for _, check := range p.checks {
		if err := check(); err != nil {
			return unchanged(err)
		}
	}
	if err := p.verify(slices.Sorted(maps.Keys(p.expected))...); err != nil {
		return unchanged(err)
	}
	var made []string
	takeBack := func(err error) error {
		for _, path := range slices.Backward(made) {
			_ = swap.Remove(path) // what stays does no harm
		}
		return unchanged(err)
	}
	for _, step := range p.prepare {
		isNew := !p.expected[step.writes[0]].exists
		if err := p.carryOut(step); err != nil {
			return takeBack(err)
		}
		if isNew {
			made = append(made, step.writes[0])
		}
	}
	for i, step := range slices.Concat(p.commit, p.tidy) {
		err := p.carryOut(step)
		if err != nil && i == 0 {
			return takeBack(err)
		}
		if err != nil {
			return phrase.Errorf("only a part was done, and the software still works: %w", failedChange(err))
		}
	}
	p.Applied = true
	if len(p.unrestored) > 0 {
		return errors.Join(append([]error{phrase.Errorf("only a part of the vendor's files is back")}, p.unrestored...)...)
	}
	return nil
}

func unchanged(err error) error {
	return phrase.Errorf("the software is as it was: %w", failedChange(err))
}
