// Command ctapi reads health insurance cards, explains refusals, finds set-up
// faults, makes test cards and keeps a mobile store.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"ctapi/internal/phrase"
	"ctapi/internal/version"
	"ctapi/port"
	"ctapi/port/config"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	status := run(ctx, os.Args[1:])
	stop()
	os.Exit(status)
}

// app is what all commands share.
type app struct {
	out, messages io.Writer
	json          bool
	configFile    string
	started       bool // arguments and flags were accepted
	reported      bool // the output already tells of the failure
}

func run(ctx context.Context, args []string) int {
	a := &app{out: os.Stdout, messages: os.Stderr}
	root := a.rootCommand()
	root.SetArgs(args)
	command, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	if !a.started {
		err = usageError(fmt.Sprintf("%s; see `%s --help`", strings.TrimSpace(err.Error()), command.CommandPath()))
	}
	if ctx.Err() != nil {
		err = context.Canceled
	}
	return a.report(err)
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "ctapi",
		Short: "Read German health insurance cards, and find out why one cannot be read",
		Long: "ctapi reads a KVK, a PKV-Card or an eGK with the same code and configuration as the CT-API library.\n\n" +
			exitCodeHelp,
		Example:       "  ctapi doctor\n  ctapi read\n  ctapi read --card demo:egk --json",
		Version:       version.Number(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("ctapi {{.Version}}\n")
	root.PersistentFlags().BoolVar(&a.json, "json", false, "print JSON")
	root.PersistentFlags().StringVar(&a.configFile, "config", "", "read this configuration `FILE`, as "+config.Variable+" does")
	root.AddCommand(
		a.readCommand(), a.checkCommand(), a.doctorCommand(),
		group("card", "Make virtual cards", a.cardNewCommand()),
		group("mobile", "Capture cards on a house call, for import in the practice", a.mobileInitCommand(), a.mobileCaptureCommand(), a.mobileListCommand()),
	)
	return root
}

// group refuses an unknown subcommand, for which cobra would print help and succeed.
func group(name, summary string, commands ...*cobra.Command) *cobra.Command {
	parent := &cobra.Command{Use: name, Short: summary, Args: cobra.NoArgs, RunE: func(c *cobra.Command, _ []string) error { return c.Help() }}
	for _, command := range commands {
		parent.Example += command.Example + "\n"
	}
	parent.Example = parent.Example[:len(parent.Example)-1]
	parent.AddCommand(commands...)
	return parent
}

// action marks the point after which an error is no longer one of usage.
func (a *app) action(work func(ctx context.Context, args []string) error) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, args []string) error {
		a.started = true
		return work(command.Context(), args)
	}
}

func (a *app) location() config.Location {
	program, _ := os.Executable()
	if a.configFile != "" {
		return config.Location{Named: a.configFile, Module: program}
	}
	return config.Location{Named: os.Getenv(config.Variable), Module: program}
}

func (a *app) configure() (*config.Config, *slog.Logger, error) {
	c, log := port.Configure(a.location())
	if len(c.Faults) > 0 {
		return c, log, phrase.Errorf("%w: %w", errConfiguration, errors.Join(c.Faults...))
	}
	return c, log, nil
}
