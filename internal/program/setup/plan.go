package setup

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"ctapi/client"
	"ctapi/internal/phrase"
	"ctapi/internal/private"
	"ctapi/internal/product"
	"ctapi/internal/program/setup/internal/swap"
)

// The ends of the names of what a replacement leaves in a folder. They are all that undoing it needs.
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
	Applied    bool          `json:"applied"`

	covered   []string  // the folders and configurations that Afterwards covers
	installed []Library // our libraries, at the paths that they get
	// unrestored says which of the vendor's files undoing cannot bring back.
	unrestored []error
	// checks change nothing. They repeat what may have changed while the person read the plan.
	checks []func() error
	// prepare adds files that disturb neither library, so it can be taken back.
	// commit exchanges libraries, and tidy removes what is then left over.
	prepare      []preparation
	commit, tidy []func() error
}

// preparation is a new file at path.
type preparation struct {
	path string
	make func() error
}

func newPlan() *Plan {
	return &Plan{Libraries: []Library{}, Backups: []Library{}, Steps: []phrase.Text{}, Afterwards: []Prospect{}, Warnings: []phrase.Text{}}
}

// refusal marks an error as a wrong argument.
func refusal(err error) error { return phrase.Mark(client.ErrOptions, err) }

func (p *Plan) step(text phrase.Text) { p.Steps = append(p.Steps, text) }

func (p *Plan) warn(text phrase.Text) { p.Warnings = phrase.AppendNew(p.Warnings, text) }

func (p *Plan) copyFirst(from, to string) {
	p.prepare = append(p.prepare, preparation{path: to, make: func() error { return swap.Copy(from, to) }})
}

func (p *Plan) writeFirst(path string, data []byte) {
	p.prepare = append(p.prepare, preparation{path: path, make: func() error { return swap.Put(path, swap.Content{Data: data}) }})
}

// changeLibrary adds the one step in which the library at path is exchanged or removed.
func (p *Plan) changeLibrary(path string, change func() error) {
	p.checks = append(p.checks, func() error { return swap.CheckFree(path) })
	p.commit = append(p.commit, func() error {
		wasLink := isLink(path)
		before, _, errBefore := private.Owner(path)
		if err := change(); err != nil {
			return err
		}
		if after, _, err := private.Owner(path); err == nil && errBefore == nil && after != before && !wasLink && !isLink(path) {
			p.warn(phrase.Of("%s now belongs to this account, since only an administrator can give a file away. Its access rights are as they were.", path))
		}
		return nil
	})
	if folder := filepath.Dir(path); isShared(folder) {
		p.warn(phrase.Of("%s is on a network share, so the change reaches every PC that starts the software from there. Close it on all of them first.", folder))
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

func (p *Plan) removeLast(path string) {
	p.tidy = append(p.tidy, func() error { return swap.Remove(path) })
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
	var made []string
	takeBack := func(err error) error {
		for _, path := range slices.Backward(made) {
			_ = swap.Remove(path) // what stays does no harm
		}
		return unchanged(err)
	}
	for _, file := range p.prepare {
		isNew := !swap.Exists(file.path)
		if err := file.make(); err != nil {
			return takeBack(err)
		}
		if isNew {
			made = append(made, file.path)
		}
	}
	for i, change := range slices.Concat(p.commit, p.tidy) {
		err := change()
		if err != nil && i == 0 {
			return takeBack(err)
		}
		if err != nil {
			return phrase.Errorf("only a part was done, and the software still works: %w", swap.WithRemedy(err))
		}
	}
	p.Applied = true
	if len(p.unrestored) > 0 {
		return errors.Join(append([]error{phrase.Errorf("only a part of the vendor's files is back")}, p.unrestored...)...)
	}
	return nil
}

func unchanged(err error) error {
	return phrase.Errorf("the software is as it was: %w", swap.WithRemedy(err))
}
