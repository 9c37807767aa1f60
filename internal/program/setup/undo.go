package setup

import (
	"errors"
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
	leftovers, err := leftoversAt(path)
	if err != nil {
		return nil, err
	}
	p := newPlan()
	var files []string
	for _, leftover := range leftovers {
		if strings.HasSuffix(leftover, swap.Staging) {
			p.step(phrase.Of("Remove %s, which an interrupted run has left.", leftover))
			p.removeLast(leftover)
		} else if file := leftover[:strings.LastIndex(leftover, ownSuffix)]; !slices.Contains(files, file) {
			files = append(files, file)
			p.watch(file, file+originalSuffix)
		}
	}
	for _, file := range p.leaveOutUnrestorable(append(files, copiesWithoutOriginal(path)...)) {
		p.undo(file)
	}
	switch {
	case len(leftovers) == 0:
		nothing := phrase.Errorf("`ctapi replace` has left nothing to undo at %s; if a library was replaced by hand, give the original its name back", path)
		return nil, refusal(codeNothingToUndo, errors.Join(append([]error{nothing}, p.unrestored...)...))
	case len(p.Steps) == 0 && len(p.unrestored) > 0:
		return nil, errors.Join(append([]error{phrase.Errorf("nothing was changed")}, p.unrestored...)...)
	}
	return p, nil
}

func isConfiguration(path string) bool { return strings.EqualFold(filepath.Ext(path), ".ini") }

func isLeftover(path string) bool {
	return slices.ContainsFunc([]string{originalSuffix, readmeSuffix, addedSuffix, swap.Staging}, func(suffix string) bool { return strings.HasSuffix(path, suffix) })
}

// leftoversAt returns the files that replacements have left in a folder, or those that belong to one library.
func leftoversAt(path string) ([]string, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		files, err := filesIn(path)
		return slices.DeleteFunc(files, func(file string) bool { return !isLeftover(file) }), err
	}
	folder := filepath.Dir(path)
	entries, err := os.ReadDir(folder)
	var own, shared []string
	othersRemain := false
	for _, entry := range entries {
		leftover := filepath.Join(folder, entry.Name())
		if !isLeftover(leftover) {
			continue
		}
		name, _, _ := strings.Cut(entry.Name(), ownSuffix)
		belongsTo := func(file string) bool { return strings.EqualFold(name, filepath.Base(file)) }
		switch {
		case belongsTo(sharedConfiguration(path)):
			shared = append(shared, leftover)
		case belongsTo(path), belongsTo(ownConfiguration(path)):
			own = append(own, leftover)
		default:
			othersRemain = true
		}
	}
	if othersRemain {
		return own, err
	}
	return append(own, shared...), err
}

// copiesWithoutOriginal returns our libraries at path that have a vendor's
// name, but none of a replacement's files beside them. Release 1.1.0 left only
// the original, so this is the only sign that an original has been lost.
func copiesWithoutOriginal(path string) (copies []string) {
	w, err := OpenWorkplace(path, config.Location{})
	if err != nil { // what is no library is no copy
		return nil
	}
	for _, library := range w.meant() {
		isVendorsName := !ownName.MatchString(filepath.Base(library.Path))
		if library.Ours && isVendorsName && isWithin(w.folder, library.Path) && !wasInstalled(library.Path) && !isLink(library.Path) {
			copies = append(copies, library.Path)
		}
	}
	return copies
}

// leaveOutUnrestorable returns the files that can be restored. A library and
// its settings are restored together or not at all, since each library needs
// its own settings.
func (p *Plan) leaveOutUnrestorable(files []string) []string {
	var staying []string
	stays := func(file string) bool {
		return slices.ContainsFunc(staying, func(other string) bool { return strings.EqualFold(other, file) })
	}
	leaveOut := func(file string, reason error) {
		reason = coded(codeNoWayBack, reason)
		staying = append(staying, file)
		p.unrestored = append(p.unrestored, reason)
		p.warnOf(reason)
	}
	for _, file := range files {
		if err := checkUndoable(file); err != nil {
			leaveOut(file, err)
		}
	}
	libraries := slices.DeleteFunc(slices.Clone(files), isConfiguration)
	for _, library := range libraries {
		if settings := ownConfiguration(library); !stays(library) && stays(settings) {
			leaveOut(library, phrase.Errorf("%s stays as it is, since the vendor's library needs %s", library, filepath.Base(settings)))
		}
	}
	for _, library := range libraries {
		if stays(library) {
			staying = append(staying, ownConfiguration(library), sharedConfiguration(library))
		}
	}
	return slices.DeleteFunc(files, stays)
}

// isAdded reports whether there was no file at path before the replacement.
func isAdded(path string) bool {
	return swap.Exists(path+addedSuffix) && !swap.Exists(path+originalSuffix)
}

