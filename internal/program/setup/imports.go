package setup

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"ctapi/internal/phrase"
	"ctapi/internal/program/setup/internal/executable"
	"ctapi/internal/program/setup/internal/swap"
)

// importer is a program or library that is linked to a CT-API DLL.
type importer struct {
	path string
	executable.Imports
}

var importerExtensions = []string{".exe", ".dll", ".ocx", ".bpl", ".pyd", ".node"}

// importersOf looks through the folder that the person has named as root, or that of the
// library if they have named it, and at the files in the one above.
func importersOf(library Library, root string) (importers []importer) {
	if library.System != executable.Windows {
		return nil
	}
	folder, name := filepath.Split(library.Path)
	if root == library.Path {
		root = filepath.Clean(folder)
	}
	files, _ := filesIn(root) // of a folder that is too large, the part that was seen
	above, _ := os.ReadDir(filepath.Dir(root))
	for _, entry := range above {
		files = append(files, filepath.Join(filepath.Dir(root), entry.Name()))
	}
	for _, file := range files {
		// A program's own name proves nothing: Archiv.exe and SaveCard.exe are in use.
		if !slices.Contains(importerExtensions, strings.ToLower(filepath.Ext(file))) || isBackup(root, filepath.Dir(file)) {
			continue
		}
		if nearer := filepath.Join(filepath.Dir(file), name); nearer != library.Path && swap.Exists(nearer) {
			continue
		}
		imports, err := executable.ReadImports(file, name)
		if err == nil && imports.Machine == library.machine && len(imports.Numbers)+len(imports.Names) > 0 {
			importers = append(importers, importer{path: file, Imports: imports})
		}
	}
	return importers
}

// checkImports refuses to let a program call the wrong function, and warns of the functions that it will miss.
func (p *Plan) checkImports(ours, vendor Library, root string) error {
	importers := importersOf(vendor, root)
	if program, number, found := findWrongNumber(importers, ours, vendor); found {
		return unchanged(phrase.Errorf("%s asks %s for its functions by number, and number %d is %v there but %v in ctapi; "+
			"ask the software's maker for a version that imports by name, or move the program away if it is an unused copy", program, vendor.Path, number, vendor.functionAt(number), ours.functionAt(number)))
	}
	if missing := ours.lacks(vendor); len(missing) > 0 {
		p.warn(phrase.Of("%s has functions that ctapi lacks: %v. Software that needs one of them may no longer start or read cards.", filepath.Base(vendor.Path), someOf(missing)))
	}
	for _, program := range importers {
		if missing := slices.DeleteFunc(program.Names, func(name string) bool { return slices.Contains(ours.exports, name) }); len(missing) > 0 {
			p.warn(phrase.Of("%s is linked to %v, which ctapi lacks, and will NOT work with it.", program.path, someOf(missing)))
		}
	}
	return nil
}

// checkNumbersOfOriginal finds the harm that release 1.1.0 could do, which did not look at numbers.
func checkNumbersOfOriginal(ours Library, path, root string) error {
	original, err := inspect(path + originalSuffix)
	if err != nil {
		return nil //nolint:nilerr // there is nothing to compare with
	}
	original.Path = path
	if program, number, found := findWrongNumber(importersOf(original, root), ours, original); found {
		return phrase.Errorf("%s asks %s for its functions by number, and number %d was %v there but is %v in ctapi; "+
			"put the original back with `ctapi replace --undo`", program, path, number, original.functionAt(number), ours.functionAt(number))
	}
	return nil
}

// findWrongNumber also finds a number of which the vendor's library says nothing, since that cannot be shown to fit.
func findWrongNumber(importers []importer, ours, vendor Library) (program string, number uint16, found bool) {
	for _, importer := range importers {
		for _, number := range slices.Sorted(slices.Values(importer.Numbers)) {
			isOurs := func(name string) bool {
				return slices.ContainsFunc(ours.numbers[number], func(our string) bool { return undecorated(our) == undecorated(name) })
			}
			if !slices.ContainsFunc(vendor.numbers[number], isOurs) {
				return importer.path, number, true
			}
		}
	}
	return "", 0, false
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
