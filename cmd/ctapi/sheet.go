package main

import (
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"ctapi/cmd/ctapi/internal/speech"
	"ctapi/insured"
	"ctapi/internal/phrase"
)

// sheet is headings with labelled lines beneath them.
type sheet struct{ lines []sheetLine }

type sheetLine struct{ label, text phrase.Text }

func (s *sheet) heading(text phrase.Text) {
	if len(s.lines) > 0 {
		s.text(phrase.Text{})
	}
	s.text(text)
}

func (s *sheet) text(text phrase.Text) { s.lines = append(s.lines, sheetLine{text: text}) }

// item is a line of a list.
func (s *sheet) item(text phrase.Text) { s.text(phrase.Of("  - %v", text)) }

// row adds nothing for an empty text.
func (s *sheet) row(label phrase.Label, text phrase.Text) { s.entry(label.Text(), text) }

// entry is a row whose label is no constant.
func (s *sheet) entry(label, text phrase.Text) {
	if !text.IsZero() {
		s.lines = append(s.lines, sheetLine{label: label, text: text})
	}
}

// print writes the sheet. Text from a card or a reader reaches the terminal
// only through it.
func (s *sheet) print(out io.Writer, language speech.Language) error {
	width := 0
	for _, line := range s.lines {
		width = max(width, utf8.RuneCountInString(language.Say(line.label)))
	}
	var page strings.Builder
	columns := widthOf(out)
	for _, line := range s.lines {
		var label string
		if !line.label.IsZero() {
			label = fmt.Sprintf("  %-*s  ", width, language.Say(line.label))
		}
		page.WriteString(fit(label, language.Say(line.text), columns) + "\n")
	}
	_, err := io.WriteString(out, page.String())
	return err
}

// verbatim is names and numbers with blanks between them. It leaves out empty ones.
func verbatim(parts ...string) phrase.Text {
	texts := make([]phrase.Text, len(parts))
	for i, part := range parts {
		texts[i] = phrase.Verbatim(part)
	}
	return phrase.Join(" ", texts...)
}

// list puts commas between the parts that are not empty.
func list(parts ...phrase.Text) phrase.Text { return phrase.Join(", ", parts...) }

// date is written as the language has it.
func date(day insured.Date) phrase.Text { return framed("%v", day) }

// explained puts a code's meaning, if it has one, behind it.
func explained(code string, meaning phrase.Text) phrase.Text {
	if code == "" || meaning.IsZero() {
		return phrase.Verbatim(code)
	}
	return phrase.Of("%s (%v)", code, meaning)
}

// framed puts a value into a format, and is empty for an empty value.
func framed[Value ~string](format phrase.Label, value Value) phrase.Text {
	if value == "" {
		return phrase.Text{}
	}
	return phrase.Text{Format: string(format), Arguments: []any{value}}
}
