package setup

import (
	"path/filepath"
	"slices"
	"strings"

	"ctapi/client"
	"ctapi/internal/phrase"
	"ctapi/internal/product"
	"ctapi/internal/program/loader"
	"ctapi/internal/program/setup/internal/swap"
	"ctapi/port/config"
)

// Copy is a CT-API library of the software, with the settings that it reads.
type Copy struct {
	Library
	// Location is where our library searches for its configuration. For a vendor's
	// library, it is where ours will search after the replacement.
	Location config.Location
	Config   *config.Config
	// Faults say why the software does not read cards through ctapi here, whatever the reader and the
	// configuration. Each names its remedy, and is a client.ErrConfiguration.
	Faults []error
	// Unused is set for a library that has come with the software, although its programs are of the other bitness.
	Unused bool

	// loadedAs is the path under which the software loads the library. It differs from Path behind a link.
	loadedAs string
	notes    []Finding
}

// Loadable reports whether this is a whole copy of ours. No other code is ever run.
func (c *Copy) Loadable() bool { return c.Ours && !c.damaged }

// ForLoader describes the copy for the child process that loads it.
func (c *Copy) ForLoader() loader.Library {
	return loader.Library{Path: c.loadedAs, System: c.System, Machine: c.machine, Config: c.Location.Named}
}

// SettingsFile returns the file that the copy reads, or else the one to create for it.
func (c *Copy) SettingsFile() string {
	if c.Config.Path != "" {
		return c.Config.Path
	}
	return sharedConfiguration(c.loadedAs)
}

// Copies returns at least one library: each that is ours or should be, or each vendor's if nothing has been replaced yet.
func (w *Workplace) Copies() (copies []*Copy, err error) {
	chosen := w.meant()
	if len(chosen) == 0 && slices.ContainsFunc(w.packaged, func(l Library) bool { return filepath.Dir(l.Path) == w.path || len(w.linksTo(l)) > 0 }) {
		chosen = slices.Clone(w.packaged) // software that lets one choose its library may load the package's
	}
	if len(chosen) == 0 {
		return nil, w.errNoLibrary()
	}
	for _, library := range chosen {
		if !w.isPassedOver(library) {
			copies = append(copies, w.judge(library))
		}
	}
	return copies, nil
}

// PassedOver names the libraries that Copies leaves out.
func (w *Workplace) PassedOver() (notes []Finding) {
	for _, library := range w.meant() {
		if w.isPassedOver(library) {
			notes = append(notes, note(codeNotReplaced, phrase.Of("%s is still the vendor's; if the software loads it, `ctapi replace` puts ctapi in its place", library.Path)))
		}
	}
	for _, backup := range w.backups {
		if backup.Ours && w.path == w.folder {
			notes = append(notes, note(codeBackup, phrase.Of("%s looks like a backup and was not checked; name it to have it checked", backup.Path)))
		}
	}
	return notes
}

// Settings returns a copy that stands for all that the software uses, for a command that needs one configuration.
func (w *Workplace) Settings() (*Copy, error) {
	copies, err := w.Copies()
	if err != nil {
		return nil, err
	}
	for _, isSecondary := range []func(*Copy) bool{func(c *Copy) bool { return c.Unused }, func(c *Copy) bool { return !c.Ours }} {
		if rest := slices.DeleteFunc(slices.Clone(copies), isSecondary); len(rest) > 0 {
			copies = rest
		}
	}
	if !slices.ContainsFunc(copies, func(c *Copy) bool { return c.Config.Path != copies[0].Config.Path }) {
		return copies[0], nil
	}
	var libraries []Library
	for _, c := range copies {
		libraries = append(libraries, c.Library)
	}
	return nil, refusal(codeSeveral, phrase.Errorf("the software's CT-API libraries read different configurations; name one of these: %v", pathsOf(libraries)))
}

func wasReplaced(library Library) bool { return library.Ours || isOverwritten(library) }

// isPassedOver is true for a vendor's library beside ours, unless a program that runs on the same system is linked to it.
func (w *Workplace) isPassedOver(library Library) bool {
	replaced := slices.DeleteFunc(w.meant(), func(l Library) bool { return !wasReplaced(l) })
	if len(replaced) == 0 || wasReplaced(library) {
		return false
	}
	return !slices.ContainsFunc(replaced, func(l Library) bool { return l.System == library.System && l.machine == library.machine }) ||
		!slices.ContainsFunc(w.linksTo(library), func(l link) bool { return l.from.isSoftware() })
}

// isOverwritten reports whether a vendor's library has taken the place of ours.
// A deliberate way back, by command or by hand, would have removed the original
// or the readme.
func isOverwritten(library Library) bool {
	return !library.Ours && swap.Exists(library.Path+originalSuffix) && swap.Exists(library.Path+readmeSuffix)
}

func (w *Workplace) isOurs(path string) bool {
	return slices.ContainsFunc(slices.Concat(w.active, w.packaged), func(l Library) bool { return l.Ours && l.Path == path })
}

// newCopy adds the settings that our library reads at the place of this one.
func (w *Workplace) newCopy(library Library) *Copy {
	c := &Copy{Library: library, loadedAs: w.loadedAs(library)}
	c.Location = w.locate(library, c.loadedAs)
	c.Config = config.Load(c.Location)
	return c
}

