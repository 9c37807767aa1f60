package main

import (
	"cmp"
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

// parserFaults are what cobra and pflag say of a command line. Each group of a pattern is an argument of its message.
var parserFaults = []struct {
	pattern string
	message phrase.Label
}{
	{pattern: `^unknown command (".*") for ".*"\s+Did you mean this\?\s+((?s).*\S)`, message: "there is no command %s; similar are: %s"},
	{pattern: `^unknown command (".*") for ".*"`, message: "%s is no command, and no argument is expected here"},
	{pattern: `^unknown flag: (\S+)`, message: "there is no flag %s"},
	{pattern: `^unknown shorthand flag: .* in (\S+)`, message: "there is no flag %s; flags begin with two hyphens"},
	{pattern: `^bad flag syntax: (.*)`, message: "there is no flag %s"},
	{pattern: `^flag needs an argument: (\S+)`, message: "%s needs a value"},
	{pattern: `^invalid argument (".*") for "(?:-\w, )?(\S+)" flag: .*out of range`, message: "%s is too large for %s"},
	{pattern: `^invalid argument (".*") for "(?:-\w, )?(\S+)" flag`, message: "%s is no valid value for %s"},
	{pattern: `^required flag\(s\) "(\w+)", "(\w+)" not set`, message: "--%s and --%s are missing"},
	{pattern: `^required flag\(s\) "(\w+)"`, message: "--%s is missing"},
	{pattern: `^if any flags in the group .* none of the others can be; \[(\S+) ([^\s\]]+)`, message: "--%s and --%s cannot be given together"},
	{pattern: `^accepts 1 arg\(s\), received 0`, message: "an argument is missing"},
	{pattern: `^accepts 1 arg\(s\), received (\d+)`, message: "one argument is expected, but there are %s; put a path with blanks in quotes"},
}

// explainParserFault says in a way that can be translated why a command line was not accepted.
func explainParserFault(err error, command *cobra.Command) error {
	fault := phrase.Of("%v", err)
	for _, known := range parserFaults {
		if groups := regexp.MustCompile(known.pattern).FindStringSubmatch(err.Error()); groups != nil {
			fault = phrase.Text{Format: string(known.message)}
			for _, group := range groups[1:] {
				fault.Arguments = append(fault.Arguments, strings.ReplaceAll(group, "\n\t", ", "))
			}
			break
		}
	}
	return usage(phrase.Errorf("%v (see `%s --help`)", fault, command.CommandPath()))
}
