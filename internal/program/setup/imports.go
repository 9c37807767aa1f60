package setup

import (
	"path/filepath"
	"slices"
	"strings"

	"ctapi/internal/phrase"
	"ctapi/internal/program/setup/internal/executable"
	"ctapi/internal/program/setup/internal/swap"
)

// The checks in this file say why a program cannot work with our library. `ctapi replace` makes them before it changes
// anything, and `ctapi doctor` and `ctapi selftest` afterwards. Each gives the cause, and its caller adds the remedy.

// vendorOf returns the vendor's library for which the programs were linked: the one at that place, the original
// that was kept of it, or the one in a system folder.
func (w *Workplace) vendorOf(library Library) (vendor Library, found bool) {
	if !library.Ours && !library.absent {
		return library, true
	}
	if original, err := inspect(library.Path + originalSuffix); err == nil {
		return original, true
	}
	vendor, found = w.systemCopy(filepath.Base(library.Path), library.machine)
	return vendor, found && !vendor.Ours
}

// brokenImports returns a fault for each program that does not get its functions if ours is at the place of library.
// isOurs tells the paths of our other copies, which call nothing.
func (w *Workplace) brokenImports(ours, library Library, isOurs func(path string) bool) (faults []error) {
	vendor, isKnown := w.vendorOf(library)
	for _, l := range w.linksTo(library) {
		if isOurs(l.from.path) {
			continue
		}
		// Without the vendor's library, numbers cannot be shown to fit. But a program beside ours may have been linked for ours.
		if number, found := findWrongNumber(l.Numbers, ours, vendor); found && (isKnown || !library.Ours) {
			faults = append(faults, coded(codeWrongNumber, phrase.Errorf("%s asks %s for its functions by number, and number %d is %v in the vendor's library but %v in ctapi",
				l.from.path, library.Path, number, vendor.functionAt(number), ours.functionAt(number))))
		}
		if missing := l.missingIn(ours, vendor); len(missing) > 0 {
			faults = append(faults, coded(codeMissingFunction, phrase.Errorf("%s needs %v, which ctapi lacks, and does not work with ctapi", l.from.path, someOf(missing))))
		}
	}
	// An added library also stands in the way of a program of the other bitness, which had its own in a system folder.
	isNew := library.absent || library.Ours && !swap.Exists(library.Path+originalSuffix)
	for _, p := range w.programs {
		isBeside := p.isApplication() && p.System == ours.System && filepath.Dir(p.path) == filepath.Dir(library.Path)
		if isNew && isBeside && p.Bits != ours.Bits && p.importsFrom(filepath.Base(library.Path)) {
			faults = append(faults, coded(codeWrongBits, phrase.Errorf("%s is %d-bit, and cannot load a %d-bit %s", p.path, p.Bits, ours.Bits, filepath.Base(library.Path))))
		}
	}
	return faults
}

// missingIn returns the functions that a program asks for in vain. vendor may be the zero value.
func (l link) missingIn(ours, vendor Library) []string {
	return slices.DeleteFunc(slices.Clone(l.Names), func(name string) bool {
		isFromIt := l.from.System == executable.Windows || slices.Contains(vendor.exports, name) || vendor.exports == nil && strings.HasPrefix(name, "CT_")
		return !isFromIt || slices.Contains(ours.exports, name)
	})
}

// wrongName returns a fault if the software's imports all lead to other makers'
// libraries, and no program mentions this one.
func (w *Workplace) wrongName(library Library, isOurs func(path string) bool) error {
	var fault error
	for _, other := range slices.Concat(w.active, w.packaged, []Library{library}) {
		for _, l := range w.linksTo(other) {
			switch {
			case l.from.System != library.System || l.from.isCTAPI:
			case isOurs(other.Path):
				return nil
			case fault == nil && l.from.isSoftware():
				fault = coded(codeWrongName, phrase.Errorf("%s loads %s, which is not ctapi, and no program loads %s", l.from.path, l.Library, library.Path))
			}
		}
	}
	if fault == nil || w.isMentioned(library) {
		return nil
	}
	return fault
}

// findWrongNumber returns the first ordinal that names another function in ours
// than in the vendor's library, or that the vendor's library lacks.
func findWrongNumber(numbers []uint16, ours, vendor Library) (number uint16, found bool) {
	for _, number := range slices.Sorted(slices.Values(numbers)) {
		isOurs := func(name string) bool {
			return slices.ContainsFunc(ours.numbers[number], func(our string) bool { return undecorated(our) == undecorated(name) })
		}
		if !slices.ContainsFunc(vendor.numbers[number], isOurs) {
			return number, true
		}
	}
	return 0, false
}

func (l Library) functionAt(number uint16) phrase.Text {
	if names := l.numbers[number]; len(names) > 0 {
		return phrase.Verbatim(names[0])
	}
	return phrase.Of("no known function")
}

// someOf names the first few functions.
func someOf(functions []string) phrase.Text {
	const most = 8
	named := phrase.Verbatim(strings.Join(functions[:min(len(functions), most)], ", "))
	if len(functions) > most {
		return phrase.Of("%v and %d more", named, len(functions)-most)
	}
	return named
}
