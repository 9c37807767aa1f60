package setup

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"ctapi/internal/phrase"
	"ctapi/internal/program/setup/internal/executable"
	"ctapi/internal/program/setup/internal/swap"
	"ctapi/port/config"
)

// Workplace is a practice software's folder as that software sees it: its programs and what they import, and its
// CT-API libraries. Each file is classified once, by OpenWorkplace, and none is loaded or changed.
// Every command asks it which library, configuration and port are meant.
type Workplace struct {
	// path is the folder or the library that the person has named, and folder is that folder or the library's.
	path, folder string
	// own is the location of the running program. Its Named counts for the libraries too.
	own      config.Location
	programs []*program
	// active are the libraries that the software may load, with those that it imports from outside the folder.
	active []Library
	// aliases are links to active libraries, and follow when those are replaced.
	aliases []Library
	backups []Library
	// packaged belong to our own package, which someone has unpacked there.
	packaged []Library
	inSystem map[string][]Library // by name
}

// OpenWorkplace looks into the folder at path. If path is a library, only that
// library is meant, whatever its name.
func OpenWorkplace(path string, own config.Location) (*Workplace, error) {
	path, err := absolute(path)
	if err != nil {
		return nil, err
	}
	w := &Workplace{path: path, folder: path, own: own, inSystem: map[string][]Library{}}
	var files []string
	if info, errStat := os.Stat(path); errStat == nil && info.IsDir() {
		files, err = filesIn(path)
	} else {
		w.folder = filepath.Dir(path)
		err = w.classifyNamed()
		if err == nil && !isSystemFolder(w.folder) {
			files, _ = filesIn(w.folder) // of a folder that is too large, the part that was seen
		}
	}
	if err != nil {
		return nil, err
	}
	for _, file := range files {
		w.classify(file)
	}
	w.findProgramsAbove()
	w.setAliasesApart()
	w.findAbsentLibraries()
	return w, nil
}

func (w *Workplace) classifyNamed() error {
	library, err := inspectInstalled(w.path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		missing := phrase.Errorf("there is no file or folder %s; name the vendor's library, or the folder of the practice software", w.path)
		return refusal(codeNotFound, ExplainMissingDrive(missing, w.path))
	case errors.Is(err, errNotCTAPI) || isDamage(err):
		return refusal(codeNotALibrary, phrase.Errorf("%s: %w; name the folder of the practice software instead", w.path, err))
	}
	w.active = []Library{library}
	return err
}

func (w *Workplace) classify(path string) {
	if replaced, isOriginal := strings.CutSuffix(path, originalSuffix); isOriginal && !swap.Exists(replaced) {
		path = replaced // a virus scanner may have taken our copy away
	}
	mayBeLibrary := isLibraryName(path) || isRenamedLibrary(path)
	if w.isNamed(path) || !mayBeLibrary && !mayBeProgram(path) {
		return
	}
	file, errRead := executable.Read(path)
	isLibrary := false
	if mayBeLibrary {
		library, err := asInstalled(path, file, errRead)
		switch isLibrary = err == nil; {
		case !isLibrary:
		case isBackup(w.folder, path):
			w.backups = append(w.backups, library)
		case isPackaged(library):
			w.packaged = append(w.packaged, library)
		default:
			w.active = append(w.active, library)
		}
	}
	// A program's name does not mark a backup: Archiv.exe and SaveCard.exe are
	// real programs.
	isCopy := isBackup(w.folder, filepath.Dir(path)) || isRenamedLibrary(path) && !isLibraryName(path)
	if errRead == nil && !isCopy {
		w.programs = append(w.programs, &program{path: path, File: file, isCTAPI: isLibrary})
	}
}

// isNamed reports whether path is the library that the person has named, in whichever case Windows has it.
func (w *Workplace) isNamed(path string) bool {
	relative, err := filepath.Rel(w.path, path)
	return err == nil && relative == "."
}

// findProgramsAbove is for someone who has named the subfolder with the library.
func (w *Workplace) findProgramsAbove() {
	above := filepath.Dir(w.folder)
	if above == w.folder || isSystemFolder(above) {
		return
	}
	entries, _ := os.ReadDir(above) // this account may lack the right
	for _, entry := range entries {
		if path := filepath.Join(above, entry.Name()); mayBeProgram(path) {
			if file, err := executable.Read(path); err == nil {
				w.programs = append(w.programs, &program{path: path, File: file, isAbove: true})
			}
		}
	}
}

func (w *Workplace) setAliasesApart() {
	all := w.active
	w.active = nil
	for _, library := range all {
		if library.Path != w.path && linksToOneOf(library.Path, all) {
			w.aliases = append(w.aliases, library)
		} else {
			w.active = append(w.active, library)
		}
	}
}

// meant returns the libraries that the person means: the one that was named, or all active ones.
func (w *Workplace) meant() []Library {
	if w.path != w.folder {
		return slices.Clone(w.active[:1])
	}
	return slices.Clone(w.active)
}

// ErrNoLibrary means that a folder holds no CT-API library and that its programs import none, so a person must name it.
var ErrNoLibrary = phrase.Errorf("the name of the CT-API library is not known")

func (w *Workplace) errNoLibrary() error {
	if len(w.backups) > 0 {
		return refusal(codeOnlyBackups, phrase.Errorf("the only CT-API libraries in %s look like backups: %v; if the software loads one of them, name that file", w.path, pathsOf(w.backups)))
	}
	err := phrase.Errorf("there is no CT-API library in %s, and no program there is linked to one; if the folder is right, "+
		"look up the library's name in the software's settings, and give it to `ctapi replace` with --name", w.path)
	if names := w.vendorsInSystem(); len(names) > 0 {
		err = phrase.Errorf("%w; the system folders hold %s", err, strings.Join(names, ", "))
	}
	return refusal(codeNoLibrary, phrase.Mark(ErrNoLibrary, err))
}

func pathsOf(libraries []Library) phrase.Text {
	var paths []phrase.Text
	for _, library := range libraries {
		paths = append(paths, phrase.Verbatim(library.Path))
	}
	return phrase.Join(", ", paths...)
}
