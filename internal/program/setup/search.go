package setup

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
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
	// The separator makes the walk follow a folder that is itself a link.
	err = filepath.WalkDir(folder+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
		entries++
		relative, _ := filepath.Rel(folder, path)
		switch {
		case err != nil && relative == ".":
			return err
		case err != nil: // a subfolder that we may not read is not one that we could change
			return fs.SkipDir
		case entries > maxEntries:
			return phrase.Errorf("%s holds more than %d files; name the library itself, or the subfolder with the program", folder, maxEntries)
		case !entry.IsDir():
			paths = append(paths, path)
		case relative != "." && (strings.Count(relative, string(filepath.Separator)) >= maxDepth || isSystemFolder(path)):
			return fs.SkipDir
		}
		return nil
	})
	return paths, err
}

func isLibraryName(path string) bool {
	name := strings.ToLower(filepath.Base(path))
	if strings.Contains(name, ownSuffix) || strings.HasSuffix(name, ".original") {
		return false
	}
	return strings.HasSuffix(name, ".dll") || strings.HasSuffix(name, ".so") || strings.Contains(name, ".so.")
}

// librariesAt returns the CT-API library at path, or those in the folder at path.
func librariesAt(path string) ([]Library, error) {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, refusal(phrase.Errorf("there is no file or folder %s; name the vendor's library, or the folder of the practice software", path))
	}
	if err != nil {
		return nil, err
	}
	if !info.IsDir() {
		library, err := inspect(path)
		if errors.Is(err, errNotCTAPI) || errors.Is(err, executable.ErrFormat) {
			return nil, refusal(phrase.Errorf("%s: %w; name the folder of the practice software instead", path, err))
		}
		return []Library{library}, err
	}
	paths, err := filesIn(path)
	var found []Library
	for _, file := range paths {
		if !isLibraryName(file) || linksToOneOf(file, paths) {
			continue
		}
		if library, err := inspect(file); err == nil {
			found = append(found, library)
		}
	}
	return found, err
}

// linksToOneOf is true for a link such as libvendor.so.1, which follows its neighbour when that is replaced.
func linksToOneOf(path string, paths []string) bool {
	target, err := os.Readlink(path)
	if err != nil {
		return false
	}
	if !filepath.IsAbs(target) {
		target = filepath.Join(filepath.Dir(path), target)
	}
	return slices.Contains(paths, target)
}

// ourPlaces are where the zip, the build and the Linux packages have the library, seen from the program's folder.
var ourPlaces = []string{
	"ctapi.dll", "../32-bit/ctapi.dll", "../64-bit/ctapi.dll", "../windows-386/ctapi.dll", "../windows-amd64/ctapi.dll",
	"libctapi.so", "../linux-amd64/libctapi.so", "../linux-arm64/libctapi.so",
	"../lib/libctapi.so.1", "../lib64/libctapi.so.1", "../lib/x86_64-linux-gnu/libctapi.so.1", "../lib/aarch64-linux-gnu/libctapi.so.1",
}

// oursFor finds our library, of the program's own version, that a host of this library can load.
func oursFor(wanted Library, program string) (Library, error) {
	for _, place := range ourPlaces {
		ours, err := inspect(filepath.Join(filepath.Dir(program), place))
		if err == nil && ours.Ours && ours.Version == product.Version() && ours.System == wanted.System && ours.machine == wanted.machine {
			return ours, nil
		}
	}
	if wanted.System == executable.Windows {
		return Library{}, phrase.Errorf("%s needs the %d-bit ctapi.dll %s, which is not beside this program; unpack the whole zip, and start ctapi from there",
			wanted.Path, wanted.Bits, product.Version())
	}
	return Library{}, phrase.Errorf("%s needs a %d-bit libctapi.so %s for its processor, which is not installed with this program; there are packages for amd64 and arm64",
		wanted.Path, wanted.Bits, product.Version())
}
