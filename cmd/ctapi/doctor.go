package main

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"ctapi/internal/phrase"
	"ctapi/internal/program/setup"
	"ctapi/port/config"
)

func (a *app) doctorCommand() *cobra.Command {
	var library, output string
	command := &cobra.Command{
		Use:   "doctor",
		Short: a.say("Find faults in the set-up"),
		Long: a.say("Show the configuration in use, the state of PC/SC and libusb, and each reader with its card.\n" +
			"Each fault comes with its remedy. The output has no patient data."),
		Example: "  ctapi doctor\n" + `  ctapi doctor --library C:\Praxis` + "\n" + `  ctapi doctor --library C:\Praxis --output support.txt`,
		Args:    cobra.NoArgs,
		RunE:    a.action(func(ctx context.Context, _ []string) error { return a.doctor(ctx, library, typedPath(output)) }),
	}
	command.Flags().StringVar(&library, "library", "", a.say("load and check the library at `PATH`, or each of ours in that folder"))
	command.Flags().StringVar(&output, "output", "", a.say("also write the result, the settings and the end of the log to this `FILE`, for support"))
	return command
}

func (a *app) doctor(ctx context.Context, library, output string) error {
	if output != "" {
		if err := checkSupportFile(output); err != nil {
			return err
		}
	}
	report, failure := a.examine(ctx, library)
	if failure == nil {
		if err := show(a, report, doctorSheet(report)); err != nil {
			return err
		}
		a.reported, failure = true, report.Err()
	}
	if output != "" && ctx.Err() == nil {
		if err := a.saveForSupport(output, report, failure); err != nil {
			a.warn(err) // and not as JSON, of which there is one value only
			return cmp.Or(failure, err)
		}
	}
	return failure
}

func (a *app) examine(ctx context.Context, library string) (*setup.Report, error) {
	if typedPath(library) == "" {
		return setup.Examine(ctx, config.ForProgram(a.configFile)), nil
	}
	w, err := a.openWorkplace(library)
	if err != nil {
		return nil, err
	}
	report, err := w.Examine(ctx)
	if err != nil {
		return nil, err
	}
	return setup.TryLibraries(ctx, report), ctx.Err()
}

func doctorSheet(report *setup.Report) *sheet {
	s := new(sheet)
	s.heading(verbatim("ctapi", report.Version))
	addReport(s, report)
	if len(report.Others) > 0 {
		addOthers(s, report)
	}
	if report.Err() == nil && !report.ReadsCards {
		s.text(phrase.Of("No card can be read here, since no port leads to a reader. Only stored cards can be imported."))
	}
	return s
}

func addOthers(s *sheet, report *setup.Report) {
	for _, other := range report.Others {
		s.heading(phrase.Of("Next library"))
		addReport(s, other)
	}
	all := append([]*setup.Report{report}, report.Others...)
	s.heading(phrase.Of("%d libraries were checked:", len(all)))
	for _, r := range all {
		verdict := phrase.Of("no faults")
		if len(r.Faults) > 0 {
			verdict = phrase.Count(len(r.Faults), "1 fault", "%d faults")
		}
		s.item(phrase.Of("%s (%v)", r.Library.Path, verdict))
	}
}

func addReport(s *sheet, r *setup.Report) {
	if r.Library != nil {
		s.row("Library", verbatim(r.Library.Path))
		s.row("It is", r.Library.Describe())
		s.row("Linked to it", verbatim(strings.Join(r.Programs, ", ")))
		s.row("Trial", r.Trial)
	}
	s.row("Configuration", nameOr(r.Configuration.File, "none, so the defaults apply"))
	if r.Configuration.File == "" {
		s.row("Looked for", verbatim(strings.Join(r.Configuration.Searched, ", ")))
	}
	s.row("Log", describeLog(r.Configuration))
	addDriver(s, "PC/SC", r.PCSC)
	if r.USB.Available || slices.ContainsFunc(r.Ports, func(p setup.Port) bool { return p.Backend == config.USB }) {
		addDriver(s, "libusb", r.USB)
	}
	addTerminals(s, r.Terminals)
	s.heading(phrase.Of("Ports"))
	for _, p := range r.Ports {
		s.entry(setup.PortName(p.Port), phrase.Of("%v: %v", backendNames[p.Backend], p.State))
	}
	if len(r.Faults) == 0 {
		s.heading(phrase.Of("No faults found."))
	} else {
		s.heading(phrase.Count(len(r.Faults), "1 fault found:", "%d faults found:"))
	}
	for _, fault := range r.Faults {
		s.item(fault)
	}
	for _, note := range r.Notes {
		s.text(phrase.Of("Note: %v", note))
	}
}

func describeLog(c setup.Configuration) phrase.Text {
	switch {
	case c.Log == "":
		return phrase.Of("off")
	case c.LogWritable:
		return phrase.Of("%s (can be written)", c.Log)
	default:
		return phrase.Of("%s (cannot be written)", c.Log)
	}
}

// nameOr has words in the place of an empty name.
func nameOr(name string, otherwise phrase.Label) phrase.Text {
	if name == "" {
		return otherwise.Text()
	}
	return verbatim(name)
}

// backendNames are the words of the configuration, so that they can be translated.
var backendNames = map[config.Backend]phrase.Label{
	config.PCSC: "pcsc", config.USB: "usb", config.Serial: "serial", config.Virtual: "virtual", config.Mobile: "mobile",
}

var supportNames = map[setup.Support]phrase.Label{setup.Yes: "yes", setup.No: "no", setup.Unlikely: "unlikely", setup.Unknown: "unknown"}

func addDriver(s *sheet, title string, d setup.Driver) {
	if !d.Available {
		s.heading(phrase.Of("%s: not available", title))
		s.row("Cause", d.Error)
		return
	}
	s.heading(phrase.Of("%s: available, %v", title, phrase.Count(len(d.Readers), "1 reader", "%d readers")))
	for _, r := range d.Readers {
		var ports []string
		for _, number := range r.Ports {
			ports = append(ports, strconv.Itoa(int(number)))
		}
		s.row("Reader", verbatim(r.Name))
		s.row("  Port", nameOr(strings.Join(ports, ", "), "none"))
		s.row("  Dialect", verbatim(string(r.Dialect)))
		s.row("  Memory cards", supportNames[r.MemoryCards].Text())
		s.row("  Card", r.Card)
	}
}
