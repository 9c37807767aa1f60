// Package speech puts the project's messages into a person's language.
package speech

import (
	"errors"
	"fmt"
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
	arguments := slices.Clone(text.Arguments)
	for i, argument := range arguments {
		switch value := argument.(type) {
		case phrase.Text:
			arguments[i] = l.Say(value)
		case phrase.Label:
			arguments[i] = l.Say(value.Text())
		case insured.Date:
			arguments[i] = germanDate(value)
		case error:
			arguments[i] = errors.New(l.sayError(value)) // an error again, for %w
		}
	}
	return phrase.Text{Format: inGerman(text.Format), Arguments: arguments}.String()
}

func (l Language) sayError(err error) string {
	switch failure := err.(type) { //nolint:errorlint // the outermost error has the whole message
	case *phrase.Error:
		return l.Say(failure.Text)
	case *fs.PathError:
		return fmt.Sprintf("%s: %s", failure.Path, l.sayError(failure.Err))
	case *os.LinkError:
		return fmt.Sprintf("%s: %s", failure.New, l.sayError(failure.Err))
	case *os.SyscallError:
		return l.sayError(failure.Err)
	case interface{ Unwrap() []error }:
		var lines []string
		for _, part := range failure.Unwrap() {
			lines = append(lines, l.sayError(part))
		}
		return strings.Join(lines, "\n")
	}
	// An error type of ours unwraps to its own message in a form that can be translated.
	if inner := errors.Unwrap(err); inner != nil && inner.Error() == err.Error() {
		return l.sayError(inner)
	}
	return inGerman(err.Error())
}

// inGerman leaves alone what has no translation, such as a format without words.
func inGerman(english string) string {
	if german, found := germanOf()[english]; found {
		return german
	}
	return english
}

// germanDate gives 29.02.1964, 02.1964 or 1964. What is no date stays as the card wrote it.
func germanDate(day insured.Date) string {
	if strings.Trim(string(day), "0123456789-") != "" {
		return string(day)
	}
	parts := strings.Split(string(day), "-")
	slices.Reverse(parts)
	return strings.Join(parts, ".")
}
