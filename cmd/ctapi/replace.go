package main

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"ctapi/internal/phrase"
	"ctapi/internal/program/setup"
	"ctapi/port/config"
)

type replaceFlags struct{ undo, yes, dryRun bool }

func (a *app) replaceCommand() *cobra.Command {
	var replacement setup.Replacement
	var how replaceFlags
	command := &cobra.Command{
		Use:   "replace PATH",
		Short: a.say("Put ctapi in the place of a vendor's CT-API library"),
		Long: a.say("Replace a vendor's library, or those in the folder of the practice software, and keep the originals.\n" +
			"It first shows what it will do and which cards can be read afterwards, and then asks."),
		Example: `  ctapi replace "C:\Program Files (x86)\Praxis"` + "\n" +
			`  ctapi replace C:\Praxis --dry-run --json` + "\n" + `  ctapi replace C:\Praxis --reader Cherry --yes` + "\n" + `  ctapi replace C:\Praxis --undo`,
		Args: cobra.ExactArgs(1),
		RunE: a.action(func(ctx context.Context, args []string) error {
			replacement.Path = typedPath(args[0])
			replacement.Program = config.ForProgram(a.configFile)
			if how.undo {
				return a.undo(replacement, how)
			}
			return a.replace(ctx, replacement, how)
		}),
	}
	flags := command.Flags()
	flags.BoolVar(&how.undo, "undo", false, a.say("put the originals back"))
	flags.BoolVar(&how.yes, "yes", false, a.say("do not ask"))
	flags.StringVar(&replacement.Name, "name", "", a.say("only the library with this file `NAME`; if the folder has none, add ours under it"))
	flags.IntVar(&replacement.Bits, "bits", 0, a.say("with --name, `N` is 32 or 64 if the software's bitness cannot be found out"))
	flags.BoolVar(&how.dryRun, "dry-run", false, a.say("only show the plan, and change nothing"))
	flags.StringVar(&replacement.Reader, "reader", "", a.say("have the software use the reader with this in its `NAME`"))
	flags.BoolVar(&replacement.Force, "force", false, a.say("go ahead although a program will not work, or the library is newer than this one"))
	command.MarkFlagsMutuallyExclusive("undo", "reader")
	return command
}

func (a *app) undo(replacement setup.Replacement, how replaceFlags) error {
	plan, err := replacement.PlanUndo()
	if err != nil {
		return err
	}
	return a.carryOut(plan, how, phrase.Of("Done. The vendor's files are back."))
}

func (a *app) replace(ctx context.Context, replacement setup.Replacement, how replaceFlags) error {
	plan, err := replacement.Plan(ctx)
	if err == nil && !how.yes && !how.dryRun && a.canAsk() {
		plan, err = a.offerChoiceOfReader(ctx, replacement, plan)
	}
	if err != nil {
		return err
	}
	done := phrase.Of("Done. Start the practice software anew, and read an eGK and a private patient's card.\n" +
		"To go back, run the same command with --undo.")
	if a.inMenu {
		done = phrase.Of("Done. Start the practice software anew, and read an eGK and a private patient's card.\n" +
			"To go back, choose 4 in the menu.")
	}
	switch err := a.carryOut(plan, how, done); {
	case err != nil || !plan.Applied || !setup.Installs(plan) || a.json:
		return err
	case how.yes: // whoever has passed it is asked nothing
		a.tell(a.selftestHint(replacement.Path))
		return nil
	}
	return a.offerSelftest(ctx, replacement.Path)
}

// offerChoiceOfReader returns the plan with the reader that the person has chosen, if there is a choice.
func (a *app) offerChoiceOfReader(ctx context.Context, replacement setup.Replacement, plan *setup.Plan) (*setup.Plan, error) {
	open := setup.OpenChoice(plan)
	if open == nil {
		return plan, nil
	}
	err := a.confirm(phrase.Of("This PC has several readers, and the software could get the wrong one. Choose one now by inserting a card?"), false)
	if errors.Is(err, errDeclined) {
		return plan, nil
	}
	if err == nil {
		replacement.Reader, err = a.askForReader(ctx, setup.ReaderPortsOf(open.Config).Backend(), open.Path)
	}
	if err != nil {
		return nil, err
	}
	return replacement.Plan(ctx)
}

// carryOut shows a plan, asks, and applies it. With --json the plan is printed once, at the end.
func (a *app) carryOut(plan *setup.Plan, how replaceFlags, done phrase.Text) error {
	if how.dryRun {
		s := planSheet(plan)
		s.text(phrase.Of("This was a dry run, so nothing was changed."))
		return show(a, plan, s)
	}
	out := a.out
	if a.json {
		out = a.messages
	}
	if !a.json || !how.yes {
		if err := planSheet(plan).print(out, a.language); err != nil {
			return err
		}
	}
	result := new(sheet)
	if len(plan.Steps) == 0 {
		return show(a, plan, result)
	}
	if err := a.confirm(phrase.Of("Go ahead?"), how.yes); err != nil {
		return setup.NotConfirmed(err)
	}
	warned := len(plan.Warnings)
	err := plan.Apply()
	for _, warning := range plan.Warnings[warned:] {
		a.tell(warning)
	}
	if err != nil {
		return err
	}
	for line := range strings.SplitSeq(a.language.Say(done), "\n") {
		result.text(verbatim(line))
	}
	return show(a, plan, result)
}

func planSheet(plan *setup.Plan) *sheet {
	s := new(sheet)
	if len(plan.Libraries) > 0 {
		s.heading(phrase.Of("Found"))
	}
	for _, library := range plan.Libraries {
		s.item(phrase.Of("%s (%v)", library.Path, library.Describe()))
	}
	if len(plan.Backups) > 0 {
		s.heading(phrase.Of("Left alone as backups (to have one replaced, name that file)"))
	}
	for _, backup := range plan.Backups {
		s.item(verbatim(backup.Path))
	}
	if len(plan.Steps) == 0 {
		s.heading(phrase.Of("There is nothing to change."))
	} else {
		s.heading(phrase.Of("What will be done"))
	}
	for _, step := range plan.Steps {
		s.item(step)
	}
	for i, prospect := range plan.Afterwards {
		if slices.ContainsFunc(plan.Afterwards[:i], func(shown setup.Prospect) bool { return reflect.DeepEqual(shown, prospect) }) {
			continue // libraries in several folders can have the same settings
		}
		s.heading(phrase.Of("Afterwards, on %v", prospect.Describe()))
		s.row("Configuration", verbatim(prospect.Configuration))
		s.row("Device", prospect.Device)
		s.row("eGK", supportNames[prospect.EGK].Text())
		s.row("KVK and PKV-Card", supportNames[prospect.MemoryCards].Text())
	}
	if len(plan.Warnings) > 0 {
		s.heading(phrase.Of("WARNING"))
	}
	for _, warning := range plan.Warnings {
		s.item(warning)
	}
	s.text(phrase.Text{})
	return s
}
