package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"strconv"
	"syscall"

	"github.com/spf13/cobra"

	"ctapi/internal/phrase"
	"ctapi/internal/product"
)

// menu offers the commands to someone who does not type commands.
type menu struct {
	*app
	// software is the folder of the practice software, or one of its libraries. It is empty if the person has named none.
	software string
	// askedForSoftware keeps the menu from asking again someone who has named none.
	askedForSoftware bool
}

// task is a line of a menu.
type task struct {
	title phrase.Label
	run   func(*menu, context.Context) error
}

// errBack silently ends a task for which the person has given no answer.
var errBack = phrase.Errorf("back to the menu")

// mainTasks keep their numbers in every release, since printed instructions name them.
func mainTasks() []task {
	return []task{
		{"Check the set-up", onSoftware("doctor")},
		{"Read a card", (*menu).readCard},
		{"Replace a vendor's DLL", (*menu).replaceLibrary},
		{"Put the vendor's DLL back", (*menu).restoreLibrary},
		{"Capture cards on a house call", (*menu).captureCards},
		{"Self-test with your own cards", onSoftware("selftest")},
		{"Settings: reader, waiting time, log", (*menu).settings},
		{"House calls: set up, list, export, remove", (*menu).houseCalls},
		{"Choose another practice software", (*menu).changeSoftware},
	}
}

func (a *app) menuCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "menu",
		Short:   a.say("Choose from a numbered menu, as after a double click"),
		Example: "  ctapi menu",
		Args:    cobra.NoArgs,
		RunE: a.action(func(ctx context.Context, _ []string) error {
			if a.json {
				return usage(phrase.Errorf("the menu is for a person, and prints no JSON"))
			}
			// Ctrl+C is to end the task that is running, and not the menu.
			ctx, stop := signal.NotifyContext(context.WithoutCancel(ctx), syscall.SIGTERM)
			defer stop()
			a.inMenu = true
			err := (&menu{app: a}).loop(ctx)
			if errors.Is(err, errBack) || errors.Is(err, io.EOF) || errors.Is(err, context.Canceled) && ctx.Err() == nil {
				return nil
			}
			return err
		}),
	}
}

// loop runs until the person chooses 0, the input ends, or Ctrl+C is pressed
// outside a task.
func (m *menu) loop(ctx context.Context) error {
	for {
		var chosen task
		err := m.untilCtrlC(ctx, func(context.Context) (err error) {
			chosen, err = m.choose(m.title(), mainTasks(), "Quit")
			return err
		})
		if err != nil {
			return err
		}
		switch err := m.untilCtrlC(ctx, func(ctx context.Context) error { return chosen.run(m, ctx) }); {
		case errors.Is(err, errBack):
			continue
		case err != nil && !errors.Is(err, errReported) && !errors.Is(err, io.EOF):
			m.report(err)
		}
		fmt.Fprintln(m.out)
		err = m.untilCtrlC(ctx, func(context.Context) error {
			_, err := m.prompt(phrase.Of("Press Enter to return to the menu."))
			return err
		})
		if err != nil {
			return err
		}
	}
}

func (m *menu) untilCtrlC(ctx context.Context, work func(context.Context) error) error {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt)
	defer stop()
	m.interrupted = ctx.Done()
	return work(ctx)
}

func (m *menu) title() *sheet {
	s := new(sheet)
	s.text(verbatim("ctapi", product.Version()))
	if m.software != "" {
		s.text(phrase.Of("Practice software: %s", m.software))
	}
	return s
}

// choose shows a heading and the tasks until one is chosen. The number 0 gives errBack.
func (m *menu) choose(heading *sheet, tasks []task, zero phrase.Label) (task, error) {
	choices := new(sheet)
	for i, t := range tasks {
		choices.entry(phrase.Of("%d", i+1), t.title.Text())
	}
	choices.entry(verbatim("0"), zero.Text())
	for {
		fmt.Fprintln(m.out)
		if err := errors.Join(heading.print(m.out, m.language), choices.print(m.out, m.language)); err != nil {
			return task{}, err
		}
		answer, err := m.prompt(phrase.Of("Your choice:"))
		switch number, _ := strconv.Atoi(answer); {
		case err != nil:
			return task{}, err
		case answer == "0":
			return task{}, errBack
		case number >= 1 && number <= len(tasks):
			return tasks[number-1], nil
		}
		m.tell(phrase.Of("Type a number from 0 to %d, and press Enter.", len(tasks)))
	}
}

// errReported marks a failure that the command has already reported.
var errReported = phrase.Errorf("the command has failed")

// command runs a command line as if it had been typed.
func (m *menu) command(ctx context.Context, args ...string) error {
	if m.configFile != "" {
		args = append([]string{"--config", m.configFile}, args...)
	}
	fmt.Fprintln(m.out)
	a := m.fresh()
	err := a.execute(ctx, args)
	if err == nil {
		return nil
	}
	a.report(err)
	return phrase.Mark(errReported, err)
}

func (m *menu) prompt(question phrase.Text) (string, error) {
	fmt.Fprint(m.out, fit("", m.language.Say(question), widthOf(m.out)), " ")
	answer, err := m.readLine()
	if err != nil {
		fmt.Fprintln(m.out) // nobody has ended the question's line
	}
	return answer, err
}

// askForPath returns an absolute path. Without an answer it returns otherwise, which may be empty.
func (m *menu) askForPath(question phrase.Text, otherwise string) (string, error) {
	answer, err := m.prompt(question)
	if err != nil || typedPath(answer) == "" {
		return otherwise, err
	}
	return filepath.Abs(typedPath(answer))
}

// askForNumber asks until it gets a number from 0 to highest. Without an answer it returns otherwise.
func (m *menu) askForNumber(question phrase.Text, highest, otherwise int) (int, error) {
	for {
		answer, err := m.prompt(question)
		if err != nil || answer == "" {
			return otherwise, err
		}
		if number, err := strconv.Atoi(answer); err == nil && number >= 0 && number <= highest {
			return number, nil
		}
		m.tell(phrase.Of("Type a number from 0 to %d, and press Enter.", highest))
	}
}
