package config

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"

	"github.com/agnivade/levenshtein"

	"ctapi/internal/phrase"
	"ctapi/internal/product"
	"ctapi/internal/textfile"
)

// Location is what the search for the file starts from.
type Location struct {
	Named  string // the value of Variable
	Module string // the absolute path of the library or program, if known
}

// ForProgram returns the location of the running program. A file that is not empty takes the place of Variable.
func ForProgram(file string) Location {
	program, _ := os.Executable() // without it, the system-wide file still counts
	if file == "" {
		file = os.Getenv(Variable)
	}
	return Location{Named: file, Module: program}
}

// Candidates returns where the file is looked for, in order. The working directory is never among them.
func (l Location) Candidates() []string {
	if named := unquote(strings.TrimSpace(l.Named)); named != "" {
		absolute, _ := filepath.Abs(named)
		return []string{absolute}
	}
	var paths []string
	if filepath.IsAbs(l.Module) {
		folder, name := filepath.Split(l.Module)
		if stem, _, versioned := strings.Cut(name, ".so."); versioned {
			name = stem + ".so"
		}
		if stem := strings.TrimSuffix(name, filepath.Ext(name)); !strings.EqualFold(stem, "ctapi") {
			paths = append(paths, folder+stem+".ini")
		}
		paths = append(paths, folder+"ctapi.ini")
	}
	if runtime.GOOS != "windows" {
		return append(paths, "/etc/ctapi.ini")
	}
	if folder := os.Getenv("ProgramData"); filepath.IsAbs(folder) {
		paths = append(paths, filepath.Join(folder, "ctapi", "ctapi.ini"))
	}
	return paths
}

// Load reads the first file that exists and is not a vendor's. Whatever is wrong is in Faults.
func Load(l Location) *Config {
	named := strings.TrimSpace(l.Named) != ""
	var passedOver []string
	for _, path := range l.Candidates() {
		data, err := textfile.Read(path)
		if !named && (errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR)) {
			continue
		}
		if !named && err == nil && isVendors(path, data) {
			passedOver = append(passedOver, path)
			continue
		}
		c := Parse(path, data)
		c.PassedOver = passedOver
		if err != nil && named {
			c.Faults = []error{phrase.Errorf("%w; correct the file or the variable %s", err, Variable)}
		} else if err != nil {
			c.Faults = []error{phrase.Errorf("%w; correct or remove the file", err)}
		}
		return c
	}
	c := Parse("", nil)
	c.PassedOver = passedOver
	return c
}

// isVendors reports whether a file was written for the library that ours has replaced.
func isVendors(path string, data []byte) bool {
	// `ctapi replace` cannot exchange the library and this file in one step, and a kill may come between the two.
	if kept, err := textfile.Read(path + product.OriginalSuffix); err == nil && bytes.Equal(kept, data) {
		return true
	}
	if name := strings.ToLower(filepath.Base(path)); name == "ctapi.ini" || name == "libctapi.ini" {
		return false
	}
	sections := new(Config).sections(textfile.Decode(data))
	hasHeading := slices.ContainsFunc(sections, func(s section) bool { return !s.implied })
	return hasHeading && !slices.ContainsFunc(sections, section.mayBeOurs)
}

// mayBeOurs is true for a section of ours, and for a typo of one, which must be
// reported and not passed over.
func (s section) mayBeOurs() bool {
	if s.implied {
		return slices.ContainsFunc(s.entries, func(e entry) bool { return isNearOneOf(e.key, portKeys()...) })
	}
	return isNearOneOf(strings.TrimRight(s.name, "0123456789_-"), "port", "default", "log")
}

// isNearOneOf allows for one wrong letter, two in a long word, or letters in the wrong order.
func isNearOneOf(typed string, words ...string) bool {
	letters := func(word string) string { return string(slices.Sorted(slices.Values([]rune(word)))) }
	return slices.ContainsFunc(words, func(word string) bool {
		const longWord = 6
		allowed := 1
		if len(word) >= longWord {
			allowed = 2
		}
		if len(typed) > 2*len(word) {
			return false
		}
		return levenshtein.ComputeDistance(typed, word) <= allowed || letters(typed) == letters(word)
	})
}
