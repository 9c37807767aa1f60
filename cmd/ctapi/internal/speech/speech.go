// Package speech puts the project's messages into a person's language.
package speech

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"ctapi/insured"
	"ctapi/internal/phrase"
)

// Language is a language that the program speaks. The zero value is English.
type Language int

// The languages.
const (
	English Language = iota
	German
)

// Say returns a message in the language.
//
// It formats with fmt and not with x/text/message, which would print the port 8192 as 8.192.
func (l Language) Say(text phrase.Text) string {
	if l == English {
		return text.String()
	}
	var g germanMessage
	said := g.say(text)
	if len(g.details) == 0 {
		return said
	}
	return fmt.Sprintf("%s (Für die Technik: %s)", said, strings.Join(g.details, "; "))
}

// germanMessage gathers the details of a message's parts, so that they can follow its last sentence.
type germanMessage struct{ details []string }

// detailMark parts a translation from its detail while both are formatted. No argument that a person can read has it.
const detailMark = "\x00\uFFFF"

func (g *germanMessage) say(text phrase.Text) string {
	arguments := slices.Clone(text.Arguments)
	for i, argument := range arguments {
		switch value := argument.(type) {
		case string:
			arguments[i] = germanString(value)
		case phrase.Text:
			arguments[i] = g.say(value)
		case phrase.Label:
			arguments[i] = g.say(value.Text())
		case insured.Date:
			arguments[i] = germanDate(value)
		case error:
			arguments[i] = errors.New(g.sayError(value)) // an error again, for %w
		}
	}
	german := inGerman(text.Format)
	if german.detail == "" {
		return phrase.Text{Format: german.de, Arguments: arguments}.String()
	}
	both := phrase.Text{Format: german.de + detailMark + german.detail, Arguments: arguments}.String()
	said, detail, _ := strings.Cut(both, detailMark)
	if !slices.Contains(g.details, detail) {
		g.details = append(g.details, detail)
	}
	return said
}

func (g *germanMessage) sayError(err error) string {
	switch failure := err.(type) { //nolint:errorlint // the outermost error has the whole message
	case *phrase.Error:
		return g.say(failure.Text)
	case *fs.PathError:
		return fmt.Sprintf("%s: %s", failure.Path, g.sayError(failure.Err))
	case *os.LinkError:
		return fmt.Sprintf("%s: %s", failure.New, g.sayError(failure.Err))
	case *os.SyscallError:
		return g.sayError(failure.Err)
	case interface{ Unwrap() []error }:
		var lines []string
		for _, part := range failure.Unwrap() {
			lines = append(lines, g.sayError(part))
		}
		return strings.Join(lines, "\n")
	}
	// An error type of ours unwraps to its own message in a form that can be translated.
	if inner := errors.Unwrap(err); inner != nil && inner.Error() == err.Error() {
		return g.sayError(inner)
	}
	return inGerman(err.Error()).de
}

// germanString is a string that %q puts into German quotation marks.
type germanString string

func (s germanString) Format(out fmt.State, verb rune) {
	formatted := fmt.Sprintf(fmt.FormatString(out, verb), string(s))
	if verb == 'q' {
		formatted = "„" + formatted[1:len(formatted)-1] + "“"
	}
	_, _ = io.WriteString(out, formatted)
}

// inGerman leaves alone what has no translation, such as a format without words.
func inGerman(english string) translation {
	if german, found := germanOf()[english]; found {
		return german
	}
	return translation{de: english}
}

// germanDate gives 29.02.1964, 02/1964 or 1964. What is no date stays as the card wrote it.
func germanDate(day insured.Date) string {
	if strings.Trim(string(day), "0123456789-") != "" {
		return string(day)
	}
	parts := strings.Split(string(day), "-")
	slices.Reverse(parts)
	if len(parts) == 2 {
		return strings.Join(parts, "/")
	}
	return strings.Join(parts, ".")
}
