package setup

import (
	"context"
	"os"
	"path/filepath"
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
	// Program is the location of the running program, beside which our libraries are.
	Program config.Location
}

// Plan finds out what replacing would do. It changes no file.
func (r Replacement) Plan(ctx context.Context) (*Plan, error) {
	path, err := r.target()
	if err != nil {
		return nil, err
	}
	p := newPlan()
	if r.Name != "" && !swap.Exists(path) && !swap.Exists(path+originalSuffix) {
		return p, r.planAddition(ctx, p, path)
	}
	found, err := findLibraries(path)
	switch {
	case err != nil:
		return nil, err
	case len(found.active) == 0 && len(found.backups) > 0:
		return nil, errOnlyBackups(path, found.backups)
	case len(found.active) == 0:
		return nil, refusal(phrase.Errorf("there is no CT-API library in %s; if the vendor's lies in a system folder, add its name, as in --name ctorg32.dll", path))
	}
	p.Backups = append(p.Backups, found.backups...)
	for _, library := range found.active {
		if err := r.planExchange(ctx, p, library, path); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func errOnlyBackups(folder string, backups []Library) error {
	return refusal(phrase.Errorf("the only CT-API libraries in %s look like backups: %v; if the software loads one of them, name that file", folder, pathsOf(backups)))
}

func pathsOf(libraries []Library) phrase.Text {
	var paths []phrase.Text
	for _, library := range libraries {
		paths = append(paths, phrase.Verbatim(library.Path))
	}
	return phrase.Join(", ", paths...)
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
		return "", refusal(phrase.Errorf("--bits takes 32 or 64"))
	case isSystemFolder(folder) && isFolder:
		return "", refusal(phrase.Errorf("%s is a system folder, which is never changed; name the folder of the practice software", path))
	case isSystemFolder(folder):
		return "", refusal(phrase.Errorf("%s is a system folder, which is never changed; name the folder of the practice software, and add --name %s",
			folder, filepath.Base(path)))
	case r.Name == "":
		return path, nil
	case !isFolder:
		return "", refusal(phrase.Errorf("%s is no folder; with --name, give the folder of the practice software", path))
	case strings.ContainsAny(r.Name, `/\:`) || !isLibraryName(r.Name) && !isRenamedLibrary(r.Name):
		return "", refusal(phrase.Errorf("--name takes the file name of a library, such as ctorg32.dll, without a folder"))
	}
	return filepath.Join(path, r.Name), nil
}

// planExchange puts ours in the place of one library that was found at root.
func (r Replacement) planExchange(ctx context.Context, p *Plan, old Library, root string) error {
	wanted := old
	if old.System == "" { // so damaged that only the software tells its bitness
		var err error
		if wanted, err = describeAbsent(filepath.Dir(old.Path), filepath.Base(old.Path), r.Bits); err != nil {
			return err
		}
		wanted.Path = old.Path
	}
	ours, err := findOurs(wanted, r.Program.Module)
	if err != nil {
		return err
	}
	if isSameFile(ours.Path, old.Path) && !isLink(old.Path) {
		return refusal(phrase.Errorf("%s is ctapi's own library; name the vendor's, or the folder of the practice software", old.Path))
	}
	p.Libraries = append(p.Libraries, old)
	switch {
	case !old.Ours:
		if err := p.checkImports(ours, old, root); err != nil {
			return err
		}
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
		p.reviewEarlierReplacement(ours, old.Path, root)
	}
	r.planConfiguration(ctx, p, old.Path, !old.Ours)
	return nil
}

// reviewEarlierReplacement warns of what is wrong with it, and adds the texts that release 1.1.0 did not write.
func (p *Plan) reviewEarlierReplacement(ours Library, path, root string) {
	if err := checkNumbersOfOriginal(ours, path, root); err != nil {
		p.warn(phrase.Of("%v", err))
	}
	if err := checkOwnConfiguration(path); err != nil {
		p.warn(phrase.Of("%v", err))
	}
	for _, file := range []string{path, ownConfiguration(path)} {
		hasReadme := swap.Exists(file + readmeSuffix)
		switch err := checkWayBack(file); {
		case err != nil:
			p.warn(phrase.Of("%v", err))
		case !hasReadme && (swap.Exists(file+originalSuffix) || file == path && swap.Exists(file+addedSuffix)):
			p.warnOfMissingHash(file)
			p.writeReadme(file, swap.Exists(file+originalSuffix))
		}
	}
}

func (r Replacement) planAddition(ctx context.Context, p *Plan, path string) error {
	elsewhere, err := describeAbsent(filepath.Dir(path), r.Name, r.Bits)
	if err != nil {
		return err
	}
	if elsewhere.Path != "" {
		p.Libraries = append(p.Libraries, elsewhere)
	}
	elsewhere.Path = path
	ours, err := findOurs(elsewhere, r.Program.Module)
	if err != nil {
		return err
	}
	if err := p.checkImports(ours, elsewhere, filepath.Dir(path)); err != nil {
		return err
	}
	p.step(phrase.Of("Add ctapi %s (%d-bit) as %s. No file in a system folder is changed.", ours.Version, ours.Bits, path))
	p.writeFirst(path+addedSuffix, nil)
	p.writeReadme(path, false)
	p.install(ours, path)
	if ours.System == executable.Linux {
		p.warn(phrase.Of("The software finds the new library only if it searches its own folder. If it does not, start it with LD_LIBRARY_PATH=%s.", filepath.Dir(path)))
	}
	r.planConfiguration(ctx, p, path, true)
	return nil
}

func (p *Plan) install(ours Library, path string) {
	p.installed = append(p.installed, Library{Path: path, System: ours.System, Bits: ours.Bits})
	p.changeLibrary(path, func() error {
		data, err := os.ReadFile(ours.Path)
		if err != nil {
			return err
		}
		rightsOf := path
		if !swap.Exists(path) {
			rightsOf += originalSuffix
		}
		return swap.Put(path, swap.Content{Data: data, RightsOf: rightsOf})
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
