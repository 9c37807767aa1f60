package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"ctapi/internal/phrase"
	"ctapi/internal/program/loader"
	"ctapi/internal/program/selftest"
	"ctapi/internal/program/selftest/report"
	"ctapi/internal/program/setup"
	"ctapi/port/config"
)

type selftestFlags struct {
	port                   uint16
	portGiven, yes         bool
	library, output, label string
}

func (a *app) selftestCommand() *cobra.Command {
	var f selftestFlags
	command := &cobra.Command{
		Use:   "selftest",
		Short: a.say("Test this workplace with your own cards"),
		Long: a.say("Test the reader step by step with an eGK and a KVK or PKV-Card, as practice software uses it. " +
			"This takes about two minutes, and only reads. The report names nobody."),
		Example: "  ctapi selftest\n  ctapi selftest --output report.html\n" + `  ctapi selftest --library C:\Praxis --yes`,
		Args:    cobra.NoArgs,
	}
	flags := command.Flags()
	flags.Uint16Var(&f.port, "port", 1, a.say("the port number `N`, as in CT_init"))
	flags.BoolVar(&f.yes, "yes", false, a.say("ask nothing, and test the card that is in the reader"))
	flags.StringVar(&f.output, "output", "", a.say("write the report as a web page to this `FILE`"))
	flags.StringVar(&f.label, "label", "", a.say("a `NAME` for this workplace, which the report shows"))
	flags.StringVar(&f.library, "library", "", a.say("test through the copy of ctapi at `PATH`, or through each copy in that folder"))
	command.RunE = a.action(func(ctx context.Context, _ []string) error {
		f.portGiven, f.library, f.output = flags.Changed("port"), typedPath(f.library), typedPath(f.output)
		return a.selftest(ctx, f)
	})
	return command
}

func (a *app) canAsk() bool { return a.keyboard != nil && a.keyboard.terminal }

func (a *app) selftest(ctx context.Context, f selftestFlags) error {
	if !f.yes && !a.canAsk() {
		return usage(phrase.Errorf("there is no terminal on which to ask; add --yes to test the card that is in the reader"))
	}
	const longestLabel = 100
	if utf8.RuneCountInString(f.label) > longestLabel {
		return usage(phrase.Errorf("a label has at most %d characters; shorten it", longestLabel))
	}
	options, err := a.selftestOptions(f)
	if err != nil {
		return err
	}
	file, err := a.prepareReportFile(f.output, f.yes)
	if err != nil {
		return err
	}
	result, err := selftest.Run(ctx, options)
	if err != nil {
		return err
	}
	if err := show(a, result, selftestSheet(result, options.Targets)); err != nil {
		return err
	}
	a.reported = true
	if err := a.saveReport(result, file, !f.yes); err != nil {
		a.warn(err) // and not as JSON, of which there is one value already
		return err
	}
	return result.Err()
}

func (a *app) selftestOptions(f selftestFlags) (selftest.Options, error) {
	guide := &selftestGuide{app: a}
	options := selftest.Options{Port: f.port, PortIsGuess: !f.portGiven, Label: f.label, Progress: guide}
	if !f.yes {
		options.Ask = guide.ask
	}
	var err error
	options.Targets, err = a.selftestTargets(f.library)
	return options, err
}

// selftestTargets returns each copy of ctapi at path. Without a path, the program tests itself.
func (a *app) selftestTargets(path string) (targets []selftest.Target, err error) {
	if path == "" {
		return []selftest.Target{{Location: config.ForProgram(a.configFile)}}, nil
	}
	w, err := a.openWorkplace(path)
	if err != nil {
		return nil, err
	}
	copies, err := w.Copies()
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(copies, func(c *setup.Copy) bool { return c.Ours }) {
		return nil, usage(phrase.Errorf("%w; `ctapi replace` puts ctapi in the place of %s", loader.ErrNotOurs, copies[0].Path))
	}
	for _, note := range w.PassedOver() {
		a.tell(phrase.Of("Note: %v", note.Message))
	}
	for _, c := range copies {
		targets = append(targets, selftest.Target{
			Location: c.Location, Library: new(c.ForLoader()), Version: c.Version, Faults: c.Faults, Unloadable: !c.Loadable(),
		})
	}
	return targets, nil
}

