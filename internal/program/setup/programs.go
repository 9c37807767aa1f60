package setup

import (
	"bytes"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"ctapi/internal/program/setup/internal/executable"
	"ctapi/internal/program/setup/internal/swap"
	"ctapi/internal/textfile"
)

// program is a file that may call a CT-API library: an application, a plug-in or another library.
type program struct {
	path string
	executable.File
	// isCTAPI is set for a CT-API library, which may pass calls on to a second one.
	isCTAPI bool
	// isAbove is set for a file in the folder above, which may be another software's.
	isAbove bool
}

var (
	windowsProgram = regexp.MustCompile(`(?i)\.(exe|dll|ocx|bpl|pyd|node)$`)
	// document matches files that are skipped unread, since on some drives every
	// file counts as executable.
	document = regexp.MustCompile(`(?i)\.(pdf|jpe?g|png|bmp|tiff?|dcm|txt|xml|html?|rtf|docx?|odt|[gbl]dt)$`)
	// notApplication is an installer, or our own program.
	notApplication = regexp.MustCompile(`(?i)^(unins|setup|install|ctapi)`)
)

func mayBeProgram(path string) bool {
	switch {
	case strings.Contains(filepath.Base(path), ownSuffix) || document.MatchString(path):
		return false
	case windowsProgram.MatchString(path) || isLibraryName(path) || filepath.Ext(path) == "":
		return true
	}
	info, err := os.Stat(path)
	return err == nil && info.Mode()&0o111 != 0 && !isRenamedProgram(path)
}

// isRenamedProgram is true for praxis.exe.old and praxis.bak.
func isRenamedProgram(path string) bool {
	extension := filepath.Ext(path)
	return isBackupWord(extension[1:]) || windowsProgram.MatchString(strings.TrimSuffix(path, extension))
}

func (p *program) isApplication() bool {
	name := filepath.Base(p.path)
	return !p.Library && !notApplication.MatchString(name) && (p.System != executable.Windows || strings.EqualFold(filepath.Ext(name), ".exe"))
}

// isSoftware is false for the files that tell nothing of which library the software in the folder loads.
func (p *program) isSoftware() bool {
	return !p.isCTAPI && !p.isAbove && strings.TrimSuffix(strings.ToLower(filepath.Base(p.path)), ".exe") != "ctapi"
}

func (p *program) importsFrom(name string) bool {
	return slices.ContainsFunc(p.Imports, func(i executable.Import) bool { return strings.EqualFold(i.Library, name) })
}

// link is a program's import from a CT-API library.
type link struct {
	from *program
	executable.Import
}

// linksTo returns the imports that the loader binds to a library.
func (w *Workplace) linksTo(library Library) (links []link) {
	for _, p := range w.programs {
		for _, imported := range p.Imports {
			if w.binds(p, imported.Library, library) {
				links = append(links, link{from: p, Import: imported})
			}
		}
	}
	return links
}

// binds reports whether a program that imports from this name gets the library. A loader looks beside
// the program first. A library elsewhere in the folder may be on its search path, after Windows' system folders.
func (w *Workplace) binds(p *program, name string, library Library) bool {
	if library.System != "" && (library.System != p.System || library.machine != p.Machine) {
		return false
	}
	isCalledSo := func(l Library) bool {
		return filepath.Base(l.Path) == filepath.Base(name) || p.System == executable.Windows && strings.EqualFold(filepath.Base(l.Path), name)
	}
	var paths []string // under which the library has this name
	if isCalledSo(library) {
		paths = append(paths, library.Path)
	}
	for _, alias := range w.aliases {
		if isCalledSo(alias) && isSameFile(alias.Path, library.Path) {
			paths = append(paths, alias.Path)
		}
	}
	if len(paths) == 0 {
		return false
	}
	for _, folder := range []string{filepath.Dir(p.path), w.homeOf(p)} {
		if slices.ContainsFunc(paths, func(path string) bool { return filepath.Dir(path) == folder }) {
			return true
		}
		if swap.Exists(filepath.Join(folder, filepath.Base(paths[0]))) || swap.Exists(filepath.Join(folder, name)) {
			return false
		}
	}
	if library.absent {
		return false
	}
	_, isInSystem := w.systemCopy(name, p.Machine)
	return p.System != executable.Windows || !isInSystem || isSystemFolder(filepath.Dir(library.Path))
}

