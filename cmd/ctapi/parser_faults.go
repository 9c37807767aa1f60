package main

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"ctapi/internal/phrase"
)

// explainParserFault says in a way that can be translated why a command line was not accepted.
// pflag's errors have types. Cobra's have none, so for those the command itself is asked what is wrong.
func explainParserFault(err error, command *cobra.Command, line []string) error {
	if !command.Flags().Parsed() { // cobra stops at an unknown command before it has looked at the flags
		command.FParseErrWhitelist.UnknownFlags = true
		_ = command.ParseFlags(line) // the unknown command says more than a faulty flag
	}
	for _, fault := range []phrase.Text{flagFault(err), argumentFault(command), missingFlags(command), exclusiveFlags(command)} {
		if !fault.IsZero() {
			return withPointerToHelp(fault, command)
		}
	}
	return withPointerToHelp(phrase.Of("%v", err), command)
}

func withPointerToHelp(fault phrase.Text, command *cobra.Command) error {
	return usage(phrase.Errorf("%v (see `%s --help`)", fault, command.CommandPath()))
}

func flagFault(err error) phrase.Text {
	if unknown, is := errors.AsType[*pflag.NotExistError](err); is {
		if letters := unknown.GetSpecifiedShortnames(); letters != "" {
			return phrase.Of("there is no flag %s; flags begin with two hyphens", "-"+letters)
		}
		return phrase.Of("there is no flag %s", "--"+unknown.GetSpecifiedName())
	}
	if malformed, is := errors.AsType[*pflag.InvalidSyntaxError](err); is {
		return phrase.Of("there is no flag %s", malformed.GetSpecifiedFlag())
	}
	if bare, is := errors.AsType[*pflag.ValueRequiredError](err); is {
		return phrase.Of("--%s needs a value", bare.GetFlag().Name)
	}
	if invalid, is := errors.AsType[*pflag.InvalidValueError](err); is {
		if errors.Is(err, strconv.ErrRange) {
			return phrase.Of("%q is too large for --%s", invalid.GetValue(), invalid.GetFlag().Name)
		}
		return phrase.Of("%q is no valid value for --%s", invalid.GetValue(), invalid.GetFlag().Name)
	}
	return phrase.Text{}
}

func argumentFault(command *cobra.Command) phrase.Text {
	args := command.Flags().Args()
	switch {
	case len(args) > 0 && (command.HasSubCommands() || command.ValidateArgs(args[:1]) != nil):
		return unknownCommand(command, args[0])
	case command.ValidateArgs(args) == nil:
		return phrase.Text{}
	case len(args) == 0:
		return phrase.Of("an argument is missing")
	}
	return phrase.Of("one argument is expected, but there are %d; put a path with blanks in quotes", len(args))
}

func unknownCommand(parent *cobra.Command, typed string) phrase.Text {
	const slips = 2
	parent.SuggestionsMinimumDistance = slips
	if similar := parent.SuggestionsFor(typed); len(similar) > 0 {
		return phrase.Of("there is no command %q; similar are: %s", typed, strings.Join(similar, ", "))
	}
	return phrase.Of("%q is no command, and no argument is expected here", typed)
}

func missingFlags(command *cobra.Command) phrase.Text {
	var missing []string
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		if !flag.Changed && len(flag.Annotations[cobra.BashCompOneRequiredFlag]) > 0 {
			missing = append(missing, flag.Name)
		}
	})
	switch len(missing) {
	case 0:
		return phrase.Text{}
	case 1:
		return phrase.Of("--%s is missing", missing[0])
	}
	return phrase.Of("--%s and --%s are missing", missing[0], missing[1])
}

func exclusiveFlags(command *cobra.Command) (fault phrase.Text) {
	const groupsOfFlag = "cobra_annotation_mutually_exclusive" // which MarkFlagsMutuallyExclusive sets
	flags := command.Flags()
	flags.Visit(func(flag *pflag.Flag) {
		for _, group := range flag.Annotations[groupsOfFlag] {
			given := slices.DeleteFunc(strings.Fields(group), func(name string) bool { return !flags.Changed(name) })
			if slices.Sort(given); len(given) > 1 {
				fault = phrase.Of("--%s and --%s cannot be given together", given[0], given[1])
			}
		}
	})
	return fault
}
