package main

import (
	"context"

	"github.com/spf13/cobra"

	"ctapi/internal/program/setup"
	"ctapi/port/config"
)

// openWorkplace takes a folder or a library as a person has typed it.
func (a *app) openWorkplace(path string) (*setup.Workplace, error) {
	return setup.OpenWorkplace(typedPath(path), config.ForProgram(a.configFile))
}

// libraryFlag is --library, with which a command sees a card or a store as the practice software does.
type libraryFlag struct {
	path string
	// modules get the library whose configuration counts. A command may have both a card and a store.
	modules []*string
}

func (f *libraryFlag) String() string { return f.path }
func (f *libraryFlag) Type() string   { return "string" }

func (f *libraryFlag) Set(path string) error {
	f.path = path
	return nil
}

// addLibraryFlag wraps the command's RunE, which must already be set, so that
// it first fills in module. Without the flag, module stays empty.
func (a *app) addLibraryFlag(command *cobra.Command, module *string) {
	if known := command.Flags().Lookup("library"); known != nil {
		f := known.Value.(*libraryFlag)
		f.modules = append(f.modules, module)
		return
	}
	f, run := &libraryFlag{modules: []*string{module}}, command.RunE
	command.Flags().Var(f, "library", a.say("use the configuration of the practice software in this `FOLDER`, or of this library"))
	command.RunE = a.action(func(_ context.Context, args []string) error {
		if err := a.resolve(f); err != nil {
			return err
		}
		return run(command, args)
	})
}

func (a *app) resolve(f *libraryFlag) error {
	if typedPath(f.path) == "" {
		return nil
	}
	w, err := a.openWorkplace(f.path)
	if err != nil {
		return err
	}
	c, err := w.Settings()
	if err != nil {
		return err
	}
	for _, fault := range c.Faults { // a card that is read here must not pass for proof that the software reads one
		a.warn(fault)
	}
	for _, module := range f.modules {
		*module = c.Location.Module
	}
	return nil
}
