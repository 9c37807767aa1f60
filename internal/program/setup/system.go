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

// systemCopies returns the CT-API libraries of this name that the system's loader would find.
func systemCopies(name string) (copies []Library) {
	folders := []string{"/usr/lib", "/usr/lib64", "/usr/lib/x86_64-linux-gnu", "/usr/lib/aarch64-linux-gnu", "/usr/lib/i386-linux-gnu", "/usr/local/lib"}
	if runtime.GOOS == executable.Windows {
		windows := os.Getenv("SystemRoot")
		// A 32-bit program sees the 64-bit folder as Sysnative.
		folders = []string{windows + `\SysWOW64`, windows + `\Sysnative`, windows + `\System32`, windows}
	}
	for _, folder := range folders {
		if library, err := inspect(filepath.Join(folder, name)); err == nil {
			copies = append(copies, library)
		}
	}
	return copies
}

// bitnessOfPrograms returns the bitnesses of the programs in a folder. Installers do not count, since they are 32-bit for any software.
func bitnessOfPrograms(folder, system string) (bits []int) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		name := strings.ToLower(entry.Name())
		isOther := func(prefix string) bool { return strings.HasPrefix(name, prefix) }
		if system == executable.Windows && !strings.HasSuffix(name, ".exe") || slices.ContainsFunc([]string{"unins", "setup", "install", "ctapi"}, isOther) {
			continue
		}
		file, err := executable.Read(filepath.Join(folder, entry.Name()))
		switch {
		case err != nil || file.Library || file.System != system:
		case file.AnyCPU:
			bits = append(bits, 32, 64)
		default:
			bits = append(bits, file.Bits)
		}
	}
	slices.Sort(bits)
	return slices.Compact(bits)
}

// describeAbsent describes the library that the software in a folder loads under this
// name from elsewhere. bits may be 0, which leaves it to be found out.
func describeAbsent(folder, name string, bits int) (Library, error) {
	system := executable.Linux
	if strings.HasSuffix(strings.ToLower(name), ".dll") {
		system = executable.Windows
	}
	possible := []int{bits}
	if bits == 0 {
		possible = bitnessOfPrograms(folder, system)
	}
	copies := slices.DeleteFunc(systemCopies(name), func(l Library) bool { return len(possible) > 0 && !slices.Contains(possible, l.Bits) })
	if len(copies) > 0 && !slices.ContainsFunc(copies, func(l Library) bool { return l.Bits != copies[0].Bits }) {
		return copies[0], nil
	}
	if len(possible) != 1 {
		return Library{}, refusal(phrase.Errorf("it is not clear whether the software in %s is 32-bit or 64-bit; "+
			"Task Manager shows it under Details in the column Platform, so add --bits 32 or --bits 64", folder))
	}
	machine := "386"
	if possible[0] == 64 {
		machine = "amd64"
	}
	if system == executable.Linux && possible[0] == 64 {
		machine = runtime.GOARCH
	}
	return Library{System: system, Bits: possible[0], machine: machine}, nil
}
