package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"unicode"
	"unicode/utf16"

	"golang.org/x/term"

	"ctapi/internal/phrase"
	"ctapi/internal/textfile"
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
	fmt.Fprintln(a.messages, textfile.Printable(a.language.Say(text)))
}

func printJSONLine[T any](out io.Writer, value T) error { return printJSON(out, value, "") }

// printJSON also escapes the controls that JSON allows as they are, such as U+009B.
func printJSON[T any](out io.Writer, value T, indent string) error {
	var plain, escaped bytes.Buffer
	encoder := json.NewEncoder(&plain)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", indent)
	if err := encoder.Encode(value); err != nil {
		return err
	}
	for _, r := range plain.String() {
		if r == '\n' || unicode.IsGraphic(r) {
			escaped.WriteRune(r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(&escaped, `\u%04x`, unit)
		}
	}
	_, err := escaped.WriteTo(out)
	return err
}

func isTerminal(out io.Writer) bool {
	file, ok := out.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}
