package setup

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"ctapi/internal/phrase"
	"ctapi/internal/product"
	"ctapi/internal/program/setup/internal/executable"
)

// Limits on the search in a software's folder, which may also hold years of documents.
const (
	maxDepth   = 3
	maxEntries = 100_000
)

// filesIn returns the files in a folder and its subfolders, but none in a system folder.
func filesIn(folder string) (paths []string, err error) {
	entries := 0
	const separator = string(filepath.Separator)
	// The separator makes the walk follow a folder that is itself a link.
	err = filepath.WalkDir(strings.TrimSuffix(folder, separator)+separator, func(path string, entry fs.DirEntry, err error) error {
		entries++
		relative, _ := filepath.Rel(folder, path)
		switch {
		case err != nil && relative == ".":
			return err
		case err != nil: // a subfolder that we may not read is not one that we could change
			return fs.SkipDir
		case entries > maxEntries:
			return coded(codeTooManyFiles, phrase.Errorf("%s holds more than %d files; name the library itself, or the subfolder with the program", folder, maxEntries))
		case !entry.IsDir():
			paths = append(paths, path)
		case relative != "." && (strings.Count(relative, separator) >= maxDepth || isSystemFolder(path)):
			return fs.SkipDir
		}
		return nil
	})
	return paths, err
}

// absolute returns an absolute path. It ends a share's root with a separator,
// as filepath.Dir does, because filepath.Rel never returns if it is given both
// forms.
func absolute(path string) (string, error) {
	path, err := filepath.Abs(path)
	if err == nil && path == filepath.VolumeName(path) {
		path += string(filepath.Separator)
	}
	return path, err
}

// isWithin reports whether path is the folder, or lies beneath it.
func isWithin(folder, path string) bool {
	relative, err := filepath.Rel(folder, path)
	return err == nil && filepath.IsLocal(relative)
}

// libraryName is what a loader is asked for: NAME.dll, or NAME.so with or without a version.
var libraryName = regexp.MustCompile(`(?i)\.dll$|\.so(\.\d[\w.-]*)?$`)

func isLibraryName(path string) bool {
	name := filepath.Base(path)
	return libraryName.MatchString(name) && !strings.Contains(name, ownSuffix)
}

// linksToOneOf is true for a link such as libvendor.so.1, which follows its neighbour when that is replaced.
func linksToOneOf(path string, libraries []Library) bool {
	target, err := os.Readlink(path)
	if err != nil {
		return false
	}
	if !filepath.IsAbs(target) {
		target = filepath.Join(filepath.Dir(path), target)
	}
	return slices.ContainsFunc(libraries, func(l Library) bool { return l.Path == target })
}

// ownName is what our library is called until it takes a vendor's place.
var ownName = regexp.MustCompile(`(?i)^(ctapi\.dll|libctapi\.so[.\d]*)$`)

// isPackaged knows the library of any release's package by its name, and by the program that came with it.
func isPackaged(library Library) bool {
	if !library.Ours || !ownName.MatchString(filepath.Base(library.Path)) || wasInstalled(library.Path) {
		return false
	}
	return slices.ContainsFunc([]string{"ctapi.exe", "ctapi", "../bin/ctapi", "../../bin/ctapi"}, func(program string) bool {
		info, err := os.Stat(filepath.Join(filepath.Dir(library.Path), program))
		return err == nil && !info.IsDir()
	})
}

// ourPlaces are where the zip, the build and the Linux packages have the library, seen from the program's folder.
var ourPlaces = []string{
	"ctapi.dll", "../32-bit/ctapi.dll", "../64-bit/ctapi.dll", "../windows-386/ctapi.dll", "../windows-amd64/ctapi.dll",
	"libctapi.so", "../linux-amd64/libctapi.so", "../linux-arm64/libctapi.so",
	"../lib/libctapi.so.1", "../lib64/libctapi.so.1", "../lib/x86_64-linux-gnu/libctapi.so.1", "../lib/aarch64-linux-gnu/libctapi.so.1",
}

// findOurs finds our library, of the program's own version, that a host of this library can load.
func findOurs(wanted Library, program string) (Library, error) {
	for _, place := range ourPlaces {
		ours, err := inspect(filepath.Join(filepath.Dir(program), place))
		if err == nil && ours.Ours && ours.Version == product.Version() && ours.System == wanted.System && ours.machine == wanted.machine {
			return ours, nil
		}
	}
	if wanted.System == executable.Windows {
		return Library{}, coded(codeNoBuild, phrase.Errorf("%s needs the %d-bit ctapi.dll %s, which is not beside this program; unpack the whole zip, and start ctapi from there",
			wanted.Path, wanted.Bits, product.Version()))
	}
	return Library{}, coded(codeNoBuild, phrase.Errorf("%s needs a %d-bit libctapi.so %s for its processor, which is not installed with this program; there are packages for amd64 and arm64",
		wanted.Path, wanted.Bits, product.Version()))
}
