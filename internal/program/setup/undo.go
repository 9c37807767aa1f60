package setup

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"ctapi/internal/phrase"
	"ctapi/internal/program/setup/internal/swap"
	"ctapi/port/config"
)

// PlanUndo finds out what taking the replacement back would do. It changes no file.
func (r Replacement) PlanUndo() (*Plan, error) {
	path, err := r.target()
	if err != nil {
		return nil, err
	}
	traces, err := tracesAt(path)
	if err != nil {
		return nil, err
	}
	if len(traces) == 0 {
		return nil, refusal(phrase.Errorf("`ctapi replace` has left nothing to undo at %s; if a library was replaced by hand, give the original its name back", path))
	}
	p := newPlan()
	for _, trace := range traces {
		file := trace[:strings.LastIndex(trace, ownSuffix)]
		switch {
		case strings.HasSuffix(trace, swap.Staging):
			p.step(phrase.Of("Remove %s, which an interrupted run has left.", trace))
			p.removeLast(trace)
		case strings.HasSuffix(trace, addedSuffix):
			p.undoAddition(file)
		case isConfiguration(file):
			p.restoreConfiguration(file)
		default:
			p.restoreLibrary(file)
		}
	}
	return p, nil
}

func isConfiguration(path string) bool { return strings.EqualFold(filepath.Ext(path), ".ini") }

func isTrace(path string) bool {
	return strings.HasSuffix(path, keptSuffix) || strings.HasSuffix(path, addedSuffix) || strings.HasSuffix(path, swap.Staging)
}

// tracesAt returns what replacements have left in a folder, or what belongs to one library.
func tracesAt(path string) ([]string, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		files, err := filesIn(path)
		return slices.DeleteFunc(files, func(file string) bool { return !isTrace(file) }), err
	}
	folder := filepath.Dir(path)
	entries, err := os.ReadDir(folder)
	var own, shared []string
	othersRemain := false
	for _, entry := range entries {
		trace := filepath.Join(folder, entry.Name())
		if !isTrace(trace) {
			continue
		}
		name, _, _ := strings.Cut(entry.Name(), ownSuffix)
		belongsTo := func(file string) bool { return strings.EqualFold(name, filepath.Base(file)) }
		switch {
		case belongsTo(sharedConfiguration(path)):
			shared = append(shared, trace)
		case belongsTo(path), belongsTo(ownConfiguration(path)):
			own = append(own, trace)
		default:
			othersRemain = true
		}
	}
	if othersRemain {
		return own, err
	}
	return append(own, shared...), err
}

func (p *Plan) restoreLibrary(path string) {
	kept := path + keptSuffix
	current, err := inspect(path)
	switch {
	case swap.Same(path, kept):
		p.step(phrase.Of("Remove %s, which an interrupted run has left.", kept))
		p.removeLast(kept)
	case swap.Exists(path) && (err != nil || !current.Ours):
		p.warnOfForeignChange(path)
	default:
		if err == nil {
			p.Libraries = append(p.Libraries, current)
		}
		p.step(phrase.Of("Put the original back as %s.", path))
		p.loaded = append(p.loaded, path)
		p.commit = append(p.commit, func() error { return swap.Move(kept, path) })
	}
}

// restoreConfiguration puts the vendor's file back first. Our library passes it over while its kept twin is there.
func (p *Plan) restoreConfiguration(path string) {
	kept := path + keptSuffix
	if swap.Exists(path) && !swap.Same(path, kept) {
		if !holdsOurSettings(config.Load(config.Location{Named: path})) {
			p.warnOfForeignChange(path)
			return
		}
		older := freeOlderName(path)
		p.step(phrase.Of("Keep the settings that were written for ctapi as %s.", older))
		p.copyFirst(path, older)
		p.commit = slices.Insert(p.commit, 0, func() error { return swap.Copy(kept, path) })
	} else {
		p.copyFirst(kept, path)
	}
	p.step(phrase.Of("Put the original back as %s.", path))
	p.removeLast(kept)
}

func (p *Plan) undoAddition(path string) {
	mark := path + addedSuffix
	library, err := inspect(path)
	switch {
	case !swap.Exists(path):
		p.step(phrase.Of("Remove %s, which an interrupted run has left.", mark))
	case isConfiguration(path) && swap.Same(path, mark):
		p.step(phrase.Of("Remove %s, which was added.", path))
		p.removeLast(path)
	case err == nil && library.Ours:
		p.Libraries = append(p.Libraries, library)
		p.step(phrase.Of("Remove %s, which was added.", path))
		p.loaded = append(p.loaded, path)
		p.commit = append(p.commit, func() error { return swap.Remove(path) })
	default:
		p.step(phrase.Of("Leave %s, which has been changed since it was added.", path))
	}
	p.removeLast(mark)
}

func (p *Plan) warnOfForeignChange(path string) {
	p.warn(phrase.Of("%s is no longer what ctapi left there, perhaps after an update of the software. It stays, and so does the original, %s.", path, path+keptSuffix))
}
