package main

import (
	"fmt"
	"io"
	"os"

	"golang.org/x/term"

	"ctapi/internal/phrase"
	"ctapi/internal/safejson"
)

// show prints a command's outcome: the value as JSON, or else the sheet.
func show[Value any](a *app, value Value, page *sheet) error {
	if a.json {
		return printJSON(a.out, value, "  ")
	}
	return page.print(a.out, a.language)
}

// tell gives a line of progress or a question to standard error.
func (a *app) tell(text phrase.Text) {
	fmt.Fprintln(a.messages, fit("", a.language.Say(text), widthOf(a.messages)))
}

func printJSONLine[T any](out io.Writer, value T) error { return printJSON(out, value, "") }

func printJSON[T any](out io.Writer, value T, indent string) error {
	return safejson.Write(out, value, indent)
}

func isTerminal(out io.Writer) bool {
	file, ok := out.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}
