package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/term"

	"ctapi/internal/textfile"
)

// result is a command's outcome, which is printed as JSON or as a sheet.
type result interface{ sheet() *sheet }

func (a *app) print(r result) error {
	if a.json {
		return printJSON(a.out, r, "  ")
	}
	return r.sheet().print(a.out)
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

// sheet is headings with labelled lines beneath them.
type sheet struct{ lines []sheetLine }

type sheetLine struct {
	label, text string
	labelled    bool
}

func (s *sheet) heading(text string) {
	if len(s.lines) > 0 {
		s.text("")
	}
	s.text(text)
}

func (s *sheet) text(text string) { s.lines = append(s.lines, sheetLine{text: text}) }

// row adds nothing for an empty text.
func (s *sheet) row(label, text string) {
	if text != "" {
		s.lines = append(s.lines, sheetLine{label, text, true})
	}
}

// print is the one way by which text from a card or a reader gets to the terminal.
func (s *sheet) print(out io.Writer) error {
	width := 0
	for _, line := range s.lines {
		width = max(width, utf8.RuneCountInString(line.label))
	}
	var page strings.Builder
	for _, line := range s.lines {
		text := line.text
		if line.labelled {
			text = fmt.Sprintf("  %-*s  %s", width, line.label, text)
		}
		page.WriteString(textfile.Printable(text) + "\n")
	}
	_, err := io.WriteString(out, page.String())
	return err
}

// join leaves out empty parts.
func join(separator string, parts ...string) string {
	var kept []string
	for _, part := range parts {
		if part != "" {
			kept = append(kept, part)
		}
	}
	return strings.Join(kept, separator)
}

// explained puts a code's meaning, if it has one, behind it.
func explained(code, meaning string) string {
	if code == "" || meaning == "" {
		return code
	}
	return code + " (" + meaning + ")"
}

// framed is empty for an empty text.
func framed(before, text, after string) string {
	if text == "" {
		return ""
	}
	return before + text + after
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func isTerminal(out io.Writer) bool {
	file, ok := out.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}