// loadedAs returns the link through which a program imports the library, if that changes the search for the
// configuration, and otherwise the library's own path. The library searches beside the path that the loader was given.
func (w *Workplace) loadedAs(library Library) string {
	for _, l := range w.linksTo(library) {
		for _, alias := range w.aliases {
			isImported := strings.EqualFold(filepath.Base(alias.Path), l.Library) && isSameFile(alias.Path, library.Path)
			comesFirst := filepath.Dir(alias.Path) == w.homeOf(l.from) || !strings.EqualFold(filepath.Base(library.Path), l.Library)
			if l.from.isSoftware() && isImported && comesFirst && ownConfiguration(alias.Path) != ownConfiguration(library.Path) {
				return alias.Path
			}
		}
	}
	return library.Path
}

// locate returns where our library searches for its configuration. It allows for a vendor's file that will be set aside.
func (w *Workplace) locate(library Library, loadedAs string) config.Location {
	location := config.Location{Named: w.own.Named, Module: loadedAs}
	if library.Ours || loadedAs != library.Path || !isInTheWay(library.Path) {
		return location
	}
	location.Module = sharedConfiguration(library.Path) // as if there were no file under the library's name
	if strings.EqualFold(ownConfiguration(library.Path), location.Module) {
		location.Module = ""
	}
	return location
}

func (w *Workplace) judge(library Library) *Copy {
	c := w.newCopy(library)
	switch {
	case library.absent:
		c.fault(codeNotReplaced, phrase.Errorf("%s loads %s from outside its folder, and that is not ctapi; `ctapi replace` adds ctapi under this name",
			w.linksTo(library)[0].from.path, filepath.Base(library.Path)))
		return c
	case isOverwritten(library):
		c.fault(codeOverwritten, phrase.Errorf("%s is the vendor's again, perhaps after an update of the software; `ctapi replace` puts ctapi back", library.Path))
	case !library.Ours:
		c.fault(codeNotReplaced, phrase.Errorf("%s is not ctapi, so nothing here applies to it yet; `ctapi replace` puts ctapi in its place", library.Path))
	case library.damaged:
		c.fault(codeDamaged, phrase.Errorf("%s is damaged or gone, perhaps through a virus scanner, and cannot be loaded; `ctapi replace` copies it anew", library.Path))
		return c
	default:
		w.judgeReplacement(c)
	}
	w.judgeBitness(c)
	return c
}

func (c *Copy) fault(code Code, err error) {
	c.Faults = append(c.Faults, coded(code, phrase.Mark(client.ErrConfiguration, err)))
}

func (w *Workplace) judgeReplacement(c *Copy) {
	for _, err := range w.brokenImports(c.Library, c.Library, w.isOurs) {
		c.fault(CodeOf(err), phrase.Errorf("%w; put the original back with `ctapi replace --undo`, or move the program away if it is not used", err))
	}
	if err := w.wrongName(c.Library, w.isOurs); err != nil {
		c.fault(codeWrongName, phrase.Errorf("%w; run `ctapi replace` on the software's folder, without --name", err))
	}
	switch {
	case c.isNewerThan(product.Version()):
		c.fault(codeNewer, phrase.Errorf("%w; check it with the program of its own version", errNewer(c.Library)))
	case c.Version != product.Version():
		c.notes = append(c.notes, note(codeOlder, phrase.Of("this library is ctapi %s and this program %s, so they may differ; `ctapi replace` makes them the same", c.Version, product.Version())))
	}
	for _, err := range reviewReplacement(c.Path) {
		c.notes = append(c.notes, note(CodeOf(err), phrase.Of("%v", err)))
	}
}

func errNewer(library Library) error {
	return coded(codeNewer, phrase.Errorf("%s is ctapi %s, which is newer than this program (%s)", library.Path, library.Version, product.Version()))
}

// reviewReplacement says what is wrong with the files that a replacement has left beside a library.
func reviewReplacement(library string) []error {
	faults := []error{checkOwnConfiguration(library), checkWayBack(library), checkWayBack(ownConfiguration(library))}
	return slices.DeleteFunc(faults, func(err error) bool { return err == nil })
}

// judgeBitness notes a library that the programs beside it cannot load. Vendors
// ship both bitnesses, so that is no fault if the original had the same bitness
// and a library that fits is in the folder too.
func (w *Workplace) judgeBitness(c *Copy) {
	folder := filepath.Dir(c.Path)
	programs := w.bitnessOfPrograms(folder, c.System)
	if len(programs) == 0 || slices.Contains(programs, c.Bits) {
		return
	}
	fits := func(other Library) bool {
		return other.Ours == c.Ours && other.Bits == programs[0] && filepath.Dir(other.Path) == folder
	}
	if vendor, found := w.vendorOf(c.Library); found && vendor.Bits == c.Bits && slices.ContainsFunc(w.meant(), fits) {
		c.Unused = true
		c.notes = append(c.notes, note(codeUnused, phrase.Of("the programs beside this library are %d-bit, and do not use it", programs[0])))
		return
	}
	c.fault(codeWrongBits, phrase.Errorf("%s is %d-bit, but the programs beside it are %d-bit and cannot load it; "+
		"give the vendor's library its name back, and use `ctapi replace`", c.Path, c.Bits, programs[0]))
}