// isVendorsAgain reports whether an update of the software, a person or an interrupted run has put a vendor's file at path.
func isVendorsAgain(path string) bool {
	if swap.Same(path, path+originalSuffix) && (isConfiguration(path) || isLink(path)) {
		return true
	}
	if isConfiguration(path) {
		return swap.Exists(path) && !isWrittenForUs(path)
	}
	library, err := inspect(path)
	return err == nil && !library.Ours
}

func checkUndoable(path string) error {
	_, isNoted := notedFingerprint(path)
	switch {
	case isNoted && swap.Same(path, path+originalSuffix): // the original was copied back, perhaps with its damage
		return checkOriginal(path)
	case isAdded(path) || isVendorsAgain(path):
		return nil
	}
	if err := checkOriginal(path); err != nil || isConfiguration(path) {
		return err
	}
	if _, err := inspectInstalled(path); err != nil {
		return phrase.Errorf("%s cannot be restored, since another file has taken its place: %w; move that away, and try again", path, err)
	}
	return nil
}

// checkWayBack says why undoing would fail for a file. One that no replacement has touched is no fault.
func checkWayBack(path string) error {
	if !wasInstalled(path) {
		return nil
	}
	if err := checkUndoable(path); err != nil {
		return coded(codeNoWayBack, err)
	}
	return nil
}

func (p *Plan) undo(path string) {
	original := path + originalSuffix
	switch {
	case isAdded(path):
		p.undoAddition(path)
	case !swap.Exists(original):
		p.warnOfAnotherFile(path)
		p.step(phrase.Of("Remove %s, since the vendor's file is back already.", path+readmeSuffix))
	case isVendorsAgain(path) && swap.Same(path, original):
		p.step(phrase.Of("Remove %s, since the vendor's file is back already.", original))
		p.removeLast(original)
	case isVendorsAgain(path):
		p.warn(codeOverwritten, phrase.Of("%s is no longer what ctapi left there, perhaps after an update of the software. It stays, and so does the original, %s.", path, original))
		if swap.Exists(path + readmeSuffix) {
			p.step(phrase.Of("Remove %s, since the vendor's file is back already.", path+readmeSuffix))
		}
	case isConfiguration(path):
		p.restoreConfiguration(path)
	default:
		p.restoreLibrary(path)
	}
	// The mark goes last, since a readme without it would tell of an original that is gone.
	p.removeLast(path + readmeSuffix)
	p.removeLast(path + addedSuffix)
}

// warnOfAnotherFile cannot tell a damaged original that was renamed by hand from a newer library of the vendor's.
func (p *Plan) warnOfAnotherFile(path string) {
	noted, isNoted := notedFingerprint(path)
	if !isNoted || isConfiguration(path) {
		return
	}
	if content, err := swap.Read(path); err == nil && fingerprintOf(content) != noted {
		p.warn(codeOtherOriginal, phrase.Of("%s is not the file that was set aside. Unless the software has been installed or updated since, it may be damaged.", path))
	}
}

func (p *Plan) restoreLibrary(path string) {
	original := path + originalSuffix
	current, _ := inspectInstalled(path) // checkUndoable has passed it
	p.Libraries = append(p.Libraries, current)
	p.step(phrase.Of("Put the original back as %s.", path))
	if current.damaged {
		p.keepDamaged(path)
	}
	p.warnOfMissingHash(path)
	p.checks = append(p.checks, func() error { return checkWayBack(path) })
	p.changeLibrary(path, func() error {
		if !current.damaged { // keep any rights that were granted since the replacement
			if err := swap.CopyRights(path, original); err != nil {
				return err
			}
		}
		return swap.Move(original, path)
	}, original)
}

// restoreConfiguration puts the vendor's file back first. Our library passes it over while the original lies beside it.
func (p *Plan) restoreConfiguration(path string) {
	original := path + originalSuffix
	p.checks = append(p.checks, func() error { return checkWayBack(path) })
	if swap.Exists(path) {
		older := freeOlderName(path)
		p.step(phrase.Of("Keep the settings that were written for ctapi as %s.", older))
		p.copyFirst(path, older)
		p.commit = slices.Insert(p.commit, 0, p.copying(original, path))
	} else {
		p.copyFirst(original, path)
	}
	p.step(phrase.Of("Put the original back as %s.", path))
	p.removeLast(original)
}

func (p *Plan) undoAddition(path string) {
	mark := path + addedSuffix
	library, err := inspectInstalled(path)
	switch {
	case !swap.Exists(path):
		p.step(phrase.Of("Remove %s, since the added file is gone already.", mark))
	case isConfiguration(path) && swap.Same(path, mark):
		p.step(phrase.Of("Remove %s, which was added.", path))
		p.removeLast(path)
	case !isConfiguration(path) && err == nil && library.Ours:
		p.Libraries = append(p.Libraries, library)
		p.step(phrase.Of("Remove %s, which was added.", path))
		if library.damaged {
			p.keepDamaged(path)
		}
		p.changeLibrary(path, func() error { return swap.Remove(path) })
	default:
		p.step(phrase.Of("Leave %s, which has been changed since it was added.", path))
	}
}
