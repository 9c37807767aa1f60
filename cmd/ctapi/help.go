package main

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"ctapi/internal/phrase"
)

// ownHelp replaces the texts that cobra adds, which are English, with ones that can be translated.
func (a *app) ownHelp(root *cobra.Command) {
	root.PersistentFlags().BoolP("help", "h", false, a.say("show this help"))
	root.Flags().BoolP("version", "v", false, a.say("show the version"))
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, command := range root.Commands() {
		switch command.Name() {
		case "help":
			command.Use = "help"
			command.Short = a.say("Show the help for a command")
			command.Long = ""
			command.Run, command.RunE = nil, a.action(func(_ context.Context, words []string) error { return showHelp(root, words) })
		case "completion":
			a.describeCompletion(command)
		}
	}
	root.SetHelpFunc(func(command *cobra.Command, _ []string) {
		out := command.OutOrStdout()
		for line := range strings.SplitSeq(cmp.Or(command.Long, command.Short), "\n") {
			fmt.Fprintln(out, fit("", line, widthOf(out)))
		}
		fmt.Fprint(out, "\n", a.usageOf(command, widthOf(out)))
	})
	root.SetUsageFunc(func(command *cobra.Command) error {
		_, err := fmt.Fprint(command.OutOrStderr(), a.usageOf(command, widthOf(command.OutOrStderr())))
		return err
	})
}

func showHelp(root *cobra.Command, words []string) error {
	command, rest, _ := root.Find(words) // it fails only if words are left over
	if len(rest) > 0 && command.HasSubCommands() {
		return withPointerToHelp(unknownCommand(command, rest[0]), command)
	}
	return command.Help()
}

var completionExamples = map[string]string{
	"bash":       "source <(ctapi completion bash)",
	"zsh":        "source <(ctapi completion zsh)",
	"fish":       "ctapi completion fish | source",
	"powershell": "ctapi completion powershell | Out-String | Invoke-Expression",
}

func (a *app) describeCompletion(completion *cobra.Command) {
	completion.Short = a.say("Print a script with which a shell completes ctapi's commands")
	completion.Long = ""
	for _, shell := range completion.Commands() {
		shell.Short = a.language.Say(phrase.Of("Print the script for %s", shell.Name()))
		shell.Long = ""
		shell.Example = "  " + completionExamples[shell.Name()]
		shell.Flags().Lookup("no-descriptions").Usage = a.say("leave out the descriptions")
	}
}

// The parts of what pflag prints for a flag.
var (
	defaultValue = regexp.MustCompile(`(?m) \(default (\S+)\)$`)
	valueType    = regexp.MustCompile(`(?m)^( +(?:-\w, )?--\S+) string\b`)
	flagNames    = regexp.MustCompile(`^ +\S.*?  +`)
)

func (a *app) usageOf(command *cobra.Command, columns int) string {
	var page strings.Builder
	section := func(title phrase.Label, body string) {
		if body = strings.TrimRight(body, "\n "); body != "" {
			fmt.Fprintf(&page, "%s\n%s\n\n", a.say(title), body)
		}
	}
	flags := func(usages string) (fitted string) {
		usages = defaultValue.ReplaceAllString(usages, " "+a.language.Say(phrase.Of("(default %s)", "${1}")))
		for line := range strings.SplitSeq(valueType.ReplaceAllString(usages, "$1 "+a.language.Say(phrase.Of("%-6v", phrase.Label("VALUE")))), "\n") {
			names := flagNames.FindString(line)
			fitted += fit(names, line[len(names):], columns) + "\n"
		}
		return fitted
	}
	line := phrase.Of("%s [flags]", strings.NewReplacer(" [flags]", "", "PATH", a.say("PATH")).Replace(command.UseLine()))
	var commands strings.Builder
	for _, child := range command.Commands() {
		if !child.Hidden {
			line = phrase.Of("%s COMMAND [flags]", command.CommandPath())
			fmt.Fprintln(&commands, fit(fmt.Sprintf("  %-11s ", child.Name()), child.Short, columns))
		}
	}
	section("Usage:", "  "+a.language.Say(line))
	section("Examples:", command.Example)
	section("Commands:", commands.String())
	section("Flags:", flags(command.LocalFlags().FlagUsages()))
	section("Flags of every command:", flags(command.InheritedFlags().FlagUsages()))
	return strings.TrimSuffix(page.String(), "\n")
}
