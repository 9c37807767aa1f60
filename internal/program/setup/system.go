package setup

import (
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"ctapi/internal/phrase"
	"ctapi/internal/program/setup/internal/executable"
	"ctapi/internal/program/setup/internal/swap"
)

// systemFolders belong to the system or its package manager. Those of Windows count on any system, for Wine's sake.
var systemFolders = regexp.MustCompile(`^(/usr(/local)?)?/(lib|lib32|lib64|libx32|bin|sbin)(/|$)|(?i:/windows/(system32|syswow64|sysnative|system|winsxs)(/|$))`)

func isSystemFolder(folder string) bool {
	if resolved, err := filepath.EvalSymlinks(folder); err == nil {
		folder = resolved
	}
	if windows := os.Getenv("SystemRoot"); windows != "" && isWithin(windows, folder) {
		return true
	}
	return systemFolders.MatchString(filepath.ToSlash(folder))
}

// systemSearchPath is where the system's loader looks for a library that is not beside the program. Tests set it.
var systemSearchPath = func() []string {
	if runtime.GOOS == executable.Windows {
		windows := os.Getenv("SystemRoot")
		// A 32-bit program sees the 64-bit folder as Sysnative.
		return []string{windows + `\SysWOW64`, windows + `\Sysnative`, windows + `\System32`, windows}
	}
	return []string{"/usr/lib", "/usr/lib64", "/usr/lib/x86_64-linux-gnu", "/usr/lib/aarch64-linux-gnu", "/usr/lib/i386-linux-gnu", "/usr/local/lib"}
}()

// systemCopies returns the CT-API libraries of this name that the system's loader would find.
func (w *Workplace) systemCopies(name string) []Library {
	copies, isKnown := w.inSystem[name]
	if isKnown {
		return copies
	}
	for _, folder := range systemSearchPath {
		if library, err := inspect(filepath.Join(folder, name)); err == nil {
			copies = append(copies, library)
		}
	}
	w.inSystem[name] = copies
	return copies
}

// systemCopy returns the system's library of this name for a processor.
func (w *Workplace) systemCopy(name, machine string) (Library, bool) {
	for _, library := range w.systemCopies(name) {
		if library.machine == machine {
			return library, true
		}
	}
	return Library{}, false
}

func existsInSystem(name string) bool {
	return slices.ContainsFunc(systemSearchPath, func(folder string) bool { return swap.Exists(filepath.Join(folder, name)) })
}

// likelyName is how vendors name their libraries. To open every file in the system folders would take too long.
var likelyName = regexp.MustCompile(`(?i)^(lib)?ct`)

// vendorsInSystem returns the names of vendors' CT-API libraries in the system folders.
func (w *Workplace) vendorsInSystem() (names []string) {
	isVendors := func(l Library) bool { return !l.Ours }
	for _, folder := range systemSearchPath {
		entries, _ := os.ReadDir(folder) // not every system has each
		for _, entry := range entries {
			if name := entry.Name(); likelyName.MatchString(name) && isLibraryName(name) && slices.ContainsFunc(w.systemCopies(name), isVendors) {
				names = append(names, name)
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// bitnessOfPrograms returns the bitnesses of the programs in a folder. Installers do not count, since they are 32-bit for any software.
func (w *Workplace) bitnessOfPrograms(folder, system string) (bits []int) {
	for _, p := range w.programs {
		switch {
		case filepath.Dir(p.path) != folder || !p.isApplication() || p.System != system:
		case p.AnyCPU:
			bits = append(bits, 32, 64)
		default:
			bits = append(bits, p.Bits)
		}
	}
	slices.Sort(bits)
	return slices.Compact(bits)
}

// describeAbsent describes a library that is not at path, and that no program imports: the software
// may load it under that name from elsewhere. bits may be 0, which leaves it to be found out.
func (w *Workplace) describeAbsent(path string, bits int) (Library, error) {
	folder, name := filepath.Dir(path), filepath.Base(path)
	absent := Library{Path: path, System: executable.Linux, absent: true}
	if strings.HasSuffix(strings.ToLower(name), ".dll") {
		absent.System = executable.Windows
	}
	possible := []int{bits}
	if bits == 0 {
		possible = w.bitnessOfPrograms(folder, absent.System)
	}
	copies := slices.DeleteFunc(slices.Clone(w.systemCopies(name)), func(l Library) bool { return len(possible) > 0 && !slices.Contains(possible, l.Bits) })
	switch {
	case len(copies) > 0 && !slices.ContainsFunc(copies, func(l Library) bool { return l.Bits != copies[0].Bits }):
		absent.Bits, absent.machine = copies[0].Bits, copies[0].machine
	case len(possible) != 1:
		return Library{}, refusal(codeBitsUnknown, phrase.Errorf("it is not clear whether the software in %s is 32-bit or 64-bit; "+
			"Task Manager shows it under Details in the column Platform, so add --bits 32 or --bits 64", folder))
	case possible[0] == 32:
		absent.Bits, absent.machine = 32, "386"
	case absent.System == executable.Linux:
		absent.Bits, absent.machine = 64, runtime.GOARCH
	default:
		absent.Bits, absent.machine = 64, "amd64"
	}
	return absent, nil
}

// vendorsSettingsInSystem finds a file such as C:\Windows\ctacs.ini, where older libraries keep their settings.
func vendorsSettingsInSystem(library string) (files []string) {
	if !isLibraryName(library) || ownName.MatchString(filepath.Base(library)) {
		return nil
	}
	for _, folder := range systemSearchPath {
		if file := filepath.Join(folder, filepath.Base(ownConfiguration(library))); folder != filepath.Dir(library) && swap.Exists(file) {
			files = append(files, file)
		}
	}
	return files
}
