package setup

import (
	"context"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"

	"ctapi/client"
	"ctapi/internal/phrase"
	"ctapi/internal/product"
	"ctapi/internal/program/setup/internal/swap"
	"ctapi/port/config"
)

// ExamineLibrary looks at the workplace as the CT-API library at path finds it, without loading it.
// If path is a folder, it does so for each library of ours in it, or else for each vendor's.
// named is the value of config.Variable.
func ExamineLibrary(ctx context.Context, path, named string) (*Report, error) {
	path, err := absolute(path)
	if err != nil {
		return nil, err
	}
	chosen, notes, err := librariesToCheck(path)
	if err != nil {
		return nil, err
	}
	var reports []*Report
	for _, library := range chosen {
		reports = append(reports, examineLibrary(ctx, library, path, named))
	}
	last := reports[len(reports)-1]
	last.Notes = append(last.Notes, notes...)
	return nest(reports), nil
}

// nest makes one report of several. One with a fault is the outer one, for those who look no further.
func nest(reports []*Report) *Report {
	at := max(0, slices.IndexFunc(reports, func(r *Report) bool { return r.Err() != nil }))
	outer := reports[at]
	for _, r := range reports {
		r.Others = nil
	}
	outer.Others = slices.Delete(reports, at, at+1)
	return outer
}

// librariesToCheck returns at least one library, and notes on those that it passes over.
func librariesToCheck(path string) (chosen []Library, notes []phrase.Text, err error) {
	found, err := findLibraries(path)
	if err != nil {
		return nil, nil, err
	}
	chosen = found.active
	if len(chosen) == 0 { // software that lets one choose its library may load the package's
		chosen = found.packaged
	}
	switch {
	case len(chosen) == 0 && len(found.backups) > 0:
		return nil, nil, errOnlyBackups(path, found.backups)
	case len(found.active) == 0 && !slices.ContainsFunc(chosen, func(l Library) bool { return filepath.Dir(l.Path) == path }):
		return nil, nil, refusal(phrase.Errorf("there is no CT-API library in %s; name the library that the software loads", path))
	}
	shouldBeOurs := func(l Library) bool { return l.Ours || isOverwritten(l) }
	if ours := slices.DeleteFunc(slices.Clone(chosen), func(l Library) bool { return !shouldBeOurs(l) }); len(ours) > 0 {
		for _, vendor := range slices.DeleteFunc(chosen, shouldBeOurs) {
			notes = append(notes, phrase.Of("%s is still the vendor's; if the software loads it, `ctapi replace` puts ctapi in its place", vendor.Path))
		}
		chosen = ours
	}
	for _, backup := range found.backups {
		if backup.Ours {
			notes = append(notes, phrase.Of("%s looks like a backup and was not checked; name it to have it checked", backup.Path))
		}
	}
	return chosen, notes, nil
}

// isOverwritten reports whether a vendor's library has taken the place of ours. Either way back removes the original or the readme.
func isOverwritten(library Library) bool {
	return !library.Ours && swap.Exists(library.Path+originalSuffix) && swap.Exists(library.Path+readmeSuffix)
}

func examineLibrary(ctx context.Context, library Library, root, named string) *Report {
	r := Examine(ctx, config.Location{Named: named, Module: library.Path})
	r.Library = &library
	r.named = named
	switch {
	case isOverwritten(library):
		r.fault(client.ErrConfiguration, phrase.Errorf("%s is the vendor's again, perhaps after an update of the software; `ctapi replace` puts ctapi back", library.Path))
	case !library.Ours:
		r.fault(client.ErrConfiguration, phrase.Errorf("%s is not ctapi, so nothing here applies to it yet; `ctapi replace` puts ctapi in its place", library.Path))
	case library.damaged:
		r.fault(client.ErrConfiguration, errDamaged(library))
		return r
	default:
		r.examineReplacement(library, root)
	}
	programs := bitnessOfPrograms(filepath.Dir(library.Path), library.System)
	if len(programs) > 0 && !slices.Contains(programs, library.Bits) {
		r.examineBitness(library, programs[0], root)
	}
	usesUSB := slices.ContainsFunc(r.Ports, func(p Port) bool { return p.Backend == config.USB })
	if usesUSB && library.System == runtime.GOOS && library.Bits != strconv.IntSize {
		r.note(phrase.Of("the library needs a %d-bit libusb, which only the %[1]d-bit ctapi program can check", library.Bits))
	}
	if named != "" {
		r.note(phrase.Of("the library reads %s only if the practice software is started with %s set to it", named, config.Variable))
	}
	return r
}

func errDamaged(library Library) error {
	return phrase.Errorf("%s is damaged or gone, perhaps through a virus scanner, and cannot be loaded; `ctapi replace` copies it anew", library.Path)
}

func (r *Report) examineReplacement(ours Library, root string) {
	if ours.Version != product.Version() {
		r.note(phrase.Of("this library is ctapi %s and this program %s, so they may differ; `ctapi replace` makes them the same", ours.Version, product.Version()))
	}
	if err := checkNumbersOfOriginal(ours, ours.Path, root); err != nil {
		r.fault(client.ErrConfiguration, err)
	}
	if err := checkOwnConfiguration(ours.Path); err != nil {
		r.note(phrase.Of("%v", err))
	}
	for _, file := range []string{ours.Path, ownConfiguration(ours.Path)} {
		if err := checkWayBack(file); err != nil {
			r.note(phrase.Of("%v", err))
		}
	}
}

// examineBitness is for a library that the programs beside it cannot load. Vendors ship both bitnesses, so in a
// folder that is no fault if the original was of the same, and a library that fits lies there too.
func (r *Report) examineBitness(library Library, programs int, root string) {
	found, _ := findLibraries(root) // it has just been searched
	fits := func(other Library) bool {
		return other.Ours && other.Bits == programs && filepath.Dir(other.Path) == filepath.Dir(library.Path)
	}
	if original, err := inspect(library.Path + originalSuffix); err == nil && original.Bits == library.Bits && slices.ContainsFunc(found.active, fits) {
		r.note(phrase.Of("the programs beside this library are %d-bit, and do not use it", programs))
		return
	}
	r.fault(client.ErrConfiguration, phrase.Errorf("%s is %d-bit, but the programs beside it are %d-bit and cannot load it; "+
		"give the vendor's library its name back, and use `ctapi replace`", library.Path, library.Bits, programs))
}