// selftestGuide leads the user through the steps, on standard error.
type selftestGuide struct {
	*app
	counter string // on the screen, until it is wiped
}

// ask takes the word for skipping in either language.
func (g *selftestGuide) ask(request phrase.Text, slip error) error {
	g.wipeCounter()
	if slip != nil {
		g.tell(phrase.Of("Once more, please: %v", slip))
	}
	g.tell(request)
	for {
		fmt.Fprint(g.messages, fit("", g.say("Then press Enter, or type s to skip this step:"), widthOf(g.messages)), " ")
		answer, err := g.readLine()
		if err != nil {
			fmt.Fprintln(g.messages)
		}
		switch {
		case errors.Is(err, io.EOF):
			return context.Canceled
		case err != nil, answer == "":
			return err
		case slices.Contains([]string{"s", "skip", "n", "no", "nein", "ü", "überspringen"}, strings.ToLower(answer)):
			return selftest.ErrSkip
		}
	}
}

func (g *selftestGuide) Library(path string, number, of int) {
	g.tell(libraryHeading(path, number, of))
}

func libraryHeading(path string, number, of int) phrase.Text {
	if of == 1 {
		return phrase.Of("Library: %s", path)
	}
	return phrase.Of("Library %d of %d: %s", number, of, path)
}

func (g *selftestGuide) Begin(step *report.Step, number, of int) {
	g.tell(phrase.Of("Step %d of %d: %v", number, of, step.Title))
}

func (g *selftestGuide) Read(number, of int) {
	if isTerminal(g.messages) {
		g.counter = g.language.Say(phrase.Of("Read %d of %d ...", number, of))
		fmt.Fprint(g.messages, g.counter, "\r")
	}
}

func (g *selftestGuide) wipeCounter() {
	if g.counter != "" {
		fmt.Fprint(g.messages, strings.Repeat(" ", utf8.RuneCountInString(g.counter)), "\r")
		g.counter = ""
	}
}

func (g *selftestGuide) End(step *report.Step) {
	g.wipeCounter()
	s := new(sheet)
	s.entry(step.Outcome.Text(), step.Reason)
	for _, check := range step.Checks {
		s.entry(check.Outcome.Text(), phrase.Join(". ", check.Title, check.Detail))
	}
	s.text(phrase.Text{})
	_ = s.print(g.messages, g.language) // the outcome is printed again
}

// selftestSheet has the whole cause of each failure, with the names and paths that the report leaves out.
func selftestSheet(r *report.Report, targets []selftest.Target) *sheet {
	s := new(sheet)
	s.heading(r.Summary)
	for i, trial := range r.Trials() {
		if library := targets[i].Library; library != nil {
			s.heading(libraryHeading(library.Path, i+1, len(targets)))
		}
		s.row("Reader", verbatim(string(trial.Reader.Model)))
		for _, step := range trial.Steps {
			s.entry(step.Title, step.Outcome.Text())
		}
		for _, step := range trial.Steps {
			addFailures(s, step)
		}
	}
	return s
}

func addFailures(s *sheet, step *report.Step) {
	for _, check := range step.Checks {
		if check.Outcome == report.Failed {
			s.heading(phrase.Of("Failed: %v", step.Title))
			s.row("Fault", check.Title)
			s.row("Cause", phrase.Of("%v", hinted(check.Err())))
			s.row("Remedy", check.Remedy)
		}
	}
}

func (a *app) selftestHint(library string) phrase.Text {
	if a.inMenu {
		return phrase.Of("To test it with your own cards, choose 6 in the menu.")
	}
	return phrase.Of(`To test it with your own cards, run: ctapi selftest --library "%s"`, library)
}

// offerSelftest offers the self-test at the end of another command, whose exit
// code does not depend on the test. It fails only if Ctrl+C ends the question.
func (a *app) offerSelftest(ctx context.Context, library string) error {
	err := errDeclined
	if a.canAsk() {
		err = a.confirm(phrase.Of("Test it now with your own cards? That takes about two minutes."), false)
	}
	if errors.Is(err, errDeclined) {
		a.tell(a.selftestHint(library))
		return nil
	}
	if err != nil {
		return err
	}
	args := []string{"selftest", "--library", library}
	if a.configFile != "" {
		args = append(args, "--config", a.configFile)
	}
	a.tell(phrase.Text{})
	a.fresh().run(ctx, args)
	return nil
}