// homeOf returns the folder that the loader searches for a program: its own, or for a plug-in the nearest with an application.
func (w *Workplace) homeOf(p *program) string {
	for folder := filepath.Dir(p.path); p.Library && isWithin(w.folder, folder); folder = filepath.Dir(folder) {
		if slices.Contains(w.bitnessOfPrograms(folder, p.System), p.Bits) {
			return folder
		}
		if folder == w.folder {
			break
		}
	}
	return filepath.Dir(p.path)
}

// findAbsentLibraries adds the CT-API libraries that programs import, and that are not in the folder.
func (w *Workplace) findAbsentLibraries() {
	for _, p := range w.programs {
		if !p.isSoftware() {
			continue
		}
		for _, name := range w.ctapiImportsOf(p) {
			if slices.ContainsFunc(slices.Concat(w.active, w.packaged), func(l Library) bool { return w.binds(p, name, l) }) {
				continue
			}
			place := filepath.Join(w.homeOf(p), name)
			switch elsewhere, _ := w.systemCopy(name, p.Machine); {
			case swap.Exists(place), slices.ContainsFunc(w.active, func(l Library) bool { return strings.EqualFold(l.Path, place) }):
				// The place is taken by a library of the other bitness, which has its own fault.
			case elsewhere.Ours:
				w.active = append(w.active, elsewhere)
			default:
				w.active = append(w.active, Library{Path: place, System: p.System, Bits: p.Bits, machine: p.Machine, absent: true})
			}
		}
	}
}

// ctapiImportsOf returns the names of the CT-API libraries that a program is linked to.
func (w *Workplace) ctapiImportsOf(p *program) (names []string) {
	var unknown []string
	for _, imported := range p.Imports {
		name := imported.Library
		callsByName := slices.ContainsFunc(imported.Names, func(function string) bool { return slices.Contains(ctapiFunctions, undecorated(function)) })
		if !isPlainLibraryName(name) || !callsByName && len(imported.Numbers) == 0 {
			continue
		}
		_, isInSystem := w.systemCopy(name, p.Machine)
		switch {
		case isInSystem, callsByName && p.System == executable.Windows,
			slices.ContainsFunc(slices.Concat(w.active, w.packaged), func(l Library) bool { return w.binds(p, name, l) }):
			names = append(names, name)
		case callsByName && !existsInSystem(name) && !slices.ContainsFunc(w.programs, func(other *program) bool { return filepath.Base(other.path) == name }):
			unknown = append(unknown, name)
		}
	}
	if len(names) == 0 && len(unknown) == 1 { // ELF does not say which library has the functions, but the others do not
		return unknown
	}
	return names
}

// isPlainLibraryName keeps a name from a damaged or odd file from leading out of the folder.
func isPlainLibraryName(name string) bool {
	return isLibraryName(name) && filepath.IsLocal(name) && !strings.ContainsAny(name, `/\:`) && textfile.Printable(name) == name
}

// isMentioned reports whether a program contains a library's name without
// importing from it, as a program does that loads the library at run time. Such
// a name may lack its extension, and .NET and Delphi write it in UTF-16.
func (w *Workplace) isMentioned(library Library) bool {
	name := strings.ToLower(filepath.Base(library.Path))
	spellings := []string{name}
	if stem, isDLL := strings.CutSuffix(name, ".dll"); isDLL && stem != "ctapi" { // the word "ctapi" appears in any such program
		spellings = []string{name, stem + "\x00"}
	}
	for _, p := range w.programs {
		if p.System != library.System || p.isCTAPI || p.importsFrom(name) || !p.isSoftware() && !p.isAbove {
			continue
		}
		content, _ := swap.Read(p.path) // what cannot be read mentions nothing
		text := lowerASCII(content.Data)
		for _, spelling := range spellings {
			wide := strings.Join(strings.Split(spelling, ""), "\x00")
			if bytes.Contains(text, []byte(spelling)) || bytes.Contains(text, []byte(wide)) {
				return true
			}
		}
	}
	return false
}

// lowerASCII works in place. bytes.ToLower would change the length of what is not UTF-8.
func lowerASCII(data []byte) []byte {
	for i, b := range data {
		if 'A' <= b && b <= 'Z' {
			data[i] += 'a' - 'A'
		}
	}
	return data
}
