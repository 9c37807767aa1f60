// Command ctapi reads health insurance cards, explains refusals, finds set-up faults,
// tests a workplace, replaces a vendor's library, makes test cards and keeps a mobile store.
package main

import (
	"context"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/inconshreveable/mousetrap"
	"github.com/spf13/cobra"

	"ctapi/cmd/ctapi/internal/speech"
	"ctapi/internal/product"
	"ctapi/internal/program/loader"
)

func main() {
	if len(os.Args) == 3 && os.Args[1] == loader.Argument {
		signal.Ignore(os.Interrupt) // Ctrl+C is for the parent, which must not take it for a crash
		loader.Serve(os.Args[2], os.Stdin, os.Stdout)
		return
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	a := &app{out: os.Stdout, messages: os.Stderr, keyboard: newKeyboard(os.Stdin), language: speech.OfSystem()}
	args := os.Args[1:]
	cobra.MousetrapHelpText = "" // or cobra would refuse to be started by a click
	if len(args) == 0 && mousetrap.StartedByExplorer() {
		args = []string{"menu"}
	}
	status := a.run(ctx, args)
	stop()
	os.Exit(status)
}

// app is what all commands share.
type app struct {
	out, messages io.Writer
	keyboard      *keyboard
	interrupted   <-chan struct{} // closed by Ctrl+C
	language      speech.Language
	json          bool
	configFile    string
	inMenu        bool // advice names the menu's entries, and not command lines
	started       bool // arguments and flags were accepted
	reported      bool // the output already tells of the failure
}

// fresh returns a new app for one more command in the same process.
func (a *app) fresh() *app {
	return &app{out: a.out, messages: a.messages, keyboard: a.keyboard, interrupted: a.interrupted, language: a.language, inMenu: a.inMenu}
}

// run carries out a command line, and returns its exit code.
func (a *app) run(ctx context.Context, args []string) int {
	if err := a.execute(ctx, args); err != nil {
		return a.report(err)
	}
	return 0
}

// execute is run without the report of a failure.
func (a *app) execute(ctx context.Context, args []string) error {
	a.interrupted = ctx.Done()
	if err := a.chooseLanguage(args); err != nil {
		return err
	}
	root := a.rootCommand()
	root.SetArgs(args)
	command, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return context.Canceled
	case !a.started:
		return explainParserFault(err, command, args)
	}
	return err
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "ctapi",
		Short:         a.say("Read German health insurance cards, and find out why one cannot be read"),
		Long:          a.say("ctapi reads a KVK, a PKV-Card or an eGK with the same code and configuration as the CT-API library.") + "\n\n" + a.say(exitCodeHelp),
		Example:       "  ctapi doctor\n  ctapi read\n  ctapi replace C:\\Praxis\n  ctapi menu",
		Version:       product.Version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("ctapi {{.Version}}\n")
	root.PersistentFlags().BoolVar(&a.json, "json", false, a.say("print JSON"))
	root.PersistentFlags().StringVar(&a.configFile, "config", "", a.say("read this configuration `FILE`, as CTAPI_CONFIG does"))
	root.PersistentFlags().String("lang", "", a.say("speak this `LANGUAGE`, de or en, and not the system's"))
	root.AddCommand(
		a.readCommand(), a.checkCommand(), a.doctorCommand(), a.selftestCommand(), a.replaceCommand(), a.menuCommand(),
		group("card", a.say("Make virtual cards"), a.cardNewCommand()),
		a.mobileCommand(),
	)
	a.ownHelp(root)
	return root
}

// group makes a parent command. It refuses an unknown subcommand, for which
// cobra would print help and succeed.
func group(name, summary string, commands ...*cobra.Command) *cobra.Command {
	parent := &cobra.Command{Use: name, Short: summary, Args: cobra.NoArgs, RunE: func(c *cobra.Command, _ []string) error { return c.Help() }}
	for _, command := range commands {
		parent.Example += command.Example + "\n"
	}
	parent.Example = parent.Example[:len(parent.Example)-1]
	parent.AddCommand(commands...)
	return parent
}

// action wraps a command's work. Errors from before it starts count as errors
// of usage.
func (a *app) action(work func(ctx context.Context, args []string) error) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, args []string) error {
		a.started = true
		return work(command.Context(), args)
	}
}
