package setup

import (
	"context"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"

	"ctapi/client"
	"ctapi/internal/phrase"
	"ctapi/internal/product"
	"ctapi/port/config"
)

// ExamineLibrary looks at the workplace as the CT-API library at path finds it,
// without loading it. path may be a folder with one such library, or with one of ours.
// named is the value of config.Variable.
func ExamineLibrary(ctx context.Context, path, named string) (*Report, error) {
	library, err := soleLibrary(path)
	if err != nil {
		return nil, err
	}
	r := Examine(ctx, config.Location{Named: named, Module: library.Path})
	r.Library = &library
	switch {
	case !library.Ours:
		r.fault(client.ErrConfiguration, phrase.Errorf("%s is not ctapi, so nothing here applies to it yet; `ctapi replace` puts ctapi in its place", library.Path))
	case library.Version != product.Version():
		r.note(phrase.Of("this library is ctapi %s and this program %s, so they may differ; `ctapi replace` makes them the same", library.Version, product.Version()))
	}
	programs := bitnessOfPrograms(filepath.Dir(library.Path), library.System)
	if len(programs) > 0 && !slices.Contains(programs, library.Bits) {
		r.fault(client.ErrConfiguration, phrase.Errorf("%s is %d-bit, but the programs beside it are %d-bit and cannot load it; "+
			"give the vendor's library its name back, and use `ctapi replace`", library.Path, library.Bits, programs[0]))
	}
	usesUSB := slices.ContainsFunc(r.Ports, func(p Port) bool { return p.Backend == config.USB })
	if usesUSB && library.System == runtime.GOOS && library.Bits != strconv.IntSize {
		r.note(phrase.Of("the library needs a %d-bit libusb, which only the %[1]d-bit ctapi program can check", library.Bits))
	}
	if named != "" {
		r.note(phrase.Of("the library reads %s only if the practice software is started with %s set to it", named, config.Variable))
	}
	return r, nil
}

func soleLibrary(path string) (Library, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return Library{}, err
	}
	libraries, err := librariesAt(path)
	if err != nil {
		return Library{}, err
	}
	if slices.ContainsFunc(libraries, func(l Library) bool { return l.Ours }) {
		libraries = slices.DeleteFunc(libraries, func(l Library) bool { return !l.Ours })
	}
	if len(libraries) == 0 {
		return Library{}, refusal(phrase.Errorf("there is no CT-API library in %s; name the library that the software loads", path))
	}
	if len(libraries) > 1 {
		var paths []phrase.Text
		for _, library := range libraries {
			paths = append(paths, phrase.Verbatim(library.Path))
		}
		return Library{}, refusal(phrase.Errorf("there are several CT-API libraries; name one of these: %v", phrase.Join(", ", paths...)))
	}
	return libraries[0], nil
}
