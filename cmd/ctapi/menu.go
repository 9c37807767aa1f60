package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strconv"
	"syscall"

	"github.com/spf13/cobra"

	"ctapi/internal/phrase"
	"ctapi/internal/product"
)

// menuItem is a command for someone who does not type commands.
type menuItem struct {
	title phrase.Label
	args  []string
	// question, if there is one, asks for a path, which follows args and flag.
	question phrase.Label
	flag     string
	// optional runs the command without a path if none is given. Otherwise that leads back to the menu.
	optional bool
}

var menuItems = []menuItem{
	{
		title: "Check the set-up", args: []string{"doctor"}, flag: "--library", optional: true,
		question: "Folder of the practice software, or just Enter to check this PC alone:",
	},
	{title: "Read a card", args: []string{"read"}},
	{
		title: "Replace a vendor's DLL", args: []string{"replace"}, flag: "--",
		question: "Folder of the practice software, or the vendor's DLL (you can drag it into this window):",
	},
	{
		title: "Put the vendor's DLL back", args: []string{"replace", "--undo"}, flag: "--",
		question: "Folder of the practice software (you can drag it into this window):",
	},
	{
		title: "Capture cards on a house call", args: []string{"mobile", "capture", "--watch"}, flag: "--store", optional: true,
		question: "Folder of the store, or just Enter for the one in the configuration:",
	},
	{
		title: "Self-test with your own cards", args: []string{"selftest"}, flag: "--library", optional: true,
		question: "Folder of the practice software, or just Enter to check this PC alone:",
	},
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
			// Ctrl+C is to end the command that is running, and not the menu.
			ctx, stop := signal.NotifyContext(context.WithoutCancel(ctx), syscall.SIGTERM)
			defer stop()
			err := a.menu(ctx)
			if errors.Is(err, io.EOF) {
				return nil
			}
			return err
		}),
	}
}

func (a *app) menu(ctx context.Context) error {
	for {
		if err := menuSheet().print(a.out, a.language); err != nil {
			return err
		}
		answer, err := a.prompt(ctx, "Your choice:")
		if err != nil || answer == "0" {
			return err
		}
		number, _ := strconv.Atoi(answer)
		if number < 1 || number > len(menuItems) {
			a.tell(phrase.Of("Type a number from 0 to %d, and press Enter.", len(menuItems)))
			continue
		}
		if err := a.runItem(ctx, menuItems[number-1]); err != nil {
			return err
		}
	}
}

func menuSheet() *sheet {
	s := new(sheet)
	s.text(phrase.Text{})
	s.text(verbatim("ctapi", product.Version()))
	for i, item := range menuItems {
		s.entry(phrase.Of("%d", i+1), item.title.Text())
	}
	s.entry(verbatim("0"), phrase.Of("Quit"))
	return s
}

// runItem fails only if the input ends. A command that fails has said why, and the menu goes on.
func (a *app) runItem(ctx context.Context, item menuItem) error {
	var args []string
	if a.configFile != "" {
		args = append(args, "--config", a.configFile)
	}
	args = append(args, item.args...)
	if item.question != "" {
		answer, err := a.prompt(ctx, item.question)
		switch path := typedPath(answer); {
		case err != nil:
			return err
		case path != "":
			args = append(args, item.flag, path)
		case !item.optional:
			return nil
		}
	}
	fmt.Fprintln(a.out)
	running, stop := signal.NotifyContext(ctx, os.Interrupt)
	a.fresh().run(running, args)
	stop()
	fmt.Fprintln(a.out)
	_, err := a.prompt(ctx, "Press Enter to return to the menu.")
	return err
}

// prompt takes Ctrl+C for the end of the input.
func (a *app) prompt(ctx context.Context, question phrase.Label) (string, error) {
	waiting, stop := signal.NotifyContext(ctx, os.Interrupt)
	defer stop()
	fmt.Fprint(a.out, fit("", a.say(question), widthOf(a.out)), " ")
	a.interrupted = waiting.Done()
	answer, err := a.readLine()
	if waiting.Err() != nil && ctx.Err() == nil {
		fmt.Fprintln(a.out)
		return "", io.EOF
	}
	return answer, err
}
