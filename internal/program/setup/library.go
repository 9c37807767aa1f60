package setup

import (
	"bytes"
	"cmp"
	"errors"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"ctapi/internal/phrase"
	"ctapi/internal/program/loader"
	"ctapi/internal/program/setup/internal/executable"
	"ctapi/internal/program/setup/internal/swap"
)

// Library is a CT-API library, as its file describes it.
type Library struct {
	Path string `json:"path"`
	// Ours is true for a copy of this project's library, under whatever name.
	Ours bool `json:"ours"`
	// Maker is a vendor's name, if the file states one.
	Maker   string `json:"maker,omitempty"`
	Version string `json:"version,omitempty"`
	System  string `json:"system"` // "windows" or "linux"
	Bits    int    `json:"bits"`

	machine string
	exports []string
	numbers map[uint16][]string
	// damaged is set for a copy of ours that is gone or no longer a library. Then little else is known of it.
	damaged bool
	// absent is set for a library that the software takes from outside its folder. Path is where ours would be found first.
	absent bool
	// seen is the file as it was when it was classified.
	seen state
}

var (
	errNotCTAPI = phrase.Errorf("it does not export CT_init, CT_data and CT_close, so it is no CT-API library")
	errCutShort = phrase.Errorf("the file is cut short")
)

// isDamage reports whether inspect has failed on a file that no loader would take.
func isDamage(err error) bool {
	return errors.Is(err, errCutShort) || errors.Is(err, executable.ErrFormat)
}

// ourStamp is entry/stamp.c, which the first release lacked.
var ourStamp = regexp.MustCompile(`@\(#\)ctapi (\d[\w.-]*)\x00`)

const (
	firstRelease = "1.0.0"
	// A file above largestOfOurs is a vendor's, and is not searched for our mark.
	largestOfOurs = 64 << 20
)

// inspect does not load the library, so it works for either bitness and runs none of a vendor's code.
func inspect(path string) (Library, error) {
	file, err := executable.Read(path)
	return asLibrary(path, file, err)
}

// asLibrary takes the results of executable.Read.
func asLibrary(path string, file executable.File, err error) (Library, error) {
	if err != nil {
		return Library{}, err
	}
	if file.CutShort {
		return Library{}, errCutShort
	}
	if !file.Library || !isCTAPI(file.Exports) {
		return Library{}, errNotCTAPI
	}
	library := Library{Path: path, System: file.System, Bits: file.Bits, machine: file.Machine, exports: file.Exports, numbers: file.Numbers}
	library.seen = stateOf(path)
	if library.Version, err = ourVersion(path); err != nil {
		return Library{}, err
	}
	library.Ours = library.Version != ""
	if !library.Ours {
		library.Maker = cmp.Or(file.Company, file.Product)
		library.Version = file.Version
	}
	return library, nil
}

// inspectInstalled is inspect, but also describes a copy of ours that is damaged or gone.
func inspectInstalled(path string) (Library, error) {
	file, err := executable.Read(path)
	return asInstalled(path, file, err)
}

// asInstalled takes the results of executable.Read.
func asInstalled(path string, file executable.File, errRead error) (Library, error) {
	library, err := asLibrary(path, file, errRead)
	isGone := errors.Is(err, fs.ErrNotExist) && swap.Exists(path+originalSuffix)
	if !isGone && !isDamage(err) {
		return library, err
	}
	if version, _ := ourVersion(path); version == "" && !wasInstalled(path) {
		return library, err
	}
	if errRead != nil {
		file, _ = executable.Read(path + originalSuffix) // without it, the bitness is unknown
	}
	return Library{Path: path, Ours: true, System: file.System, Bits: file.Bits, machine: file.Machine, damaged: true, seen: stateOf(path)}, nil
}

// ourVersion is empty for a file that is not our library.
func ourVersion(path string) (string, error) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() > largestOfOurs {
		return "", err
	}
	data, err := os.ReadFile(path)
	if err != nil || !bytes.Contains(data, []byte(loader.OurMark)) {
		return "", err
	}
	if stamp := ourStamp.FindSubmatch(data); stamp != nil {
		return string(stamp[1]), nil
	}
	return firstRelease, nil
}

// isNewerThan compares the version of a copy of ours with another, such as 1.10.0 with 1.9.2.
func (l Library) isNewerThan(version string) bool {
	numbers := func(version string) (parts []int) {
		version, _, _ = strings.Cut(version, "-")
		for part := range strings.SplitSeq(version, ".") {
			number, _ := strconv.Atoi(part)
			parts = append(parts, number)
		}
		return parts
	}
	return l.Ours && slices.Compare(numbers(l.Version), numbers(version)) > 0
}

// ctapiFunctions are undecorated.
var ctapiFunctions = []string{"ct_init", "ct_data", "ct_close"}

func isCTAPI(exports []string) bool {
	for _, function := range ctapiFunctions {
		if !slices.ContainsFunc(exports, func(name string) bool { return undecorated(name) == function }) {
			return false
		}
	}
	return true
}

// undecorated gives "ct_init" for _CT_init@8 and for CT_INIT.
func undecorated(name string) string {
	name, _, _ = strings.Cut(strings.TrimLeft(name, "_"), "@")
	return strings.ToLower(name)
}

// toolExports are what compilers add to a library, and no host calls.
var toolExports = []string{
	"init", "fini", "dllmain", "dllmaincrtstartup", "cppdebughook", "getexceptdllinfo",
	"dbk_fcall_wrapper", "dbkfcallwrapperaddr", "tmethodimplementationintercept",
}

// lacks returns the other library's functions that this one does not export under the same name.
func (l Library) lacks(other Library) (missing []string) {
	for _, name := range other.exports {
		if !slices.Contains(l.exports, name) && !slices.Contains(toolExports, undecorated(name)) {
			missing = append(missing, name)
		}
	}
	slices.Sort(missing)
	return missing
}

// Describe says in a few words whose library this is, and its bitness.
func (l Library) Describe() phrase.Text {
	whose := phrase.Verbatim(strings.TrimSpace(l.Maker + " " + l.Version))
	switch {
	case l.damaged:
		return phrase.Of("ctapi, damaged or gone")
	case l.Ours:
		whose = phrase.Verbatim("ctapi " + l.Version)
	case l.Maker == "":
		whose = phrase.Join(" ", phrase.Of("another maker's library"), whose)
	}
	return phrase.Of("%v, %d-bit", whose, l.Bits)
}
