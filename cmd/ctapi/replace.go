package main

import (
	"context"
	"reflect"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"ctapi/internal/phrase"
	"ctapi/internal/program/setup"
	"ctapi/port/config"
)

func (a *app) replaceCommand() *cobra.Command {
	var replacement setup.Replacement
	var undo, yes bool
	command := &cobra.Command{
		Use:   "replace PATH",
		Short: a.say("Put ctapi in the place of a vendor's CT-API library"),
		Long: a.say("Replace a vendor's library, or those in the folder of the practice software, and keep the originals.\n" +
			"It first shows what it will do and which cards can be read afterwards, and then asks."),
		Example: `  ctapi replace "C:\Program Files (x86)\Praxis"` + "\n" +
			`  ctapi replace C:\Praxis --name ctorg32.dll` + "\n" + `  ctapi replace C:\Praxis --undo`,
		Args: cobra.ExactArgs(1),
		RunE: a.action(func(ctx context.Context, args []string) error {
			replacement.Path = typedPath(args[0])
			replacement.Program = config.ForProgram(a.configFile)
			if undo {
				plan, err := replacement.PlanUndo()
				if err != nil {
					return err
				}
				return a.carryOut(plan, yes, phrase.Of("Done. The vendor's files are back."))
			}
			plan, err := replacement.Plan(ctx)
			if err != nil {
				return err
			}
			done := phrase.Of("Done. Start the practice software anew, and read an eGK and a private patient's card.\n" +
				"To go back, run the same command with --undo.")
			if err := a.carryOut(plan, yes, done); err != nil {
				return err
			}
			return a.offerTestOf(ctx, setup.LibraryToTest(plan), yes)
		}),
	}
	flags := command.Flags()
	flags.BoolVar(&undo, "undo", false, a.say("put the originals back"))
	flags.BoolVar(&yes, "yes", false, a.say("do not ask"))
	flags.StringVar(&replacement.Name, "name", "", a.say("only the library with this file `NAME`; if the folder has none, add ours under it"))
	flags.IntVar(&replacement.Bits, "bits", 0, a.say("with --name, `N` is 32 or 64 if the software's bitness cannot be found out"))
	return command
}

// offerTestOf ends a replacement. Whoever has passed --yes is asked nothing.
func (a *app) offerTestOf(ctx context.Context, library string, yes bool) error {
	switch {
	case library == "" || a.json:
	case yes:
		a.tell(selftestHint(library))
	default:
		return a.offerSelftest(ctx, library)
	}
	return nil
}

// carryOut shows a plan, asks, and applies it. With --json the plan is printed once, at the end.
func (a *app) carryOut(plan *setup.Plan, yes bool, done phrase.Text) error {
	out := a.out
	if a.json {
		out = a.messages
	}
	if !a.json || !yes {
		if err := planSheet(plan).print(out, a.language); err != nil {
			return err
		}
	}
	result := new(sheet)
	if len(plan.Steps) == 0 {
		return show(a, plan, result)
	}
	if err := a.confirm(phrase.Of("Go ahead?"), yes); err != nil {
		return err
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
