package setup

import (
	"context"
	"runtime"
	"slices"
	"strconv"

	"ctapi/internal/phrase"
	"ctapi/port/config"
)

// ExamineLibrary is Workplace.Examine for the library or the folder at path. named is the value of config.Variable.
func ExamineLibrary(ctx context.Context, path, named string) (*Report, error) {
	w, err := OpenWorkplace(path, config.Location{Named: named})
	if err != nil {
		return nil, err
	}
	return w.Examine(ctx)
}

// Examine looks at the configuration, the readers and the stores as each of the Copies finds them. It loads none.
func (w *Workplace) Examine(ctx context.Context) (*Report, error) {
	copies, err := w.Copies()
	if err != nil {
		return nil, err
	}
	var reports []*Report
	for _, c := range copies {
		r := examineCopy(ctx, c)
		for _, l := range w.linksTo(c.Library) {
			r.Programs = append(r.Programs, l.from.path)
		}
		r.Programs = slices.Compact(r.Programs)
		reports = append(reports, r)
	}
	for _, passed := range w.PassedOver() {
		reports[len(reports)-1].note(passed.Code, passed.Message)
	}
	return nest(reports), nil
}

// nest makes one report of several. The worst one is outermost, for scripts
// that read only that.
func nest(reports []*Report) *Report {
	at := slices.IndexFunc(reports, func(r *Report) bool { return r.Err() != nil })
	if at < 0 {
		at = max(0, slices.IndexFunc(reports, func(r *Report) bool { return !r.ReadsCards }))
	}
	outer := reports[at]
	for _, r := range reports {
		r.Others = nil
	}
	outer.Others = slices.Delete(reports, at, at+1)
	return outer
}

func examineCopy(ctx context.Context, c *Copy) *Report {
	r := examine(ctx, c.Config, c.Location)
	r.Library, r.copy = &c.Library, c
	for _, fault := range c.Faults {
		r.fault(CodeOf(fault), nil, fault)
	}
	for _, note := range c.notes {
		r.note(note.Code, note.Message)
	}
	if r.uses(config.USB) && c.System == runtime.GOOS && c.Bits != strconv.IntSize {
		r.note(codeLibusbUnchecked, phrase.Of("the library needs a %d-bit libusb, which only the %[1]d-bit ctapi program can check", c.Bits))
	}
	if named := c.Location.Named; named != "" {
		r.note(codeVariable, phrase.Of("the library reads %s only if the practice software is started with %s set to it", named, config.Variable))
	}
	return r
}
