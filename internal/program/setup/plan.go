package setup

import (
	"fmt"
	"slices"

	"ctapi/client"
	"ctapi/internal/phrase"
	"ctapi/internal/product"
	"ctapi/internal/program/setup/internal/swap"
)

// The ends of the names of what a replacement leaves in a folder. They are all that undoing it needs.
const (
	ownSuffix = ".ctapi-"
	// keptSuffix names the original of a file that we replaced or set aside.
	keptSuffix = product.OriginalSuffix
	// addedSuffix names the mark for a file that was not there before. A configuration's mark holds what we wrote.
	addedSuffix = ownSuffix + "added"
	// olderSuffix, with a number, names a file that stood in the way and must not be lost.
	olderSuffix = ownSuffix + "older-"
)

// Plan is a change to a software's folder. Nothing has changed before Apply.
// Encoded as JSON, it is what `ctapi replace --json` prints.
type Plan struct {
	// Libraries are the CT-API libraries that the plan concerns, as they are before it.
	Libraries []Library `json:"libraries"`
	// Steps say what Apply does. Without any, there is nothing to do.
	Steps []phrase.Text `json:"steps"`
	// Afterwards says for each port what will be read through our library.
	Afterwards []Prospect    `json:"afterwards"`
	Warnings   []phrase.Text `json:"warnings"`
	Applied    bool          `json:"applied"`

	foreseen []string // the folders and configurations that Afterwards covers
	loaded   []string // the libraries that no program may be using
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
	return &Plan{Libraries: []Library{}, Steps: []phrase.Text{}, Afterwards: []Prospect{}, Warnings: []phrase.Text{}}
}

// refusal marks an error as the caller's, who asked for something that cannot be done.
func refusal(err error) error { return phrase.Mark(client.ErrOptions, err) }

func (p *Plan) step(text phrase.Text) { p.Steps = append(p.Steps, text) }

func (p *Plan) warn(text phrase.Text) { p.Warnings = phrase.AppendNew(p.Warnings, text) }

func (p *Plan) copyFirst(from, to string) {
	p.prepare = append(p.prepare, preparation{path: to, make: func() error { return swap.Copy(from, to) }})
}

func (p *Plan) writeFirst(path string, data []byte) {
	p.prepare = append(p.prepare, preparation{path: path, make: func() error { return swap.Put(path, swap.Content{Data: data}) }})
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
func (p *Plan) Apply() error {
	for _, path := range p.loaded {
		if err := swap.CheckFree(path); err != nil {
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
	return nil
}

func unchanged(err error) error {
	return phrase.Errorf("the software is as it was: %w", swap.WithRemedy(err))
}
