package setup

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"ctapi/internal/phrase"
	"ctapi/internal/program/setup/internal/executable"
	"ctapi/internal/program/setup/internal/swap"
	"ctapi/port/config"
)

// Replacement says which of a vendor's libraries our own is to replace.
type Replacement struct {
	// Path is the vendor's library, or the folder of the practice software.
	Path string
	// Name is a library's file name in that folder. If there is no such file,
	// ours is added under this name, to be found before a vendor's in a system folder.
	Name string
	// Bits is 32 or 64, for an added library whose bitness cannot be found out.
	Bits int
	// Reader is a part of the name of the reader that the software is to use. It is written to the configuration.
	Reader string
	// Force goes ahead although a program will not work, its imports contradict Name, or the library is newer than ours.
	Force bool
	// Program is the location of the running program, beside which our libraries are.
	Program config.Location
}

// Plan finds out what replacing would do. It changes no file.
func (r Replacement) Plan(ctx context.Context) (*Plan, error) {
	w, libraries, err := r.librariesToReplace()
	if err != nil {
		return nil, err
	}
	p := &planner{Plan: newPlan(), Replacement: r, workplace: w}
	if r.Name == "" && w.path == w.folder {
		p.Backups = append(p.Backups, w.backups...)
	}
	if err := p.findOurs(libraries); err != nil {
		return nil, err
	}
	for _, e := range p.exchanges {
		if err := p.checkPrograms(e); err != nil {
			return nil, err
		}
		p.planLibrary(e)
		if err := p.planConfiguration(ctx, e.old); err != nil {
			return nil, err
		}
	}
	return p.Plan, nil
}

// Installs reports whether a plan puts a library of ours in place.
func Installs(p *Plan) bool { return p.installed }

// planner makes the plan for a replacement.
type planner struct {
	*Plan
	Replacement
	workplace *Workplace
	exchanges []exchange
}

// exchange is a library of the software, and the file of ours that takes its place.
type exchange struct{ old, ours Library }

// librariesToReplace returns at least one. Those that are absent are to be added.
func (r Replacement) librariesToReplace() (*Workplace, []Library, error) {
	path, err := r.target()
	if err != nil {
		return nil, nil, err
	}
	isAddition := r.Name != "" && !swap.Exists(path) && !swap.Exists(path+originalSuffix)
	opened := path
	if isAddition {
		opened = filepath.Dir(path)
	}
	w, err := OpenWorkplace(opened, r.Program)
	if err != nil {
		return nil, nil, err
	}
	// Our own package in a system folder is not for this command to change.
	libraries := slices.DeleteFunc(w.meant(), func(l Library) bool { return !isWithin(w.folder, l.Path) })
	if isAddition {
		libraries = slices.DeleteFunc(libraries, func(l Library) bool {
			isImported := l.absent || l.Ours && len(w.linksTo(l)) > 0
			return !isImported || !strings.EqualFold(filepath.Base(l.Path), r.Name) || r.Bits != 0 && r.Bits != l.Bits
		})
	}
	switch {
	case len(libraries) > 0:
		return w, libraries, nil
	case isAddition:
		added, err := w.describeAbsent(path, r.Bits)
		return w, []Library{added}, err
	case len(w.active) > 0:
		return nil, nil, errOwnLibrary(w.active[0])
	}
	return nil, nil, w.errNoLibrary()
}

func errOwnLibrary(library Library) error {
	return refusal(codeArguments, phrase.Errorf("%s is ctapi's own library; name the vendor's, or the folder of the practice software", library.Path))
}

// target returns the library or the folder to work on.
func (r Replacement) target() (string, error) {
	path, err := absolute(r.Path)
	if err != nil {
		return "", err
	}
	info, err := os.Stat(path)
	isFolder := err == nil && info.IsDir()
	folder := path
	if !isFolder {
		folder = filepath.Dir(path)
	}
	switch {
	case r.Bits != 0 && r.Bits != 32 && r.Bits != 64:
		return "", refusal(codeArguments, phrase.Errorf("--bits takes 32 or 64"))
	case isSystemFolder(folder) && isFolder:
		return "", refusal(codeSystemFolder, phrase.Errorf("%s is a system folder, which is never changed; name the folder of the practice software", path))
	case isSystemFolder(folder):
		return "", refusal(codeSystemFolder, phrase.Errorf("%s is a system folder, which is never changed; name the folder of the practice software, and add --name %s",
			folder, filepath.Base(path)))
	case r.Name == "":
		return path, nil
	case !isFolder:
		return "", refusal(codeArguments, ExplainMissingDrive(phrase.Errorf("%s is no folder; with --name, give the folder of the practice software", path), path))
	case strings.ContainsAny(r.Name, `/\:`) || !isLibraryName(r.Name) && !isRenamedLibrary(r.Name):
		return "", refusal(codeArguments, phrase.Errorf("--name takes the file name of a library, such as ctorg32.dll, without a folder"))
	}
	return filepath.Join(path, r.Name), nil
}

// findOurs pairs each library with ours for the same system. It fails only if there is none for any.
func (p *planner) findOurs(libraries []Library) error {
	var missing []error
	for _, old := range libraries {
		wanted := old
		if old.System == "" { // so damaged that only the software tells its bitness
			var err error
			if wanted, err = p.workplace.describeAbsent(old.Path, p.Bits); err != nil {
				return err
			}
		}
		ours, err := findOurs(wanted, p.Program.Module)
		switch {
		case err != nil:
			missing = append(missing, err)
			p.warn(codeNoBuild, phrase.Of("%s is left as it is: %v", old.Path, err))
		case isSameFile(ours.Path, old.Path) && !isLink(old.Path):
			return errOwnLibrary(old)
		default:
			p.exchanges = append(p.exchanges, exchange{old: old, ours: ours})
		}
	}
	if len(p.exchanges) == 0 {
		return errors.Join(missing...)
	}
	return nil
}

