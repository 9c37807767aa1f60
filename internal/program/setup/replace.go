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

// mostNamed is how many of a vendor's further functions a warning names.
const mostNamed = 8

// Plan finds out what replacing would do. It changes no file.
func (r Replacement) Plan(ctx context.Context) (*Plan, error) {
	path, err := r.target()
	if err != nil {
		return nil, err
	}
	p := newPlan()
	if r.Name != "" && !swap.Exists(path) {
		return p, r.planAddition(ctx, p, path)
	}
	libraries, err := librariesAt(path)
	if err != nil {
		return nil, err
	}
	if len(libraries) == 0 {
		return nil, refusal(phrase.Errorf("there is no CT-API library in %s; if the vendor's lies in a system folder, add its name, as in --name ctorg32.dll", path))
	}
	for _, library := range libraries {
		if err := r.planExchange(ctx, p, library); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// target returns the library or the folder to work on.
func (r Replacement) target() (string, error) {
	path, err := filepath.Abs(r.Path)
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
	case strings.ContainsAny(r.Name, `/\:`) || !isLibraryName(r.Name):
		return "", refusal(phrase.Errorf("--name takes the file name of a library, such as ctorg32.dll, without a folder"))
	}
	return filepath.Join(path, r.Name), nil
}

func (r Replacement) planExchange(ctx context.Context, p *Plan, old Library) error {
	ours, err := oursFor(old, r.Program.Module)
	if err != nil {
		return err
	}
	if isSameFile(ours.Path, old.Path) && !isLink(old.Path) {
		return refusal(phrase.Errorf("%s is ctapi's own library; name the vendor's, or the folder of the practice software", old.Path))
	}
	p.Libraries = append(p.Libraries, old)
	switch {
	case !old.Ours:
		p.step(phrase.Of("Put ctapi %s (%d-bit) in the place of %s.", ours.Version, ours.Bits, old.Path))
		p.keep(old.Path)
		p.install(ours, old.Path)
		p.warnOfLackingFunctions(ours, old)
	case !hasSameBytes(ours.Path, old.Path):
		p.step(phrase.Of("Update %s from ctapi %s to %s.", old.Path, old.Version, ours.Version))
		p.install(ours, old.Path)
	}
	r.planConfiguration(ctx, p, old.Path, !old.Ours)
	return nil
}

func (r Replacement) planAddition(ctx context.Context, p *Plan, path string) error {
	elsewhere, err := standIn(filepath.Dir(path), r.Name, r.Bits)
	if err != nil {
		return err
	}
	if elsewhere.Path != "" {
		p.Libraries = append(p.Libraries, elsewhere)
	}
	elsewhere.Path = path
	ours, err := oursFor(elsewhere, r.Program.Module)
	if err != nil {
		return err
	}
	p.step(phrase.Of("Add ctapi %s (%d-bit) as %s. No file in a system folder is changed.", ours.Version, ours.Bits, path))
	p.writeFirst(path+addedSuffix, nil)
	p.install(ours, path)
	p.warnOfLackingFunctions(ours, elsewhere)
	if ours.System == executable.Linux {
		p.warn(phrase.Of("The software finds the new library only if it searches its own folder. If it does not, start it with LD_LIBRARY_PATH=%s.", filepath.Dir(path)))
	}
	r.planConfiguration(ctx, p, path, true)
	return nil
}

// keep saves a copy of a vendor's file. One that was kept earlier is never lost.
func (p *Plan) keep(path string) {
	kept := path + keptSuffix
	if swap.Exists(kept) && !swap.Same(path, kept) { // an update of the software has put a vendor's file back
		older := freeOlderName(path)
		p.step(phrase.Of("Keep the earlier original as %s.", filepath.Base(older)))
		p.prepare = append(p.prepare, preparation{path: kept, make: func() error { return swap.Move(kept, older) }})
	}
	p.step(phrase.Of("Keep the original as %s.", filepath.Base(kept)))
	if !swap.Same(path, kept) {
		p.copyFirst(path, kept)
	}
}

func (p *Plan) install(ours Library, path string) {
	p.loaded = append(p.loaded, path)
	p.commit = append(p.commit, func() error {
		data, err := os.ReadFile(ours.Path)
		if err != nil {
			return err
		}
		like, _ := os.Stat(path) // nil for a library that is added
		return swap.Put(path, swap.Content{Data: data, Like: like})
	})
}

func (p *Plan) warnOfLackingFunctions(ours, vendor Library) {
	missing := ours.lacks(vendor)
	if len(missing) == 0 {
		return
	}
	named := phrase.Verbatim(strings.Join(missing[:min(len(missing), mostNamed)], ", "))
	if len(missing) > mostNamed {
		named = phrase.Of("%v and %d more", named, len(missing)-mostNamed)
	}
	p.warn(phrase.Of("%s has functions that ctapi lacks: %v. Software that needs one of them may no longer start or read cards.", filepath.Base(vendor.Path), named))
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