func (p *planner) willBeOurs(path string) bool {
	return p.workplace.isOurs(path) || slices.ContainsFunc(p.exchanges, func(e exchange) bool { return e.old.Path == path })
}

// checkPrograms refuses an exchange that is known to harm the software, unless it is forced.
func (p *planner) checkPrograms(e exchange) error {
	w := p.workplace
	objections := w.brokenImports(e.ours, e.old, p.willBeOurs)
	if err := w.wrongName(e.old, p.willBeOurs); err != nil {
		objections = append(objections, err)
	}
	if e.old.isNewerThan(e.ours.Version) {
		objections = append(objections, errNewer(e.old))
	}
	for _, objection := range objections {
		if !p.Force {
			return unchanged(phrase.Errorf("%w; %v, or add --force to go ahead all the same", objection, remedies[CodeOf(objection)]))
		}
		p.warnOf(objection)
	}
	vendor, isKnown := w.vendorOf(e.old)
	if missing := e.ours.lacks(vendor); len(missing) > 0 && !e.old.Ours {
		p.warn(codeExtraFunctions, phrase.Of("%s has functions that ctapi lacks: %v. Software that needs one of them may no longer start or read cards.", filepath.Base(e.old.Path), someOf(missing)))
	}
	if e.old.absent && !isKnown && len(objections) == 0 && len(w.linksTo(e.old)) == 0 && !w.isMentioned(e.old) {
		p.warn(codeUnconfirmedName, phrase.Of("No program here names %s, and no system folder holds it. Compare the name with the software's settings.", filepath.Base(e.old.Path)))
	}
	return nil
}

// remedies are what to do in place of forcing a replacement.
var remedies = map[Code]phrase.Label{
	codeMissingFunction: "ask the software's maker for a version that needs only CT_init, CT_data and CT_close",
	codeWrongNumber:     "ask the software's maker for a version that imports by name",
	codeWrongName:       "name only the software's folder, so that the library's name is taken from its programs",
	codeWrongBits:       "leave out --bits, or move the program away if it is not used",
	codeNewer:           "use the newer ctapi",
}

func (p *planner) planLibrary(e exchange) {
	old, ours := e.old, e.ours
	p.expected[old.Path] = old.seen
	if !old.absent {
		p.Libraries = append(p.Libraries, old)
	}
	switch {
	case old.absent:
		p.planAddition(e)
	case !old.Ours:
		p.step(phrase.Of("Put ctapi %s (%d-bit) in the place of %s.", ours.Version, ours.Bits, old.Path))
		p.keepOriginal(old.Path)
		p.install(ours, old.Path)
	case old.damaged:
		p.step(phrase.Of("Put ctapi %s (%d-bit) in the place of %s.", ours.Version, ours.Bits, old.Path))
		p.keepDamaged(old.Path)
		p.install(ours, old.Path)
	case !hasSameBytes(ours.Path, old.Path):
		p.step(phrase.Of("Update %s from ctapi %s to %s.", old.Path, old.Version, ours.Version))
		p.install(ours, old.Path)
	}
	if old.Ours {
		p.reviewEarlierReplacement(old.Path)
	}
}

// reviewEarlierReplacement warns of faults in an earlier replacement, and adds
// the readme files that release 1.1.0 did not write.
func (p *Plan) reviewEarlierReplacement(path string) {
	for _, err := range reviewReplacement(path) {
		p.warnOf(err)
	}
	for _, file := range []string{path, ownConfiguration(path)} {
		hasOriginal := swap.Exists(file + originalSuffix)
		if !swap.Exists(file+readmeSuffix) && (hasOriginal || file == path && swap.Exists(file+addedSuffix)) && checkWayBack(file) == nil {
			p.writeReadme(file, hasOriginal)
		}
	}
}

func (p *planner) planAddition(e exchange) {
	path := e.old.Path
	if elsewhere, found := p.workplace.systemCopy(filepath.Base(path), e.old.machine); found {
		p.Libraries = append(p.Libraries, elsewhere)
	}
	p.step(phrase.Of("Add ctapi %s (%d-bit) as %s. No file in a system folder is changed.", e.ours.Version, e.ours.Bits, path))
	p.writeFirst(path+addedSuffix, nil)
	p.writeReadme(path, false)
	p.install(e.ours, path)
	if e.ours.System == executable.Linux {
		p.warn(codeSearchPath, phrase.Of("The software finds the new library only if it searches its own folder. If it does not, start it with LD_LIBRARY_PATH=%s.", filepath.Dir(path)))
	}
}

func (p *Plan) install(ours Library, path string) {
	p.installed = true
	p.changeLibrary(path, func() error {
		data, err := os.ReadFile(ours.Path)
		if err != nil {
			return err
		}
		rightsOf := path
		if !swap.Exists(path) {
			rightsOf += originalSuffix
		}
		return p.put(path, swap.Content{Data: data, RightsOf: rightsOf})
	})
}

func isSameFile(path, other string) bool {
	first, errFirst := os.Stat(path)
	second, errSecond := os.Stat(other)
	return errFirst == nil && errSecond == nil && os.SameFile(first, second)
}

func isLink(path string) bool {
	_, err := os.Readlink(path)
	return err == nil
}

// hasSameBytes follows links.
func hasSameBytes(path, other string) bool {
	first, errFirst := filepath.EvalSymlinks(path)
	second, errSecond := filepath.EvalSymlinks(other)
	return errFirst == nil && errSecond == nil && swap.Same(first, second)
}
